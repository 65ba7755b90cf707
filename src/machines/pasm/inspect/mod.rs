//! Describes the state of the Pascal machine to the debugger, as frames and named values,
//! and saves and restores it for snapshots.

mod cells;
mod operands;

use super::ir::Type;
use super::memory;
use super::state::{BP, Cell, PC, SP, Vm};
use crate::vm::condition::{Binding, Place};
use crate::vm::{
    Form, Frame, FrameId, Inspect, Loader, Location, Pc, Preview, Role, Rows, Saver, Step, Table,
    Value, Variable,
};

const REGISTERS: [(&str, Location); 3] = [("pc", PC), ("sp", SP), ("bp", BP)];

impl Inspect for Vm {
    fn step(&self) -> Step {
        self.position.step
    }

    fn finished(&self) -> bool {
        self.position.halted != 0
    }

    fn depth(&self) -> usize {
        self.memory.frames.len() + 1
    }

    fn frame(&self, frame: FrameId) -> Frame {
        Frame {
            pc: Pc(self
                .memory
                .frames
                .get(frame.0)
                .map_or(self.position.pc, |callee| callee.call as u32)),
            entered: self.call(frame).map_or(Step::START, |call| call.entered),
        }
    }

    fn arguments(&self, frame: FrameId) -> Vec<Variable> {
        const SHOWN: usize = 6;
        let function = self.function(frame);
        let is_result = |variable: &Variable| variable.name.eq_ignore_ascii_case(&function.name);
        self.parameters(frame, false)
            .filter(|variable| !is_result(variable))
            .take(SHOWN)
            .collect()
    }

    fn tables(&self) -> &'static [Table] {
        &[
            Table {
                title: "Registers",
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
            Role::Temporals => Rows::new(REGISTERS.len()),
            Role::Locals => {
                Rows::new(self.parameters(frame, true).count() + self.own_cells(frame).len())
            }
            Role::Memory | Role::Blocks => {
                let count = self.all_cells().len();
                let top = self.cells_in(0..self.extent(frame).start).len();
                Rows {
                    count,
                    focus: if top < count { top } else { 0 },
                }
            }
        }
    }

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Temporals => self.register(frame, REGISTERS.get(index)?.1),
            Role::Locals => self.parameters(frame, true).nth(index).or_else(|| {
                let cells = self.own_cells(frame);
                let index = index - self.parameters(frame, true).count();
                let cell = if self.base(frame).is_some() {
                    cells.iter().nth_back(index)
                } else {
                    cells.get(index)
                };
                Some(self.variable(*cell?, Some(frame)))
            }),
            Role::Memory | Role::Blocks => Some(self.qualified(*self.all_cells().get(index)?)),
        }
    }

    fn row_of(&self, role: Role, frame: FrameId, location: Location) -> Option<usize> {
        let position = |cells: &[Cell]| {
            let at = usize::try_from(location.address()?).ok()?;
            cells
                .partition_point(|cell| cell.at <= at)
                .checked_sub(1)
                .filter(|&index| at < cells[index].end())
        };
        match role {
            Role::Temporals => REGISTERS
                .iter()
                .position(|&(_, register)| register == location),
            Role::Memory | Role::Blocks => position(self.all_cells()),
            Role::Locals => self
                .parameters(frame, true)
                .position(|row| row.location == location)
                .or_else(|| {
                    let cells = self.own_cells(frame);
                    let index = position(cells)?;
                    let index = if self.base(frame).is_some() {
                        cells.len() - 1 - index
                    } else {
                        index
                    };
                    Some(self.parameters(frame, true).count() + index)
                }),
        }
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable> {
        match REGISTERS
            .iter()
            .find(|(register, _)| register.eq_ignore_ascii_case(name))
        {
            Some(&(_, location)) => self.register(frame, location),
            None => self.named(frame, name),
        }
    }

    fn binding(&self, pc: Pc, name: &str) -> Option<Binding> {
        let mut registers = REGISTERS.iter();
        match registers.find(|(register, _)| register.eq_ignore_ascii_case(name)) {
            Some(&(_, location)) => (location == SP).then(|| Binding::cell(Place::Fixed(SP))),
            None => self.bind(pc, name),
        }
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        match location.address() {
            Some(address) => Some(self.qualified(
                self.cell_at(memory::index(address.try_into().ok()?, Type::Int)?, None),
            )),
            None => self.register(self.innermost(), location),
        }
    }

    fn preview(&self) -> Preview {
        self.next_instruction()
            .filter(|_| !self.finished())
            .map(|next| self.preview_of(next))
            .unwrap_or_default()
    }

    /// As in Pascal, the result is the argument that has the function's name.
    fn result(&self) -> Option<Value> {
        let frame = self.innermost();
        let name = &self.function(frame).name;
        self.parameters(frame, false)
            .find(|variable| variable.name.eq_ignore_ascii_case(name))?
            .value
    }

    fn names_by_position(&self, name: &str) -> bool {
        let offset = name.trim_start_matches('*').strip_prefix("bp");
        offset.is_some_and(|offset| offset.starts_with(['+', '-']) && offset.parse::<i32>().is_ok())
    }

    fn set(&mut self, location: Location, value: Value) {
        self.cells.take();
        let ty = if value.form == Form::Float {
            Type::Real
        } else {
            Type::Int
        };
        let at = location
            .address()
            .and_then(|address| memory::index(address.try_into().ok()?, ty));
        let number = value.bits as i32;
        let end = self.module.instructions.len() as u32;
        match (location, at) {
            (PC, _) if number as u32 <= end => self.position.pc = number as u32,
            (SP, _) => self.registers.sp = number,
            (BP, _) => self.registers.bp = number,
            (_, Some(at)) => {
                match ty {
                    Type::Int => self.memory.store(at, number),
                    Type::Real => self.memory.store(at, value.as_float()),
                }
                self.memory.set_writer(at, None);
            }
            _ => {}
        }
    }

    fn save(&self, saver: &mut Saver) {
        saver.value(&self.position);
        saver.value(&self.registers);
        saver.value(&self.input_failed);
        self.memory.save(saver, self.sanitize);
    }

    fn restore(&mut self, loader: &mut Loader) {
        self.cells.take();
        self.position = loader.value();
        self.registers = loader.value();
        self.input_failed = loader.value();
        self.memory.restore(loader);
    }
}

impl Vm {
    /// An outer frame has its own BP, so that its cells can be reached from it.
    fn register(&self, frame: FrameId, location: Location) -> Option<Variable> {
        let slot = usize::try_from(location.slot()?).ok()?;
        let number = *[self.position.pc as i32, self.registers.sp, self.bp(frame)].get(slot)?;
        Some(Variable::new(
            REGISTERS[slot].0,
            location,
            Value::integer(number, 32),
        ))
    }

    /// A main program without an `enter` has the globals as its variables.
    fn own_cells(&self, frame: FrameId) -> &[Cell] {
        self.cells_in(if self.base(frame).is_some() {
            self.extent(frame)
        } else {
            0..self.top()
        })
    }
}
