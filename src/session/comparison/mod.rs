//! A program together with its reference: finding and reading that, and choosing how the two are compared.

mod beside;
mod expectation;
#[cfg(test)]
mod properties;

use std::path::{Path, PathBuf};
use std::rc::Rc;

pub use beside::source_beside;
pub use expectation::wrong_expectation;

use super::runner::DEFAULT_MAX_STEPS;
use super::script::ScriptFile;
use super::{Error, load};
use crate::source::report::Reporter;
use crate::source::{Diagnostic, Expected, decode};
use crate::vm::{
    Assignment, Conditions, Input, Kind, Lockstep, Outcome, Pair, Program, Settings, Step,
};
use crate::{compare, machines};

/// What is to be compared.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    /// A program, or a test script that loads one.
    pub program: &'a Path,
    /// By default the source beside the program.
    pub reference: Option<&'a Path>,
    /// Of the program.
    pub machine: Option<&'static Kind>,
    pub settings: Settings,
    pub max_steps: Option<Step>,
    /// Draws what goes wrong in a test script.
    pub reporter: Reporter,
}

pub struct Comparison {
    pub pair: Rc<Pair>,
    pub reference_path: PathBuf,
    pub conditions: Conditions,
}

impl Comparison {
    /// Its input is empty and open.
    pub fn open(request: Request) -> Result<Self, Error> {
        let mut conditions = Conditions {
            input: Input::default(),
            is_unattended: true,
            assignments: Vec::new(),
            settings: request.settings,
            max_steps: request.max_steps.unwrap_or(DEFAULT_MAX_STEPS),
        };
        let mut path = request.program.to_owned();
        let program = match load::script_language(&path) {
            None => load::program(&path, request.machine)?,
            Some(language) => {
                let script = ScriptFile::read(&path, language, request.machine)?;
                let run = script.run(request.settings, DEFAULT_MAX_STEPS, request.reporter);
                let set_up = (language.set_up)(run).map_err(Error::Script)?;
                path = script.last_loaded.take();
                conditions.assignments = set_up.assignments;
                if let Some(check) = set_up.check {
                    conditions.max_steps = request.max_steps.unwrap_or(check.step);
                }
                set_up.program
            }
        };
        let (reference_path, reference) = match request.reference {
            Some(named) => (named.into(), read_reference(named, program.kind)?),
            None => source_beside(&path, program.kind)?,
        };
        let pair = Rc::new(Pair::new(Rc::new(program), Rc::new(reference)));
        if path == request.program {
            conditions.assignments = first_state(request, &pair, &conditions);
        }
        Ok(Self {
            pair,
            reference_path,
            conditions,
        })
    }

    pub fn run(&self) -> Result<Outcome, Error> {
        run(Rc::clone(&self.pair), self.conditions.clone())
    }

    /// If the program is a test case and has been given that case's input, a warning that the source itself does not
    /// give the expected output.
    pub fn doubt_about_test(&self, program: &Path) -> Option<Diagnostic> {
        let expected_path = program.with_extension("out");
        let expected = Expected::read(&expected_path).ok()?;
        let input = decode::read_input(&program.with_extension("in")).unwrap_or_default();
        let name = expected_path.file_name()?.to_string_lossy();
        let is_its_input = input == self.conditions.input.bytes;
        is_its_input
            .then(|| wrong_expectation(&self.pair, &self.conditions, &expected, &name))
            .flatten()
    }
}

/// For a program that is named by itself, though it counts on a test script: what the script of the same name sets
/// before the first step, over what such scripts usually set.
fn first_state(request: Request, pair: &Rc<Pair>, conditions: &Conditions) -> Vec<Assignment> {
    let usual_setup = machines::references()
        .find(|one| {
            one.program.name == pair.program.kind.name
                && one.reference.name == pair.reference.kind.name
        })
        .and_then(|one| one.usual_setup);
    let Some(usual_setup) = usual_setup.filter(|_| pair.reference.errors().is_empty()) else {
        return Vec::new();
    };
    let assignments = from_script_beside(request).unwrap_or_default();
    let conditions = Conditions {
        assignments: assignments.clone(),
        ..conditions.clone()
    };
    [usual_setup(Rc::clone(pair), conditions), assignments].concat()
}

/// A script that cannot be run, or that loads another program, is passed over.
fn from_script_beside(request: Request) -> Option<Vec<Assignment>> {
    machines::scripts().find_map(|language| {
        let path = request.program.with_extension(language.extension);
        let script = ScriptFile::read(&path, language, request.machine).ok()?;
        let run = script.run(request.settings, DEFAULT_MAX_STEPS, request.reporter);
        let mut assignments = (language.set_up)(run).ok()?.assignments;
        assignments.retain(|one| one.step == Step::START);
        (script.last_loaded.take().file_name() == request.program.file_name())
            .then_some(assignments)
    })
}

/// A reference that was named. If its content fits several machines, it is taken to be for the program's.
pub fn read_reference(path: &Path, program: &'static Kind) -> Result<Program, Error> {
    match load::program(path, None) {
        Err(Error::Ambiguous(..)) if !load::is_stream(path) => load::program(path, Some(program)),
        loaded => loaded,
    }
}

/// Starts the two runs. The program may have errors, which its [`Outcome`] then reports.
pub fn start(pair: Rc<Pair>, conditions: Conditions) -> Result<Box<dyn Lockstep>, Error> {
    Ok(way_to_compare(&pair)?(pair, conditions))
}

pub fn way_to_compare(pair: &Pair) -> Result<machines::extras::StartLockstep, Error> {
    let declared = |program: &Kind, reference: &Kind| {
        machines::references()
            .find(|one| one.program.name == program.name && one.reference.name == reference.name)
    };
    let program = pair.program.kind;
    let reference = pair.reference.kind;
    let way = declared(program, reference);
    if way.is_none() && program.name != reference.name {
        return Err(Error::NotComparable {
            program: program.name,
            reference: reference.name,
            is_swapped: declared(reference, program).is_some(),
        });
    } else if !pair.reference.errors().is_empty() {
        return Err(Error::ReferenceBroken(Rc::clone(&pair.reference)));
    }
    let start = way.and_then(|way| way.lockstep);
    Ok(start.unwrap_or(compare::by_events))
}

/// Compares to the end.
pub fn run(pair: Rc<Pair>, conditions: Conditions) -> Result<Outcome, Error> {
    let mut lockstep = start(pair, conditions)?;
    loop {
        if let Some(outcome) = lockstep.advance(Step::MAX, None) {
            return Ok(outcome);
        }
    }
}
