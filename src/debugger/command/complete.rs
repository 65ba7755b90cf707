//! Completing a command as it is typed.

use std::path::Path;

use super::info::TOPICS;
use super::{Arguments, Command, Topic, commands_in};
use crate::debugger::Debugger;
use crate::debugger::expression::is_name_part;
use crate::sorting;
use crate::vm::Outline;

/// Where the last word of `line` starts, and the words that it could become, in order.
pub fn complete(debugger: &Debugger, line: &str) -> (usize, Vec<String>) {
    // With a letter after it, the line's last command is there even if none of it has been typed.
    let longer = format!("{line}x");
    let last = commands_in(&longer).pop().unwrap_or_default();
    let last = Some(last.trim_start()).filter(|last| longer.ends_with(last));
    let typed = last.map_or(0, |last| last.len().saturating_sub(1));
    let before = line.len() - typed;
    let (start, mut candidates) = candidates(debugger, &line[before..]);
    let start = before + start;
    candidates.retain(|candidate| candidate.starts_with(&line[start..]));
    sorting::ascending(&mut candidates);
    candidates.dedup();
    (start, candidates)
}

/// Where the last word starts, and all that may stand there.
fn candidates(debugger: &Debugger, line: &str) -> (usize, Vec<String>) {
    let is_past_name = line.trim_start().contains([' ', '/']);
    let (command, args) = match Command::split(line) {
        Ok(split) if is_past_name => split,
        _ => return (word_start(line, char::is_whitespace), command_names()),
    };
    let is_border = |before| !is_name_part(before) && before != '%';
    let has_condition = args.split_condition().1.is_some();
    let mut words = match command.arguments {
        Arguments::File(_) => {
            let start = if args.is_empty() {
                line.len()
            } else {
                args.start
            };
            return (start, file_names(&line[start..]));
        }
        Arguments::Place(_) | Arguments::PlaceAndCondition if !has_condition => {
            let (start, mut names) = places(&debugger.program.outline, line);
            // `l` also loads.
            if line.starts_with("l ") {
                let files = file_names(&line[start..]).into_iter();
                names.extend(files.filter(|name| name.ends_with(".ron")));
            }
            return (start, names);
        }
        Arguments::Expr(_) if command.name == "why" && line.contains(" not ") => {
            return places(&debugger.program.outline, line);
        }
        Arguments::Topic => match Topic::split(args) {
            Ok((Topic::Line | Topic::Functions, rest))
                if !rest.is_empty() || line.ends_with(' ') =>
            {
                return places(&debugger.program.outline, line);
            }
            _ => TOPICS.map(|(name, _)| name.to_owned()).into(),
        },
        Arguments::CommandName | Arguments::CommandLine => {
            return (
                word_start(line, |before| is_border(before) && before != '-'),
                command_names(),
            );
        }
        Arguments::Expr(_) | Arguments::PlaceAndCondition => debugger.scope().names(),
        Arguments::StepOrMark => debugger.marks.keys().cloned().collect(),
        _ => Vec::new(),
    };
    // The keywords in the usage, such as `start` and `end`.
    for word in command
        .arguments
        .usage()
        .split(|next: char| !next.is_alphabetic())
    {
        if word.len() > 2 && word.chars().all(char::is_lowercase) {
            words.push(word.to_owned());
        }
    }
    (word_start(line, is_border), words)
}

/// The functions and labels; after `FUNCTION:`, only the labels of that function.
fn places(outline: &Outline, line: &str) -> (usize, Vec<String>) {
    let start = word_start(line, |before| matches!(before, ' ' | ':' | ','));
    let function = line[..start]
        .strip_suffix(':')
        .and_then(|before| before.rsplit(' ').next());
    let functions = outline.functions.iter().filter(|_| function.is_none());
    let labels = outline
        .labels
        .iter()
        .filter(|label| function.is_none_or(|name| outline.function_name(label.pc) == name));
    (
        start,
        functions
            .chain(labels)
            .map(|symbol| symbol.name.clone())
            .collect(),
    )
}

fn command_names() -> Vec<String> {
    Command::all()
        .map(|command| command.name)
        .chain(["exit"])
        .map(String::from)
        .collect()
}

fn word_start(line: &str, is_border: impl Fn(char) -> bool) -> usize {
    line.trim_end_matches(|before| !is_border(before)).len()
}

fn file_names(typed: &str) -> Vec<String> {
    let folder = &typed[..word_start(typed, std::path::is_separator)];
    let entries = Path::new(if folder.is_empty() { "." } else { folder })
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let name = |entry: std::fs::DirEntry| {
        let slash = if entry.path().is_dir() { "/" } else { "" };
        format!("{folder}{}{slash}", entry.file_name().to_string_lossy())
    };
    entries.map(name).collect()
}
