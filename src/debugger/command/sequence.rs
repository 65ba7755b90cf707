//! Commands that follow one another: after a `;`, after an empty line, and at a breakpoint.

use super::{Arguments, Command};
use crate::debugger::{ErrorKind, Result, Spanned};

/// A later command of a very long line is given this column.
const MAX_COLUMN: usize = 1000;

/// The commands of a text. Each has blanks in place of those before it, so that an error has the right column.
pub fn commands_in(text: &str) -> Vec<String> {
    let mut commands = Vec::new();
    let mut rest = Spanned::new(text);
    while !rest.is_empty() {
        let is_comment = rest.text.starts_with('#');
        let end = if is_comment {
            rest.text.find('\n')
        } else {
            separator(rest.text)
        };
        let end = end.unwrap_or(rest.text.len());
        if end > 0 && !is_comment {
            let before = text[..rest.start].chars().rev().take(MAX_COLUMN);
            let indent = " ".repeat(before.take_while(|&earlier| earlier != '\n').count());
            commands.push(indent + rest.part(0..end).text);
        }
        rest = rest.skip(rest.text.len().min(end + 1));
    }
    commands
}

/// The `;` or line end that ends the first command of `text`. One in a name or in the program's input is a part of that.
fn separator(text: &str) -> Option<usize> {
    let mut all = unquoted_separators(text);
    let Ok((command, args)) = Command::split(text) else {
        return all.next();
    };
    let before = |at: usize| text[args.start.min(at)..at].trim_end();
    let is_step = |word: &str| ["start", "end"].contains(&word) || word.parse::<u64>().is_ok();
    match command.arguments {
        Arguments::CommandLine => Some(args.start + separator(args.text)?),
        Arguments::Text => all.find(|&at| {
            let is_quoted = before(at).starts_with('"') && before(at).ends_with('"');
            let next = &text[at + 1..];
            is_quoted && (next.trim() == "end" || Command::split(next).is_ok())
        }),
        Arguments::File(_) | Arguments::Name | Arguments::StepOrMark => all.find(|&at| {
            before(at).is_empty()
                || text[at..].starts_with('\n')
                || !text[at + 1..].starts_with(|next: char| !next.is_whitespace())
                || command.arguments == Arguments::StepOrMark && is_step(before(at))
        }),
        _ => all.next(),
    }
}

/// Those outside strings and character literals.
fn unquoted_separators(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let mut is_quoted = false;
    (0..bytes.len()).filter(move |&at| {
        let is_character = text
            .get(at + 1..)
            .is_some_and(|rest| rest.starts_with('\''))
            && matches!(bytes[..at], [.., b'\''] | [.., b'\'', b'\\']);
        is_quoted ^= bytes[at] == b'"' && !is_character;
        matches!(bytes[at], b';' | b'\n') && !is_quoted && !is_character
    })
}

/// What an empty line does after `line`: a move or a look is repeated, and `list` and `x` go on.
pub fn repetition(line: &str) -> Option<String> {
    let (command, args) = Command::split(line).ok()?;
    match command.name {
        "list" if args.text == "-" => Some(line.into()),
        "list" | "x" => Some(command.name.into()),
        "reference" => Some(format!("reference {}", repetition(args.text)?)),
        "undo" | "up" | "down" | "print" | "info" | "backtrace" | "when" => Some(line.into()),
        "run" => None,
        _ => command.heeds_breakpoints().then(|| line.into()),
    }
}

/// The move that does going back what `line` does going forwards, if there is one.
pub fn reversed(line: &str) -> Option<String> {
    let (command, args) = Command::split(line).ok()?;
    let name = format!("reverse-{}", command.name.trim_start_matches("reverse-"));
    let exists = Command::all().any(|command| command.name == name);
    exists.then(|| format!("{name} {}", args.text))
}

/// The command of a line that a breakpoint is to do. A saved session may come from anyone, and so its breakpoints
/// must not reach files.
pub fn for_breakpoint(line: &str) -> Result<&'static Command> {
    let (command, args) = Command::split(line)?;
    match command.arguments {
        Arguments::CommandLine => for_breakpoint(args.text).map_err(|error| error.kind.into()),
        Arguments::File(_) => Err(ErrorKind::NotAtBreakpoint(command.name).into()),
        _ if command.name == "commands" => Err(ErrorKind::NotAtBreakpoint(command.name).into()),
        _ => Ok(command),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_semicolon_in_a_text_or_a_name_ends_no_command() {
        let cases = [
            ("next;p x ; ;bt;", "next|p x|bt"),
            ("p ';'; p '\\;'; p '\"'; p 1", "p ';'|p '\\;'|p '\"'|p 1"),
            ("input a; next", "input a; next"),
            ("inp \"a;b\"; next", "inp \"a;b\"|next"),
            ("input \"a\"; \"b\"", "input \"a\"; \"b\""),
            ("save a;b.ron; quit", "save a;b.ron|quit"),
            ("save \"a; b\"; save;q", "save \"a; b\"|save|q"),
            ("mark a;b; goto a;b; goto 5;s", "mark a;b|goto a;b|goto 5|s"),
            ("ref s;ref input a; b", "ref s|ref input a; b"),
            ("s; # why; not\nsave a\nn", "s|save a|n"),
            ("input 1\n2", "input 1\n2"),
        ];
        for (line, expected) in cases {
            let commands = commands_in(line);
            let commands: Vec<_> = commands.iter().map(|command| command.trim()).collect();
            assert_eq!(commands.join("|"), expected);
        }
    }
}
