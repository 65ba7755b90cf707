//! The list of machines, and telling which one a program is for.

use super::{Lowered, tcode};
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
}

/// Choices that change how a machine runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    pub sanitize: bool,
}

impl Kind {
    pub const ALL: [&'static Self; 1] = [&tcode::KIND];

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.into_iter().find(|kind| kind.name == name)
    }

    /// The machines that `sources` could be for: those with the most typical lines, and among them those
    /// that the extension suggests.
    pub fn candidates(sources: &Sources) -> Vec<&'static Self> {
        const LINES_SAMPLED: usize = 5000;
        let lines = || sources.iter().flat_map(|(_, source)| source.text().lines()).map(str::trim);
        let sample = || lines().filter(|line| !line.is_empty()).take(LINES_SAMPLED);
        let extension = sources.first().file_name().rsplit_once('.').map(|(_, last)| last.to_lowercase());
        let scores = Self::ALL.map(|kind| {
            let typical = sample().filter(|line| (kind.is_typical)(line)).count();
            (typical, extension.as_deref().is_some_and(|extension| kind.extensions.contains(&extension)))
        });
        let best = scores.into_iter().max().filter(|&score| score != (0, false));
        Self::ALL
            .into_iter()
            .zip(scores)
            .filter(|&(_, score)| Some(score) == best)
            .map(|(kind, _)| kind)
            .collect()
    }
}
