//! What a machine declares about itself.

use super::Lowered;
use crate::source::Sources;
use crate::source::syntax::Grammar;

/// What tdbg knows about a machine before it has a program.
pub struct Kind {
    /// As `--machine` takes it.
    pub name: &'static str,
    pub extensions: &'static [&'static str],
    pub grammar: &'static Grammar,
    /// Whether a line, without its indentation, is typical of this machine and of no other.
    pub is_typical: fn(&str) -> bool,
    /// Lowers the tree of each file.
    pub lower: fn(&Sources, &[tree_sitter::Tree]) -> Lowered,
    /// Makes a random program that loads, and ends or faults within some thousands of steps.
    #[cfg(test)]
    pub sample: fn(&mut fastrand::Rng) -> Sample,
}

/// A generated program and its input.
#[cfg(test)]
#[derive(Clone, Debug)]
pub struct Sample {
    pub text: String,
    pub input: String,
}

/// Choices that change how a machine runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub sanitize: bool,
    /// `-m`, for a machine whose heap has no fixed size.
    pub heap_words: Option<u64>,
    /// `-r`, likewise.
    pub registers: Option<u64>,
}
