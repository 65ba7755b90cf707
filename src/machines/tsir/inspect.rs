//! Describes the state of the TSIR machine to the debugger, as frames and named values,
//! and saves and restores it for snapshots.

use super::ir::Action;
use super::memory::{WORD_BYTES, start_of};
use super::state::Tsvm;
use super::word::Word;
use crate::sorting;
use crate::vm::condition::{Binding, Place};
use crate::vm::heap::Block;
use crate::vm::{
    Frame, FrameId, Inspect, Loader, Location, Pc, Preview, Role, Rows, Saver, Step, Table, Value,
    Variable,
};

fn variable(name: String, location: Location, word: impl Word) -> Variable {
    let remark = if word.mark().is_written() {
        ""
    } else {
        "unwritten"
    };
    Variable {
        remark,
        ..Variable::new(name, location, Value::integer(word.value(), 64))
    }
}

/// `layout` has the numbers of a frame's registers.
fn slot_named(layout: &[u64], name: &str) -> Option<usize> {
    let digits = name
        .strip_prefix('r')
        .filter(|digits| !digits.starts_with('+'))?;
    layout.binary_search(&digits.parse().ok()?).ok()
}

impl<W: Word> Tsvm<W> {
    /// The numbers of a frame's registers.
    fn layout(&self, frame: FrameId) -> &[u64] {
        self.module.layout(self.frame(frame).pc)
    }

    fn register(&self, frame: FrameId, slot: usize) -> Option<Variable> {
        let name = format!("r{}", self.layout(frame).get(slot)?);
        let index = self.frames[frame.0].base as usize + slot;
        Some(
            variable(
                name,
                Location::register(index as u64),
                self.registers[index],
            )
            .in_frame(frame),
        )
    }

    fn region_name(&self, region: &Block) -> String {
        region.name("mem", &self.module.outline, &self.module.sources)
    }

    /// `None` for a region of no bytes.
    fn region(&self, name: String, region: &Block) -> Option<Variable> {
        Some(Variable {
            remark: "",
            ..self
                .memory_cell(start_of(region))?
                .spanning(name, region.words)
        })
    }

    /// A region is named by the line of its `call mem`: `mem@12[3]` is word 3, and `mem@12+4`
    /// starts at byte 4.
    fn memory_cell(&self, address: i64) -> Option<Variable> {
        let region = self.memory.region_with(address, 1)?;
        let name = self.region_name(region);
        let name = match (address - start_of(region)) as u32 {
            offset if offset % WORD_BYTES == 0 => format!("{name}[{}]", offset / WORD_BYTES),
            offset => format!("{name}+{offset}"),
        };
        Some(Variable {
            size: WORD_BYTES,
            ..variable(name, Location::at(address)?, self.memory.load(address))
        })
    }

    fn memory_row(&self, address: i64) -> Option<usize> {
        let region = self.memory.region_with(address, 1)?;
        let before = self.memory.heap.live().words_before(region.start);
        Some((before + (address - start_of(region)) as u32 / WORD_BYTES) as usize)
    }

    fn accessed_address(&self) -> Option<i64> {
        matches!(self.next_instruction().action, Action::Load | Action::Store)
            .then(|| self.operand(1).value())
    }
}

impl<W: Word> Inspect for Tsvm<W> {
    fn step(&self) -> Step {
        self.position.step
    }

    fn finished(&self) -> bool {
        self.position.halted != 0
    }

    fn depth(&self) -> usize {
        self.frames.len()
    }

    fn frame(&self, frame: FrameId) -> Frame {
        let pc = self
            .frames
            .get(frame.0 + 1)
            .map_or(self.position.pc, |callee| callee.call);
        Frame {
            pc: Pc(pc),
            entered: self.frames[frame.0].entered,
        }
    }

    fn arguments(&self, frame: FrameId) -> Vec<Variable> {
        const SHOWN: usize = 8;
        let count = if frame.0 == 0 {
            0
        } else {
            self.module.slots(Pc(self.frames[frame.0].call)).len()
        };
        (0..count.min(SHOWN))
            .filter_map(|slot| self.register(frame, slot))
            .collect()
    }

