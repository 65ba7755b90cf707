//! Telling whether two failures come from one mistake in the compiler.
//!
//! A mistake is in the code that compiles one construct, so it shows in the same words at the same construct, whatever
//! the names and numbers. To split one mistake in two costs the user a second look, but to join two hides one of them.
//! So where the evidence is weak, only the same place in the same code is the same cause.

use std::hash::{DefaultHasher, Hash, Hasher};

use crate::sorting;
use crate::source::{Diagnostic, Span, Syntax};
use crate::vm::{Pair, Program};

/// The findings that name their mistake, wherever in the source it shows.
const SELF_EVIDENT: [&str; 5] = [
    "duplicate-label",
    "missing-return",
    "parameter-as-array",
    "stack-balance",
    "unknown-variable",
];
/// Those that any number of mistakes lead to.
const SYMPTOMS: [&str; 4] = ["division", "input", "out-of-bounds", "uninitialized"];

pub struct Cause {
    /// Equal for failures with one cause.
    pub key: String,
    /// `FILE:LINE:COL`
    pub place: String,
    pub message: String,
    /// The mistake in a line.
    pub title: String,
}

impl Cause {
    /// `shown` has the diagnostics of a failed `program`, likeliest first.
    pub fn of(shown: &[Diagnostic], program: &Program, pair: Option<&Pair>) -> Option<Self> {
        let first = shown.first().filter(|first| first.code != "step-limit")?;
        let span = first.span()?;
        let sources = pair.map_or(&program.sources, |pair| &pair.sources);
        let is_in_program = (span.file.0 as usize) < program.sources.iter().len();
        let kind = is_in_program.then(|| kind_of_mistake(shown, program, pair));
        let key = kind.flatten().unwrap_or_else(|| {
            let mut hasher = DefaultHasher::new();
            sources[span.file].text().hash(&mut hasher);
            format!("{span:?} {:x} {:?}", hasher.finish(), first.help)
        });
        let names_mistake = first.code == "differs" && pair.is_some_and(has_statements);
        let help = first.help.as_ref().filter(|_| names_mistake);
        Some(Self {
            key: format!("{} {key}", first.code),
            place: sources.position(span),
            message: first.message.clone(),
            title: help.unwrap_or(&first.message).clone(),
        })
    }
}

/// What the mistake would look like in any program, if the diagnostics say enough about it.
fn kind_of_mistake(shown: &[Diagnostic], program: &Program, pair: Option<&Pair>) -> Option<String> {
    let first = shown.first()?;
    let help = first.help.as_deref();
    let wording = pattern(&format!("{} {}", first.message, help.unwrap_or_default()));
    let in_source = pair.and_then(|pair| {
        let mut labels = shown.iter().flat_map(|one| &one.labels);
        let span = labels.find_map(|label| pair.of_reference(label.span))?;
        Some((&*pair.reference, span))
    });
    let instruction = shape(program, first.span()?);
    let is_fault = first.is_error() && program.errors().is_empty();
    match in_source {
        // A translator has one piece of code for each command.
        Some((source, span)) if !pair.is_some_and(has_statements) => {
            Some(format!("{} {wording}", shape(source, span)))
        }
        // A statement has many parts, so it takes the help to say which is wrong.
        Some((source, span)) if first.code == "differs" => {
            let help = help?;
            let is_quoted = |word| help.contains(&format!("`{word}`"));
            match shape(source, span).split(' ').any(is_quoted) {
                true => Some(help.into()),
                false => Some(format!("{help} {}", construct(source, span)?)),
            }
        }
        _ if SELF_EVIDENT.contains(&first.code) => Some(wording),
        _ if SYMPTOMS.contains(&first.code) => None,
        Some((source, span)) => Some(format!(
            "{wording} {instruction} {}",
            construct(source, span)?
        )),
        None if is_fault => None,
        None => Some(format!("{wording} {instruction}")),
    }
}

/// Whether the source has statements of many parts, and not plain commands.
fn has_statements(pair: &Pair) -> bool {
    !pair.reference.outline.statements.is_empty()
}

/// A message without what it quotes, its numbers, and the words that change with those.
fn pattern(message: &str) -> String {
    let unquoted = message.split(['`', '"']).step_by(2);
    let words = unquoted.flat_map(|text| text.split(|letter: char| !letter.is_alphabetic()));
    let words = words.filter(|word| !["once", "times"].contains(word));
    words.map(|word| word.trim_end_matches('s')).collect()
}

/// An instruction without its names and numbers, as in `push local`.
fn shape(program: &Program, span: Span) -> String {
    const KEPT: [&str; 5] = [
        "keyword",
        "operator",
        "punctuation",
        "type",
        "function.builtin",
    ];
    let mut words = program.highlights(span.file, span.bytes());
    words.retain(|(bytes, class)| {
        span.bytes().contains(&bytes.start) && KEPT.iter().any(|kept| class.starts_with(kept))
    });
    sorting::by_key(&mut words, |(bytes, _)| bytes.start);
    let text = |(bytes, _)| program.sources.text(Span::new(span.file, bytes));
    Vec::from_iter(words.into_iter().map(text)).join(" ")
}

/// The sort of statement at `span`, or for a value the sort of thing that takes it.
fn construct(source: &Program, span: Span) -> Option<String> {
    let mut statements = source.outline.statements.iter();
    let is_statement = statements.any(|statement| statement.span.start == span.start);
    let own = source.syntax_at(span)?;
    let syntax = if is_statement { own } else { own.parent()? };
    let target = syntax.field("target").map_or("", Syntax::kind);
    let is_comparison = syntax.field_text("operator").contains(['<', '=', '>']);
    Some(format!("{} {target} {is_comparison}", syntax.kind()))
}
