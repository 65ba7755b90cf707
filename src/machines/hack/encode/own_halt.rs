//! Finds the loop of the program's own `Sys.halt`. That is the end of a Jack program, even if the
//! loop counts, tests a variable or waits.
//!
//! The call itself is not the end: the function may print something first, or return by mistake.

use crate::machines::hack::ir::{Action, Module, Routine, Segment};

/// The jumps back that end the program if they are taken, in rising order: those within the last
/// loop, and those after which nothing more could be seen to happen.
pub fn last_jumps(module: &Module) -> Vec<usize> {
    let Some(index) = module.function_named(Routine::Halt.name()) else {
        return Vec::new();
    };
    let body = module.functions[index].commands.clone();
    let action = |position: usize| module.commands[position].action;
    let loops: Vec<_> = body
        .clone()
        .filter_map(|jump| action(jump).loop_closed_at(jump))
        .collect();
    let last_effect = body.rev().find(|&position| has_effect(action(position)));
    let is_quiet_from = |position: usize| last_effect.is_none_or(|effect| effect < position);
    let last_loop = loops.last().filter(|last| is_quiet_from(last.end));
    loops
        .iter()
        .filter(|one| {
            is_quiet_from(one.start) || last_loop.is_some_and(|last| last.start < one.end)
        })
        .map(|one| one.end)
        .collect()
}

/// Whether a command can change something that outlasts the function.
fn has_effect(action: Action) -> bool {
    matches!(
        action,
        Action::Call(..) | Action::Pop(Segment::This | Segment::That | Segment::Static, _)
    )
}
