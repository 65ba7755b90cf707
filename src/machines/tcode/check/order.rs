//! Calls whose pushes and pops add up, but come in the wrong order.

use crate::machines::tcode::ir::{Action, Function, Module, Place};
use crate::source::Diagnostic;

/// `pushes` are those of the parameters of `call`, first to last. `below` is the one under them,
/// unless an earlier call has taken it.
pub fn room_pushed_late(
    module: &Module,
    call: usize,
    below: Option<usize>,
    pushes: &[usize],
) -> Option<Diagnostic> {
    let callee = module.callee(call);
    let push = |index: usize| &module.instructions[pushes[index]];
    let room = (0..pushes.len()).rfind(|&index| push(index).action == Action::Reserve)?;
    let previous =
        &module.instructions[room.checked_sub(1).map(|index| pushes[index]).or(below)?];

    // Some compilers do declare the result last, so the callee's own code must show otherwise.
    let first_use = |parameter: usize| parameter_use(module, callee, parameter);
    let result_is_first = callee.has_result()
        || (first_use(0) == Some(Use::Write) && first_use(room) != Some(Use::Write));
    let displaces_result = result_is_first && !push(0).makes_room();
    let is_read_as_argument = previous.action == Action::Push && first_use(room) == Some(Use::Read);
    if !displaces_result && !is_read_as_argument {
        return None;
    }

    let message = format!(
        "the room for the result of `{}` is pushed after an argument",
        callee.name
    );
    let parameter = |index: usize| &callee.variables[index].name;
    let finding = module
        .span(call)
        .warning("stack-balance", message)
        .label("takes its parameters in the order of their pushes");
    let finding = match displaces_result {
        true => finding.at(push(0).span, format!("this becomes `{}`", parameter(0))),
        false => finding.at(previous.span, "this is pushed before it"),
    };
    let help = match result_is_first {
        true => "emit the `pushparam` with no operand first, and then one for each argument",
        false => {
            "emit the `pushparam` with no operand before the arguments, and only for a function with a result"
        }
    };
    let becomes = format!("and this room becomes the argument `{}`", parameter(room));
    Some(finding.at(push(room).span, becomes).help(help))
}

#[derive(PartialEq)]
enum Use {
    Read,
    Write,
}

/// What a function's text first does with a parameter, which tells an argument from a result.
fn parameter_use(module: &Module, function: &Function, parameter: usize) -> Option<Use> {
    let place = Place::Variable(parameter);
    module.body(function).iter().find_map(|instruction| {
        if instruction.reads(place) {
            Some(Use::Read)
        } else {
            instruction.writes(place).then_some(Use::Write)
        }
    })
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
        module
            .body(callee)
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
