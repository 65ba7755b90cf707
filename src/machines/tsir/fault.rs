//! Says why the next TSIR instruction cannot be done. tsvm is the reference machine.

use super::ir::Action;
use super::memory::{Address, MAX_HEAP_BYTES, WORD_BYTES, bytes_in, start_of};
use super::state::{MAX_DEPTH, MAX_REGISTERS, Tsvm};
use super::word::Word;
use crate::source::Diagnostic;
use crate::source::printable::{counted, quoted};
use crate::vm::heap::{Block, Release};
use crate::vm::{Inspect, Io, Upcoming};

impl<W: Word> Tsvm<W> {
    /// An error at the next instruction, with the values of its operands.
    pub fn here(&self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        self.module
            .outline
            .span(self.pc())
            .error(code, message)
            .label(self.preview().values_text())
    }

    pub fn bad_division(&self) -> Diagnostic {
        let problem = match self.operand(2).value() {
            0 => "division by zero".to_owned(),
            _ => format!("{} / -1 does not fit in 64 bits", i64::MIN),
        };
        self.here("division", problem)
            .help("tsvm dies here, and loses the output so far")
    }

    pub fn bad_input(&self, io: &Io) -> Diagnostic {
        const SHOWN: usize = 40;
        let message = match io.input.word() {
            Upcoming::Ready(word) => {
                format!(
                    "the next input is {}, which is not an integer",
                    quoted(&word[..word.len().min(SHOWN)])
                )
            }
            _ => "the program reads, but the input has ended".to_owned(),
        };
        self.here("input", message)
            .help("tsvm would go on with an arbitrary number")
    }

    pub fn too_deep(&self) -> Diagnostic {
        self.here("stack-overflow", format!("calls are nested {} deep", self.depth())).help(format!(
            "the limit is {MAX_DEPTH} frames, with {MAX_REGISTERS} registers between them; does the recursion ever end?"
        ))
    }

    pub fn heap_is_full(&self) -> Diagnostic {
        let wanted = counted(self.operand(0).value(), "byte");
        let live = counted(self.memory.heap.blocks().count(), "region");
        self.here(
            "out-of-memory",
            format!("there is no room for {wanted}, with {live} live"),
        )
        .help(format!(
            "the heap's limit is {} MiB; check the size, and that regions are released with `rel`",
            MAX_HEAP_BYTES >> 20
        ))
    }

    pub fn bad_access(&self, address: i64) -> Diagnostic {
        let outline = &self.module.outline;
        let is_load = self.next_instruction().action == Action::Load;
        let access = format!(
            "{} address {address}",
            if is_load { "load from" } else { "store to" }
        );
        if let Some(release) = self.release_of(address) {
            let fault = self.here(
                "use-after-free",
                format!("{access}, which is in a released region"),
            );
            return release.explain(fault, outline, "released");
        }
        let Some(region) = self.region_near(address) else {
            let fault = self.here(
                "out-of-bounds",
                format!("{access}, which is in no live region"),
            );
            return match is_load || self.memory.region_before(self.operand(0).value()).is_none() {
                true => fault.help("an address comes from `call mem`, plus an offset in bytes"),
                false => fault.help("`st` takes the value first and the address second"),
            };
        };
        let offset = address - start_of(region);
        let size = bytes_in(region);
        let side = if offset < 0 {
            "before the start"
        } else {
            "past the end"
        };
        let message = format!(
            "{access} goes {side} of a region of {}",
            counted(size, "byte")
        );
        let help = format!(
            "the region starts at {}, so this is offset {offset}; sizes and offsets count bytes, and a word has {WORD_BYTES}",
            start_of(region)
        );
        region.explain(self.here("out-of-bounds", message).help(help), outline)
    }

    pub fn bad_release(&self, address: i64) -> Diagnostic {
        let outline = &self.module.outline;
        if let Some(release) = self.release_of(address) {
            let fault = self.here(
                "double-free",
                format!("the region at {address} has been released already"),
            );
            return release.explain(fault, outline, "released");
        }
        let fault = self.here(
            "bad-free",
            format!("`rel` of {address}, which is not the start of a live region"),
        );
        match self.region_near(address) {
            Some(region) => {
                let help = format!(
                    "the nearest region starts at {}; pass what `mem` gave",
                    start_of(region)
                );
                region.explain(fault.help(help), outline)
            }
            None => fault.help("pass the address that `call mem` gave"),
        }
    }

    fn release_of(&self, address: i64) -> Option<&Release> {
        self.memory.heap.last_release(|region| {
            (start_of(region)..start_of(region) + i64::from(bytes_in(region).max(1)))
                .contains(&address)
        })
    }

    /// The live region that a stray address most likely came from.
    fn region_near(&self, address: i64) -> Option<&Block> {
        const NEAR: u64 = 1 << 16;
        let distance = |region: &&Block| {
            let start = start_of(region);
            // Indices run over far more often than under.
            if address < start {
                start.abs_diff(address).saturating_mul(4)
            } else {
                (start + i64::from(bytes_in(region))).abs_diff(address)
            }
        };
        let (before, after) = self.memory.heap.live().around(Address::new(address).word());
        let candidates = before
            .into_iter()
            .chain(after)
            .chain(self.memory.heap.blocks().next());
        let nearest = candidates
            .min_by_key(distance)
            .filter(|region| distance(region) <= NEAR);
        self.memory.region_with(address, 1).or(nearest)
    }
}
