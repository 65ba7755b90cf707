//! The source of a case's program. It is read only once the case has failed, to say what should have happened.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Duration;

use super::program;

use crate::machines::extras::{MAX_STEPS_COMPARED, Symptoms};
use crate::session::{comparison, load, source_machine};
use crate::source::{Diagnostic, Expected, Severity, printable};
use crate::vm::{Conditions, Outcome, Pair, Program, Verdict};

/// Files that are copied or unpacked together get their times in any order, but about this close.
const SAME_TIME: Duration = Duration::from_secs(2);

pub struct Source<'a> {
    /// A file or a folder.
    pub path: PathBuf,
    program: Rc<Program>,
    /// Whether the case's program has just been compiled from it.
    is_fresh: bool,
    /// The output that the case expects, and its file.
    pub expected: Option<(&'a Expected, &'a Path)>,
}

/// A failed case's program, run beside its source.
pub struct Compared {
    pub pair: Rc<Pair>,
    pub outcome: Outcome,
    /// Why no compiler can be sure to pass the case.
    pub doubt: Option<Diagnostic>,
    pub is_fresh: bool,
    /// Whether they agreed until [`MAX_STEPS_COMPARED`], and the case went on.
    pub is_partial: bool,
}

impl Compared {
    pub fn has_parting(&self) -> bool {
        let has_parted = matches!(self.outcome.verdict, Verdict::Differ | Verdict::LeftOpen);
        let is_shown = self.doubt.is_none() || self.is_fresh;
        has_parted && is_shown && self.pair.program.errors().is_empty()
    }
}

impl Source<'_> {
    /// That of `code`, which was read from `path`.
    pub fn beside(path: &Path, code: &Program) -> Option<Self> {
        let (path, program) = comparison::source_beside(path, code.kind).ok()?;
        Some(Self {
            path,
            program: Rc::new(program),
            is_fresh: false,
            expected: None,
        })
    }

    /// What the compiler was given to make `code`, if tdbg knows its language.
    pub fn compiled(path: &Path, code: &Program) -> Option<Self> {
        let language = source_machine(path, code.kind)?;
        let program = load::program(path, Some(language)).ok()?;
        Some(Self {
            path: path.into(),
            program: Rc::new(program),
            is_fresh: true,
            expected: None,
        })
    }

    /// Adds to `notes` what keeps the comparison from explaining the failure.
    pub fn compare(&self, symptoms: &Symptoms, notes: &mut Vec<String>) -> Option<Compared> {
        let code = &symptoms.program;
        if let Some(error) = self.program.errors().first() {
            let place = self.program.sources.position(error.span()?);
            let note = format!("not compared with the source: {place}: {}", error.message);
            notes.extend(code.errors().is_empty().then_some(note));
            return None;
        }
        let conditions = Conditions {
            max_steps: symptoms.conditions.max_steps.min(MAX_STEPS_COMPARED),
            ..symptoms.conditions.clone()
        };
        let pair = Rc::new(Pair::new(Rc::clone(code), Rc::clone(&self.program)));
        let outcome = comparison::run(Rc::clone(&pair), conditions.clone()).ok()?;
        let compared = Compared {
            doubt: self.doubt(&pair, &conditions, outcome.verdict),
            is_fresh: self.is_fresh,
            is_partial: outcome.verdict == Verdict::AgreeSoFar
                && conditions.max_steps < symptoms.conditions.max_steps,
            pair,
            outcome,
        };
        notes.extend(self.note(&compared));
        Some(compared)
    }

    fn doubt(&self, pair: &Pair, conditions: &Conditions, verdict: Verdict) -> Option<Diagnostic> {
        let (expected, file) = self.expected.filter(|_| verdict != Verdict::NotCompared)?;
        let name = file.file_name()?.to_string_lossy();
        comparison::wrong_expectation(pair, conditions, expected, &name).or_else(|| {
            // The compiler that made the expected output may have settled an open point in another way than both.
            let expected = Some(expected).filter(|_| verdict == Verdict::Agree)?;
            let finding = program::hidden_finding(&self.program, conditions, expected)?;
            Some(pair.about_reference(finding))
        })
    }

    fn note(&self, compared: &Compared) -> Option<String> {
        let Compared { pair, outcome, .. } = compared;
        let how_far = match outcome.verdict {
            Verdict::NotCompared | Verdict::LeftOpen => return None,
            Verdict::Differ => {
                let newer = self.file_newer_than(&pair.program)?;
                return Some(format!(
                    "{newer} is newer than the program; if it has changed, compile it again before you trust this"
                ));
            }
            Verdict::Agree
                if outcome
                    .diagnostics
                    .iter()
                    .any(|one| one.severity == Severity::Warning) =>
            {
                ", apart from the warning below".into()
            }
            Verdict::Agree => String::new(),
            Verdict::AgreeSoFar if compared.is_partial => {
                let steps = printable::counted(outcome.at.program.0, "step");
                format!(" for the first {steps}; `tdbg diff` goes further")
            }
            Verdict::AgreeSoFar | Verdict::WantsInput => " for as long as the test runs".into(),
        };
        Some(format!("the program does what its source says{how_far}"))
    }

    fn file_newer_than(&self, code: &Program) -> Option<&str> {
        let written = |name: &str| Path::new(name).metadata().ok()?.modified().ok();
        let compiled = written(code.sources.first().name()).filter(|_| !self.is_fresh)?;
        let mut names = self.program.sources.iter().map(|(_, file)| file.name());
        names.find(|name| written(name).is_some_and(|time| time > compiled + SAME_TIME))
    }
}
