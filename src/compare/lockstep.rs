//! A comparison by events from its start to its outcome: it decides what the end of the matching means.

use std::collections::HashMap;
use std::ops::ControlFlow;
use std::rc::Rc;

use super::event::{Cell, Ending, Event, Occurrence};
use super::explain::{Diagnosis, STEPS_WHEN_STUCK, Scene};
use super::matcher::{Matcher, Parting};
use super::names::Names;
use super::stack::pairing::Pairing;
use super::stack_lockstep::StackLockstep;
use super::stream::Stream;
use super::subject::Recipe;
use super::taint::{Origin, Taint, TooFar};
use crate::vm::{Assignment, Conditions, Lockstep, Meeting, Outcome, Pair, Pc, Step, Verdict};

/// Each wrong value costs a replay, so only this many are passed over.
const MAX_WRONG_VALUES: usize = 8;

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
        wrong_values: Vec::new(),
        taint: None,
        spoilt: HashMap::new(),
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

    fn scene(&self, parting: Parting) -> Scene<'_> {
        Scene::new(
            &self.pair,
            &self.names,
            [self.program(), self.reference()],
            parting,
        )
    }
}

/// A wrong value need not be what makes a program fail: many compilers return an int unconverted where nothing uses
/// it. So the matching goes on past wrong values, and the one to lead with is that which the failure depends on.
struct ByEvents {
    runs: Runs,
    matcher: Matcher,
    /// The wrong values that were passed, by their [`Origin`]s. None comes from another.
    wrong_values: Vec<WrongValue>,
    taint: Option<Taint>,
    /// The variables that have held a wrong value. A write to one may be a change on one side only.
    spoilt: HashMap<Cell, Origin>,
}

struct WrongValue {
    parting: Parting,
    pc: Pc,
    diagnosis: Diagnosis,
}

impl Lockstep for ByEvents {
    fn reference_setup(&self) -> Vec<Assignment> {
        self.runs.reference().assignments.into()
    }

    fn advance(&mut self, until: Step, mut meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome> {
        loop {
            let parting = self.matcher.advance(until, meetings.as_deref_mut())?;
            if let Some(verdict) = parting.agreement(!self.runs.conditions.input.closed) {
                return Some(self.conclude_agreement(verdict, parting));
            }
            let cell = parting.wrong_cell();
            let origin = match self.origin_of(parting) {
                Ok(Some(origin)) if cell.is_some() => origin,
                Ok(Some(origin)) => return Some(self.blame_unless_omission(origin, parting)),
                Ok(None) => match self.examine(parting) {
                    ControlFlow::Continue(origin) => origin,
                    ControlFlow::Break(outcome) => return Some(outcome),
                },
                Err(TooFar) => return Some(self.blame(Origin(0))),
            };
            match (cell, &mut self.taint) {
                (Some(cell), Some(taint)) if self.matcher.pass(parting) => taint.add(cell, origin),
                _ => return Some(self.blame(origin)),
            }
            self.spoilt
                .extend(parting.actual.event.changed().map(|cell| (cell, origin)));
        }
    }
}

impl ByEvents {
    /// The earlier wrong value that a parting comes from, or that was made by the same instruction.
    fn origin_of(&mut self, parting: Parting) -> Result<Option<Origin>, TooFar> {
        let Some(taint) = &mut self.taint else {
            return Ok(None);
        };
        let last = match parting.actual.event {
            Event::End(Ending::Stuck) => parting.agreed.program + STEPS_WHEN_STUCK,
            _ => parting.actual.step,
        };
        // One instruction writes several bytes, of which the first may have been right.
        let is_in_output = matches!(parting.expected.event, Event::Output(_));
        let first = last.min(parting.agreed.program - u64::from(is_in_output));
        let on_way = taint.follow(first, last)?;
        let Some(cell) = parting.wrong_cell() else {
            let spoilt = |one: Occurrence| self.spoilt.get(&one.event.changed()?).copied();
            return Ok(on_way
                .or(spoilt(parting.actual))
                .or(spoilt(parting.expected)));
        };
        let mut earlier = self.wrong_values.iter();
        let repeated = earlier.position(|earlier| {
            earlier.pc == taint.last_instruction()
                && !matches!(parting.actual.event, Event::Argument { .. })
        });
        Ok(taint.of(cell).or(on_way).or(repeated.map(Origin)))
    }

