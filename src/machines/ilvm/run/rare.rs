//! What the engine leaves to the machine: allocation, output, the end of the run, faults and
//! findings.

use crate::machines::ilvm::ir::Action;
use crate::machines::ilvm::state::{Ilvm, MAX_LIVE_BLOCKS, MAX_PRINTED_ADDRESSES};
use crate::machines::ilvm::word::{Stamp, Word};
use crate::vm::engine::Flow;
use crate::vm::heap::Block;
use crate::vm::{AccessKind, Inspect, Io, Location, Observer, Stop};

/// `malloc` never gives 0 for a block.
const FIRST_ALLOCATED: u32 = 1;

impl<W: Word> Ilvm<W> {
    pub(super) fn do_rare(
        &mut self,
        io: &mut Io,
        observer: &mut impl Observer,
    ) -> Result<(), Stop> {
        let op = self.code.at(self.position.pc);
        let [a, b] = self.sources().map(W::value);
        let mut flow = Flow::Next;
        let mut result = None;
        match op.action {
            Action::Load | Action::Store => return self.prepare_access(a, io),
            Action::GotoComputed => {
                let block = self.module.block(a).ok_or_else(|| self.missing_block(a))?;
                flow = Flow::Jump(block.index());
            }
            Action::Allocate => result = Some(self.allocate(a)?),
            Action::Free => self.free(a, io)?,
            Action::Print => io.output.write_line(a)?,
            Action::PrintWord => {
                let word = self.module.sources.text(self.next_instruction().word);
                io.output.write(format!("{word}\n").as_bytes())?;
            }
            Action::PrintArray => io.output.write(self.addresses(a, b)?.as_bytes())?,
            Action::Exit => {
                io.output
                    .write(format!("Normal termination. Result = {a}\n").as_bytes())?;
                flow = Flow::Halt(self.pc().index());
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
        self.position.complete(self.pc(), flow, observer)
    }

    /// The engine then tries the access again.
    fn prepare_access(&mut self, address: i32, io: &mut Io) -> Result<(), Stop> {
        if address as u32 >= self.heap_words() {
            return Err(self.outside_heap(address).into());
        }
        self.examine(io)?;
        self.use_heap_to(address as u32 + 1);
        Ok(())
    }

    fn allocate(&mut self, size: i32) -> Result<W, Stop> {
        if size == 0 {
            return Ok(W::number(0));
        }
        let words = size as u32;
        let stamp = Stamp::of_allocation(self.allocations);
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
