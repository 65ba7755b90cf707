//! The text of `help`.

use super::{Command, Group};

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

pub fn overview(groups: &[Group]) -> Vec<String> {
    let mut lines = Vec::new();
    for group in groups {
        lines.push(group.title.to_owned());
        for command in group.commands {
            lines.push(format!("  {:<27} {}", command.usage(), command.help));
        }
    }
    lines.extend(TERMS.map(|(term, meaning)| format!("{term} is {meaning}")));
    lines
}

/// The help for one command, which explains the terms in its usage.
pub fn details(command: &Command) -> Vec<String> {
    let mut lines = vec![command.usage(), format!("  {}", command.help)];
    if !command.aliases.is_empty() {
        lines.push(format!("  also: {}", command.aliases.join(", ")));
    }
    for (term, meaning) in TERMS {
        if command.usage().contains(term) {
            lines.push(format!("  {term} is {meaning}"));
        }
    }
    lines
}
