//! `missing-exit`: control that runs past the last instruction.

use super::ir::{Action, Instruction, Module};
use crate::source::Diagnostic;

pub fn missing_exit(module: &Module) -> Diagnostic {
    module
        .span(module.instructions.len())
        .error("missing-exit", "the program runs past its last instruction")
        .label("nothing follows this")
        .help("end the main program with `exit`, and each function with `leave` and `return`")
}

/// A warning if the text shows a path from the start to the end.
pub fn warning(module: &Module) -> Option<Diagnostic> {
    let end = module.instructions.len();
    let exits: Vec<bool> = module
        .functions
        .iter()
        .map(|function| never_returns(&module.instructions[function.instructions.clone()]))
        .collect();
    let mut is_reached = vec![false; end + 1];
    let mut pending = vec![0];
    while let Some(pc) = pending.pop() {
        let Some(reached @ false) = is_reached.get_mut(pc) else {
            continue;
        };
        *reached = true;
        let Some(instruction) = module.instructions.get(pc) else {
            continue;
        };
        let target = instruction.target();
        let goes_on = match instruction.action {
            Action::Jump | Action::Return | Action::Exit | Action::End => false,
            Action::Call => target.is_some_and(|target| !exits[module.function_index(target)]),
            action if action.is_branch() => !is_always_taken(instruction),
            _ => true,
        };
        pending.extend(target);
        pending.extend(goes_on.then_some(pc + 1));
    }
    is_reached[end].then(|| Diagnostic {
        message: "control can run past the last instruction".into(),
        ..missing_exit(module).into_warning()
    })
}

/// A comparison of two literals may stand for a `jump`.
fn is_always_taken(branch: &Instruction) -> bool {
    let literal = |index: usize| branch.operands.get(index)?.constant();
    literal(0)
        .zip(literal(1))
        .is_some_and(|(a, b)| branch.action.holds(a, b))
}

fn never_returns(body: &[Instruction]) -> bool {
    let has = |action: Action| body.iter().any(|one| one.action == action);
    has(Action::Exit) && !has(Action::Return)
}
