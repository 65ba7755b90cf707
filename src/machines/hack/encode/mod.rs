//! The dense form of a program that the engine runs.
//!
//! Labels are left out, since passing one costs nothing. After the commands comes an `End`, and then a stub for
//! each label that can cost a step: a `Goto` to the next command.

mod own_halt;
mod sequences;

pub use sequences::Opcode;

use super::ir::{Action, Callee, Module, Operator, Segment};
use super::{check, ram};
use crate::vm::Pc;
use crate::vm::engine::{Instruction, Table, ThreadedCode};

#[derive(Clone, Copy, Debug)]
#[repr(C, packed(2))]
pub struct Op {
    pub opcode: Opcode,
    /// For a variable, LCL or ARG.
    pub pointer: u8,
    /// The op that a jump or a call goes to, the number of a built-in function, or the index of a static. For the
    /// start of a function, that function.
    pub target: u32,
    pub pc: Pc,
    /// An index, a constant, an address or a count.
    pub number: u16,
    /// How many arguments the function must have for the variable to exist.
    pub arguments_needed: u16,
}

impl Instruction for Op {
    type Shape = Opcode;

    const SEQUENCES: &Table<Opcode> = &sequences::SEQUENCES;

    fn shape(&self) -> Opcode {
        self.opcode
    }

    fn successor(&self, index: usize) -> usize {
        if self.opcode == Opcode::Call {
            self.target as usize
        } else {
            index + 1
        }
    }

    #[inline(always)]
    fn pc(&self, _: usize) -> Pc {
        self.pc
    }
}

pub struct Encoded {
    pub code: ThreadedCode<Op>,
    /// The op that runs on coming to each command, and to the end.
    pub landings: Vec<u32>,
    /// The `End` op.
    pub end: u32,
}

impl Encoded {
    /// The engine hands control back before the commands at `pauses`, which are no labels.
    pub fn new(module: &Module, checks_heap: bool, pauses: impl Iterator<Item = usize>) -> Self {
        let commands = &module.commands;
        let is_label = |position: usize| {
            commands
                .get(position)
                .is_some_and(|one| one.action == Action::Label)
        };
        let end = (0..commands.len())
            .filter(|&position| !is_label(position))
            .count() as u32;
        let op = |opcode, number, target, position: usize| Op {
            opcode,
            number,
            target,
            pointer: ram::LCL as u8,
            arguments_needed: 0,
            pc: Pc(position as u32),
        };

        let mut landings = Vec::new();
        let mut stubs = Vec::new();
        for position in 0..=commands.len() {
            let next = (position - stubs.len()) as u32;
            if is_label(position) {
                landings.push(end + 1 + stubs.len() as u32);
                stubs.push(op(Opcode::Goto, 0, next, position));
            } else {
                landings.push(next);
            }
        }

        let last_jumps = own_halt::last_jumps(module);
        let mut ops = Vec::new();
        for position in (0..commands.len()).filter(|&position| !is_label(position)) {
            let (opcode, number, target) = encode(module, position, &landings);
            let opcode = match opcode {
                Opcode::Goto if last_jumps.binary_search(&position).is_ok() => Opcode::Halt,
                Opcode::IfGoto if last_jumps.binary_search(&position).is_ok() => Opcode::IfHalt,
                _ if checks_heap => opcode.checked(),
                _ => opcode,
            };
            ops.push(match commands[position].action {
                Action::Push(Segment::Argument, index) | Action::Pop(Segment::Argument, index) => {
                    Op {
                        pointer: ram::ARG as u8,
                        arguments_needed: index + 1,
                        ..op(opcode, number, target, position)
                    }
                }
                _ => op(opcode, number, target, position),
            });
        }
        let end_op = op(Opcode::End, 0, 0, commands.len());
        ops.push(end_op);
        ops.extend(stubs);
        let pauses = pauses.map(|position| landings[position] as usize);
        Self {
            code: ThreadedCode::new(ops, end_op, pauses, []),
            landings,
            end,
        }
    }
}

