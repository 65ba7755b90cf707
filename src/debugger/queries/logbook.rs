//! What each instruction did in some short stretches of a run.
//!
//! The causes of a value are mostly the few instructions just before it. Logging those once is much cheaper than
//! restoring a snapshot to look at each, above all when the state is large.

use std::collections::HashMap;
use std::ops::Range;

use super::Moment;
use crate::debugger::replay::{Activation, Activity, Interrupted, Timeline};
use crate::vm::{Access, Step};

/// Unit tests log little, so that their short programs are searched in both ways.
const STEPS_LOGGED: Range<u64> = if cfg!(test) { 6..7 } else { 128..4096 };
/// Logging a step takes about as long as restoring this much of a state.
const BYTES_PER_STEP: usize = 4096;

pub struct Logged {
    pub at: Moment,
    /// The innermost call before it.
    pub call: Activation,
    pub accesses: Vec<Access>,
}

#[derive(Default)]
pub struct Logbook(HashMap<Step, Logged>);

impl Logbook {
    pub fn get(&self, step: Step) -> Option<&Logged> {
        self.0.get(&step)
    }

    /// Logs the last instructions before `end`, which the run must have reached, unless that has been done.
    pub fn log_before(&mut self, timeline: &mut Timeline, end: Step) -> Result<(), Interrupted> {
        if self.0.contains_key(&(end - 1)) {
            return Ok(());
        }
        let worth = (timeline.state_bytes_at(end) / BYTES_PER_STEP) as u64;
        let start = end - worth.clamp(STEPS_LOGGED.start, STEPS_LOGGED.end);
        timeline.seek(start)?;
        for step in (start.0..end.0).map(Step) {
            timeline.report(Activity::Searching)?;
            let machine = timeline.machine();
            let logged = Logged {
                at: Moment {
                    step,
                    pc: machine.pc(),
                },
                call: Activation::of(machine, machine.innermost()),
                accesses: timeline.effect_of(step)?.accesses,
            };
            self.0.insert(step, logged);
        }
        Ok(())
    }

    /// The last instruction of `steps` that `fits`. It looks back only as far as the log is unbroken, and leaves in
    /// `steps` those that it has not looked at.
    pub fn find_last(
        &self,
        steps: &mut Range<Step>,
        fits: impl Fn(&Logged) -> bool,
    ) -> Option<Moment> {
        while !steps.is_empty() {
            let logged = self.get(steps.end - 1)?;
            steps.end = logged.at.step;
            if fits(logged) {
                return Some(logged.at);
            }
        }
        None
    }
}
