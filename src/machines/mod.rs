//! The registry of machines, and telling which one a program is for.
//!
//! Each machine has a folder here. The rest of tdbg reaches it only through [`ALL`] and [`EXTRAS`].

pub mod asl;
#[cfg(test)]
mod damage_tests;
#[cfg(test)]
pub mod differential;
pub mod extras;
#[cfg(test)]
mod grammar_tests;
pub mod hack;
pub mod hack_asm;
mod ilvm;
mod pasm;
pub mod tcode;
mod tsir;

use std::path::Path;

use self::extras::{Extras, Folders, Parameter, Reference, Scripts};
use crate::source::{Foreign, Sources};
use crate::vm::Kind;

pub const ALL: [&Kind; 7] = [
    &tcode::KIND,
    &asl::KIND,
    &tsir::KIND,
    &ilvm::KIND,
    &pasm::KIND,
    &hack::KIND,
    &hack_asm::KIND,
];

/// What students' compilers take, and none writes. A test never runs one of these, or it would pass with no compiler.
const SOURCE_LANGUAGES: [&Kind; 1] = [&asl::KIND];

/// Of those machines that have any.
const EXTRAS: &[&Extras] = &[
    &tcode::EXTRAS,
    &tsir::EXTRAS,
    &ilvm::EXTRAS,
    &hack::EXTRAS,
    &hack_asm::EXTRAS,
];

/// One sort of extra, from every machine that has it.
pub fn extra<T: 'static>(sort: fn(&Extras) -> &Option<T>) -> impl Iterator<Item = &'static T> {
    EXTRAS.iter().flat_map(move |extras| sort(extras))
}

pub fn folders() -> impl Iterator<Item = &'static Folders> {
    extra(|extras| &extras.folders)
}

pub fn scripts() -> impl Iterator<Item = &'static Scripts> {
    extra(|extras| &extras.scripts)
}

pub fn parameters() -> impl Iterator<Item = &'static Parameter> {
    EXTRAS.iter().flat_map(|extras| extras.parameters)
}

pub fn references() -> impl Iterator<Item = &'static Reference> {
    EXTRAS.iter().flat_map(|extras| extras.references)
}

/// The machine that runs the sources of programs for `kind`, if tdbg has one.
pub fn compiled_from(kind: &Kind) -> Option<&'static Kind> {
    let ways = references().filter(|way| way.program.name == kind.name);
    ways.map(|way| way.reference)
        .find(|source| source.name != kind.name)
}

pub fn named(name: &str) -> Option<&'static Kind> {
    ALL.into_iter().find(|kind| kind.name == name)
}

pub fn is_source_language(kind: &Kind) -> bool {
    SOURCE_LANGUAGES.iter().any(|one| one.name == kind.name)
}

/// The machines that compilers write code for.
pub fn targets() -> impl Iterator<Item = &'static Kind> {
    ALL.into_iter().filter(|kind| !is_source_language(kind))
}

/// The source language that a text is in, if it is plainly not code. A file that is named as code is what some
/// compiler wrote, whatever is in it.
pub fn source_language(sources: &Sources) -> Option<&'static Kind> {
    let name = sources.first().file_name().as_ref();
    let mut languages = SOURCE_LANGUAGES
        .into_iter()
        .filter(|_| !has_code_extension(name));
    languages.find(|kind| match score(kind, sources) {
        (0, false) => false,
        (1.., true) => true,
        (0, true) => candidates(sources).is_empty(),
        (1.., false) => {
            candidates(sources).is_empty() || matches!(foreign(sources), Some(Foreign::Source(_)))
        }
    })
}

/// What `sources` is instead, if it is plainly no machine's code.
pub fn foreign(sources: &Sources) -> Option<Foreign> {
    Foreign::recognise(sources.first().text(), |line| {
        targets().any(|kind| (kind.is_typical)(line))
    })
}

/// The machines that `sources` could be code for: those with the most typical lines, and among them those
/// that the extension suggests.
pub fn candidates(sources: &Sources) -> Vec<&'static Kind> {
    let scores: Vec<_> = targets().map(|kind| score(kind, sources)).collect();
    let best = scores.iter().max().filter(|&&score| score != (0, false));
    targets()
        .zip(&scores)
        .filter(|&(_, score)| Some(score) == best)
        .map(|(kind, _)| kind)
        .collect()
}

/// How many lines are typical of a machine, and whether the file has its extension.
fn score(kind: &Kind, sources: &Sources) -> (usize, bool) {
    const LINES_SAMPLED: usize = 5000;
    let lines = sources.iter().flat_map(|(_, source)| source.text().lines());
    let sample = lines
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .take(LINES_SAMPLED);
    let typical = sample.filter(|line| (kind.is_typical)(line)).count();
    let name = sources.first().file_name().as_ref();
    (typical, has_extension(name, kind.extensions))
}

/// Whether the extension is that of some machine's code.
pub fn has_code_extension(path: &Path) -> bool {
    targets().any(|kind| has_extension(path, kind.extensions))
}

/// In upper or lower case.
pub fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    let own = path.extension().unwrap_or_default();
    extensions.iter().any(|one| own.eq_ignore_ascii_case(one))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vm::Program;

    #[test]
    fn samples_load_and_are_told_from_their_content() {
        for (kind, seed) in ALL
            .into_iter()
            .flat_map(|kind| (0..20).map(move |seed| (kind, seed)))
        {
            let text = (kind.sample)(&mut fastrand::Rng::with_seed(seed)).text;
            let sources = Sources::single("sample", &text);
            let kinds =
                source_language(&sources).map_or_else(|| candidates(&sources), |kind| vec![kind]);
            let names: Vec<&str> = kinds.iter().map(|kind| kind.name).collect();
            assert_eq!(names, [kind.name], "{text}");
            assert_eq!(Program::new(kind, sources).errors(), [], "{text}");
        }
    }
}
