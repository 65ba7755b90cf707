//! What the processor declines: allocation, output, the end of the run, faults and findings.

use super::{Ilvm, Stamp, Word};
use crate::machines::ilvm::ir::Action;
use crate::vm::fused::Outcome;
use crate::vm::heap::Block;
use crate::vm::{AccessKind, Inspect, Io, Location, Observer, Pc, Stop};

pub const MAX_LIVE_BLOCKS: usize = 4_000_000;
pub const MAX_PRINTED_ADDRESSES: i32 = 1 << 20;
/// `malloc` never gives 0 for a block.
const FIRST_ALLOCATED: u32 = 1;

impl<W: Word> Ilvm<W> {
    pub(super) fn do_uncommon(
        &mut self,
        io: &mut Io,
        observer: &mut impl Observer,
    ) -> Result<Outcome, Stop> {
        let (op, [a, b]) = (self.next_op(), self.sources().map(W::value));
        let mut outcome = Outcome::GoTo(Pc(self.position.pc + 1));
        let mut result = None;
        match op.action {
            Action::Load | Action::Store => return self.prepare_access(a, io),
            Action::GotoComputed => {
                outcome = Outcome::GoTo(self.module.block(a).ok_or_else(|| self.missing_block(a))?)
            }
            Action::Allocate => result = Some(self.allocate(a)?),
            Action::Free => self.free(a, io)?,
            Action::Print => io.output.write_line(a)?,
            Action::PrintWord => write(
                io,
                format!(
                    "{}\n",
                    self.module.sources.text(self.next_instruction().word)
                ),
            )?,
            Action::PrintArray => write(io, self.addresses(a, b)?)?,
            Action::Exit => {
                write(io, format!("Normal termination. Result = {a}\n"))?;
                outcome = Outcome::Finished;
            }
            Action::Divide | Action::Remainder => return Err(self.bad_division(b).into()),
            Action::Abort => return Err(self.aborted().into()),
            _ => return Err(self.refusal().into()),
        }
        let slots = [op.a, op.b]
            .into_iter()
            .take(self.next_instruction().sources.iter().flatten().count());
        for slot in slots.filter(|&slot| (slot as usize) < self.register_count) {
            observer.access(AccessKind::Read, Location::register(slot.into()), 1);
        }
        if let Some(word) = result {
            observer.access(AccessKind::Write, Location::register(op.d.into()), 1);
            self.slots[op.d as usize] = word;
        }
        Ok(outcome)
    }

    fn prepare_access(&mut self, address: i32, io: &mut Io) -> Result<Outcome, Stop> {
        if address as u32 >= self.heap_words() {
            return Err(self.outside_heap(address).into());
        }
        self.examine(io)?;
        self.use_heap_to(address as u32 + 1);
        Ok(Outcome::Retry)
    }

    fn allocate(&mut self, size: i32) -> Result<W, Stop> {
        if size == 0 {
            return Ok(W::number(0));
        }
        let (words, stamp) = (size as u32, Stamp::of_allocation(self.allocations));
        let start = self.heap.live().first_fit(FIRST_ALLOCATED, words);
        if start.saturating_add(words) > self.heap_words() {
            return Err(self.heap_is_full(size).into());
        }
        if self.heap.live().has_reached(MAX_LIVE_BLOCKS) {
            return Err(self.too_many_blocks().into());
        }
        let block = Block {
            start,
            words,
            stamp: stamp.0,
            origin: self.position.pc,
            ..Block::default()
        };
        self.heap.allocate(block);
        self.allocations = self.allocations.wrapping_add(1);
        self.set_owner(block, stamp);
        Ok(W::new(start as i32, stamp))
    }

    fn free(&mut self, address: i32, io: &mut Io) -> Result<(), Stop> {
        let block = self
            .heap
            .block_at(address as u32)
            .filter(|block| block.start == address as u32);
        let &block = block.ok_or_else(|| self.bad_free(address))?;
        self.examine(io)?;
        self.heap.release(block, self.pc());
        self.set_owner(block, Stamp::NONE);
        Ok(())
    }

    fn set_owner(&mut self, block: Block, owner: Stamp) {
        if W::TRACKED {
            self.use_heap_to(block.end());
            self.owners[block.start as usize..block.end() as usize].fill(owner);
        }
    }

    /// What `print(array(start, count))` prints, which is addresses and not what they hold.
    fn addresses(&self, start: i32, count: i32) -> Result<String, Stop> {
        let end = i64::from(start) + i64::from(count);
        if start >= 0 && count >= 0 && end >= self.heap_words().into() {
            return Ok(format!("attempted to print invalid address {end}\n"));
        }
        if start < 0 || !(0..=MAX_PRINTED_ADDRESSES).contains(&count) {
            return Err(self.bad_array(start, count).into());
        }
        let addresses: String = (start..start + count)
            .map(|address| format!("{address}; "))
            .collect();
        Ok(format!("[{addresses}]\n"))
    }
}

fn write(io: &mut Io, text: String) -> Result<(), Stop> {
    if io.output.write(text.as_bytes()) {
        Ok(())
    } else {
        Err(Stop::OutputFence)
    }
}
