//! Describes the state of the Hack VM to the debugger, as frames and named values,
//! and saves and restores it for snapshots.

mod layout;
mod names;

use std::time::Duration;

use super::font::Font;
use super::ir::{Action, Callee, Segment, Start};
use super::os::Routine;
use super::platform::{self, Platform};
use super::ram::{self, HEAP, KEYBOARD, POINTER_NAMES, Ram, SP, STACK, THAT, THIS};
use super::screen;
use super::state::{Vm, mode};
use crate::vm::condition::Binding;
use crate::vm::{
    Devices, Frame, FrameId, Inspect, Loader, Location, Pc, Preview, Role, Rows, Saver, Step,
    Table, Value, Variable,
};

impl Inspect for Vm {
    fn step(&self) -> Step {
        self.registers.step
    }

    fn finished(&self) -> bool {
        matches!(self.registers.mode, mode::HALTED | mode::IDLE) || self.has_run_out()
    }

    fn idles_at_end(&self) -> bool {
        !self.has_run_out()
    }

    fn depth(&self) -> usize {
        usize::from(self.registers.innermost) + 1
    }

    fn frame(&self, frame: FrameId) -> Frame {
        Frame {
            pc: Pc(self.position(frame.0) as u32),
            entered: self.frames[frame.0].entered,
        }
    }

    fn arguments(&self, frame: FrameId) -> Vec<Variable> {
        const SHOWN: usize = 8;
        let addresses = self.layout(frame).arguments.take(SHOWN).enumerate();
        addresses
            .map(|(index, address)| {
                self.variable(format!("arg{index}"), address)
                    .in_frame(frame)
            })
            .collect()
    }

