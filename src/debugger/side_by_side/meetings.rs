//! The meetings around the present. A comparison only goes forwards and keeps nothing, so a bounded window of its
//! meetings is kept here, and it is started again for a step before that window.

use std::rc::Rc;

use super::stretch::Stretch;
use crate::debugger::Side;
use crate::debugger::replay::SCALE;
use crate::vm::{Assignment, Conditions, Lockstep, Meeting, Outcome, Step, Verdict};

/// 16 MiB of them. When there are more, the older half is dropped.
const MAX_MEETINGS: usize = (1 << 20) / SCALE as usize;
/// The program's steps that are compared at a time.
const STEPS_AT_ONCE: u64 = (1 << 16) / SCALE;
/// How far past a step the next meeting is looked for.
const MAX_LOOKAHEAD: u64 = 1 << 22;

pub type StartLockstep = Rc<dyn Fn(Conditions) -> Box<dyn Lockstep>>;

pub struct Meetings {
    start: StartLockstep,
    conditions: Conditions,
    /// `None` once it has given its outcome.
    lockstep: Option<Box<dyn Lockstep>>,
    /// How far it has taken the program.
    pub reached: Step,
    /// Never empty.
    window: Vec<Meeting>,
    pub outcome: Option<Rc<Outcome>>,
}

impl Meetings {
    pub fn new(start: StartLockstep, conditions: Conditions) -> Self {
        Self {
            lockstep: Some(start(conditions.clone())),
            start,
            conditions,
            reached: Step::START,
            window: vec![Meeting::default()],
            outcome: None,
        }
    }

    pub fn reference_setup(&self) -> Vec<Assignment> {
        self.lockstep
            .iter()
            .flat_map(|lockstep| lockstep.reference_setup())
            .collect()
    }

    /// The outcome, if it is that the two part.
    pub fn parting(&self) -> Option<&Rc<Outcome>> {
        let parts =
            |outcome: &&Rc<Outcome>| matches!(outcome.verdict, Verdict::Differ | Verdict::LeftOpen);
        self.outcome.as_ref().filter(parts)
    }

    /// The meetings before and after a step of one side. If they are not known yet, it compares a little further
    /// and returns `None`. No stretch reaches past the outcome's instructions.
    pub fn around(&mut self, side: Side, step: Step) -> Option<Stretch> {
        let step = self
            .outcome
            .as_ref()
            .map_or(step, |outcome| step.min(outcome.at[side]));
        if step < self.window[0][side] {
            let outcome = self.outcome.take();
            *self = Self {
                outcome,
                ..Self::new(Rc::clone(&self.start), self.conditions.clone())
            };
        }
        let count = self.window.partition_point(|meeting| meeting[side] <= step);
        let from = self.window[count - 1];
        let horizon = match side {
            Side::Program => step + MAX_LOOKAHEAD,
            Side::Reference => {
                from.program + MAX_LOOKAHEAD.max(step - from.reference).saturating_mul(8)
            }
        };
        let next = self.window.get(count).copied();
        if next.is_none() && self.lockstep.is_some() && self.reached < horizon {
            self.advance();
            return None;
        }
        let Some(outcome) = &self.outcome else {
            return Some(Stretch {
                from,
                to: next.unwrap_or(from),
            });
        };
        let past = u64::from(self.parting().is_some());
        let end = Meeting {
            program: outcome.at.program + past,
            reference: outcome.at.reference + past,
        };
        Some(Stretch {
            from: earlier(from, outcome.at),
            to: earlier(next.unwrap_or(end), end),
        })
    }

    /// Compares a little further.
    pub fn advance(&mut self) {
        let Some(lockstep) = &mut self.lockstep else {
            return;
        };
        if self.window.len() > MAX_MEETINGS {
            self.window.drain(..self.window.len() - MAX_MEETINGS / 2);
        }
        self.reached += STEPS_AT_ONCE;
        if let Some(outcome) = lockstep.advance(self.reached, Some(&mut self.window)) {
            self.outcome = Some(Rc::new(outcome));
            self.lockstep = None;
        }
    }
}

fn earlier(one: Meeting, other: Meeting) -> Meeting {
    Meeting {
        program: one.program.min(other.program),
        reference: one.reference.min(other.reference),
    }
}
