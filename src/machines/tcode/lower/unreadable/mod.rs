//! Syntax errors that the grammar has no rule for.
//!
//! tree-sitter's recovery may swallow good lines along with a bad one. Compilers write one instruction a
//! line, so each line near an error is parsed again on its own. Those that fail are reported and blanked out,
//! and the rest of the file is then parsed as if they had never been there.

mod assignment;
mod keywords;
mod line;
mod statement;
mod structure;

use std::collections::{BTreeSet, HashSet};

use tree_sitter::Tree;

use self::line::BadLine;
use crate::machines::tcode::GRAMMAR;
use crate::source::report::MAX_SHOWN;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, FileId, Source, Span};

/// The lines that one mistake makes unreadable are not all reported, so they need a bound of their own.
const MAX_BLANKED: usize = 10_000;

pub struct Repair<'a> {
    /// Of the text without its unreadable lines; positions are unchanged.
    pub tree: Tree,
    pub diagnostics: Vec<Diagnostic>,
    pub lost_words: HashSet<&'a str>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Context {
    Outside,
    /// In a function, before its first instruction.
    Head,
    Parameters,
    Variables,
    Body,
}

impl Context {
    /// What must come before a line for it to be read in this context.
    fn preamble(self) -> &'static str {
        match self {
            Self::Outside => "",
            Self::Head => "function f\n",
            Self::Parameters => "function f params\n",
            Self::Variables => "function f vars\n",
            Self::Body => "function f return\n",
        }
    }

    /// The word that ends this context.
    fn closer(self) -> &'static str {
        match self {
            Self::Parameters => "endparams",
            Self::Variables => "endvars",
            Self::Outside | Self::Head | Self::Body => "endfunction",
        }
    }

    fn after(self, line: &str) -> Self {
        let code = line.split([';', '"']).next().unwrap_or(line);
        let start = if code.contains('=') && self != Self::Outside {
            Self::Body
        } else {
            self
        };
        words(code).fold(start, |context, word| match word {
            "endfunction" => Self::Outside,
            "params" => Self::Parameters,
            "vars" => Self::Variables,
            "function" | "endparams" | "endvars" => Self::Head,
            _ if keywords::usage(word).is_some() => Self::Body,
            _ => context,
        })
    }
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|character: char| !character.is_alphanumeric() && character != '_')
        .filter(|word| !word.is_empty())
}

pub fn repair<'a>(source: &'a Source, tree: &Tree) -> Repair<'a> {
    let mut repair = Repair {
        tree: tree.clone(),
        diagnostics: Vec::new(),
        lost_words: HashSet::new(),
    };
    if !tree.root_node().has_error() {
        return repair;
    }
    let text = repair.blank_bad_lines(source);
    if let Ok(tree) = GRAMMAR.parse(FileId(0), &text) {
        repair.tree = tree;
    }
    let left = Syntax::root(&repair.tree, FileId(0), source.text())
        .errors()
        .take(MAX_SHOWN);
    let left: Vec<Diagnostic> = left
        .map(|error| line::unexpected(error.tokens().next().unwrap_or(error)))
        .collect();
    repair.diagnostics.extend(left);
    repair
}

impl<'a> Repair<'a> {
    fn blank_bad_lines(&mut self, source: &'a Source) -> String {
        let suspects = suspect_lines(source, Syntax::root(&self.tree, FileId(0), source.text()));
        let (mut text, mut context) = (source.text().to_owned(), Context::Outside);
        // The code of the error on the line before.
        let (mut previous, mut blanked) = (None, 0);
        for number in
            (1..=source.line_count()).filter(|&number| !source.line_text(number).trim().is_empty())
        {
            let (bytes, line) = (source.line_bytes(number), source.line_text(number));
            let is_tried = (suspects.contains(&number) || previous.is_some())
                && self.diagnostics.len() <= MAX_SHOWN
                && blanked < MAX_BLANKED;
            let Some(error) = is_tried
                .then(|| diagnose(line, bytes.start, context))
                .flatten()
            else {
                (context, previous) = (context.after(line), None);
                continue;
            };
            // A function or section whose opening is wrong makes all its lines so.
            if previous.replace(error.code) != Some(error.code)
                || !structure::CODES.contains(&error.code)
            {
                self.diagnostics.push(error);
            }
            blanked += 1;
            self.lost_words.extend(words(line));

            let meant = structure::meant(line, context);
            self.lost_words.insert(meant);
            let stand_in = if meant.len() <= line.len() { meant } else { "" };
            text.replace_range(
                bytes,
                &(stand_in.to_owned() + &" ".repeat(line.len() - stand_in.len())),
            );
            // Closing words are optional to the grammar, so one has its effect even where it does not fit.
            context = context.after(if meant == context.closer() {
                meant
            } else {
                stand_in
            });
        }
        text
    }
}

/// The lines that errors touch, their neighbours, and those where a string runs over a line end.
fn suspect_lines(source: &Source, root: Syntax) -> BTreeSet<usize> {
    let lines = |node: Syntax| {
        source.line_at(node.node.start_byte())..=source.line_at(node.node.end_byte())
    };
    let is_filled = |number: &usize| !source.line_text(*number).trim().is_empty();
    let widened = |error: Syntax| {
        let (first, last) = lines(error).into_inner();
        (1..first).rfind(is_filled).unwrap_or(first)
            ..=(last + 1..=source.line_count())
                .find(is_filled)
                .unwrap_or(last)
    };
    let near_errors: BTreeSet<usize> = root
        .errors()
        .flat_map(widened)
        .take(MAX_BLANKED * 100)
        .collect();
    let long_strings = root
        .tokens()
        .filter(|token| token.kind() == "string" && token.text().contains('\n'));
    let unclosed = long_strings
        .map(lines)
        .filter(|lines| near_errors.contains(lines.end()));
    unclosed
        .map(|lines| *lines.start())
        .collect::<Vec<_>>()
        .into_iter()
        .chain(near_errors)
        .collect()
}

/// What is wrong with a line that starts at `offset` in its file, if anything is.
fn diagnose(line: &str, offset: usize, context: Context) -> Option<Diagnostic> {
    let skipped = context.preamble().len();
    let text = format!("{}{line}", context.preamble());
    let tree = GRAMMAR.parse(FileId(0), &text).ok()?;
    let root = Syntax::root(&tree, FileId(0), &text);
    let error = root.errors().next()?;
    let on_line =
        |token: &Syntax| token.node.start_byte() >= skipped && !token.kind().ends_with("comment");
    let tokens: Vec<Syntax> = root.tokens().filter(on_line).collect();

    let at_error = tokens
        .iter()
        .find(|token| token.node.end_byte() > error.node.start_byte());
    let line = BadLine {
        culprit: *at_error.or(tokens.last())?,
        tokens: &tokens,
        text: &text,
        context,
    };
    let mut diagnostic = line.explain();
    for label in &mut diagnostic.labels {
        let moved = |position: u32| (position as usize).saturating_sub(skipped) + offset;
        label.span = Span::new(FileId(0), moved(label.span.start)..moved(label.span.end));
    }
    Some(diagnostic)
}