    fn tables(&self) -> &'static [Table] {
        const TABLES: &[Table] = &[
            Table {
                title: "Working stack",
                role: Role::Temporals,
            },
            Table {
                title: "Segments",
                role: Role::Locals,
            },
            Table {
                title: "RAM",
                role: Role::Memory,
            },
            Table {
                title: "Heap",
                role: Role::Blocks,
            },
        ];
        // Only the built-in allocator's blocks can be found.
        let has_blocks =
            self.module.start == Start::Boot && !self.module.has_class(Routine::Alloc.class());
        if has_blocks { TABLES } else { &TABLES[..3] }
    }

    fn rows(&self, role: Role, frame: FrameId) -> Rows {
        match role {
            Role::Temporals => {
                let callee = (frame != self.innermost())
                    .then(|| self.layout(FrameId(frame.0 + 1)).saved.start);
                let count = self.stack_height();
                Rows {
                    count,
                    focus: callee
                        .map_or(0, |end| self.word(SP).saturating_sub(end).into())
                        .min(count),
                }
            }
            Role::Locals => Rows::new(self.listed(frame).count() + POINTER_NAMES.len()),
            Role::Blocks => Rows::new(self.objects().count()),
            Role::Memory => {
                let object = Some(self.pointer(frame, THIS)).filter(|this| HEAP.contains(this));
                Rows {
                    count: ram::WORDS,
                    focus: object
                        .or_else(|| self.objects().next().map(|first| first.start))
                        .unwrap_or(HEAP.start)
                        .into(),
                }
            }
        }
    }

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Temporals => Some(
                self.stack_cell(STACK.start + self.stack_height().checked_sub(index + 1)? as u16),
            ),
            Role::Locals => match self.listed(frame).nth(index) {
                Some((segment, index, address)) => {
                    Some(self.segment_cell(frame, segment, index, address))
                }
                None => {
                    let pointer = index - self.listed(frame).count();
                    Some(self.variable(*POINTER_NAMES.get(pointer)?, pointer as u16))
                }
            },
            Role::Blocks => {
                let object = self.objects().nth(index)?;
                self.array(&format!("RAM[{}..{}]", object.start, object.end), object)
            }
            Role::Memory => self.cell(Location::at(index.try_into().ok()?)?),
        }
    }

    fn row_of(&self, role: Role, frame: FrameId, location: Location) -> Option<usize> {
        let address = ram::address(location)?;
        match role {
            Role::Temporals => self
                .stack_height()
                .checked_sub(usize::from(address.checked_sub(STACK.start)?) + 1),
            Role::Locals if address <= THAT => {
                Some(self.listed(frame).count() + usize::from(address))
            }
            Role::Locals => self
                .listed(frame)
                .position(|(.., listed)| listed == address),
            Role::Blocks => self.objects().position(|object| object.contains(&address)),
            Role::Memory => Some(address.into()),
        }
    }

    /// Nearly every command writes SP and the stack, which has a pane of its own.
    fn follows(&self, role: Role, location: Location) -> bool {
        let address = location.address().unwrap_or(0);
        match role {
            Role::Locals => address > THAT.into(),
            Role::Memory => HEAP.contains(&(address as u16)),
            Role::Temporals | Role::Blocks => true,
        }
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable> {
        if let Some(segment) = Segment::named(name) {
            let array = self.array(name, self.segment(frame, segment))?;
            return Some(Variable {
                frame: names::owner(segment, frame),
                ..array
            });
        }
        let address = match name {
            "sp" => SP,
            "KBD" => KEYBOARD,
            "top" => self
                .word(SP)
                .checked_sub(1)
                .filter(|address| STACK.contains(address))?,
            _ if let Some(found) = platform::lookup(&self.ram, name) => return Some(found),
            _ if let Some(index) = name
                .strip_prefix("arg")
                .and_then(|index| index.parse().ok()) =>
            {
                return Some(
                    self.variable(name, self.layout(frame).arguments.nth(index)?)
                        .in_frame(frame),
                );
            }
            _ if let Some(number) = name
                .strip_prefix('R')
                .and_then(|number| number.parse().ok()) =>
            {
                Some(number).filter(|&number| number < ram::STATICS.start)?
            }
            _ if let Some(pointer) = POINTER_NAMES.iter().position(|known| *known == name) => {
                pointer as u16
            }
            _ => self.static_named(name)?,
        };
        Some(self.variable(name, address))
    }

    fn binding(&self, pc: Pc, name: &str) -> Option<Binding> {
        self.bind(pc.index(), name)
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        match ram::address(location) {
            Some(address) => Some(self.memory_cell(address)),
            None => screen::pixel_cell(&self.ram, location),
        }
    }

    fn destination(&self) -> Option<Location> {
        if self.registers.mode != mode::COMMAND {
            return None;
        }
        let Action::Pop(segment, index) = self.next_command().action else {
            return None;
        };
        let address = self.segment(self.innermost(), segment).nth(index.into())?;
        Location::at(address.into())
    }

    fn preview(&self) -> Preview {
        if self.registers.mode != mode::COMMAND {
            return Preview::default();
        }
        let frame = self.innermost();
        let action = self.next_command().action;
        let (count, names): (u16, &[&str]) = match action {
            Action::Push(segment, index) => {
                let address = self.segment(frame, segment).nth(index.into());
                let cell = address.map(|address| self.segment_cell(frame, segment, index, address));
                return Preview {
                    operands: cell.into_iter().collect(),
                    jumps: None,
                };
            }
            Action::Pop(..) | Action::IfGoto(_) | Action::Return => (1, &["top"]),
            Action::Compute(operator) if operator.operand_count() == 2 => (2, &["x", "y"]),
            Action::Compute(_) => (1, &["y"]),
            Action::Call(Callee::BuiltIn(routine), count) => (count, routine.parameters()),
            Action::Call(_, count) => (count, &["arg0", "arg1", "arg2", "arg3"]),
            Action::Label | Action::Goto(_) | Action::Function(_) => (0, &[]),
        };
        let top = self.word(SP);
        let addresses = (top.saturating_sub(count)..top)
            .zip(names)
            .filter(|(address, _)| STACK.contains(address));
        Preview {
            operands: addresses
                .map(|(address, &name)| self.variable(name, address))
                .collect(),
            jumps: matches!(action, Action::IfGoto(_)).then(|| self.word(top.wrapping_sub(1)) != 0),
        }
    }

    fn set(&mut self, location: Location, value: Value) {
        platform::set_cell(&mut self.ram, location, value);
    }

    fn save(&self, saver: &mut Saver) {
        saver.value(&self.registers);
        saver.slice(&self.ram[..ram::WORDS]);
        saver.slice(&self.frames[..=self.registers.innermost.into()]);
        self.os.save(saver);
        if let Some(blocks) = &self.blocks {
            blocks.save(saver);
        }
    }

    fn restore(&mut self, loader: &mut Loader) {
        self.registers = loader.value();
        loader.prefix(&mut self.ram[..]);
        loader.prefix(&mut self.frames[..]);
        self.os.restore(loader);
        if let Some(blocks) = &mut self.blocks {
            blocks.restore(loader);
        }
    }

    fn names_by_position(&self, name: &str) -> bool {
        name == "top" || Segment::named(name).is_some() || platform::is_argument(name)
    }

    fn devices(&self) -> Option<&dyn Devices> {
        Some(self)
    }
}

impl Platform for Vm {
    fn ram(&self) -> &Ram {
        &self.ram
    }

    fn own_font(&self) -> Option<&Font> {
        self.module.own_font.as_ref()
    }

    fn polls(&self) -> u64 {
        self.os.registers.polls
    }

    fn waited(&self) -> Duration {
        Duration::from_millis(self.os.registers.waited_ms)
    }

    fn effort(&self) -> u64 {
        self.effort
    }
}
