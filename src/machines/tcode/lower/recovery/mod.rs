//! Error recovery: explains the syntax errors that the grammar has no rule for, and takes them out
//! of the tree.
//!
//! tree-sitter's own recovery may swallow good lines along with a bad one. Compilers write one
//! instruction a line, so each line near an error is parsed again on its own. Those that fail are
//! reported and blanked out, and the rest of the file is then parsed as if they had never been
//! there.

mod assignment;
mod context;
mod keywords;
mod lexical;
mod line;
mod statement;
mod structure;

use foldhash::HashSet;

use self::context::{Context, words};
use self::line::{BadLine, unexpected};
use crate::source::report::MAX_SHOWN;
use crate::source::syntax::{Syntax, reparse};
use crate::source::{Diagnostic, FileId, Source, Tree};

/// The lines that one mistake spoils are not all reported, so they need a bound of their own.
const MAX_BLANKED: usize = 10_000;

pub struct Repair<'a> {
    /// Of the text without its bad lines; positions are unchanged.
    pub tree: Tree,
    pub diagnostics: Vec<Diagnostic>,
    /// The words on those lines.
    pub skipped_words: HashSet<&'a str>,
}

pub fn repair<'a>(source: &'a Source, tree: &Tree) -> Repair<'a> {
    let mut repair = Repair {
        tree: tree.clone(),
        diagnostics: Vec::new(),
        skipped_words: HashSet::default(),
    };
    if !tree.root_node().has_error() {
        return repair;
    }
    let text = repair.blank_bad_lines(source);
    if let Some(tree) = reparse(tree, &text) {
        repair.tree = tree;
    }
    let root = Syntax::root(&repair.tree, FileId(0), source.text());
    for error in root.errors().take(MAX_SHOWN) {
        repair
            .diagnostics
            .push(unexpected(error.tokens().next().unwrap_or(error)));
    }
    repair
}

impl<'a> Repair<'a> {
    /// Reports the bad lines, and gives the text with blanks in their place.
    fn blank_bad_lines(&mut self, source: &'a Source) -> String {
        let suspects = suspect_lines(source, Syntax::root(&self.tree, FileId(0), source.text()));
        let mut text = source.text().to_owned();
        let mut context = Context::Outside;
        // The code of the error on the line before, if it had one.
        let mut previous_code = None;
        let mut blanked = 0;
        for number in 1..=source.line_count() {
            let bytes = source.line_bytes(number);
            let line = source.line_text(number);
            if self.diagnostics.len() > MAX_SHOWN || blanked == MAX_BLANKED {
                break;
            } else if line.trim().is_empty() {
                continue;
            }
            let is_suspect = suspects.contains(&number) || previous_code.is_some();
            let Some(error) = is_suspect
                .then(|| self.diagnose(line, bytes.start, context))
                .flatten()
            else {
                context = context.after(line);
                previous_code = None;
                continue;
            };
            // A function or section whose opening is wrong makes all its lines so.
            if previous_code.replace(error.code) != Some(error.code)
                || !structure::CASCADING.contains(&error.code)
            {
                self.diagnostics.push(error);
            }
            blanked += 1;
            self.skipped_words.extend(words(line));

            // A line that was meant to open or close something is replaced by one that does, if
            // that fits.
            let intended = structure::intended(line, context);
            self.skipped_words.insert(intended);
            let stand_in = if intended.len() <= line.len() {
                intended
            } else {
                ""
            };
            text.replace_range(
                bytes,
                &(stand_in.to_owned() + &" ".repeat(line.len() - stand_in.len())),
            );
            // Closing words are optional to the grammar, so one has its effect even where it does
            // not fit.
            context = context.after(if intended == context.closer() {
                intended
            } else {
                stand_in
            });
        }
        text
    }

    /// Parses alone a line that starts at `offset` in its file, and says what is wrong with it, if
    /// anything is.
    fn diagnose(&self, line: &str, offset: usize, context: Context) -> Option<Diagnostic> {
        let preamble = context.preamble();
        let text = format!("{preamble}{line}");
        let tree = reparse(&self.tree, &text)?;
        let root = Syntax::root(&tree, FileId(0), &text);
        let error = root.errors().next()?;
        let on_line = |token: &Syntax| {
            token.node.start_byte() >= preamble.len() && !token.kind().ends_with("comment")
        };
        let tokens: Vec<Syntax> = root.tokens().filter(on_line).collect();

        let at_error = tokens
            .iter()
            .find(|token| token.span().end > error.span().start);
        let line = BadLine {
            culprit: *at_error.or(tokens.last())?,
            tokens: &tokens,
            text: &text,
            context,
        };
        let mut diagnostic = explain(&line);
        for label in &mut diagnostic.labels {
            for position in [&mut label.span.start, &mut label.span.end] {
                *position = position.saturating_sub(preamble.len() as u32) + offset as u32;
            }
        }
        Some(diagnostic)
    }
}

/// Tries the rules from the most to the least specific.
fn explain(line: &BadLine) -> Diagnostic {
    let rules = [
        BadLine::block_comment,
        BadLine::function_line,
        BadLine::quotes,
        BadLine::section_line,
        BadLine::keyword_as_name,
        BadLine::declaration,
        BadLine::stray_character,
        BadLine::signed_operand,
        BadLine::statement,
        BadLine::assignment,
    ];
    rules
        .iter()
        .find_map(|rule| rule(line))
        .unwrap_or_else(|| unexpected(line.culprit))
}

/// The lines that errors touch, their neighbours, and those where a string that runs into an error
/// begins.
fn suspect_lines(source: &Source, root: Syntax) -> HashSet<usize> {
    let lines =
        |node: Syntax| [node.node.start_byte(), node.node.end_byte()].map(|at| source.line_at(at));
    let has_text = |number: &usize| !source.line_text(*number).trim().is_empty();
    let with_neighbours = |[first, last]: [usize; 2]| {
        let before = (1..first).rfind(has_text);
        let after = (last + 1..=source.line_count()).find(has_text);
        before.unwrap_or(first)..=after.unwrap_or(last)
    };
    let mut suspects: HashSet<_> = root
        .errors()
        .map(lines)
        .flat_map(with_neighbours)
        .take(MAX_BLANKED * 100)
        .collect();
    for string in root.tokens().filter(|token| token.kind() == "string") {
        let [first, last] = lines(string);
        if suspects.contains(&last) {
            suspects.insert(first);
        }
    }
    suspects
}
