//! Catching a misspelt name in a condition when it is given, instead of when it is first tested.

use crate::debugger::{Expression, Result, Scope, Spanned};
use crate::source::Span;
use crate::vm::{Pc, Program};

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
