//! A program of the Hack VM in the terms that all machines share.

use super::ir::{Action, Callee, Module, Operator, Segment};
use crate::vm::{Operation, Pc};

pub fn operation(module: &Module, pc: Pc) -> Operation {
    let at = |position: usize| Pc(position as u32);
    match module.commands[pc.index()].action {
        Action::Push(..) | Action::Pop(..) => Operation::Move,
        Action::Compute(operator) => Operation::on_integers(symbol(operator)),
        Action::Goto(label) => Operation::Jump(at(label)),
        Action::IfGoto(label) => Operation::Branch(at(label)),
        Action::Call(Callee::Function(index), _) => {
            Operation::Call(Some(at(module.functions[index].commands.start)))
        }
        Action::Call(Callee::BuiltIn(_), _) => Operation::Call(None),
        Action::Call(Callee::Missing, _) => Operation::Halt,
        Action::Return => Operation::Return,
        Action::Label | Action::Function(_) => Operation::Other,
    }
}

/// `that` is left out, since it stands for another array from one command to the next.
pub fn destination(module: &Module, pc: Pc) -> Option<String> {
    match module.commands[pc.index()].action {
        Action::Pop(segment @ (Segment::Local | Segment::Argument | Segment::This), index) => {
            Some(format!("{}[{index}]", segment.name()))
        }
        Action::Pop(Segment::Static, index) => {
            let address = module.fixed_address(pc.index(), Segment::Static, index)?;
            Some(format!("*{address}"))
        }
        _ => None,
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Sub => "-",
        Operator::Neg => "neg",
        Operator::Eq => "==",
        Operator::Gt => ">",
        Operator::Lt => "<",
        Operator::And => "and",
        Operator::Or => "or",
        Operator::Not => "not",
    }
}
