//! Finds the label of each jump and the function of each call.

use std::collections::HashMap;

use crate::machines::hack::ir::{Action, Callee, Command, Module};
use crate::machines::hack::os::Routine;
use crate::source::report::MAX_SHOWN;
use crate::source::{Diagnostic, did_you_mean};

pub fn link(module: &mut Module, diagnostics: &mut Vec<Diagnostic>) {
    let same_scope = |before: &Command, after: &Command| {
        before.span.file == after.span.file && !matches!(after.action, Action::Function(_))
    };
    let mut first = 0;
    for scope in module.commands.chunk_by_mut(same_scope) {
        link_jumps(scope, first, diagnostics);
        first += scope.len();
    }
    link_calls(module, diagnostics);
}

/// `scope` is a function, or what a file has before its first; it begins at position `first`.
fn link_jumps(scope: &mut [Command], first: usize, diagnostics: &mut Vec<Diagnostic>) {
    let mut labels: HashMap<Box<str>, usize> = HashMap::new();
    for (index, label) in scope
        .iter()
        .enumerate()
        .filter(|(_, command)| command.action == Action::Label)
    {
        if let Some(earlier) = labels.insert(label.name.clone(), index) {
            let warning = Diagnostic::warning(
                "duplicate-label",
                format!("label `{}` is defined twice", label.name),
            )
            .at(label.span, "every jump comes here")
            .at(scope[earlier].span, "and none comes here")
            .help("give each `if` and `while` a number of its own");
            diagnostics.push(warning);
        }
    }
    for jump in scope {
        let (Action::Goto(target) | Action::IfGoto(target)) = &mut jump.action else {
            continue;
        };
        match labels.get(&jump.name) {
            Some(index) => *target = first + index,
            None if diagnostics.len() > MAX_SHOWN
                && diagnostics.last().is_some_and(Diagnostic::is_error) => {}
            None => diagnostics.push(
                Diagnostic::error(
                    "undefined-label",
                    format!("there is no label `{}` here", jump.name),
                )
                .at(jump.span, "")
                .help("a jump only reaches the labels of its own function")
                .maybe_help(did_you_mean(&jump.name, labels.keys().map(|name| &**name))),
            ),
        }
    }
}

fn link_calls(module: &mut Module, diagnostics: &mut Vec<Diagnostic>) {
    let mut functions: HashMap<&str, usize> = HashMap::new();
    let span = |index: usize| module.commands[module.functions[index].commands.start].span;
    for (index, function) in module.functions.iter().enumerate() {
        let first = *functions.entry(&function.name).or_insert(index);
        if first != index {
            let message = format!("function `{}` is defined twice", function.name);
            let error = Diagnostic::error("duplicate-function", message);
            diagnostics.push(
                error
                    .at(span(index), "again here")
                    .at(span(first), "first here"),
            );
        }
    }
    for position in 0..module.commands.len() {
        let call = &module.commands[position];
        let Action::Call(_, count) = call.action else {
            continue;
        };
        let class = call.name.split('.').next().unwrap_or_default();
        let callee = match functions.get(&*call.name) {
            Some(&index) => Callee::Function(index),
            // The emulator looks for a built-in function only when the call is made.
            None if Routine::is_class(class) && !module.has_class(class) => {
                Routine::named(&call.name).map_or(Callee::Missing, Callee::BuiltIn)
            }
            None => {
                if diagnostics.len() <= MAX_SHOWN
                    || !diagnostics.last().is_some_and(Diagnostic::is_error)
                {
                    diagnostics.push(undefined_function(module, call, class));
                }
                Callee::Missing
            }
        };
        module.commands[position].action = Action::Call(callee, count);
    }
}

fn undefined_function(module: &Module, call: &Command, class: &str) -> Diagnostic {
    let own = module.functions.iter().map(|function| &*function.name);
    let help = if Routine::named(&call.name).is_some() {
        Some(format!(
            "{class}.vm replaces the whole built-in class, so it must define this function too"
        ))
    } else {
        did_you_mean(
            &call.name,
            own.chain(Routine::built_in().map(|routine| routine.name())),
        )
        .or_else(|| {
            (call.name.contains('.') && !module.has_class(class))
                .then(|| format!("{class}.vm is not loaded; name a folder to load all its files"))
        })
    };
    Diagnostic::error(
        "undefined-function",
        format!("there is no function `{}`", call.name),
    )
    .at(call.span, "")
    .maybe_help(help)
}
