//! Finding the value that a word of the code names.

use std::ops::Range;

use crate::debugger::Debugger;
use crate::source::Line;
use crate::vm::Variable;

/// No name reaches further than this from a click.
const MAX_NAME_BYTES: usize = 200;

/// A name that has been clicked.
pub struct Name {
    pub line: Line,
    /// Where it is in the line's file.
    pub bytes: Range<usize>,
    /// The name itself, and the index after it if it is a segment's, as in `local 2`.
    word: String,
    index: Option<u32>,
}

impl Name {
    /// The name around the byte `at` of a line's file, if the machine has a value by it now.
    pub fn at(line: Line, at: usize, debugger: &Debugger) -> Option<Self> {
        let source = &debugger.program.sources[line.file];
        let whole = source.line_bytes(line.number);
        let start = source
            .text()
            .ceil_char_boundary(at.saturating_sub(MAX_NAME_BYTES).max(whole.start));
        let end = source
            .text()
            .floor_char_boundary((at + MAX_NAME_BYTES).min(whole.end));
        let text = source.text().get(start..end)?;
        let mut names = candidates(text, at - start)
            .into_iter()
            .map(|(word, index)| Self {
                line,
                bytes: start + word.start..start + index.as_ref().unwrap_or(&word).end,
                index: index.and_then(|index| text[index].parse().ok()),
                word: text[word].to_owned(),
            });
        names.find(|name| name.variable(debugger).is_some())
    }

    pub fn variable(&self, debugger: &Debugger) -> Option<Variable> {
        let variable = self.look_up(debugger)?;
        let Some(index) = self.index else {
            return Some(variable);
        };
        let element =
            (index < variable.length?).then(|| debugger.scope().element(&variable, index))??;
        Some(Variable {
            name: format!("{}[{index}]", variable.name),
            ..element
        })
    }

    /// In another function than the chosen frame's, a name means that of the nearest call of it, or a global one.
    fn look_up(&self, debugger: &Debugger) -> Option<Variable> {
        let program = &debugger.program;
        let scope = debugger.scope();
        let pc = program
            .outline
            .instruction_from(self.line, &program.sources);
        let function = pc.map_or(scope.function(), |pc| program.outline.function_name(pc));
        if function == scope.function() {
            return scope.lookup(&self.word);
        }
        let is_same_file = program.line(scope.pc()).file == self.line.file;
        let global = || {
            scope
                .lookup(&self.word)
                .filter(|variable| variable.frame.is_none() && is_same_file)
        };
        let qualified = format!("{function}.{}", self.word);
        let local = scope.lookup(&qualified).map(|variable| Variable {
            name: qualified,
            ..variable
        });
        local.or_else(global)
    }
}

/// The stretches of `text` around the byte `at` that may be names, each with that of its index, the longest first: a
/// segment with its index (`local 2`), a whole operand (`BP-8`), and a word.
fn candidates(text: &str, at: usize) -> Vec<(Range<usize>, Option<Range<usize>>)> {
    let is_in_word = |character: char| character.is_alphanumeric() || "_%$.".contains(character);
    let is_in_operand = |character: char| !character.is_whitespace() && !",;".contains(character);
    let operand = stretch(text, at, &is_in_operand);
    let word = stretch(text, at, &is_in_word);
    if operand.is_empty() {
        return Vec::new();
    }
    let before = stretch(
        text,
        text[..word.start].trim_end().len().saturating_sub(1),
        &is_in_word,
    );
    let after = stretch(
        text,
        text.len() - text[word.end..].trim_start().len(),
        &is_in_word,
    );

    let mut candidates = Vec::new();
    for (segment, index) in [(&word, &after), (&before, &word)] {
        if segment.end < index.start && text[index.clone()].parse::<u32>().is_ok() {
            candidates.push((segment.clone(), Some(index.clone())));
        }
    }
    for bytes in [operand, word]
        .into_iter()
        .filter(|bytes| !bytes.is_empty())
    {
        candidates.push((bytes, None));
    }
    candidates
}

/// The characters on both sides of the byte `at` that `belong`, if the one there does.
fn stretch(text: &str, at: usize, belongs: &dyn Fn(char) -> bool) -> Range<usize> {
    let at = text.floor_char_boundary(at);
    let end = text.len() - text[at..].trim_start_matches(belongs).len();
    if end == at {
        return at..at;
    }
    text[..at].trim_end_matches(belongs).len()..end
}
