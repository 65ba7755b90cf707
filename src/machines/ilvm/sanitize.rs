//! Findings: a pointer from `malloc` that is used after its block was freed, or outside its block.
//!
//! An address that did not come from `malloc` may be used anywhere, as the manual allows.

use super::ir::Action;
use super::state::Ilvm;
use super::word::Word;
use crate::source::printable::counted;
use crate::source::{Diagnostic, Severity};
use crate::vm::{Inspect, Io, Stop};

impl<W: Word> Ilvm<W> {
    /// Stops once at each load, store or `free` that is given such a pointer.
    pub fn examine(&self, io: &mut Io) -> Result<(), Stop> {
        let [pointer, _] = self.sources();
        let is_own = || {
            self.heap
                .block_at(pointer.value() as u32)
                .is_some_and(|block| block.stamp == pointer.stamp().0)
        };
        let is_stray = pointer.stamp().is_pointer() && !is_own();
        io.findings
            .report(self.pc(), |_| is_stray.then(|| self.stray(pointer)))
    }

    fn stray(&self, pointer: W) -> Diagnostic {
        let address = pointer.value();
        let stamp = pointer.stamp().0;
        let outline = &self.module.outline;
        let access = self.access_text(address);
        if let Some(block) = self.heap.blocks().find(|block| block.stamp == stamp) {
            let index = i64::from(address) - i64::from(block.start);
            let side = if index < 0 {
                "before the start"
            } else {
                "past the end"
            };
            let message = format!(
                "{access} is {side} of a block of {}",
                counted(block.words, "word")
            );
            let help = format!(
                "the block has addresses {} to {}, so this is index {index}",
                block.start,
                block.end() - 1
            );
            return block.explain(self.here("out-of-bounds", message).help(help), outline);
        }
        let mut finding = self.here(
            "use-after-free",
            format!("{access}, whose block has been freed"),
        );
        if self.heap.block_at(address as u32).is_some() {
            finding = finding
                .help("the pointer is from the old block, but a newer one has that address now");
            // The allocator is deterministic, so a program may count on getting the same words
            // again.
            if self.next_instruction().action != Action::Free {
                finding.severity = Severity::Note;
            }
        }
        match self.heap.last_release(|block| block.stamp == stamp) {
            Some(release) => release.explain(finding, outline, "freed"),
            None => finding,
        }
    }
}
