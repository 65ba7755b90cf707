//! A TSIR program in the terms that all machines share.

use super::ir::{Action, Module};
use crate::vm::{Form, Operation, Pc};

pub fn operation(module: &Module, pc: Pc) -> Operation {
    let instruction = &module.instructions[pc.index()];
    let target = Pc(instruction.link as u32);
    match instruction.action {
        Action::Literal | Action::Copy | Action::Load | Action::Store => Operation::Move,
        Action::Add => Operation::on_integers("+"),
        Action::Subtract => Operation::on_integers("-"),
        Action::Multiply => Operation::on_integers("*"),
        Action::Divide => Operation::on_integers("/"),
        Action::Remainder => Operation::on_integers("%"),
        Action::Less => Operation::on_integers("<"),
        Action::LessOrEqual => Operation::on_integers("<="),
        Action::Equal => Operation::on_integers("=="),
        Action::Jump => Operation::Jump(target),
        Action::JumpIfZero | Action::JumpUnlessZero => Operation::Branch(target),
        Action::Call => Operation::Call(Some(target)),
        Action::Allocate | Action::Release => Operation::Call(None),
        Action::Return => Operation::Return,
        Action::Get => Operation::Read(Form::Integer),
        Action::Put => Operation::Write(Some(Form::Integer)),
        Action::Invalid | Action::End => Operation::Halt,
        Action::Nop => Operation::Other,
    }
}

pub fn destination(module: &Module, pc: Pc) -> Option<String> {
    let instruction = &module.instructions[pc.index()];
    let first = module.operands[instruction.operand_indices()].first()?;
    (instruction.action.has_destination()).then(|| format!("r{}", first.number))
}
