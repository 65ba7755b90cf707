//! Completing a command as it is typed.

use std::path::Path;

use super::Command;
use crate::debugger::Debugger;
use crate::debugger::expression::is_name_part;
use crate::vm::Symbol;

impl Debugger {
    /// Where the last word of `line` starts, and the words that it could become, in order.
    pub fn complete(&self, line: &str) -> (usize, Vec<String>) {
        let split = Command::split(line)
            .ok()
            .filter(|_| line.trim_start().contains([' ', '/']));
        let Some((command, arguments)) = split else {
            return matching(line, word_start(line, char::is_whitespace), command_names());
        };
        let takes = |term: &str| command.arguments.contains(term);
        if takes("FILE") {
            let start = if arguments.is_empty() {
                line.len()
            } else {
                arguments.start
            };
            return matching(line, start, file_names(&line[start..]));
        } else if takes("PLACE") && arguments.split_condition().1.is_none() {
            let (outline, start) = (
                &self.program.outline,
                word_start(line, |before| before == ' ' || before == ':'),
            );
            let function = line[..start]
                .strip_suffix(':')
                .and_then(|before| before.rsplit(' ').next());
            let is_inside = |label: &&Symbol| {
                function.is_none_or(|name| outline.function_name(label.pc) == name)
            };
            let functions = outline.functions.iter().filter(|_| function.is_none());
            let symbols = functions.chain(outline.labels.iter().filter(is_inside));
            return matching(
                line,
                start,
                symbols.map(|symbol| symbol.name.clone()).collect(),
            );
        }
        let words = command.arguments.split(|next: char| !next.is_alphabetic());
        let is_literal = |word: &&str| word.len() > 2 && word.chars().all(char::is_lowercase);
        let mut candidates: Vec<String> = words.filter(is_literal).map(str::to_owned).collect();
        candidates.extend(if takes("EXPR") {
            self.scope().names()
        } else {
            Vec::new()
        });
        candidates.extend(self.marks.keys().filter(|_| takes("MARK")).cloned());
        candidates.extend(if takes("COMMAND") {
            command_names()
        } else {
            Vec::new()
        });
        let start = word_start(line, |before| {
            !is_name_part(before) && before != '%' && !(before == '-' && takes("COMMAND"))
        });
        matching(line, start, candidates)
    }
}

fn command_names() -> Vec<String> {
    Command::all()
        .map(|command| command.name.to_owned())
        .collect()
}

fn word_start(line: &str, is_border: impl Fn(char) -> bool) -> usize {
    line.trim_end_matches(|before| !is_border(before)).len()
}

fn matching(line: &str, start: usize, mut candidates: Vec<String>) -> (usize, Vec<String>) {
    candidates.retain(|candidate| candidate.starts_with(&line[start..]));
    candidates.sort();
    candidates.dedup();
    (start, candidates)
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
