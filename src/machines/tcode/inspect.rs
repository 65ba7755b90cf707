//! Describes the state of the t-code machine to the debugger, as frames and named values,
//! and saves and restores it for snapshots.

use super::encode::Slot;
use super::ir::{Action, Declaration, Function, MEMORY_WORDS, Place, Type};
use super::state::{Activation, MAX_DEPTH, Registers, Tvm};
use super::word::{Word, tag, value_of};
use crate::vm::condition::{self, Binding};
use crate::vm::{
    Form, Frame, FrameId, Inspect, Loader, Location, Pc, Preview, Role, Rows, Saver, Step, Table,
    Value, Variable,
};

fn place_named(function: &Function, name: &str) -> Option<Place> {
    if name.starts_with('%') {
        let mut temporals = function.temporals.iter();
        temporals.position(|one| one == name).map(Place::Temporal)
    } else {
        let mut variables = function.variables.iter();
        let index = variables.position(|one| one.name == name && !one.is_hidden);
        index.map(Place::Variable)
    }
}

impl<W: Word> Tvm<W> {
    fn variable(&self, frame: FrameId, place: Place) -> Option<Variable> {
        let function = self.function(frame);
        let location = self.location(frame, place)?;
        let declaration = function.declaration(place);
        let name = match place {
            Place::Temporal(index) => function.temporals.get(index)?,
            _ => &declaration?.name,
        };
        let value = self
            .word(location)
            .map(|word| value_of(word, declaration.and_then(|one| one.declared)));
        let length = declaration.map(|one| one.words).filter(|&words| words != 1);
        Some(Variable {
            length,
            ..Variable::new(name, location, value).in_frame(frame)
        })
    }

    /// The innermost frame for which `starts_by` holds.
    /// Frames lie in order unless the stack is out of balance.
    fn frame_where(&self, starts_by: impl Fn(&Activation) -> bool) -> Option<FrameId> {
        if starts_by(&self.registers.frame) {
            return Some(self.innermost());
        }
        let count = self.callers.partition_point(starts_by);
        count.checked_sub(1).map(FrameId)
    }

    /// The frame and declaration that hold an address, and the index within that.
    pub fn owner(&self, address: u32) -> Option<(FrameId, &Declaration, u32)> {
        let frame = self.frame_where(|activation| activation.base as i32 <= address as i32)?;
        let offset = address.wrapping_sub(self.activation(frame).base);
        let (_, declaration) = self.function(frame).owner_of(offset)?;
        Some((frame, declaration, offset - declaration.offset))
    }

    fn memory_cell(&self, address: u32) -> Option<Variable> {
        let location = Location::memory(address.into());
        let word = self.word(location)?;
        let remark = if address + 1 == self.registers.top {
            "top"
        } else {
            ""
        };
        let cell = match self.owner(address) {
            Some((frame, declaration, index)) => {
                let mut name = format!("{}.{}", self.function(frame).name, declaration.name);
                if declaration.words != 1 {
                    name += &format!("[{index}]");
                }
                Variable::new(name, location, value_of(word, declaration.declared)).in_frame(frame)
            }
            None => {
                let name = if address < self.registers.top {
                    "pushed"
                } else {
                    "free"
                };
                Variable::new(name, location, value_of(word, None))
            }
        };
        Some(Variable { remark, ..cell })
    }

    /// The words that the memory pane lists: the stack, and after the end what `main` had.
    fn stack_height(&self) -> usize {
        self.registers.top.max(self.registers.frame.floor) as usize
    }

    /// The address that the next instruction loads from or stores to.
    pub fn accessed_address(&self) -> Option<i32> {
        let instruction = self.next_instruction();
        let value = |index: usize| {
            Some(self.operand(instruction.operands.get(index)?.place)?.bits() as i32)
        };
        match instruction.action {
            Action::Load | Action::Store => value(0),
            Action::LoadIndexed | Action::StoreIndexed => Some(value(0)?.wrapping_add(value(1)?)),
            Action::LoadElement | Action::StoreElement => {
                let start = self
                    .location(self.innermost(), instruction.operands[0].place)?
                    .address()?;
                Some((start as i32).wrapping_add(value(1)?))
            }
            _ => None,
        }
    }
}

impl<W: Word> Inspect for Tvm<W> {
    fn step(&self) -> Step {
        self.registers.step
    }

    fn finished(&self) -> bool {
        self.registers.finished != 0
    }

    fn depth(&self) -> usize {
        self.callers.len() + 1
    }

    fn frame(&self, frame: FrameId) -> Frame {
        let activation = self.activation(frame);
        Frame {
            pc: Pc(activation.pc),
            entered: activation.entered,
        }
    }

    fn arguments(&self, frame: FrameId) -> Vec<Variable> {
        const SHOWN: usize = 8;
        let function = self.function(frame);
        let parameters = usize::from(function.has_result())..function.parameter_count as usize;
        parameters
            .take(SHOWN)
            .filter_map(|index| self.variable(frame, Place::Variable(index)))
            .collect()
    }

