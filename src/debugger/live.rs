//! What a machine with a keyboard and a clock adds to the debugger.

use std::time::Duration;

use super::command::Reply;
use super::error::CommandError;
use super::pulse::Interrupted;
use super::traps::Traps;
use super::{Debugger, Reason};
use crate::vm::{Form, Step, Stop, Value};

/// Which runs forwards are interrupted each time the program asks to wait, so that a front end can let the time
/// pass and then resume them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pacing {
    #[default]
    Never,
    /// Not replays.
    NewSteps,
    Always,
}

impl Debugger {
    /// All the waiting that runs have been interrupted for.
    pub fn paced_time(&self) -> Duration {
        self.paced_time
    }

    /// Puts on the tape that a key is down, or with 0 that none is.
    pub fn hold_key(&mut self, code: u16) -> Option<String> {
        let cell = self.machine().cell(self.machine().devices()?.keyboard())?;
        self.set(&cell, Value::new(code.into(), 16, Form::Integer))
    }

    /// Goes to just after the program's previous wait, `times` over. A game waits when it has drawn a picture.
    pub fn earlier_picture(&mut self, times: u64) -> Result<Reply, CommandError> {
        for _ in 0..times {
            let Some(before) = self.step().checked_sub(1) else {
                break;
            };
            let waited = self.waited_at(before)?;
            let (mut low, mut reach) = (before, 256);
            while low > 0 && self.waited_at(low)? >= waited {
                (low, reach) = (low.saturating_sub(reach), reach * 2);
            }
            self.find_wait(waited, low, before)?;
        }
        Ok(Reply::Moved(Reason::Arrived))
    }

    /// As [`Debugger::earlier_picture`], forwards, and only over steps that have been run.
    pub fn later_picture(&mut self, times: u64) -> Result<Reply, CommandError> {
        for _ in (0..times).take(self.furthest().saturating_sub(self.step()) as usize) {
            let (low, waited) = (self.step(), self.waited() + Duration::from_nanos(1));
            let (mut high, mut reach) = (low, 256);
            while high < self.furthest() && self.waited_at(high)? < waited {
                (high, reach) = (self.furthest().min(high + reach), reach * 2);
            }
            self.find_wait(waited, low, high)?;
        }
        Ok(Reply::Moved(Reason::Arrived))
    }

    /// Runs towards `limit`, and also says how long the last step asks to wait, if that is to be heeded.
    pub(super) fn advance_paced(&mut self, mut limit: Step, traps: &mut Traps) -> (Stop, Duration) {
        let is_replay = self.pacing == Pacing::NewSteps && self.step() < self.furthest();
        let (is_paced, waited) = (self.pacing != Pacing::Never && !is_replay, self.waited());
        if is_replay && self.machine().devices().is_some() {
            limit = limit.min(self.furthest());
        }
        self.timeline.set_paced(is_paced);
        let stop = self.timeline.advance_to_trap(limit, traps);
        self.timeline.set_paced(false);
        (
            stop,
            if is_paced {
                self.waited() - waited
            } else {
                Duration::ZERO
            },
        )
    }

    fn waited(&self) -> Duration {
        self.machine()
            .devices()
            .map(|devices| devices.waited())
            .unwrap_or_default()
    }

    fn waited_at(&mut self, step: Step) -> Result<Duration, Interrupted> {
        self.timeline.seek(step).map(|_| self.waited())
    }

    /// Goes to the first step from `low` by which the program has asked for `waited`, or else to `high`.
    fn find_wait(
        &mut self,
        waited: Duration,
        mut low: Step,
        mut high: Step,
    ) -> Result<(), Interrupted> {
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if self.waited_at(middle)? >= waited {
                (low, middle)
            } else {
                (middle + 1, high)
            };
        }
        self.timeline.seek(high).map(drop)
    }
}
