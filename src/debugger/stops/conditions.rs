//! What is done with a condition when it is given: catching a misspelt name, and compiling it for the engine.

use std::collections::HashMap;

use crate::debugger::replay::Activation;
use crate::debugger::{Expression, Result, Scope, Spanned};
use crate::source::Span;
use crate::vm::condition::{Binding, Condition, Place};
use crate::vm::{Inspect, Pc, Program};

pub fn compile_at(
    condition: &Expression,
    pcs: &[Pc],
    machine: &dyn Inspect,
) -> HashMap<Pc, Condition> {
    let compile = |&pc: &Pc| Some((pc, condition.compile(&|name| machine.binding(pc, name))?));
    pcs.iter().filter_map(compile).collect()
}

/// A watch may be set off anywhere. While the call of `scope` lives, its condition names that call's cells. At other
/// times it can be compiled only if its names mean the same in every function.
pub fn compile_for_watch(
    condition: &Expression,
    scope: Scope,
) -> Vec<(Condition, Option<Activation>)> {
    let machine = scope.machine;
    let everywhere = |name: &str| {
        let binding = machine.binding(Pc(0), name)?;
        let mut functions = scope.outline.functions.iter();
        let is_global = matches!(binding.place, Place::Fixed(_))
            && functions.all(|function| machine.binding(function.pc, name) == Some(binding));
        is_global.then_some(binding)
    };
    let in_call = |name: &str| {
        let binding = machine.binding(scope.pc(), name)?;
        let variable = machine.lookup(scope.frame, name)?;
        match binding.place {
            Place::Fixed(_) => Some(binding),
            Place::Local(_) => Some(Binding {
                place: Place::Fixed(variable.location),
                length: variable.length,
                is_reference: false,
                ..binding
            }),
            Place::Moving(_) => None,
        }
    };
    let call = Activation::of(machine, scope.frame);
    let compiled = [
        (condition.compile(&everywhere), None),
        (condition.compile(&in_call), Some(call)),
    ];
    compiled
        .into_iter()
        .filter_map(|(condition, call)| Some((condition?, call)))
        .collect()
}

/// Checks the condition of a breakpoint on `pcs`. Its frame does not exist yet, so all that can be asked is
/// that each name is global, is one that the machine gives, or appears in the text of the function.
pub fn check_at(condition: &Expression, pcs: &[Pc], program: &Program, scope: Scope) -> Result<()> {
    let is_known = |name: &Spanned| {
        let plain = name.text.rsplit('.').next().unwrap_or(name.text);
        if scope.machine.names_by_position(plain) {
            return true;
        } else if let Some((_, variable)) = name.text.rsplit_once('.') {
            return program
                .sources
                .iter()
                .any(|(_, file)| mentions(file.text(), variable));
        }
        let is_global = scope
            .lookup(name.text)
            .is_some_and(|variable| variable.frame.is_none());
        is_global
            || pcs
                .iter()
                .any(|&pc| mentions(function_text(program, pc), name.text))
    };
    let unknown = condition.names().into_iter().find(|name| !is_known(name));
    unknown.map_or(Ok(()), |name| Err(name.unknown("variable")))
}

/// The text of the function that an instruction is in, or else of its file.
fn function_text(program: &Program, pc: Pc) -> &str {
    let Span { file, start, .. } = program.outline.span(pc);
    let text = program.sources[file].text();
    let spans = program
        .outline
        .functions
        .iter()
        .map(|function| function.span);
    let mut starts = spans
        .filter(|span| span.file == file)
        .map(|span| span.start as usize);
    let next = starts.clone().find(|&next| next > start as usize);
    let own = starts.rfind(|&own| own <= start as usize);
    &text[own.unwrap_or(0)..next.unwrap_or(text.len())]
}

/// Whether `name` is in `text` as a whole word.
fn mentions(text: &str, name: &str) -> bool {
    let is_border =
        |next: Option<char>| next.is_none_or(|next| !next.is_alphanumeric() && next != '_');
    text.match_indices(name).any(|(at, _)| {
        is_border(text[..at].chars().next_back())
            && is_border(text[at + name.len()..].chars().next())
    })
}
