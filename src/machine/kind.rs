//! The list of machines, and telling which one a program is for.

use super::{Lowered, hack, hack_asm, ilvm, pasm, tcode, tsir};
use crate::source::syntax::Grammar;
use crate::source::{Foreign, Sources};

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

impl Kind {
    pub const ALL: [&'static Self; 6] = [
        &tcode::KIND,
        &tsir::KIND,
        &ilvm::KIND,
        &pasm::KIND,
        &hack::KIND,
        &hack_asm::KIND,
    ];

    pub fn named(name: &str) -> Option<&'static Self> {
        Self::ALL.into_iter().find(|kind| kind.name == name)
    }

    /// What `sources` is instead, if it is plainly for no machine.
    pub fn foreign(sources: &Sources) -> Option<Foreign> {
        Foreign::recognise(sources.first().text(), |line| {
            Self::ALL.iter().any(|kind| (kind.is_typical)(line))
        })
    }

    /// The machines that `sources` could be for: those with the most typical lines, and among them those
    /// that the extension suggests.
    pub fn candidates(sources: &Sources) -> Vec<&'static Self> {
        const LINES_SAMPLED: usize = 5000;
        let lines = || {
            sources
                .iter()
                .flat_map(|(_, source)| source.text().lines())
                .map(str::trim)
        };
        let sample = || lines().filter(|line| !line.is_empty()).take(LINES_SAMPLED);
        let extension = sources
            .first()
            .file_name()
            .rsplit_once('.')
            .map(|(_, last)| last.to_lowercase());
        let scores = Self::ALL.map(|kind| {
            let typical = sample().filter(|line| (kind.is_typical)(line)).count();
            (
                typical,
                extension
                    .as_deref()
                    .is_some_and(|extension| kind.extensions.contains(&extension)),
            )
        });
        let best = scores
            .into_iter()
            .max()
            .filter(|&score| score != (0, false));
        Self::ALL
            .into_iter()
            .zip(scores)
            .filter(|&(_, score)| Some(score) == best)
            .map(|(kind, _)| kind)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::Program;

    #[test]
    fn samples_load_and_are_told_from_their_content() {
        for (kind, seed) in Kind::ALL
            .into_iter()
            .flat_map(|kind| (0..20).map(move |seed| (kind, seed)))
        {
            let text = (kind.sample)(&mut fastrand::Rng::with_seed(seed)).text;
            let sources = Sources::single("sample", &text);
            let names: Vec<&str> = Kind::candidates(&sources)
                .iter()
                .map(|kind| kind.name)
                .collect();
            assert_eq!(names, [kind.name], "{text}");
            assert_eq!(Program::new(kind, sources).errors(), [], "{text}");
        }
    }
}
