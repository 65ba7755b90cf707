//! Choosing the one or two diagnostics that explain a failed case, from what `check`, the sanitizer and the comparison
//! with its source have found.

use std::collections::HashSet;
use std::panic::{self, AssertUnwindSafe};

use super::cause::Cause;
use super::source::{Compared, Source};
use crate::machines::extras::{MAX_STEPS_SEARCHED, Symptoms};
use crate::source::report::Reporter;
use crate::source::{Diagnostic, Severity};
use crate::vm::{Counts, Io, Observe, Run, Verdict};

/// More would bury the first, and are mostly its consequences.
const MAX_SHOWN: usize = 2;

#[derive(Default)]
pub struct Diagnosis {
    /// What to know before reading it, a line each.
    pub notes: Vec<String>,
    /// The diagnostics, likeliest first.
    pub text: String,
    /// `None` if nothing explains the failure.
    pub cause: Option<Cause>,
    /// Whether the debugger has a place to show where the program and its source part.
    pub has_parting: bool,
}

impl Diagnosis {
    pub fn of(symptoms: &Symptoms, source: Option<&Source>, reporter: Reporter) -> Self {
        let mut notes = Vec::new();
        // The verdicts of all the cases must not be lost to a defect in what only explains one.
        let compare = AssertUnwindSafe(|| source?.compare(symptoms, &mut notes));
        let compared = panic::catch_unwind(compare).unwrap_or_else(|_| {
            notes.push("not compared with the source, for a defect in tdbg".into());
            None
        });
        let pair = compared.as_ref().map(|compared| &*compared.pair);
        let sources = pair.map_or(&symptoms.program.sources, |pair| &pair.sources);
        let Candidates { known, suspected } = match &compared {
            Some(compared) => Candidates::with_source(symptoms, compared),
            None => Candidates::without_source(symptoms),
        }
        .first_few(symptoms);

        let mut text = reporter.render_all(&known, sources);
        if !suspected.is_empty() {
            text += "this may be why:\n";
            text += &reporter.render_all(&suspected, sources);
        }
        let shown = [known, suspected].concat();
        Self {
            notes,
            text,
            cause: Cause::of(&shown, &symptoms.program, pair),
            has_parting: compared.is_some_and(|compared| compared.has_parting()),
        }
    }
}

/// Each list has the likeliest first.
#[derive(Default)]
struct Candidates {
    /// What is wrong for certain.
    known: Vec<Diagnostic>,
    /// What may have nothing to do with the failure.
    suspected: Vec<Diagnostic>,
}

impl Candidates {
    fn known(known: impl IntoIterator<Item = Diagnostic>) -> Self {
        Self {
            known: Vec::from_iter(known),
            suspected: Vec::new(),
        }
    }

    fn without_source(symptoms: &Symptoms) -> Self {
        let problem = symptoms.problem.clone();
        match (symptoms.program.errors(), symptoms.finding.clone()) {
            ([], None) => Self {
                known: Vec::from_iter(problem),
                suspected: warnings_on_the_way(symptoms),
            },
            // The finding came first, and a fault is often far from its cause.
            ([], Some(finding)) if problem.is_some() => {
                Self::known([finding].into_iter().chain(problem))
            }
            ([], Some(finding)) => Self {
                known: Vec::new(),
                suspected: vec![finding],
            },
            ([first, others @ ..], _) => {
                let line = |one: &Diagnostic| Some(symptoms.program.sources.line(one.span()?));
                let is_another =
                    |other: &&Diagnostic| other.code != first.code && line(other) != line(first);
                let another = others.iter().find(is_another);
                Self::known([first].into_iter().chain(another).cloned())
            }
        }
    }

