//! Calls whose pushes and pops add up, but come in the wrong order.

use crate::machine::tcode::ir::{Action, Module, Place};
use crate::source::Diagnostic;

/// `pushes` are those of the parameters of `call`, first to last.
pub fn room_pushed_late(module: &Module, call: usize, pushes: &[usize]) -> Option<Diagnostic> {
    let callee = module.callee(call);
    let mut pushes = pushes.iter().map(|&push| &module.instructions[push]);
    let first = pushes.next().filter(|first| callee.has_result() && !first.makes_room())?;
    let room = pushes.find(|push| push.action == Action::Reserve)?;
    let message = format!("the room for the result of `{}` is pushed after an argument", callee.name);
    let finding = Diagnostic::warning("stack-balance", message)
        .at(module.instructions[call].span, "takes its parameters in the order of their pushes")
        .at(first.span, format!("this becomes `{}`", callee.variables[0].name))
        .at(room.span, "and this an argument")
        .help("emit the `pushparam` with no operand first, and then one for each argument");
    Some(finding)
}

pub fn result_popped_early(module: &Module, call: usize) -> Option<Diagnostic> {
    let callee = Some(module.callee(call)).filter(|callee| callee.has_result())?;
    let (pops, rest) = module.instructions[call + 1..].split_at_checked(callee.parameter_count as usize)?;
    let [first, .., last] = pops else { return None };
    let kept = first.target?.place;
    if first.action != Action::Pop || pops[1..].iter().any(|pop| pop.action != Action::Drop) {
        return None;
    }
    // Some compilers pop arguments into places that they never read.
    let is_read = |place: Place| {
        const REACH: usize = 100;
        let straight = rest.iter().take(REACH).take_while(|one| one.action.falls_through());
        let mut mentions = straight.filter(|one| one.reads(place) || one.writes(place));
        mentions.next().is_some_and(|first| first.reads(place))
    };
    let message = format!("the result of `{}` is dropped, and an argument is used in its place", callee.name);
    let finding = Diagnostic::warning("stack-balance", message)
        .at(first.span, "this takes the last argument")
        .at(last.span, "and this drops the result")
        .at(module.instructions[call].span, "after this call")
        .help("the result was pushed first, so it comes off last: give the operand to the last `popparam`");
    is_read(kept).then_some(finding)
}
