//! An ILVM program in the terms that all machines share.

use super::ir::{Action, Module, Place};
use crate::vm::{Form, Operation, Pc};

pub fn operation(module: &Module, pc: Pc) -> Operation {
    let instruction = &module.instructions[pc.index()];
    match instruction.action {
        Action::Copy | Action::Load | Action::Store => Operation::Move,
        Action::Add => Operation::on_integers("+"),
        Action::Subtract => Operation::on_integers("-"),
        Action::Multiply => Operation::on_integers("*"),
        Action::Divide => Operation::on_integers("/"),
        Action::Remainder => Operation::on_integers("%"),
        Action::Equal => Operation::on_integers("=="),
        Action::Less => Operation::on_integers("<"),
        Action::IfZero => Operation::Branch(instruction.link),
        Action::Goto => Operation::Jump(instruction.link),
        Action::GotoComputed => Operation::ComputedJump,
        Action::Print | Action::PrintArray => Operation::Write(Some(Form::Integer)),
        Action::PrintWord => Operation::Write(None),
        Action::Exit | Action::Abort | Action::Refused => Operation::Halt,
        Action::Allocate | Action::Free => Operation::Other,
    }
}

pub fn destination(module: &Module, pc: Pc) -> Option<String> {
    match module.instructions[pc.index()].target?.place {
        Place::Register(number) => Some(format!("r{number}")),
        Place::Literal(_) => None,
    }
}
