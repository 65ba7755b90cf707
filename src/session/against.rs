//! A session's reference: reading it, reading it again, and keeping it in a saved session.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::runner::DEFAULT_MAX_STEPS;
use super::{Error, comparison, format, load, saved};
use crate::debugger::{Debugger, Display, Reference, Side, Spanned, Unrestored};
use crate::machines::{self, has_extension};
use crate::vm::{Kind, Pair, Program, Step};

/// Sets `reference` beside the program of `debugger`.
pub fn attach(debugger: &Debugger, reference: Program) -> Result<Reference, Error> {
    let pair = Rc::new(Pair::new(Rc::clone(&debugger.program), Rc::new(reference)));
    let start = comparison::way_to_compare(&pair)?;
    let compared = Rc::clone(&pair);
    let start = Rc::new(move |conditions| start(Rc::clone(&compared), conditions));
    Ok(Reference::new(debugger, pair, start, DEFAULT_MAX_STEPS))
}

/// The machine that runs the source at `path`, if it is a source of programs for `kind` that tdbg can run.
pub fn source_machine(path: &Path, kind: &Kind) -> Option<&'static Kind> {
    let source = machines::compiled_from(kind)?;
    let files = load::entries(path).unwrap_or_else(|_| vec![path.into()]);
    let is_source = |file: &PathBuf| has_extension(file, source.extensions);
    files.iter().any(is_source).then_some(source)
}

pub fn read(debugger: &Debugger, path: &Path) -> Result<Reference, Error> {
    let kind = debugger.program.kind;
    let program = match source_machine(path, kind) {
        Some(source) => load::program(path, Some(source))?,
        None => comparison::read_reference(path, kind)?,
    };
    attach(debugger, program)
}

/// The source beside the program at `path`.
pub fn find(path: Option<&Path>, kind: &Kind) -> Result<PathBuf, Error> {
    let path = path.ok_or(Error::NothingToCompare(None))?;
    if source_machine(path, kind).is_some() {
        return Ok(path.into());
    }
    match comparison::source_beside(path, kind) {
        Err(Error::NoReference(sought)) => Err(Error::NothingToCompare(sought)),
        found => Ok(found?.0),
    }
}

/// Gives a reference that has just been read what the user had set up in its earlier version. Returns notes on what
/// is lost.
pub fn carry_over(old: Reference, new: &mut Reference) -> Vec<String> {
    new.side = old.side;
    new.is_implied = old.is_implied;
    let old = old.debugger;
    let unrestored = new
        .debugger
        .restore_breakpoints(old.breakpoints.specs(), &old.program.sources);
    new.debugger.displays = old.displays;
    unrestored.iter().map(Unrestored::to_string).collect()
}

/// The path is the caller's.
pub fn capture(reference: &Reference) -> format::Reference {
    let debugger = &reference.debugger;
    format::Reference {
        machine: debugger.program.kind.name.to_owned(),
        step: debugger.step().0,
        chosen: reference.side == Side::Reference,
        implied: reference.is_implied,
        points: saved::capture_breakpoints(debugger, &Default::default()),
        displays: debugger.displays.iter().map(Display::to_string).collect(),
        path: None,
        files: saved::capture_files(&debugger.program.sources),
    }
}

/// The reference of a saved session whose program has been taken to its step, and notes on what is lost.
pub fn restore(
    saved: format::Reference,
    debugger: &Debugger,
) -> Result<(Reference, Vec<String>), String> {
    let kind = machines::named(&saved.machine)
        .ok_or_else(|| format!("there is no machine `{}`", saved.machine))?;
    let sources = saved::restore_files(saved.files).ok_or("it has no text")?;
    let mut reference =
        attach(debugger, Program::new(kind, sources.clone())).map_err(|error| error.to_string())?;
    reference.side = if saved.chosen {
        Side::Reference
    } else {
        Side::Program
    };
    reference.is_implied = saved.implied;
    reference.return_to(debugger, Step(saved.step));
    let own = &mut reference.debugger;
    own.displays = saved
        .displays
        .iter()
        .flat_map(|text| Display::parse(Spanned::new(text)))
        .collect();
    let unrestored = own.restore_breakpoints(saved::restore_specs(saved.points), &sources);
    Ok((
        reference,
        unrestored.iter().map(Unrestored::to_string).collect(),
    ))
}
