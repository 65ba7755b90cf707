//! An ASL program in the terms that all machines share: what each instruction does, and where each function keeps
//! its variables.

use super::ir::{Action, Declaration, Function, Module, Unary};

use crate::vm::{Declared, FrameLayout, Operation, Operator, Pc, Purpose};

pub fn operation(module: &Module, pc: Pc) -> Operation {
    let instruction = &module.instructions[pc.index()];
    let compute = |symbol, takes_floats| {
        Operation::Compute(Operator {
            symbol,
            takes_floats,
        })
    };
    match instruction.action {
        Action::Copy | Action::Load | Action::Store | Action::CopyArray => Operation::Move,
        Action::Unary(Unary::Negate) => compute("neg", false),
        Action::Unary(Unary::FloatNegate) => compute("neg", true),
        Action::Unary(Unary::Not) => compute("not", false),
        Action::Unary(Unary::ToFloat) => compute("float", false),
        Action::Integers(operator) | Action::Bools(operator) => compute(operator.symbol(), false),
        Action::Floats(operator) => compute(operator.symbol(), true),
        Action::Read(basic) | Action::ReadElement(basic) => Operation::Read(basic.form()),
        Action::Write(basic) => Operation::Write(Some(basic.form())),
        Action::WriteString => Operation::Write(None),
        Action::Jump => Operation::Jump(Pc(instruction.link)),
        Action::Branch => Operation::Branch(Pc(instruction.link)),
        Action::Call => {
            let callee = module.calls[instruction.link as usize].callee;
            Operation::Call(Some(module.outline.functions[callee].pc))
        }
        Action::Return | Action::Leave | Action::FallOff => Operation::Return,
    }
}

pub fn destination(module: &Module, pc: Pc) -> Option<String> {
    let instruction = &module.instructions[pc.index()];
    let target = Some(instruction.target).filter(|_| instruction.action != Action::Store)?;
    let variable = module.function_at(pc.index()).declaration(target)?;
    Some(variable.name.clone())
}

pub fn layouts(module: &Module) -> Vec<FrameLayout> {
    module.functions.iter().map(layout).collect()
}

/// The result has the name that most compilers give it.
fn layout(function: &Function) -> FrameLayout {
    let result = function.result.map(|basic| Declared {
        name: "_result".into(),
        purpose: Purpose::Result,
        offset: 0,
        words: 1,
        length: None,
        form: Some(basic.form()),
    });
    FrameLayout {
        name: function.name.clone(),
        result: result.as_ref().and_then(|result| result.form),
        variables: result
            .into_iter()
            .chain(function.variables.iter().map(declared))
            .collect(),
    }
}

fn declared(declaration: &Declaration) -> Declared {
    Declared {
        name: declaration.name.clone(),

        purpose: declaration.purpose,
        offset: declaration.offset,
        words: declaration.words(),
        length: declaration.declared.length,
        form: Some(declaration.declared.basic.form()),
    }
}
