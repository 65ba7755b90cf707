//! The mistakes that can show both before a run and during it, so that each is always put in the
//! same words.

use super::ir::{Function, MEMORY_WORDS, Module};
use crate::source::printable::counted;
use crate::source::{Diagnostic, Duplicate, Span};

pub fn unknown_variable(function: &Function, name: &str, span: Span) -> Diagnostic {
    let owner = &function.name;
    let help = match name {
        "true" | "false" => "t-code has no `true` or `false`: write 1 or 0".to_owned(),
        "_result" => format!("declare it as the first of the `params` of `{owner}`"),
        _ => format!("declare `{name}` in the `params` or `vars` of `{owner}`"),
    };
    span.warning(
        "unknown-variable",
        format!("`{owner}` has no variable `{name}`"),
    )
    .label("the program faults here")
    .help(help)
}

pub fn duplicate_label(name: &str, first: Span, again: Span) -> Diagnostic {
    let warning = Diagnostic::warning(
        "duplicate-label",
        format!("no jump reaches this second label `{name}`"),
    );
    Duplicate { first, again }
        .locate(warning, "defined again here", "every jump goes to this one")
        .help("take a fresh number for each `if` and `while`")
}

pub fn missing_return(module: &Module, function: &Function) -> Diagnostic {
    let message = format!(
        "control can reach the end of `{}` without a `return`",
        function.name
    );
    module
        .span(function.instructions.end - 1)
        .warning("missing-return", message)
        .label("the program faults here")
        .help("emit `return` before every `endfunction`, also in `main` and in procedures")
}

/// For a function whose variables cannot fit in memory, however empty that is.
pub fn oversized_frame(function: &Function) -> Option<Diagnostic> {
    if function.frame_words() as usize <= MEMORY_WORDS {
        return None;
    }
    let largest = function
        .variables
        .iter()
        .max_by_key(|variable| variable.words)?;
    let message = format!(
        "the variables of `{}` outgrow memory, which has {MEMORY_WORDS} words",
        function.name
    );
    let finding = largest
        .span
        .warning("stack-overflow", message)
        .label(format!("this takes {}", counted(largest.words, "word")))
        .help("an array's size counts elements, and each takes one word");
    Some(finding)
}

/// The call at `pc` has only `pushed` words of its own.
pub fn too_few_pushes(module: &Module, pc: usize, pushed: usize) -> Diagnostic {
    unbalanced_call(
        module,
        pc,
        &format!("only {} pushed for it", counted(pushed, "word")),
    )
    .help(push_for_each_parameter(module.callee(pc)))
}

pub fn push_for_each_parameter(callee: &Function) -> String {
    let result = if callee.has_result() {
        ", the first with no operand as room for the result"
    } else {
        ""
    };
    format!("emit `pushparam` {} before the call{result}", times(callee))
}

pub fn wrong_pops(module: &Module, pc: usize, popped: usize) -> Diagnostic {
    let callee = module.callee(pc);
    let result = if callee.has_result() {
        "; the last one takes the result, even if it is not used"
    } else {
        ""
    };
    unbalanced_call(
        module,
        pc,
        &format!("{} popped after it", counted(popped, "word")),
    )
    .help(format!(
        "emit `popparam` {} after the call{result}",
        times(callee)
    ))
}

/// `` `f` has 2 parameters ``
pub fn parameters_of(callee: &Function) -> String {
    format!(
        "`{}` has {}",
        callee.name,
        counted(callee.parameter_count, "parameter")
    )
}

fn unbalanced_call(module: &Module, pc: usize, found: &str) -> Diagnostic {
    let message = format!(
        "{}, but this call has {found}",
        parameters_of(module.callee(pc))
    );
    module
        .span(pc)
        .warning("stack-balance", message)
        .label("the stack is out of balance after this call")
}

/// Once for each parameter.
fn times(callee: &Function) -> String {
    match callee.parameter_count {
        1 => "once".to_owned(),
        count => format!("{count} times"),
    }
}
