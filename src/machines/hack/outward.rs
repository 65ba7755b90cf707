//! A program of the Hack VM in the terms that all machines share.

use super::ir::{Action, Callee, Command, Module, Operator, Routine, Segment, class_of};
use crate::vm::{Operation, Pc, Place, Service, StackCode, StackFunction, StackOp};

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

pub fn stack_code(module: &Module) -> StackCode {
    let describe = |name: &str, body| {
        let routine = Routine::named(name);
        let class = class_of(name);
        StackFunction {
            name: name.into(),
            class: class.into(),
            body,
            service: Routine::is_class(class).then(|| routine.map_or(Service::Other, service)),
            parameters: routine.map_or(&[], Routine::parameters),
        }
    };
    let own = (module.functions.iter())
        .map(|function| describe(&function.name, function.commands.clone()));
    let built_in = Routine::built_in().map(|routine| describe(routine.name(), 0..0));
    StackCode {
        ops: module
            .commands
            .iter()
            .map(|command| stack_op(module, command))
            .collect(),
        functions: own.chain(built_in).collect(),
    }
}

/// Its index in [`StackCode::functions`].
pub fn number_of(module: &Module, routine: Routine) -> u32 {
    (module.functions.len() + routine as usize) as u32
}

/// The operator that a compiler turns into a call of `routine`.
pub fn operator_of(routine: Routine) -> Option<&'static str> {
    match routine {
        Routine::Multiply => Some("*"),
        Routine::Divide => Some("/"),
        _ => None,
    }
}

fn service(routine: Routine) -> Service {
    match routine {
        Routine::SysInit | Routine::Multiply | Routine::Divide => Service::Implied,
        Routine::ArrayNew | Routine::ReadLine => Service::Allocates,
        Routine::Alloc | Routine::StringNew => Service::Reserves,
        Routine::AppendChar => Service::Appends,
        _ => Service::Other,
    }
}

fn stack_op(module: &Module, command: &Command) -> StackOp {
    let place = |segment, index| match (segment, index) {
        (Segment::Argument, _) => Place::Argument,
        (Segment::Local, _) => Place::Local,
        (Segment::Static, _) => Place::Static,
        (Segment::This, _) => Place::Field,
        (Segment::That, _) => Place::Element,
        (Segment::Pointer, 0) => Place::Object,
        (Segment::Pointer, 1) => Place::Cursor,
        (Segment::Temp | Segment::Pointer | Segment::Constant, _) => Place::Scratch,
    };
    match command.action {
        Action::Push(Segment::Constant, value) => StackOp::Constant(value.into()),
        Action::Push(segment, index) => StackOp::Load(place(segment, index), index),
        Action::Pop(segment, index) => StackOp::Store(place(segment, index), index),
        Action::Compute(operator) => StackOp::Operator {
            symbol: symbol(operator),
            operands: operator.operand_count(),
        },
        Action::Call(_, 2)
            if let Some(symbol) = Routine::named(&command.name).and_then(operator_of) =>
        {
            StackOp::Operator {
                symbol,
                operands: 2,
            }
        }
        Action::Call(callee, arguments) => {
            let function = match callee {
                Callee::Function(index) => Some(index as u32),
                Callee::BuiltIn(routine) => Some(number_of(module, routine)),
                Callee::Missing => None,
            };
            StackOp::Call {
                function,
                arguments,
            }
        }
        Action::Goto(label) => StackOp::Jump(Pc(label as u32)),
        Action::IfGoto(label) => StackOp::Branch(Pc(label as u32)),
        Action::Return => StackOp::Return,
        Action::Label | Action::Function(_) => StackOp::Mark,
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
