//! A t-code program in the terms that all machines share: what each instruction does, and where each function keeps
//! its variables.

use super::ir::{Action, Binary, Declaration, Module, Type, Unary};
use crate::vm::{Declared, Form, FrameLayout, Operation, Operator, Pc, Purpose};

pub fn operation(module: &Module, pc: Pc) -> Operation {
    let instruction = &module.instructions[pc.index()];
    let target = || Pc(module.jump_target(instruction) as u32);
    let compute = |symbol, takes_floats| {
        Operation::Compute(Operator {
            symbol,
            takes_floats,
        })
    };
    match instruction.action {
        Action::Unary(Unary::Negate) => compute("neg", false),
        Action::Unary(Unary::FloatNegate) => compute("neg", true),
        action @ Action::Unary(_) => compute(action.word(), false),
        action @ Action::Binary(operator) => compute(
            action.word().trim_end_matches('.'),
            Binary::takes_floats(operator),
        ),
        Action::Goto => Operation::Jump(target()),
        Action::IfFalse => Operation::Branch(target()),
        Action::Call => {
            let callee = module.functions.get(instruction.link);
            Operation::Call(callee.map(|callee| Pc(callee.instructions.start as u32)))
        }
        Action::Return => Operation::Return,
        Action::Halt | Action::End | Action::Undeclared => Operation::Halt,
        Action::Read(kind) => Operation::Read(kind.form()),
        Action::Write(kind) => Operation::Write(Some(kind.form())),
        Action::WriteString | Action::WriteLine => Operation::Write(None),
        Action::Address | Action::Reserve | Action::Drop => Operation::Other,
        Action::Constant
        | Action::Copy
        | Action::LoadElement
        | Action::StoreElement
        | Action::LoadIndexed
        | Action::StoreIndexed
        | Action::Load
        | Action::Store
        | Action::Push
        | Action::Pop => Operation::Move,
    }
}

pub fn layouts(module: &Module) -> Vec<FrameLayout> {
    let gives_result = functions_whose_result_is_popped(module);
    let functions = module.functions.iter().zip(gives_result);
    functions
        .map(|(function, is_popped)| {
            let has_result = function.has_result() || is_popped && function.parameter_count > 0;
            let visible = function.variables.iter().filter(|one| !one.is_hidden);
            let mut variables: Vec<_> = visible.map(declared).collect();
            let result = variables.first_mut().filter(|_| has_result).map(|first| {
                first.purpose = Purpose::Result;
                first.form.unwrap_or(Form::Integer)
            });
            FrameLayout {
                name: function.name.clone(),
                variables,
                result,
            }
        })
        .collect()
}

/// Scalars are passed by value, so a caller that keeps a word which it pops after a call is taking a result,
/// whatever the parameter is named.
fn functions_whose_result_is_popped(module: &Module) -> Vec<bool> {
    let mut is_popped = vec![false; module.functions.len()];
    for (pc, call) in module.instructions.iter().enumerate() {
        if call.action == Action::Call
            && let Some(callee) = module.functions.get(call.link)
        {
            let pops = module.instructions[pc + 1..].iter();
            let last = pops
                .take(callee.parameter_count as usize)
                .take_while(|next| next.action.is_pop())
                .last();
            is_popped[call.link] |= last.is_some_and(|pop| pop.action == Action::Pop);
        }
    }
    is_popped
}

fn declared(declaration: &Declaration) -> Declared {
    Declared {
        name: declaration.name.clone(),

        purpose: if declaration.is_parameter {
            Purpose::Parameter
        } else {
            Purpose::Local
        },
        offset: declaration.offset,
        words: declaration.words,
        length: Some(declaration.words).filter(|&words| words != 1),
        form: declaration.declared.map(Type::form),
    }
}