fn encode(module: &Module, position: usize, landings: &[u32]) -> (Opcode, u16, u32) {
    let plain = |opcode, number| (opcode, number, 0);
    let fixed = |opcode, segment, index| match module.fixed_address(position, segment, index) {
        Some(address) => (opcode, address, index.into()),
        // The emulator lets `pointer 2` pass, doing nothing.
        None => (Opcode::Goto, 0, landings[next_command(module, position)]),
    };
    match module.commands[position].action {
        Action::Function(index) if check::certain_fault(module, position).is_some() => {
            (Opcode::Service, 0, index as u32)
        }
        _ if check::certain_fault(module, position).is_some() => plain(Opcode::Service, 0),
        Action::Push(segment, index) => match segment {
            Segment::Constant => plain(Opcode::PushConstant, index),
            Segment::Local | Segment::Argument => plain(Opcode::PushVariable, index),
            Segment::This => plain(Opcode::PushThis, index),
            Segment::That => plain(Opcode::PushThat, index),
            Segment::Pointer | Segment::Temp | Segment::Static => {
                fixed(Opcode::PushFixed, segment, index)
            }
        },
        Action::Pop(segment, index) => match segment {
            Segment::Local | Segment::Argument => plain(Opcode::PopVariable, index),
            Segment::This => plain(Opcode::PopThis, index),
            Segment::That => plain(Opcode::PopThat, index),
            Segment::Pointer if index == 0 => plain(Opcode::SetThis, ram::THIS),
            Segment::Pointer if index == 1 => plain(Opcode::SetThat, ram::THAT),
            _ => fixed(Opcode::PopFixed, segment, index),
        },
        Action::Compute(operator) => plain(opcode_of(operator), 0),
        Action::Goto(label) if is_idle_loop(module, label, position) => {
            (Opcode::Halt, 0, landings[label + 1])
        }
        Action::Goto(label) => (Opcode::Goto, 0, landings[label + 1]),
        Action::IfGoto(label) => (Opcode::IfGoto, 0, landings[label + 1]),
        Action::Function(index) => (
            Opcode::Function,
            module.functions[index].locals,
            index as u32,
        ),
        Action::Call(Callee::Function(index), count) => (
            Opcode::Call,
            count,
            landings[module.functions[index].commands.start],
        ),
        Action::Call(Callee::BuiltIn(routine), 2) if routine.class() == "Math" => {
            (Opcode::Math, 2, routine as u32)
        }
        Action::Return => plain(Opcode::Return, 0),
        Action::Call(..) | Action::Label => plain(Opcode::Service, 0),
    }
}

fn next_command(module: &Module, position: usize) -> usize {
    let labels = module.commands[position + 1..]
        .iter()
        .take_while(|one| one.action == Action::Label);
    position + 1 + labels.count()
}

fn opcode_of(operator: Operator) -> Opcode {
    match operator {
        Operator::Add => Opcode::Add,
        Operator::Sub => Opcode::Sub,
        Operator::Neg => Opcode::Neg,
        Operator::Eq => Opcode::Eq,
        Operator::Gt => Opcode::Gt,
        Operator::Lt => Opcode::Lt,
        Operator::And => Opcode::And,
        Operator::Or => Opcode::Or,
        Operator::Not => Opcode::Not,
    }
}

/// A unary operator takes `right`.
#[inline(always)]
pub fn compute(operator: Opcode, left: u16, right: u16) -> u16 {
    let truth = |holds: bool| u16::from(holds).wrapping_neg();
    match operator {
        Opcode::Add => left.wrapping_add(right),
        Opcode::Sub => left.wrapping_sub(right),
        Opcode::And => left & right,
        Opcode::Or => left | right,
        Opcode::Eq => truth(left == right),
        Opcode::Gt => truth(left as i16 > right as i16),
        Opcode::Lt => truth((left as i16) < right as i16),
        Opcode::Neg => right.wrapping_neg(),
        _ => !right,
    }
}

/// Hack has no instruction to halt, so programs end in `label END, goto END`, or in `while (true) {}`.
fn is_idle_loop(module: &Module, label: usize, jump: usize) -> bool {
    let Some(body) = module.commands.get(label..jump) else {
        return false;
    };
    let mut stack: Vec<u16> = Vec::new();
    let mut is_idle = |action| {
        match action {
            Action::Label => {}
            Action::Push(Segment::Constant, value) => stack.push(value),
            Action::Compute(operator) => {
                let right = stack.pop()?;
                let left = if operator.operand_count() == 2 {
                    stack.pop()?
                } else {
                    0
                };
                stack.push(compute(opcode_of(operator), left, right));
            }
            Action::IfGoto(_) if stack.pop()? == 0 => {}
            _ => return None,
        }
        Some(())
    };
    body.iter().all(|command| is_idle(command.action).is_some()) && stack.is_empty()
}

#[cfg(test)]
mod tests {
    #[test]
    fn four_commands_and_their_rows_fit_a_cache_line() {
        assert_eq!(size_of::<super::Op>(), 14);
    }
}