    fn tables(&self) -> &'static [Table] {
        &[
            Table {
                title: "Registers",
                role: Role::Locals,
            },
            Table {
                title: "Allocations",
                role: Role::Blocks,
            },
            Table {
                title: "Live regions",
                role: Role::Memory,
            },
        ]
    }

    fn rows(&self, role: Role, frame: FrameId) -> Rows {
        match role {
            Role::Memory => Rows {
                count: self.memory.heap.live().words() as usize,
                focus: self
                    .accessed_address()
                    .and_then(|address| self.memory_row(address))
                    .unwrap_or(0),
            },
            Role::Blocks => Rows::new(self.memory.heap.listed().count()),
            _ => Rows::new(self.layout(frame).len()),
        }
    }

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Memory => {
                let (region, word) = self.memory.heap.live().nth_word(index.try_into().ok()?)?;
                self.memory_cell(start_of(region) + i64::from(word * WORD_BYTES))
            }
            Role::Blocks => {
                let region = self.memory.heap.listed().nth(index)?;
                self.region(
                    format!("{}[0..{}]", self.region_name(region), region.words),
                    region,
                )
            }
            _ => self.register(frame, index),
        }
    }

    fn row_of(&self, role: Role, frame: FrameId, location: Location) -> Option<usize> {
        match role {
            Role::Memory => self.memory_row(location.address()? as i64),
            Role::Blocks => {
                let region = self.memory.region_with(location.address()? as i64, 1)?;
                self.memory
                    .heap
                    .listed()
                    .position(|listed| listed == region)
            }
            _ => {
                let slot = location
                    .slot()?
                    .checked_sub(self.frames[frame.0].base.into())?
                    as usize;
                (slot < self.layout(frame).len()).then_some(slot)
            }
        }
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable> {
        if name.contains('@') {
            return self.region(
                name.into(),
                self.memory
                    .heap
                    .only(|region| self.region_name(region) == name)?,
            );
        }
        self.register(frame, slot_named(self.layout(frame), name)?)
    }

    fn binding(&self, pc: Pc, name: &str) -> Option<Binding> {
        let slot = slot_named(self.module.layout(pc), name)?;
        Some(Binding::cell(Place::Local(slot as u32)))
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        let Some(slot) = location.slot() else {
            return self.memory_cell(location.address()? as i64);
        };
        let frame = self
            .frames
            .partition_point(|frame| u64::from(frame.base) <= slot)
            - 1;
        self.register(
            FrameId(frame),
            (slot - u64::from(self.frames[frame].base)) as usize,
        )
    }

    fn destination(&self) -> Option<Location> {
        let stores = self.next_instruction().action == Action::Store;
        Location::at(self.accessed_address().filter(|_| stores)?)
    }

    fn preview(&self) -> Preview {
        let instruction = self.next_instruction();
        let frame = self.innermost();
        let action = instruction.action;
        let returns_nothing = action == Action::Return && self.arguments(frame).is_empty();
        let mut read: Vec<usize> = instruction
            .operand_indices()
            .skip((action.has_destination() || returns_nothing).into())
            .collect();
        sorting::by_key(&mut read, |&index| self.module.operands[index].span);
        let registers = read
            .into_iter()
            .filter_map(|index| self.register(frame, self.module.frames.slots[index] as usize));
        let loaded = self
            .accessed_address()
            .filter(|_| action == Action::Load)
            .and_then(|address| self.memory_cell(address));
        let mut operands: Vec<Variable> = registers.chain(loaded).collect();
        operands.dedup();
        let jumps = action
            .is_branch()
            .then(|| (self.operand(0).value() == 0) == (action == Action::JumpIfZero));
        Preview { operands, jumps }
    }

    fn set(&mut self, location: Location, value: Value) {
        match (self.cell(location), location.slot(), location.address()) {
            (Some(_), Some(slot), _) => self.registers[slot as usize] = W::written(value.bits),
            (Some(_), _, Some(address)) => {
                self.memory.store(address as i64, W::written(value.bits))
            }
            _ => {}
        }
    }

    fn save(&self, saver: &mut Saver) {
        saver.value(&self.position);
        saver.slice(&self.frames);
        saver.slice(&self.registers[..self.activation().end() as usize]);
        self.memory.save(saver);
    }

    fn restore(&mut self, loader: &mut Loader) {
        self.position = loader.value();
        loader.vec(&mut self.frames);
        self.reserve_registers(self.activation().base as usize);
        loader.prefix(&mut self.registers);
        self.memory.restore(loader);
    }
}
