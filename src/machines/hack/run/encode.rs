//! The dense form of a program that the executor runs.
//!
//! Labels are left out, since passing one costs nothing. After the commands comes an `End`, and then a stub for
//! each label that can cost a step: a `Goto` to the next command.

use super::sequences;
use crate::machines::hack::ir::{Action, Callee, Module, Operator, Segment};
use crate::machines::hack::{check, ram};
use crate::vm::Pc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opcode {
    PushConstant,
    /// From a local or an argument.
    PushVariable,
    PushThis,
    PushThat,
    /// From a static, a temp or a pointer.
    PushFixed,
    PopVariable,
    PopThis,
    PopThat,
    PopFixed,
    SetThis,
    SetThat,
    Add,
    Sub,
    Neg,
    Eq,
    Gt,
    Lt,
    And,
    Or,
    Not,
    IfGoto,
    /// A call of the built-in `Math` with two arguments, which is how Jack multiplies and divides.
    Math,
    Goto,
    Function,
    Call,
    Return,
    /// A `goto` that closes a loop which can neither end nor change anything.
    Halt,
    /// Any command that the executor leaves to its caller: a call of the OS, or one that always faults.
    Other,
    End,
}

#[derive(Clone, Copy, Debug)]
#[repr(align(16))]
pub struct Op {
    /// The longest row of the sequence table that starts here.
    pub sequence: u8,
    pub opcode: Opcode,
    /// An index, a constant, an address or a count.
    pub number: u16,
    /// The op that a jump or a call goes to, or the number of a built-in function.
    pub target: u32,
    /// For a variable, LCL or ARG, and how many arguments the function must have for it to exist.
    pub pointer: u16,
    pub arguments_needed: u16,
    pub pc: Pc,
}

pub struct Encoded {
    /// Padded, so that a whole window follows every op that can run.
    pub ops: Vec<Op>,
    /// The op that runs on coming to each command, and to the end.
    pub landings: Vec<u32>,
    /// The `End` op.
    pub end: u32,
}

impl Encoded {
    pub fn new(module: &Module) -> Self {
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
            sequence: 0,
            opcode,
            number,
            target,
            pointer: ram::LCL,
            arguments_needed: 0,
            pc: Pc(position as u32),
        };

        let (mut landings, mut stubs) = (Vec::new(), Vec::new());
        for position in 0..=commands.len() {
            let next = (position - stubs.len()) as u32;
            if is_label(position) {
                landings.push(end + 1 + stubs.len() as u32);
                stubs.push(op(Opcode::Goto, 0, next, position));
            } else {
                landings.push(next);
            }
        }

        let mut ops = Vec::new();
        for position in (0..commands.len()).filter(|&position| !is_label(position)) {
            let (opcode, number, target) = encode(module, position, &landings);
            ops.push(match commands[position].action {
                Action::Push(Segment::Argument, index) | Action::Pop(Segment::Argument, index) => {
                    Op {
                        pointer: ram::ARG,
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
        ops.extend([end_op; sequences::LONGEST]);
        sequences::mark(&mut ops, &[]);
        Self { ops, landings, end }
    }
}

fn encode(module: &Module, position: usize, landings: &[u32]) -> (Opcode, u16, u32) {
    let plain = |opcode, number| (opcode, number, 0);
    let fixed = |opcode, segment, index| match module.fixed_address(position, segment, index) {
        Some(address) => plain(opcode, address),
        // The emulator lets `pointer 2` pass, doing nothing.
        None => (Opcode::Goto, 0, landings[next_command(module, position)]),
    };
    match module.commands[position].action {
        _ if check::certain_fault(module, position).is_some() => plain(Opcode::Other, 0),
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
        Action::Function(index) => plain(Opcode::Function, module.functions[index].locals),
        Action::Call(Callee::Function(index), count) => (
            Opcode::Call,
            count,
            landings[module.functions[index].commands.start],
        ),
        Action::Call(Callee::BuiltIn(routine), 2) if routine.class() == "Math" => {
            (Opcode::Math, 2, routine as u32)
        }
        Action::Return => plain(Opcode::Return, 0),
        Action::Call(..) | Action::Label => plain(Opcode::Other, 0),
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
                stack.push(super::cpu::compute(opcode_of(operator), left, right));
            }
            Action::IfGoto(_) if stack.pop()? == 0 => {}
            _ => return None,
        }
        Some(())
    };
    body.iter().all(|command| is_idle(command.action).is_some()) && stack.is_empty()
}
