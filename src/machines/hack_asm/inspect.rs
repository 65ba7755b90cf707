//! Describes the state of the Hack computer to the debugger, as frames and named values,
//! and saves and restores it for snapshots.

use super::frames;
use super::ir::ROM_WORDS;
use super::state::{A, ADDRESSED, Computer, D, PC};
use super::word::JumpTarget;
use crate::machines::hack::platform::{self, Platform};
use crate::machines::hack::ram::{self, KEYBOARD, POINTER_NAMES, Ram, SP, STACK};
use crate::machines::hack::screen;
use crate::vm::condition::{Binding, Place};
use crate::vm::{
    Devices, Frame, FrameId, Inspect, Loader, Location, Pc, Preview, Role, Rows, Saver, Step,
    Table, Value, Variable,
};

const REGISTERS: [&str; 4] = ["A", "D", "M", "PC"];

const ARGUMENTS_SHOWN: usize = 8;

impl Inspect for Computer {
    fn step(&self) -> Step {
        self.position.step
    }

    fn finished(&self) -> bool {
        let pc = self.position.pc as usize;
        self.halts
            .is_over(pc, || self.destination(self.rom.words[pc]).is_some())
    }

    fn depth(&self) -> usize {
        self.calls.len() + 1
    }

    fn frame(&self, frame: FrameId) -> Frame {
        Frame {
            pc: Pc(self
                .calls
                .get(frame.0)
                .map_or(self.position.pc, |callee| callee.return_address - 1)),
            entered: self
                .calls
                .get(frame.0.wrapping_sub(1))
                .map_or(Step::START, |call| call.entered),
        }
    }

