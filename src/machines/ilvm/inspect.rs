//! Describes the state of ILVM to the debugger, as frames and named values,
//! and saves and restores it for snapshots.

use std::ops::Range;

use super::ir::{Action, Place};
use super::state::Ilvm;
use super::word::Word;
use crate::vm::condition::Binding;
use crate::vm::heap::Block;
use crate::vm::{
    Frame, FrameId, Inspect, Loader, Location, MAX_BLOCKS_LISTED, Pc, Preview, Role, Rows, Saver,
    Step, Table, Value, Variable,
};

fn variable(name: String, location: Location, word: impl Word) -> Variable {
    Variable::new(name, location, Value::integer(word.value(), 32))
}

impl<W: Word> Ilvm<W> {
    fn register(&self, slot: u32) -> Option<Variable> {
        let &Place::Register(number) = self.module.places.get(slot as usize)? else {
            return None;
        };
        let location = Location::register(slot.into());
        (u64::from(number) < self.limits.registers)
            .then(|| variable(format!("r{number}"), location, self.slots[slot as usize]))
    }

    /// A block is named by the line of its `malloc`: `malloc@12[3]`. Any other word is
    /// `free[ADDRESS]`.
    fn heap_cell(&self, address: u64) -> Option<Variable> {
        let address = u32::try_from(address)
            .ok()
            .filter(|&address| address < self.heap_words())?;
        let name = match self.heap.block_at(address) {
            Some(block) => format!("{}[{}]", self.block_name(block), address - block.start),
            None => format!("free[{address}]"),
        };
        let word = self
            .words
            .get(address as usize)
            .copied()
            .unwrap_or(W::zeroed());
        Some(variable(name, Location::memory(address.into()), word))
    }

    fn block_name(&self, block: &Block) -> String {
        block.name("malloc", &self.module.outline, &self.module.sources)
    }

    /// The allocated and the free ranges, in order. Address 0 is never allocated.
    fn ranges(&self) -> impl Iterator<Item = Range<u32>> {
        let borders = self
            .heap
            .blocks()
            .flat_map(|block| [block.start, block.end()])
            .chain([self.heap_words()]);
        let ranges = borders.scan(1, |start, end| Some(std::mem::replace(start, end)..end));
        ranges
            .filter(|range| !range.is_empty())
            .take(MAX_BLOCKS_LISTED)
    }

    fn accessed_cell(&self) -> Option<Variable> {
        let accesses = matches!(
            self.next_instruction().action,
            Action::Load | Action::Store | Action::Free
        );
        accesses.then(|| self.heap_cell(self.sources()[0].value().try_into().ok()?))?
    }
}

impl<W: Word> Inspect for Ilvm<W> {
    fn step(&self) -> Step {
        self.position.step
    }

    fn finished(&self) -> bool {
        self.position.halted != 0
    }

    fn depth(&self) -> usize {
        1
    }

    fn frame(&self, _: FrameId) -> Frame {
        Frame {
            pc: Pc(self.position.pc),
            entered: Step::START,
        }
    }

    fn tables(&self) -> &'static [Table] {
        &[
            Table {
                title: "Registers",
                role: Role::Locals,
            },
            Table {
                title: "Heap ranges",
                role: Role::Blocks,
            },
            Table {
                title: "Heap",
                role: Role::Memory,
            },
        ]
    }

    fn rows(&self, role: Role, _: FrameId) -> Rows {
        match role {
            Role::Memory => {
                let focus = self
                    .accessed_cell()
                    .and_then(|cell| cell.location.address())
                    .unwrap_or(0);
                Rows {
                    count: self.heap_words() as usize,
                    focus: focus as usize,
                }
            }
            Role::Blocks => Rows::new(self.ranges().count()),
            _ => Rows::new(
                self.module
                    .named_registers
                    .partition_point(|&slot| self.register(slot).is_some()),
            ),
        }
    }

    fn row(&self, role: Role, _: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Memory => self.heap_cell(index as u64),
            Role::Blocks => {
                let Range { start, end } = self.ranges().nth(index)?;
                let name = match self.heap.block_at(start) {
                    Some(block) => format!("{}[0..{}]", self.block_name(block), block.words),
                    None => format!("free[{start}..{end}]"),
                };
                Some(self.heap_cell(start.into())?.spanning(name, end - start))
            }
            _ => self.register(*self.module.named_registers.get(index)?),
        }
    }

    fn row_of(&self, role: Role, _: FrameId, location: Location) -> Option<usize> {
        self.cell(location)?;
        match role {
            Role::Memory => Some(location.address()? as usize),
            Role::Blocks => {
                let address = location.address()? as u32;
                self.ranges().position(|range| range.contains(&address))
            }
            _ => self
                .module
                .named_registers
                .binary_search(&(location.slot()? as u32))
                .ok(),
        }
    }

    fn lookup(&self, _: FrameId, name: &str) -> Option<Variable> {
        if name == "free" {
            return Some(self.heap_cell(0)?.spanning(name, self.heap_words()));
        } else if name.contains('@') {
            let block = self.heap.only(|block| self.block_name(block) == name)?;
            return Some(
                self.heap_cell(block.start.into())?
                    .spanning(name, block.words),
            );
        }
        let digits = name
            .strip_prefix('r')
            .filter(|digits| !digits.starts_with('+'))?;
        self.register(self.module.slot(Place::Register(digits.parse().ok()?))?)
    }

    fn binding(&self, _: Pc, name: &str) -> Option<Binding> {
        // The name of a block holds only while that is live.
        let is_block = name.contains('@');
        self.lookup(FrameId(0), name)
            .filter(|_| !is_block)
            .map(Binding::from)
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        match location.slot() {
            Some(slot) => self.register(slot.try_into().ok()?),
            None => self.heap_cell(location.address()?),
        }
    }

    fn destination(&self) -> Option<Location> {
        let stores = self.next_instruction().action == Action::Store;
        Some(self.accessed_cell().filter(|_| stores)?.location)
    }

    fn preview(&self) -> Preview {
        let instruction = self.next_instruction();
        let registers = instruction
            .sources
            .iter()
            .filter_map(|&source| self.register(self.module.slot(source?.place)?));
        let loaded = self
            .accessed_cell()
            .filter(|_| instruction.action == Action::Load);
        let mut operands: Vec<Variable> = registers.chain(loaded).collect();
        operands.dedup();
        let jumps = (instruction.action == Action::IfZero).then(|| self.sources()[0].value() != 0);
        Preview { operands, jumps }
    }

    fn set(&mut self, location: Location, value: Value) {
        let word = W::number(value.bits as i32);
        match (self.cell(location), location.slot(), location.address()) {
            (Some(_), Some(slot), _) => self.slots[slot as usize] = word,
            (Some(_), _, Some(address)) => {
                self.use_heap_to(address as u32 + 1);
                self.words[address as usize] = word;
            }
            _ => {}
        }
    }

    fn save(&self, saver: &mut Saver) {
        saver.value(&self.position);
        saver.value(&self.allocations);
        saver.slice(&self.slots[..self.register_count]);
        saver.slice(&self.words);
        saver.slice(&self.owners);
        self.heap.save(saver);
    }

    fn restore(&mut self, loader: &mut Loader) {
        self.position = loader.value();
        self.allocations = loader.value();
        loader.prefix(&mut self.slots);
        loader.vec(&mut self.words);
        loader.vec(&mut self.owners);
        self.heap.restore(loader);
    }
}
