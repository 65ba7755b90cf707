//! Calls whose pushes and pops add up, but come in the wrong order.

use crate::machines::tcode::ir::{Action, Module, Place};
use crate::source::Diagnostic;

/// `pushes` are those of the parameters of `call`, first to last.
pub fn room_pushed_late(module: &Module, call: usize, pushes: &[usize]) -> Option<Diagnostic> {
    let callee = module.callee(call);
    let mut pushes = pushes.iter().map(|&push| &module.instructions[push]);
    let first = pushes
        .next()
        .filter(|first| callee.has_result() && !first.makes_room())?;
    let room = pushes.find(|push| push.action == Action::Reserve)?;
    let message = format!(
        "the room for the result of `{}` is pushed after an argument",
        callee.name
    );
    let finding = module
        .span(call)
        .warning("stack-balance", message)
        .label("takes its parameters in the order of their pushes")
        .at(
            first.span,
            format!("this becomes `{}`", callee.variables[0].name),
        )
        .at(room.span, "and this an argument")
        .help("emit the `pushparam` with no operand first, and then one for each argument");
    Some(finding)
}

/// Finds a call after which only one pop keeps its word, and that is not the last pop, which has
/// the result.
pub fn result_popped_early(module: &Module, call: usize) -> Option<Diagnostic> {
    let callee = module.callee(call);
    let pops = module.instructions[call + 1..].get(..callee.parameter_count as usize)?;
    let (last, earlier) = pops.split_last()?;
    let early = earlier.iter().position(|pop| pop.action == Action::Pop)?;
    let is_only_one = pops
        .iter()
        .enumerate()
        .all(|(index, pop)| index == early || pop.action == Action::Drop);
    // Some compilers pop arguments into places that they never read, and some pass a value back in
    // one.
    let sets = |parameter: usize| {
        module.instructions[callee.instructions.clone()]
            .iter()
            .any(|one| one.writes(Place::Variable(parameter)))
    };
    if !callee.has_result()
        || !is_only_one
        || module.first_use(call + 1 + early).is_none()
        || (sets(earlier.len() - early) && !sets(0))
    {
        return None;
    }
    let message = format!(
        "the result of `{}` is dropped, and an argument is used in its place",
        callee.name
    );
    let which = if early == 0 { "the last" } else { "an" };
    let help = "the result was pushed first, so it comes off last: give the operand to the last `popparam`";
    let finding = pops[early]
        .span
        .warning("stack-balance", message)
        .label(format!("this takes {which} argument"))
        .at(last.span, "and this drops the result")
        .at(module.span(call), "after this call");
    Some(finding.help(help))
}