    fn tables(&self) -> &'static [Table] {
        &[
            Table {
                title: "Temporals",
                role: Role::Temporals,
            },
            Table {
                title: "Variables",
                role: Role::Locals,
            },
            Table {
                title: "Memory",
                role: Role::Memory,
            },
        ]
    }

    fn rows(&self, role: Role, frame: FrameId) -> Rows {
        match role {
            Role::Temporals => Rows::new(self.function(frame).temporals.len()),
            Role::Locals => Rows::new(self.function(frame).variables.len()),
            Role::Memory | Role::Blocks => {
                let mut rows = Rows::new(self.stack_height());
                if frame != self.innermost() {
                    rows.focus = rows
                        .count
                        .saturating_sub(self.activation(frame).floor as usize);
                }
                rows
            }
        }
    }

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Temporals => self.variable(frame, Place::Temporal(index)),
            Role::Locals => self.variable(frame, Place::Variable(index)),
            Role::Memory | Role::Blocks => {
                self.memory_cell(self.stack_height().checked_sub(index + 1)? as u32)
            }
        }
    }

    fn row_of(&self, role: Role, frame: FrameId, location: Location) -> Option<usize> {
        let activation = self.activation(frame);
        let function = self.function(frame);
        match role {
            Role::Temporals => {
                let index = location.slot()?.checked_sub(activation.temporals.into())? as usize;
                (index < function.temporals.len()).then_some(index)
            }
            Role::Locals => Some(
                function
                    .owner_of((location.address()? as u32).wrapping_sub(activation.base))?
                    .0,
            ),
            Role::Memory | Role::Blocks => self
                .stack_height()
                .checked_sub(location.address()? as usize + 1),
        }
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable> {
        self.variable(frame, place_named(self.function(frame), name)?)
    }

    fn binding(&self, pc: Pc, name: &str) -> Option<Binding> {
        let function = self.module.function_at(pc.index());
        let local = |slot: Slot| Binding::cell(condition::Place::Local(slot.0));
        match place_named(function, name)? {
            Place::Temporal(index) => Some(local(Slot::temporal(index))),
            place => function.declaration(place).map(|variable| Binding {
                length: Some(variable.words).filter(|&words| words != 1),
                is_real: variable.declared == Some(Type::Float),
                ..local(Slot::variable(variable.offset))
            }),
        }
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        let Some(slot) = location.slot() else {
            return self.memory_cell(location.address()?.try_into().ok()?);
        };
        let frame = self.frame_where(|activation| u64::from(activation.temporals) <= slot)?;
        self.row(
            Role::Temporals,
            frame,
            self.row_of(Role::Temporals, frame, location)?,
        )
    }

    fn value_at(&self, location: Location) -> Option<Value> {
        let Some(address) = location.address() else {
            return self.cell(location)?.value;
        };
        let word = self.word(location)?;
        let owner = self.owner(address.try_into().ok()?);
        Some(value_of(
            word,
            owner.and_then(|(_, declaration, _)| declaration.declared),
        ))
    }

    fn stack_top(&self) -> Option<Location> {
        Some(Location::memory(self.registers.top.into()))
    }

    fn destination(&self) -> Option<Location> {
        let stores = self.next_instruction().action.is_store();
        Location::at(self.accessed_address().filter(|_| stores)?.into())
    }

    fn preview(&self) -> Preview {
        let instruction = self.next_instruction();
        let named = instruction
            .values()
            .iter()
            .filter_map(|operand| self.variable(self.innermost(), operand.place));
        let loaded = match instruction.action {
            Action::Pop => self.registers.top.checked_sub(1),
            Action::Load | Action::LoadElement | Action::LoadIndexed => {
                self.accessed_address().map(|address| address as u32)
            }
            _ => None,
        };
        let condition = instruction
            .operands
            .first()
            .filter(|_| instruction.action == Action::IfFalse);
        Preview {
            operands: named
                .chain(loaded.and_then(|address| self.memory_cell(address)))
                .collect(),
            jumps: condition
                .and_then(|condition| self.operand(condition.place))
                .map(|word| word.bits() == 0),
        }
    }

    fn inputs(&self) -> Vec<Value> {
        let operands = self.next_instruction().values().iter();
        let words = operands.filter_map(|operand| self.operand(operand.place));
        words.map(|word| value_of(word, None)).collect()
    }

    fn result(&self) -> Option<Value> {
        let frame = self.innermost();
        self.variable(frame, Place::Variable(0))
            .filter(|_| self.function(frame).has_result())?
            .value
    }

    fn set(&mut self, location: Location, value: Value) {
        let (bits, tag) = match value.form {
            Form::Float => (Value::float(value.as_float(), 32).bits, tag::FLOAT),
            Form::Character => (value.bits, tag::CHARACTER),
            _ => (value.bits, tag::INTEGER),
        };
        let word = W::new(bits as u32, tag | tag::EXCUSED, self.pc().index());
        match (location.address(), location.slot()) {
            (Some(address), _) if address < MEMORY_WORDS as u64 => {
                self.use_memory_to(address as usize + 1);
                self.memory_mut()[address as usize] = word;
            }
            (_, Some(slot)) if let Some(temporal) = self.temporals.get_mut(slot as usize) => {
                *temporal = word
            }
            _ => {}
        }
    }

    fn save(&self, saver: &mut Saver) {
        let Registers { frame, used, .. } = self.registers;
        let own_temporals = self.encoded.callees[self.module.function_index(frame.pc as usize)]
            .temporals
            .len();
        saver.value(&self.registers);
        saver.slice(&self.callers);
        saver.slice(&self.memory()[..used as usize]);
        saver.slice(&self.temporals[..frame.temporals as usize + own_temporals]);
    }

    fn restore(&mut self, loader: &mut Loader) {
        let was_used = self.registers.used as usize;
        self.registers = loader.value();
        loader.vec(&mut self.callers);
        self.callers.shrink_to(MAX_DEPTH);
        loader.prefix(self.memory_mut());
        loader.prefix(&mut self.temporals);
        let used = self.registers.used as usize;
        if let Some(stale) = self.memory_mut().get_mut(used..was_used) {
            stale.fill(W::zeroed());
        }
        self.prepare_for_short_frames();
    }
}
