//! Finds the label of each jump and the function of each call.

use crate::machines::hack::ir::{Action, Callee, Command, Function, Module, Routine, class_of};
use crate::source::report::MAX_SHOWN;
use crate::source::{Diagnostic, SymbolTable, did_you_mean};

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
    let mut labels: SymbolTable<Box<str>, usize> = SymbolTable::default();
    for (index, command) in scope.iter().enumerate() {
        if command.action == Action::Label
            && let Some(duplicate) =
                labels.redefine(command.name.clone(), first + index, command.span)
        {
            diagnostics.push(
                duplicate
                    .replaced_label(&command.name)
                    .help("give each `if` and `while` a number of its own"),
            );
        }
    }
    for jump in scope {
        let (Action::Goto(target) | Action::IfGoto(target)) = &mut jump.action else {
            continue;
        };
        match labels.get(&jump.name) {
            Some(position) => *target = position,
            None if has_enough(diagnostics) => {}
            None => diagnostics.push(
                jump.span
                    .error(
                        "undefined-label",
                        format!("there is no label `{}` here", jump.name),
                    )
                    .help("a jump only reaches the labels of its own function")
                    .maybe_help(did_you_mean(&jump.name, labels.names())),
            ),
        }
    }
}

fn link_calls(module: &mut Module, diagnostics: &mut Vec<Diagnostic>) {
    let mut functions = SymbolTable::default();
    for (index, Function { name, commands, .. }) in module.functions.iter().enumerate() {
        if let Some(duplicate) =
            functions.define(&**name, index, module.commands[commands.start].span)
        {
            diagnostics.push(duplicate.error(
                "duplicate-function",
                format!("function `{name}` is defined twice"),
            ));
        }
    }
    for position in 0..module.commands.len() {
        let call = &module.commands[position];
        let Action::Call(_, count) = call.action else {
            continue;
        };
        let class = class_of(&call.name);
        let callee = match functions.get(&*call.name) {
            Some(index) => Callee::Function(index),
            // The emulator looks for a built-in function only when the call is made.
            None if Routine::is_class(class) && !module.has_class(class) => {
                Routine::named(&call.name).map_or(Callee::Missing, Callee::BuiltIn)
            }
            None => {
                if !has_enough(diagnostics) {
                    diagnostics.push(undefined_function(module, call, class));
                }
                Callee::Missing
            }
        };
        module.commands[position].action = Action::Call(callee, count);
    }
}

/// Whether another error would neither be shown nor be needed to stop the program from running.
fn has_enough(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.len() > MAX_SHOWN && diagnostics.last().is_some_and(Diagnostic::is_error)
}

fn undefined_function(module: &Module, call: &Command, class: &str) -> Diagnostic {
    let name = &*call.name;
    let mut error = call.span.error(
        "undefined-function",
        format!("there is no function `{name}`"),
    );
    if Routine::named(name).is_some() {
        return error.help(format!(
            "{class}.vm replaces the whole built-in class, so it must define this function too"
        ));
    }
    if let Some((_, own)) = name.split_once('.')
        && class.starts_with(char::is_lowercase)
        && !module.has_class(class)
        && let Some(method) =
            (module.functions.iter()).find(|one| one.name.ends_with(&format!(".{own}")))
    {
        return error.help(format!(
            "if `{class}` is a variable, push it and call the method by its class's name, as in `{}`",
            method.name
        ));
    }
    if name.contains('.') && !module.has_class(class) {
        error = error.help(format!(
            "{class}.vm is not loaded; name a folder to load all its files"
        ));
    }
    let own = module.functions.iter().map(|function| &*function.name);
    error.maybe_help(did_you_mean(
        name,
        own.chain(Routine::built_in().map(|routine| routine.name())),
    ))
}
