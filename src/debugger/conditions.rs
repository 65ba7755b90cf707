//! Catching a misspelt name in a condition when it is given, instead of when it is first tested.

use super::expression::{Expression, Scope};
use super::words::Words;
use super::{CommandError, Trigger};
use crate::source::Span;
use crate::vm::{Pc, Program};

pub fn check_names(
    condition: &Expression,
    trigger: &Trigger,
    program: &Program,
    scope: Scope,
) -> Result<(), CommandError> {
    // A breakpoint's frame does not exist yet, so the most that can be asked is that its function has the name.
    let is_known = |name: &Words| match (trigger, name.text.rsplit_once('.')) {
        (Trigger::Touch { .. }, _) => scope.lookup(name.text).is_some(),
        (Trigger::Reach(_), Some((_, last))) => program
            .sources
            .iter()
            .any(|(_, file)| mentions(file.text(), last)),
        (Trigger::Reach(pcs), None) => {
            let is_global = scope
                .lookup(name.text)
                .is_some_and(|variable| variable.frame.is_none());
            is_global
                || pcs
                    .iter()
                    .any(|&pc| mentions(function_text(program, pc), name.text))
        }
    };
    match (
        condition.names().into_iter().find(|name| !is_known(name)),
        trigger,
    ) {
        (None, _) => Ok(()),
        (Some(name), Trigger::Touch { .. }) => Err(scope.unknown_name(name)),
        (Some(name), Trigger::Reach(_)) => Err(name.unknown("variable")),
    }
}

/// The text of the function that an instruction is in, or else of its file.
fn function_text(program: &Program, pc: Pc) -> &str {
    let Span { file, start, .. } = program.outline.span(pc);
    let starts = || {
        program
            .outline
            .functions
            .iter()
            .filter(|function| function.span.file == file)
            .map(|function| function.span.start)
    };
    let end = starts()
        .find(|&next| next > start)
        .unwrap_or(program.sources[file].text().len() as u32);
    program.sources.text(Span {
        file,
        start: starts().rfind(|&own| own <= start).unwrap_or(0),
        end,
    })
}

fn mentions(text: &str, name: &str) -> bool {
    let is_border =
        |next: Option<char>| next.is_none_or(|next| !next.is_alphanumeric() && next != '_');
    text.match_indices(name).any(|(at, _)| {
        is_border(text[..at].chars().next_back())
            && is_border(text[at + name.len()..].chars().next())
    })
}
