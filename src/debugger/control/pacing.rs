//! Moving by a program's waits, on a machine that has a clock.
//!
//! A machine never sleeps: it only adds up how long the program has asked to wait. To play a game at its real
//! speed, a run pauses at each wait and the front end lets the time pass. A game waits once it has drawn a
//! picture, so the waits also divide its run into pictures.

use std::time::Duration;

use crate::debugger::replay::{Interrupted, StopSet, Timeline, bisect};
use crate::vm::{Step, Stop};

/// The search for a wait looks this many steps away first, and then twice as far each time.
const FIRST_STRIDE: u64 = 256;

/// Which runs forwards pause at the program's waits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pacing {
    #[default]
    Never,
    /// Those over steps that have not been run before.
    NewSteps,
    Always,
}

impl Pacing {
    /// As [`Timeline::advance_to_stop`], but it also returns the length of the wait that it paused for, or zero.
    pub fn advance(
        self,
        timeline: &mut Timeline,
        mut limit: Step,
        stops: &mut StopSet,
    ) -> (Stop, Duration) {
        let is_replay = self == Self::NewSteps && timeline.step() < timeline.furthest();
        if is_replay && timeline.machine().devices().is_some() {
            limit = limit.min(timeline.furthest());
        }
        if is_replay || self == Self::Never {
            return (timeline.advance_to_stop(limit, stops), Duration::ZERO);
        }
        let before = waited(timeline);
        timeline.set_paced(true);
        let stop = timeline.advance_to_stop(limit, stops);
        timeline.set_paced(false);
        (stop, waited(timeline) - before)
    }
}

/// Goes to just after the program's previous wait, `times` over.
pub fn earlier_picture(timeline: &mut Timeline, times: u64) -> Result<(), Interrupted> {
    for _ in 0..times {
        let Some(high) = timeline.step().previous() else {
            break;
        };
        let total = waited_at(timeline, high)?;
        let mut low = high;
        let mut stride = FIRST_STRIDE;
        while low > Step::START && waited_at(timeline, low)? >= total {
            low = low - stride;
            stride *= 2;
        }
        let step = bisect(low..high, |step| Ok(waited_at(timeline, step)? >= total))?;
        timeline.seek(step)?;
    }
    Ok(())
}

/// Goes to just after the program's next wait, `times` over, but only over steps that have been run.
pub fn later_picture(timeline: &mut Timeline, times: u64) -> Result<(), Interrupted> {
    let furthest = timeline.furthest();
    for _ in 0..times.min(furthest.0.saturating_sub(timeline.step().0)) {
        let low = timeline.step();
        let total = waited(timeline);
        let mut high = low;
        let mut stride = FIRST_STRIDE;
        while high < furthest && waited_at(timeline, high)? <= total {
            high = furthest.min(high + stride);
            stride *= 2;
        }
        let step = bisect(low..high, |step| Ok(waited_at(timeline, step)? > total))?;
        timeline.seek(step)?;
    }
    Ok(())
}

/// How long the program has asked to wait, in all, up to the present step.
fn waited(timeline: &Timeline) -> Duration {
    timeline
        .machine()
        .devices()
        .map_or(Duration::ZERO, |devices| devices.waited())
}

fn waited_at(timeline: &mut Timeline, step: Step) -> Result<Duration, Interrupted> {
    timeline.seek(step)?;
    Ok(waited(timeline))
}
