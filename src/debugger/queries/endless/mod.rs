//! Running a program that may never end.
//!
//! Now and then the run is examined for a loop that it cannot leave: `round` records the loop, `proof` shows that
//! it goes round for ever, and `words` says why. A run for which that cannot be shown stops at a limit.

mod proof;
mod round;
#[cfg(test)]
mod tests;
mod words;

pub use proof::EndlessLoop;

use crate::debugger::Reason;
use crate::debugger::replay::{Interrupted, SCALE, Timeline};
use crate::source::Diagnostic;
use crate::vm::{Outline, Program, Step, Stop};

/// How far one search runs, which is as far as a test does.
const MAX_STEPS: u64 = 1_000_000_000 / SCALE;
/// The run is first examined at this step, and then each time that it has grown [`GROWTH`] times as long.
const FIRST_EXAMINED: Step = Step(1 << 11);
const GROWTH: u64 = 4;
/// Examining a step takes about a thousand times as long as running it.
const STEPS_PER_EXAMINED: u64 = 2048;
const MIN_EXAMINED: u64 = 1 << 11;
const MAX_EXAMINED: u64 = 1 << 17;
/// Searching back through a run of fewer steps than this takes no time to speak of.
const LONG_RUN: Step = Step((1 << 25) / SCALE);

/// Why a [`Search`] goes no further.
pub enum Ending {
    Stopped(Stop),
    Endless(EndlessLoop),
    OutOfSteps,
}

impl Ending {
    /// What to tell the user, unless the program has simply finished. For a loop, it goes to the jump that fails
    /// to leave it.
    pub fn explain(
        &self,
        timeline: &mut Timeline,
        program: &Program,
    ) -> Result<Option<Reason>, Interrupted> {
        Ok(Some(match self {
            Self::Stopped(Stop::Finished) => return Ok(None),
            Self::Stopped(stop) => Reason::of(stop.clone(), program, timeline),
            Self::Endless(endless) => {
                Reason::Endless(words::explain(endless, timeline, program)?.into())
            }
            Self::OutOfSteps => Reason::OutOfSteps(out_of_steps(timeline, program).into()),
        }))
    }
}

/// A run forwards, which comes to an [`Ending`] whatever the program does.
pub struct Search<'a> {
    outline: &'a Outline,
    next_examined: Step,
    limit: Step,
}

impl<'a> Search<'a> {
    /// One that starts where another ran out of steps goes as far again.
    pub fn new(timeline: &Timeline, outline: &'a Outline) -> Self {
        let known = timeline.furthest();
        Self {
            outline,
            next_examined: known.max(FIRST_EXAMINED),
            limit: Step((known.0 + 1).next_multiple_of(MAX_STEPS)),
        }
    }

    /// Runs up to `steps` further, and examines the run if that is due. `None` if it can go on.
    pub fn advance(
        &mut self,
        timeline: &mut Timeline,
        steps: u64,
    ) -> Result<Option<Ending>, Interrupted> {
        let due = self.next_examined.min(self.limit);
        let stop = timeline.replay(due.min(timeline.step() + steps))?;
        let step = timeline.step();
        if stop != Stop::Budget {
            return Ok(Some(Ending::Stopped(stop)));
        } else if step < due {
            return Ok(None);
        }
        self.next_examined = Step(step.0.saturating_mul(GROWTH));
        let is_out_of_steps = step >= self.limit;
        Ok(match examine(timeline, self.outline)? {
            // A search may go on from a loop that prints, but not past its limit.
            Some(endless) if !(endless.prints && is_out_of_steps) => Some(Ending::Endless(endless)),
            _ => is_out_of_steps.then_some(Ending::OutOfSteps),
        })
    }

    /// Runs until there is an ending.
    pub fn finish(&mut self, timeline: &mut Timeline) -> Result<Ending, Interrupted> {
        loop {
            if let Some(ending) = self.advance(timeline, u64::MAX)? {
                return Ok(ending);
            }
        }
    }
}

/// The loop that the run is in at the present step, if it can be shown to be endless. The timeline is left as
/// it was.
pub fn examine(
    timeline: &mut Timeline,
    outline: &Outline,
) -> Result<Option<EndlessLoop>, Interrupted> {
    let steps = timeline.step().0;
    let effort = (steps / STEPS_PER_EXAMINED).clamp(MIN_EXAMINED.min(steps / GROWTH), MAX_EXAMINED);
    let bookmark = timeline.bookmark();
    let endless = proof::prove(timeline, outline, effort)?;
    timeline.return_to(bookmark)?;
    Ok(endless)
}

/// An endless loop that the run was in already, long before `step`. It may leave the timeline at an earlier step.
pub fn entered_before(
    timeline: &mut Timeline,
    outline: &Outline,
    step: Step,
) -> Result<Option<EndlessLoop>, Interrupted> {
    if timeline.is_known_to_finish() {
        return Ok(None);
    }
    let mut early = FIRST_EXAMINED;
    while step > LONG_RUN && early.0 < step.0 / GROWTH {
        timeline.seek(early)?;
        if let Some(endless) = examine(timeline, outline)? {
            return Ok(Some(endless));
        }
        early = Step(early.0 * GROWTH);
    }
    Ok(None)
}

fn out_of_steps(timeline: &Timeline, program: &Program) -> Diagnostic {
    let machine = timeline.machine();
    let message = format!(
        "the program has not ended after {} steps, and tdbg cannot tell whether it will",
        machine.step()
    );
    let mut problem = Diagnostic::error("step-limit", message)
        .at(program.outline.span(machine.pc()), "it was here")
        .help("`why` shows what keeps it going; asking again runs further");
    program.add_call_stack(&mut problem, machine);
    problem
}