    fn arguments(&self, frame: FrameId) -> Vec<Variable> {
        let addresses = frames::argument_addresses(&self.calls, &self.ram, frame)
            .take(ARGUMENTS_SHOWN)
            .enumerate();
        addresses
            .map(|(index, address)| self.word(format!("arg{index}"), address).in_frame(frame))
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
                title: "RAM",
                role: Role::Memory,
            },
        ]
    }

    fn rows(&self, role: Role, _frame: FrameId) -> Rows {
        match role {
            Role::Temporals => Rows::new(REGISTERS.len()),
            Role::Locals => Rows::new(self.rom.shown.len()),
            // The last few words of the stack.
            Role::Memory | Role::Blocks => Rows {
                count: ram::WORDS,
                focus: self
                    .top()
                    .map_or(0, |top| (top - 2).max(STACK.start))
                    .into(),
            },
        }
    }

    fn row(&self, role: Role, frame: FrameId, index: usize) -> Option<Variable> {
        match role {
            Role::Temporals => self.lookup(frame, REGISTERS.get(index)?),
            Role::Locals => self
                .rom
                .shown
                .get(index)
                .map(|(name, address)| self.word(name, *address)),
            Role::Memory | Role::Blocks => {
                let location = Location::memory(index as u64);
                Some(Variable {
                    remark: self.remark(ram::address(location)?),
                    ..self.cell(location)?
                })
            }
        }
    }

    fn row_of(&self, role: Role, _frame: FrameId, location: Location) -> Option<usize> {
        match role {
            Role::Temporals => [A, D, ram::location(self.registers.a), PC]
                .iter()
                .position(|&row| row == location),
            Role::Locals => self
                .rom
                .shown
                .iter()
                .position(|&(_, address)| ram::location(address) == location),
            Role::Memory | Role::Blocks => ram::address(location).map(Into::into),
        }
    }

    fn lookup(&self, frame: FrameId, name: &str) -> Option<Variable> {
        match name {
            "A" => self.cell(A),
            "D" => self.cell(D),
            "PC" => self.cell(PC),
            "M" => Some(self.word(name, self.registers.a)),
            _ if let Some(found) = platform::lookup(&self.ram, name) => Some(found),
            _ if let Some(address) = self.rom.address_of(name) => Some(self.word(name, address)),
            _ => self
                .arguments(frame)
                .into_iter()
                .find(|argument| argument.name == name),
        }
    }

    fn binding(&self, _: Pc, name: &str) -> Option<Binding> {
        let argument = (0..ARGUMENTS_SHOWN).find(|index| name == format!("arg{index}"));
        match argument.filter(|_| self.rom.address_of(name).is_none()) {
            // The code for a call or a return moves ARG while the frame is still the innermost.
            Some(index) => Some(Binding::cell(Place::Moving(index as u32))),
            None if name == "M" => Some(Binding::cell(Place::Moving(ADDRESSED))),
            None => self.lookup(self.innermost(), name).map(Binding::from),
        }
    }

    fn cell(&self, location: Location) -> Option<Variable> {
        let register = |name: &str, value: Value| Some(Variable::new(name, location, value));
        match location {
            A => register("A", Value::integer(self.registers.a, 16)),
            D => register("D", Value::integer(self.registers.d, 16)),
            PC => register("PC", Value::integer(self.position.pc, 32)),
            _ if let Some(address) = ram::address(location) => {
                let named = self.rom.shown.iter().find(|&&(_, known)| known == address);
                Some(self.word(
                    named.map_or_else(|| format!("RAM[{address}]"), |(name, _)| name.clone()),
                    address,
                ))
            }
            _ => screen::pixel_cell(&self.ram, location),
        }
    }

    fn preview(&self) -> Preview {
        let Some(&word) = self.rom.words.get(self.position.pc as usize) else {
            return Preview::default();
        };
        let uses_a =
            word.reads_a() || word.writes_m() || (word.reads_m() && self.registers.a > KEYBOARD);
        let jumps_to_a = !word.writes_a() || self.jump_target == JumpTarget::OldA;
        let used = [
            ("D", word.reads_d()),
            ("M", word.reads_m()),
            ("A", uses_a || (word.always_jumps() && jumps_to_a)),
        ];
        let operands = used.into_iter().filter(|&(_, is_used)| is_used);
        Preview {
            operands: operands
                .filter_map(|(name, _)| self.lookup(self.innermost(), name))
                .collect(),
            jumps: word.is_branch().then(|| self.destination(word).is_some()),
        }
    }

    /// By the time of its last jump, the code of a `return` has left the result on the caller's stack.
    fn result(&self) -> Option<Value> {
        self.word("top", self.top()?).value
    }

    fn set(&mut self, location: Location, value: Value) {
        let word = value.bits as u16;
        match location {
            A => self.registers.a = word,
            D => self.registers.d = word,
            PC if usize::from(word) < ROM_WORDS => self.position.pc = word.into(),
            _ => platform::set_cell(&mut self.ram, location, value),
        }
    }

    fn save(&self, saver: &mut Saver) {
        saver.value(&self.position);
        saver.value(&self.registers);
        saver.value(&self.polls);
        saver.value(&self.key_script);
        saver.slice(&self.calls);
        saver.slice(&self.ram[..ram::WORDS]);
    }

    fn restore(&mut self, loader: &mut Loader) {
        self.position = loader.value();
        self.registers = loader.value();
        self.polls = loader.value();
        self.key_script = loader.value();
        loader.vec(&mut self.calls);
        loader.prefix(&mut self.ram[..]);
    }

    fn names_by_position(&self, name: &str) -> bool {
        platform::is_argument(name)
    }

    fn devices(&self) -> Option<&dyn Devices> {
        Some(self)
    }
}

impl Platform for Computer {
    fn ram(&self) -> &Ram {
        &self.ram
    }

    fn polls(&self) -> u64 {
        self.polls
    }
}

impl Computer {
    fn word(&self, name: impl Into<String>, address: u16) -> Variable {
        platform::word(&self.ram, name, address)
    }

    /// The last word on the stack, or its bottom while it is empty, if SP is in it.
    fn top(&self) -> Option<u16> {
        Some(self.ram[usize::from(SP)])
            .filter(|sp| STACK.contains(sp))
            .map(|sp| (sp - 1).max(STACK.start))
    }

    /// The pointer that holds this address, in a program that has a stack.
    fn remark(&self, address: u16) -> &'static str {
        let mut pointers = POINTER_NAMES
            .into_iter()
            .zip(&self.ram[..])
            .filter(|_| self.top().is_some() && address != 0);
        pointers
            .find(|&(_, &target)| target == address)
            .map_or("", |(name, _)| name)
    }
}
