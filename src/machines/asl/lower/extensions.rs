//! Recognises the features that exams and students add to ASL. They are no mistakes, so they have a code of their
//! own, by which a test goes on without its comparison.
//!
//! Their words are legal names, so one counts only where the program has an error anyway.

use super::syntax_help::is_keyword;
use crate::source::{Diagnostic, Span, Syntax};

const BLOCK_WORDS: [&str; 4] = ["for", "foreach", "switch", "repeat"];
const OTHER_WORDS: [&str; 15] = [
    "swap",
    "map",
    "filter",
    "reduce",
    "sum",
    "max",
    "pack",
    "unpack",
    "xor",
    "matrix",
    "pair",
    "struct",
    "pow",
    "power",
    "factorial",
];

pub fn lacks(feature: &str, span: Span) -> Diagnostic {
    span.error("extension", format!("tdbg's ASL has no {feature}"))
        .help("tdbg knows the course's base language, without what exams add to it")
}

pub fn named(word: Syntax) -> Option<Diagnostic> {
    let text = word.text();
    let is_extension = BLOCK_WORDS.contains(&text) || OTHER_WORDS.contains(&text);
    is_extension.then(|| lacks(&format!("`{text}`"), word.span()))
}

/// `phrase` has the tokens of a statement or declaration that could be read, `found` is the one that could not, and
/// `rest` is the text from there on.
pub fn recognise(phrase: &[Syntax], found: Syntax, rest: &str) -> Option<Diagnostic> {
    if let Some(feature) = by_sign(phrase, rest) {
        return Some(lacks(feature, found.span()));
    }
    let is_on_line = phrase.last().is_none_or(|last| last.row() == found.row());
    let word_before = match phrase {
        [first] => Some(first),
        // The head of a block may look like a call.
        [first, second, ..] if BLOCK_WORDS.contains(&first.text()) && second.text() == "(" => {
            Some(first)
        }
        // An operator before its operand.
        [.., last] if is_on_line && found.kind() == "name" => Some(last),
        _ => None,
    };
    let mut suspects = word_before
        .copied()
        .into_iter()
        .chain(is_on_line.then_some(found));
    suspects.find_map(named)
}

fn by_sign(phrase: &[Syntax], rest: &str) -> Option<&'static str> {
    let words: Vec<&str> = phrase.iter().map(|token| token.text()).collect();
    let previous = *words.last()?;
    let follows_value = previous
        .ends_with(|last: char| last.is_alphanumeric() || ")]_".contains(last))
        && (!is_keyword(previous) || matches!(previous, "true" | "false"));
    let last_bracket = words.iter().rfind(|word| ["[", "]", "("].contains(word));
    let is_target = !is_keyword(words[0]) && !words.contains(&"=") && words.get(1) != Some(&"(");
    Some(match rest.chars().next()? {
        '*' if previous == "*" => "power operator",
        _ if !follows_value => return None,
        '^' => "operator `^`",
        '!' if !rest.starts_with("!=") => "factorial `!`",
        '?' => "conditional operator `? :`",
        '[' if previous == "]" => "matrices",
        ',' if last_bracket == Some(&"[") => "matrices",
        ',' if is_target => "multiple assignment",
        '.' if rest[1..].starts_with(char::is_alphabetic) => "fields of pairs or structs",
        _ => return None,
    })
}
