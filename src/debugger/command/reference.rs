//! Help, from the command table.

use super::{Answer, Command, GROUPS, lines};
use crate::debugger::{Debugger, Words};

/// What the capitals in the commands' arguments stand for.
pub const TERMS: [(&str, &str); 2] = [
    (
        "PLACE",
        "a label, a function, FUNCTION:LABEL, a line or FILE:LINE",
    ),
    (
        "EXPR",
        "x, %1, f.x, a[i], a[0..5], *p, &x, 7, 2.5, 'c', + - * / %, == != < <= > >=, and, or, not",
    ),
];

/// Every command on a line, by group.
pub fn help() -> Vec<String> {
    let mut lines = Vec::new();
    for group in &GROUPS {
        lines.push(group.title.to_owned());
        lines.extend(
            group
                .commands
                .iter()
                .map(|command| format!("  {:<27} {}", command.usage(), command.help)),
        );
    }
    lines.extend(TERMS.map(|(term, meaning)| format!("{term} is {meaning}")));
    lines
}

pub fn help_command(_: &mut Debugger, words: Words) -> Answer {
    if words.is_empty() {
        return lines(help());
    }
    let command = Command::named(words)?;
    let aliases =
        (!command.aliases.is_empty()).then(|| format!("  also: {}", command.aliases.join(", ")));
    let terms = TERMS
        .iter()
        .filter(|(term, _)| command.arguments.contains(term));
    let terms = terms.map(|(term, meaning)| format!("  {term} is {meaning}"));
    lines(
        [command.usage(), format!("  {}", command.help)]
            .into_iter()
            .chain(aliases)
            .chain(terms),
    )
}
