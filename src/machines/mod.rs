//! The registry of machines, and telling which one a program is for.
//!
//! Each machine has a folder here. The rest of tdbg reaches it only through [`ALL`] and [`EXTRAS`].

#[cfg(test)]
mod damage_tests;
#[cfg(test)]
mod differential;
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

pub const ALL: [&Kind; 6] = [
    &tcode::KIND,
    &tsir::KIND,
    &ilvm::KIND,
    &pasm::KIND,
    &hack::KIND,
    &hack_asm::KIND,
];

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

pub fn named(name: &str) -> Option<&'static Kind> {
    ALL.into_iter().find(|kind| kind.name == name)
}

/// What `sources` is instead, if it is plainly for no machine.
pub fn foreign(sources: &Sources) -> Option<Foreign> {
    Foreign::recognise(sources.first().text(), |line| {
        ALL.iter().any(|kind| (kind.is_typical)(line))
    })
}

/// The machines that `sources` could be for: those with the most typical lines, and among them those
/// that the extension suggests.
pub fn candidates(sources: &Sources) -> Vec<&'static Kind> {
    const LINES_SAMPLED: usize = 5000;
    let lines = || {
        sources
            .iter()
            .flat_map(|(_, source)| source.text().lines())
            .map(str::trim)
    };
    let sample = || lines().filter(|line| !line.is_empty()).take(LINES_SAMPLED);
    let name = sources.first().file_name().as_ref();
    let scores = ALL.map(|kind| {
        let typical = sample().filter(|line| (kind.is_typical)(line)).count();
        (typical, has_extension(name, kind.extensions))
    });
    let best = scores
        .into_iter()
        .max()
        .filter(|&score| score != (0, false));
    ALL.into_iter()
        .zip(scores)
        .filter(|&(_, score)| Some(score) == best)
        .map(|(kind, _)| kind)
        .collect()
}

/// Whether the extension is that of some machine.
pub fn has_code_extension(path: &Path) -> bool {
    ALL.iter().any(|kind| has_extension(path, kind.extensions))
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
            let names: Vec<&str> = candidates(&sources).iter().map(|kind| kind.name).collect();
            assert_eq!(names, [kind.name], "{text}");
            assert_eq!(Program::new(kind, sources).errors(), [], "{text}");
        }
    }
}
