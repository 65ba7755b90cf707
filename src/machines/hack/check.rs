//! What can be seen to be wrong without running: the commands that fault if they are reached, and warnings.

use super::ir::{Action, Callee, Module, Segment, Start};
use super::os::Routine;
use super::ram;
use crate::source::printable::counted;
use crate::source::report::MAX_SHOWN;
use crate::source::{Diagnostic, Severity, did_you_mean};

pub fn warnings(module: &Module) -> Vec<Diagnostic> {
    let faults = (0..module.commands.len()).filter_map(|position| certain_fault(module, position));
    let faults = faults.map(|fault| Diagnostic {
        severity: Severity::Warning,
        ..fault
    });
    let oddities = (0..module.commands.len()).filter_map(|position| oddity(module, position));
    let endings = module.functions.iter().filter_map(|function| {
        // The course's compiler leaves labels and a `goto` after an `if` whose branches both return.
        let mut body = module.commands[function.commands.clone()].iter().rev();
        let last = body.find(|command| command.action != Action::Label)?;
        (!matches!(last.action, Action::Return | Action::Goto(_)) && &*last.name != "Sys.halt")
            .then(|| {
                Diagnostic::warning(
                    "missing-return",
                    format!("`{}` does not end with `return`", function.name),
                )
                .at(last.span, "its last command")
                .help(RETURN_HELP)
            })
    });
    let no_main = (module.start == Start::Boot && module.resolve(Routine::Main) == Callee::Missing)
        .then(|| {
            Diagnostic::warning(
                "no-implementation",
                "the program has neither `Sys.init` nor `Main.main`",
            )
            .at(module.commands[0].span, "")
        });
    no_main
        .into_iter()
        .chain(faults)
        .chain(oddities)
        .chain(endings)
        .take(MAX_SHOWN + 1)
        .collect()
}

pub const RETURN_HELP: &str = "a function with no result ends with `push constant 0` and `return`";

pub fn takes(routine: Routine, arguments: u16) -> bool {
    routine.parameters().len() == usize::from(arguments)
}

/// The fault that a command has in any state. The emulator loads such a command, so the program may still run.
pub fn certain_fault(module: &Module, position: usize) -> Option<Diagnostic> {
    let command = &module.commands[position];
    let fault = |code, message: String, label: &str| {
        Diagnostic::error(code, message).at(command.span, label)
    };
    Some(match command.action {
        Action::Push(Segment::Local, index) | Action::Pop(Segment::Local, index) => {
            let function = module
                .function_at(position)
                .filter(|function| index >= function.locals)?;
            let count = counted(function.locals, "local");
            fault(
                "segment-range",
                format!(
                    "there is no `local {index}`: `{}` has {count}",
                    function.name
                ),
                "",
            )
            .at(
                module.commands[function.commands.start].span,
                format!("declared with {count}"),
            )
            .help("the number after a function's name must count every `var`")
        }
        Action::Push(Segment::Temp, index @ 8..) | Action::Pop(Segment::Temp, index @ 8..) => {
            fault(
                "segment-range",
                format!("there is no `temp {index}`"),
                "`temp` goes from 0 to 7",
            )
        }
        Action::Push(Segment::Static, index) | Action::Pop(Segment::Static, index)
            if module
                .fixed_address(position, Segment::Static, index)
                .is_none() =>
        {
            fault(
                "segment-range",
                format!("`static {index}` is beyond the end of the RAM"),
                "",
            )
        }
        Action::Function(index) if !module.is_well_named(&module.functions[index]) => {
            let class = &module.class(command.span.file).name;
            let own = command
                .name
                .split_once('.')
                .map_or(&*command.name, |(_, own)| own);
            fault(
                "function-name",
                format!("`{}` is not named after a loaded file", command.name),
                "",
            )
            .help(format!(
                "a function in {class}.vm is named like `{class}.{own}`; rename it or the file"
            ))
        }
        Action::Call(Callee::BuiltIn(routine), count) if !takes(routine, count) => {
            let parameters = routine.parameters();
            let message = format!(
                "`{}` takes {}, not {count}",
                command.name,
                counted(parameters.len(), "argument")
            );
            let method = "a method's object is its first argument, and counts".to_owned();
            fault(
                "no-implementation",
                message,
                &format!("expected ({})", parameters.join(", ")),
            )
            .maybe_help((parameters.first() == Some(&"this")).then_some(method))
        }
        Action::Call(Callee::Missing, _) => fault(
            "no-implementation",
            format!("the OS has no function `{}`", command.name),
            "",
        )
        .maybe_help(did_you_mean(
            &command.name,
            Routine::built_in().map(|routine| routine.name()),
        )),
        _ => return None,
    })
}

/// What the emulator lets pass, though it cannot be meant.
fn oddity(module: &Module, position: usize) -> Option<Diagnostic> {
    let command = &module.commands[position];
    let (Action::Push(segment, index) | Action::Pop(segment, index)) = command.action else {
        return None;
    };
    match (segment, module.fixed_address(position, segment, index)) {
        (Segment::Pointer, None) => Some(
            Diagnostic::warning("segment-range", format!("there is no `pointer {index}`"))
                .at(command.span, "this does nothing")
                .help("`pointer 0` is THIS and `pointer 1` is THAT"),
        ),
        (Segment::Static, Some(address)) if address >= ram::STATICS.end => Some(
            Diagnostic::warning("static-overflow", "the program has more than 240 statics").at(
                command.span,
                format!("this one is RAM[{address}], which is in use for something else"),
            ),
        ),
        _ => None,
    }
}
