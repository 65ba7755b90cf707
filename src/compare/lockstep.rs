//! A comparison by events from its start to its outcome: it decides what the end of the matching means.

use std::rc::Rc;

use super::event::{Ending, Event};
use super::explain::{Diagnosis, Scene};
use super::matcher::{Matcher, Parting};
use super::names::Names;
use super::stack::lockstep::StackLockstep;
use super::stack::pairing::Pairing;
use super::stream::Stream;
use super::subject::Recipe;
use super::taint;
use crate::source::{Diagnostic, Severity};
use crate::vm::{Conditions, Lockstep, Meeting, Outcome, Pair, Step, Verdict};

/// Each wrong value costs a replay to see whether it matters, so only this many are passed over.
const MAX_HARMLESS: usize = 16;
/// How far the program is run again under the sanitizer: under a second's worth.
const MAX_STEPS_SANITIZED: Step = Step(20_000_000);

pub fn by_events(pair: Rc<Pair>, conditions: Conditions) -> Box<dyn Lockstep> {
    if !pair.program.errors().is_empty() {
        return Box::new(Unloadable(pair));
    } else if let Some(pairing) = Pairing::new(&pair) {
        return Box::new(StackLockstep::new(pair, pairing, conditions));
    }
    let runs = Runs {
        names: Names::new(&pair),
        pair,
        conditions,
    };
    let names = &runs.names;
    let max_steps = runs.conditions.max_steps;
    // Someone at a keyboard would find it dead if their keys were withheld.
    let sees_input = !names.has_variables() && runs.conditions.is_unattended;
    let stream =
        |recipe, frames: &Vec<_>| Stream::new(recipe, frames.clone(), max_steps, sees_input);
    Box::new(ByEvents {
        matcher: Matcher::new(
            stream(runs.program(), &names.in_program),
            stream(runs.reference(), &names.in_reference),
        ),
        runs,
        harmless: Vec::new(),
    })
}

struct Unloadable(Rc<Pair>);

impl Lockstep for Unloadable {
    fn advance(&mut self, _until: Step, _meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        Some(Outcome {
            verdict: Verdict::NotCompared,
            at: Meeting::default(),
            extent: String::new(),
            diagnostics: self.0.program.errors().into(),
        })
    }
}

/// All that it takes to start either run again.
struct Runs {
    pair: Rc<Pair>,
    conditions: Conditions,
    names: Names,
}

impl Runs {
    fn program(&self) -> Recipe<'_> {
        Recipe {
            program: &self.pair.program,
            conditions: &self.conditions,
            assignments: &self.conditions.assignments,
            sanitize: false,
        }
    }

    /// The sanitizer knows which of the reference's elements have never been written.
    fn reference(&self) -> Recipe<'_> {
        let has_same_cells = !self.names.has_variables() && !self.pair.has_source();
        Recipe {
            program: &self.pair.reference,
            conditions: &self.conditions,
            assignments: if has_same_cells {
                &self.conditions.assignments
            } else {
                &[]
            },
            sanitize: self.names.has_variables() || self.pair.has_source(),
        }
    }

    /// The sanitizer's first finding in the program up to the instruction at `step`.
    fn finding_by(&self, step: Step) -> Option<Diagnostic> {
        let recipe = Recipe {
            sanitize: true,
            ..self.program()
        };
        let mut subject = recipe.start();
        let until = MAX_STEPS_SANITIZED.min(step + 1);
        std::iter::from_fn(|| subject.run_to(until))
            .find(|finding| finding.severity > Severity::Note)
    }
}

struct ByEvents {
    runs: Runs,
    matcher: Matcher,
    /// The wrong values that nothing has used.
    harmless: Vec<Diagnosis>,
}

impl Lockstep for ByEvents {
    fn advance(&mut self, until: Step, mut meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        loop {
            let parting = self.matcher.advance(until, meetings.as_deref_mut())?;
            if let Some(verdict) = parting.agreement(!self.runs.conditions.input.closed) {
                return Some(self.conclude_agreement(verdict, parting));
            }
            let runs = &self.runs;
            let recipes = [runs.program(), runs.reference()];
            let scene = Scene::new(&runs.pair, &runs.names, recipes, parting);
            if let Some(open) = scene.left_open(self.matcher.reference.fault.as_ref()) {
                return Some(self.outcome(Verdict::LeftOpen, open.at, vec![open.diagnostic]));
            }
            let is_harmless = self.harmless.len() < MAX_HARMLESS
                && scene.wrong_cell().is_some_and(|cell| {
                    let after = runs.program().start_at(parting.actual.step + 1);
                    taint::is_never_used(&runs.pair.program, after, cell)
                });
            if is_harmless && self.matcher.pass(parting) {
                let mut harmless = scene.difference(&[]);
                harmless.diagnostic.message += " (on this input, nothing uses the value)";
                self.harmless.push(harmless);
            } else {
                let difference = scene.difference(&self.matcher.take_upcoming());
                let at = difference.at;
                let diagnostics = self.with_causes(difference, parting);
                return Some(self.outcome(Verdict::Differ, at, diagnostics));
            }
        }
    }
}

impl ByEvents {
    fn conclude_agreement(&mut self, verdict: Verdict, parting: Parting) -> Outcome {
        if let Some(first) = self.harmless.first() {
            return self.outcome(Verdict::Differ, first.at, vec![first.diagnostic.clone()]);
        }
        let fault = self
            .matcher
            .shared_fault()
            .filter(|_| verdict == Verdict::Agree);
        let fault = fault.map(|fault| self.runs.pair.about_reference(fault));
        self.outcome(verdict, parting.end(), fault.into_iter().collect())
    }

    /// Adds what the machine itself has to say: its fault, or a finding of its sanitizer's. That is the likelier cause
    /// unless the difference is sure of its own, since a missing pop or a stray address shows only later.
    fn with_causes(&self, difference: Diagnosis, parting: Parting) -> Vec<Diagnostic> {
        let has_faulted = parting.actual.event == Event::End(Ending::Fault);
        let fault = self.matcher.program.fault.clone().filter(|_| has_faulted);
        let complaint = self.runs.finding_by(parting.actual.step).or(fault);
        let mut diagnostics = vec![difference.diagnostic];
        match complaint {
            Some(complaint) if !difference.is_sure => {
                diagnostics[0].help = None;
                diagnostics.insert(0, complaint);
            }
            complaint => diagnostics.extend(complaint),
        }
        let harmless = self.harmless.first();
        diagnostics.extend(harmless.map(|first| first.diagnostic.clone().into_warning()));
        diagnostics
    }

    fn outcome(&self, verdict: Verdict, at: Meeting, diagnostics: Vec<Diagnostic>) -> Outcome {
        Outcome {
            verdict,
            at,
            extent: self.matcher.tally.text(),
            diagnostics,
        }
    }
}
