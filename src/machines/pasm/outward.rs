//! A program of the Pascal machine in the terms that all machines share.

use super::ir::{Action, Mode, Module, Type, Usage};
use crate::vm::{Form, Operation, Operator, Pc};

pub fn operation(module: &Module, pc: Pc) -> Operation {
    let instruction = &module.instructions[pc.index()];
    let target = instruction.target().map(|target| Pc(target as u32));
    let takes_floats = instruction.ty == Type::Real;
    let form = if takes_floats {
        Form::Float
    } else {
        Form::Integer
    };
    let compute = |symbol| {
        Operation::Compute(Operator {
            symbol,
            takes_floats,
        })
    };
    match instruction.action {
        Action::Mov | Action::Push => Operation::Move,
        Action::Add => compute("+"),
        Action::Sub => compute("-"),
        Action::Mul => compute("*"),
        Action::Div => compute("/"),
        Action::Mod => compute("%"),
        Action::And => compute("and"),
        Action::Or => compute("or"),
        Action::Not => compute("not"),
        Action::IntToReal => compute("float"),
        Action::Jump => target.map_or(Operation::ComputedJump, Operation::Jump),
        Action::Je | Action::Jne | Action::Jl | Action::Jle | Action::Jg | Action::Jge => {
            target.map_or(Operation::ComputedJump, Operation::Branch)
        }
        Action::Call => Operation::Call(target),
        Action::Return => Operation::Return,
        Action::Read => Operation::Read(form),
        Action::Write => Operation::Write(Some(form)),
        Action::Exit | Action::End => Operation::Halt,
        Action::RealToInt | Action::IncSp | Action::Enter | Action::Leave => Operation::Other,
    }
}

pub fn destination(module: &Module, pc: Pc) -> Option<String> {
    let last = module.instructions[pc.index()].operands.last()?;
    let star = if last.expression.is_relative() {
        ""
    } else {
        "*"
    };
    (last.usage == Usage::Destination && last.mode == Mode::Direct)
        .then(|| format!("{star}{}", last.expression_text()))
}