    fn with_source(symptoms: &Symptoms, compared: &Compared) -> Self {
        let found = compared.outcome.diagnostics.iter().cloned();
        let problem = symptoms.problem.clone();
        // The case's headline says that much, and where an endless loop happened to be says nothing.
        let fault = problem.clone().filter(|one| one.code != "step-limit");
        match (compared.outcome.verdict, compared.doubt.clone()) {
            (Verdict::Differ, Some(doubt)) if compared.is_fresh => {
                Self::known([doubt].into_iter().chain(found))
            }
            (_, Some(doubt)) => Self::known([doubt].into_iter().chain(fault)),
            (Verdict::Differ | Verdict::LeftOpen, None) => Self::known(found.chain(fault)),
            (Verdict::NotCompared, None) => {
                let mut own = Self::without_source(symptoms);
                own.known.splice(..0, found.take(1));
                own
            }
            (Verdict::Agree | Verdict::AgreeSoFar | Verdict::WantsInput, None) => {
                if compared.is_partial {
                    return Self::without_source(symptoms);
                }
                Self {
                    known: Vec::from_iter(problem),
                    suspected: found.collect(),
                }
            }
        }
    }

    /// Keeps [`MAX_SHOWN`] in all, and none twice.
    fn first_few(mut self, symptoms: &Symptoms) -> Self {
        let identity = |one: &Diagnostic| (one.code, one.span());
        let mut seen = HashSet::new();
        for list in [&mut self.known, &mut self.suspected] {
            list.retain(|one| seen.len() < MAX_SHOWN && seen.insert(identity(one)));
        }
        // The test's own run has noted the calls that led there.
        for own in symptoms.problem.iter().chain(&symptoms.finding) {
            let mut known = self.known.iter_mut();
            if let Some(same) = known.find(|one| identity(one) == identity(own)) {
                same.stack.clone_from(&own.stack);
            }
        }
        if let [first, second] = &mut self.known[..]
            && first.code == second.code
        {
            abridge(second);
        }
        self
    }
}

/// Leaves a diagnostic its first place in each file.
fn abridge(diagnostic: &mut Diagnostic) {
    let mut files = HashSet::new();
    let labels = &mut diagnostic.labels;
    labels.retain(|label| files.insert(label.span.file));
}

/// The warnings of `check` about lines that the case has run.
fn warnings_on_the_way(symptoms: &Symptoms) -> Vec<Diagnostic> {
    let program = &symptoms.program;
    let mut warnings = program.diagnostics_with(symptoms.conditions.settings);
    warnings.retain(|one| one.severity == Severity::Warning);
    if warnings.is_empty() {
        return warnings;
    }
    let sources = &program.sources;
    let counts = count_steps(symptoms).0;
    let counted = program.outline.instructions.iter().zip(counts);
    let lines: HashSet<_> = counted
        .filter(|&(_, count)| count > 0)
        .map(|(&span, _)| sources.line(span))
        .collect();
    warnings.retain(|warning| {
        let mut places = warning.labels.iter();
        places.any(|label| lines.contains(&sources.line(label.span)))
    });
    warnings
}

/// Runs the start of the case again.
fn count_steps(symptoms: &Symptoms) -> Counts {
    let Symptoms {
        program,
        conditions,
        ..
    } = symptoms;
    let mut counts = Counts(vec![0; program.outline.instructions.len()]);
    let Some(mut machine) = program.start(conditions.settings) else {
        return counts;
    };
    let mut io = Io {
        input: conditions.input.clone(),
        is_unattended: conditions.is_unattended,
        ..Io::default()
    };
    let end = conditions.max_steps.min(MAX_STEPS_SEARCHED);
    for due in conditions.assignments.iter().filter(|one| one.step < end) {
        machine.run(&mut io, Run::until(due.step), Observe::Count(&mut counts));
        machine.set(due.location, due.value);
    }
    // A program that writes without end is not worth following.
    io.output.fence = 1 << 20;
    machine.run(&mut io, Run::until(end), Observe::Count(&mut counts));
    // The instruction that faults is not counted.
    if let Some(count) = counts.0.get_mut(machine.pc().index()) {
        *count += 1;
    }
    counts
}
