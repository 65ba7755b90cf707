//! Finds the TSIR statements that would be faults. tsvm objects only when it gets there, so each is
//! a warning unless the run is sure to reach it.

mod invalid;

use super::ir::{Action, Module, NO_LAYOUT};
use crate::source::Diagnostic;
use crate::source::report::MAX_SHOWN;
use crate::vm::{Outline, Symbol};

pub fn diagnostics(module: &Module) -> Vec<Diagnostic> {
    let certain = first_certain_fault(module);
    let mut found = Vec::new();
    for (pc, instruction) in module.instructions.iter().enumerate() {
        let may_fault = instruction.action == Action::Invalid
            || instruction.action == Action::End && can_reach(module, pc);
        if may_fault && certain != Some(pc) {
            let fault = fault(module, pc, found.len() < MAX_SHOWN);
            found.push(fault.into_warning().label("a fault if the run gets here"));
        }
    }
    found.extend(certain.map(|pc| fault(module, pc, true)));
    for pair in module.outline.functions.windows(2) {
        found.extend(falls_through(module, &pair[0], &pair[1]));
    }
    found
}

/// The fault of an [`Action::Invalid`] or [`Action::End`].
pub fn fault(module: &Module, pc: usize, with_advice: bool) -> Diagnostic {
    let instruction = &module.instructions[pc];
    match instruction.action {
        Action::Invalid => invalid::describe(
            &module.mistakes[instruction.link as usize],
            module,
            with_advice,
        ),
        _ => missing_return(&module.outline),
    }
}

fn missing_return(outline: &Outline) -> Diagnostic {
    let end = outline.next_pc();
    let last_name = outline
        .labels
        .last()
        .into_iter()
        .chain(outline.functions.last())
        .find(|name| name.pc == end);
    last_name
        .map_or(outline.span(end), |name| name.span)
        .error("missing-return", "control runs off the end of the file")
        .label("nothing follows this")
        .help(format!("end `{}` with `ret`", outline.function_name(end)))
}

/// Follows the run from its start for as long as no test decides where it goes.
fn first_certain_fault(module: &Module) -> Option<usize> {
    const STEPS: usize = 100_000;
    let mut pc = module.main.index();
    let mut callers = Vec::new();
    for _ in 0..STEPS {
        let instruction = &module.instructions[pc];
        pc = match instruction.action {
            Action::Invalid | Action::End => return Some(pc),
            Action::JumpIfZero | Action::JumpUnlessZero => return None,
            Action::Jump => instruction.link as usize,
            Action::Call => {
                callers.push(pc + 1);
                instruction.link as usize
            }
            Action::Return => callers.pop()?,
            _ => pc + 1,
        };
    }
    None
}

fn can_reach(module: &Module, pc: usize) -> bool {
    module.frames.layout_of[pc] != NO_LAYOUT
}

/// A procedure may run on into the next, but a compiler seldom means that.
fn falls_through(module: &Module, procedure: &Symbol, next: &Symbol) -> Option<Diagnostic> {
    let last = (procedure.pc.index()..next.pc.index()).next_back()?;
    if !module.instructions[last].action.falls_through() || !can_reach(module, last) {
        return None;
    }
    let message = format!(
        "`{}` has no `ret` here, so it runs on into `{}`",
        procedure.name, next.name
    );
    Some(module.outline.instructions[last].warning("missing-return", message))
}
