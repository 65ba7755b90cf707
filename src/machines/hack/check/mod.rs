//! Finds what is wrong with a Hack VM program without running it: commands that fault if they are
//! reached, and commands that the emulator lets pass though they cannot be meant.

mod depth;
pub mod stack;

use self::stack::RETURN_HELP;
use super::ir::{Action, Callee, Function, Module, Routine, Segment, Start};
use super::ram;
use crate::source::printable::counted;
use crate::source::report::MAX_SHOWN;
use crate::source::{Diagnostic, Span, did_you_mean};

pub fn warnings(module: &Module) -> Vec<Diagnostic> {
    let has_no_start =
        module.start == Start::Boot && module.resolve(Routine::Main) == Callee::Missing;
    let no_main = has_no_start.then(|| no_main(module, module.commands[0].span).into_warning());
    let positions = 0..module.commands.len();
    let faults = positions
        .clone()
        .filter_map(|position| certain_fault(module, position));
    no_main
        .into_iter()
        .chain(faults.map(Diagnostic::into_warning))
        .chain(positions.filter_map(|position| lint(module, position)))
        .chain(
            module
                .functions
                .iter()
                .filter_map(|function| missing_return(module, function)),
        )
        .chain(
            stack::mistakes(module)
                .into_iter()
                .filter_map(|(position, mistake)| mistake.warning(module, position)),
        )
        .take(MAX_SHOWN + 1)
        .collect()
}

pub fn no_main(module: &Module, at: Span) -> Diagnostic {
    at.error(
        "no-implementation",
        "the program has neither `Sys.init` nor `Main.main`",
    )
    .help(main_help(module))
}

/// What to do about a missing `Main.main`.
pub fn main_help(module: &Module) -> String {
    let is_like_main = |name: &str| {
        name.rsplit('.')
            .next()
            .is_some_and(|own| own.eq_ignore_ascii_case("main"))
    };
    let advice = match module
        .functions
        .iter()
        .find(|function| is_like_main(&function.name))
    {
        Some(function) => format!("should `{}` have that name?", function.name),
        None if module.classes.len() == 1 => "name a folder to load all its files".to_owned(),
        None => "compile or write it".to_owned(),
    };
    format!("a Jack program starts at `Main.main`, in Main.vm; {advice}")
}

fn missing_return(module: &Module, function: &Function) -> Option<Diagnostic> {
    // The course's compiler leaves labels and a `goto` after an `if` whose branches both return.
    let last = module.commands[function.commands.clone()]
        .iter()
        .rfind(|command| command.action != Action::Label)?;
    if matches!(last.action, Action::Return | Action::Goto(_)) || &*last.name == "Sys.halt" {
        return None;
    }
    let message = format!("`{}` does not end with `return`", function.name);
    Some(
        last.span
            .warning("missing-return", message)
            .label("its last command")
            .help(RETURN_HELP),
    )
}

/// Whether a call with this many arguments fits `routine`.
pub fn takes(routine: Routine, arguments: u16) -> bool {
    routine.parameters().len() == usize::from(arguments)
}

/// The fault that a command has in any state. The emulator loads such a command, so the program may
/// still run.
pub fn certain_fault(module: &Module, position: usize) -> Option<Diagnostic> {
    let command = &module.commands[position];
    let fault = |code, message: String| command.span.error(code, message);
    Some(match command.action {
        Action::Push(segment, index) | Action::Pop(segment, index) => {
            return outside_segment(module, position, segment, index);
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
            fault("no-implementation", message)
                .label(format!("expected ({})", parameters.join(", ")))
                .maybe_help((parameters.first() == Some(&"this")).then_some(method))
        }
        Action::Call(Callee::Missing, _) => fault(
            "no-implementation",
            format!("the OS has no function `{}`", command.name),
        )
        .maybe_help(did_you_mean(
            &command.name,
            Routine::built_in().map(|routine| routine.name()),
        )),
        _ => return None,
    })
}

fn outside_segment(
    module: &Module,
    position: usize,
    segment: Segment,
    index: u16,
) -> Option<Diagnostic> {
    let fault = |message| {
        module.commands[position]
            .span
            .error("segment-range", message)
    };
    Some(match segment {
        Segment::Local => {
            let function = module
                .function_at(position)
                .filter(|function| index >= function.locals)?;
            let count = counted(function.locals, "local");
            fault(format!(
                "there is no `local {index}`: `{}` has {count}",
                function.name
            ))
            .at(
                module.commands[function.commands.start].span,
                format!("declared with {count}"),
            )
            .help("the number after a function's name must count every `var`")
        }
        _ if module.fixed_address(position, segment, index).is_some() => return None,
        Segment::Temp => {
            fault(format!("there is no `temp {index}`")).label("`temp` goes from 0 to 7")
        }
        Segment::Static => fault(format!("`static {index}` is beyond the end of the RAM")),
        _ => return None,
    })
}

/// What the emulator lets pass, though it cannot be meant.
fn lint(module: &Module, position: usize) -> Option<Diagnostic> {
    let command = &module.commands[position];
    let (Action::Push(segment, index) | Action::Pop(segment, index)) = command.action else {
        return None;
    };
    match (segment, module.fixed_address(position, segment, index)) {
        (Segment::Pointer, None) => Some(
            command
                .span
                .warning("segment-range", format!("there is no `pointer {index}`"))
                .label("this does nothing")
                .help("`pointer 0` is THIS and `pointer 1` is THAT"),
        ),
        (Segment::Static, Some(address)) if address >= ram::STATICS.end => Some(
            command
                .span
                .warning("static-overflow", "the program has more than 240 statics")
                .label(format!(
                    "this one is RAM[{address}], which is in use for something else"
                )),
        ),
        _ => None,
    }
}