    /// Looks into a parting that has no earlier cause. If it is only a wrong value, the comparison goes on.
    fn examine(&mut self, parting: Parting) -> ControlFlow<Outcome, Origin> {
        let runs = &self.runs;
        let scene = runs.scene(parting);
        if let Some(open) = scene.left_open(self.matcher.reference.fault.as_ref()) {
            return ControlFlow::Break(match self.wrong_values.is_empty() {
                true => self
                    .matcher
                    .outcome(Verdict::LeftOpen, open.at, vec![open.diagnostic]),
                false => self.blame(Origin(0)),
            });
        }
        if parting.wrong_cell().is_none() || self.wrong_values.len() == MAX_WRONG_VALUES {
            let diagnosis = scene.difference(&self.matcher.take_upcoming());
            return ControlFlow::Break(self.differ(diagnosis, parting));
        }
        let diagnosis = scene.difference(&[]);
        if diagnosis.is_of_path {
            return ControlFlow::Break(self.differ(diagnosis, parting));
        }
        let start = || Taint::new(runs.program().start_at(parting.actual.step + 1));
        self.taint.get_or_insert_with(start);
        self.wrong_values.push(WrongValue {
            parting,
            pc: scene.instruction(),
            diagnosis,
        });
        ControlFlow::Continue(Origin(self.wrong_values.len() - 1))
    }

    /// Wrong values on the way cannot account for a missing jump, if the branches have gone the right way.
    fn blame_unless_omission(&mut self, origin: Origin, parting: Parting) -> Outcome {
        let diagnosis = self.runs.scene(parting).difference(&[]);
        if diagnosis.is_omission {
            self.differ(diagnosis, parting)
        } else {
            self.blame(origin)
        }
    }

    fn blame(&mut self, origin: Origin) -> Outcome {
        let guilty = self.wrong_values.remove(origin.0);
        // Those that came after it may yet matter.
        self.wrong_values.truncate(origin.0);
        self.differ(guilty.diagnosis, guilty.parting)
    }

    fn conclude_agreement(&mut self, verdict: Verdict, parting: Parting) -> Outcome {
        if let Some(first) = self.wrong_values.first_mut() {
            if verdict == Verdict::Agree {
                first.diagnosis.diagnostic.message += " (on this input, the output is still right)";
            }
            return self.blame(Origin(0));
        }
        self.matcher.agreement(&self.runs.pair, verdict, parting)
    }

    /// Adds what the machine itself has to say: its fault, or a finding of its sanitizer's. That is the likelier cause
    /// unless the difference is sure of its own, since a missing pop or a stray address shows only later.
    fn differ(&self, difference: Diagnosis, parting: Parting) -> Outcome {
        let finding = self.runs.program().first_finding_by(parting.actual.step);
        let is_about_earlier_value = difference.diagnostic.help.is_some()
            && (finding.as_ref().zip(self.wrong_values.last()))
                .is_some_and(|((step, _), earlier)| *step <= earlier.parting.actual.step);
        let complaint = finding
            .map(|(_, finding)| finding)
            .or_else(|| self.matcher.fault_at(parting).cloned());
        let mut diagnostics = vec![difference.diagnostic];
        match complaint {
            Some(complaint) if !difference.is_sure && !is_about_earlier_value => {
                diagnostics[0].help = None;
                diagnostics.insert(0, complaint);
            }
            complaint => diagnostics.extend(complaint),
        }
        if let Some(earlier) = self.wrong_values.first() {
            let mut warning = earlier.diagnosis.diagnostic.clone().into_warning();
            warning
                .message
                .insert_str(0, "earlier, and perhaps harmless: ");
            diagnostics.push(warning);
        }
        self.matcher
            .outcome(Verdict::Differ, difference.at, diagnostics)
    }
}
