//! The steps between two meetings. The test of an `if` or a `while` is no event, so a stretch may hold several
//! statements. Where both sides make the same number of conditional jumps in it, they also meet after each of those.

use std::ops::Range;

use crate::debugger::replay::{Interrupted, StopSet, search};
use crate::debugger::{Debugger, Side};
use crate::vm::{Meeting, Pc, Step};

/// A longer stretch is not divided.
const MAX_DIVIDED: u64 = 10_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stretch {
    pub from: Meeting,
    pub to: Meeting,
}

/// A stretch with the meetings inside it.
pub struct Divided {
    pub whole: Stretch,
    inner: Vec<Meeting>,
}

impl Stretch {
    /// The step before the last instruction of one side, which is the one that has the event.
    pub fn last(self, side: Side) -> Step {
        (self.to[side] - 1).max(self.from[side])
    }

    /// Both sides stay where they are.
    pub fn divide(
        self,
        program: &mut Debugger,
        reference: &mut Debugger,
    ) -> Result<Divided, Interrupted> {
        let steps = |side| self.from[side]..self.to[side].max(self.from[side]);
        let is_worth_it = |side| (2..=MAX_DIVIDED).contains(&(steps(side).end - steps(side).start));
        let mut inner = Vec::new();
        if is_worth_it(Side::Program) && is_worth_it(Side::Reference) {
            let theirs = after_branches(reference, steps(Side::Reference))?;
            if !theirs.is_empty()
                && let ours = after_branches(program, steps(Side::Program))?
                && ours.len() == theirs.len()
            {
                let pairs = ours.into_iter().zip(theirs);
                inner.extend(pairs.map(|(program, reference)| Meeting { program, reference }));
            }
        }
        Ok(Divided { whole: self, inner })
    }
}

impl Divided {
    pub fn part_at(&self, side: Side, step: Step) -> Stretch {
        let count = self.inner.partition_point(|meeting| meeting[side] <= step);
        Stretch {
            from: self.inner[..count]
                .last()
                .copied()
                .unwrap_or(self.whole.from),
            to: self.inner.get(count).copied().unwrap_or(self.whole.to),
        }
    }
}

fn after_branches(debugger: &mut Debugger, steps: Range<Step>) -> Result<Vec<Step>, Interrupted> {
    let bookmark = debugger.timeline.bookmark();
    let mut branches = StopSet::at(debugger.program.outline.branches.clone());
    let mut found = Vec::new();
    search::scan(
        &mut debugger.timeline,
        steps,
        &mut branches,
        |_, step, _| found.push(step + 1),
    )?;
    debugger.timeline.return_to(bookmark)?;
    Ok(found)
}

/// The instruction of each of `steps`, as far as the run goes. The debugger stays where it is.
pub fn trace(debugger: &mut Debugger, steps: Range<Step>) -> Result<Vec<Pc>, Interrupted> {
    let timeline = &mut debugger.timeline;
    let bookmark = timeline.bookmark();
    timeline.seek(steps.start)?;
    let mut pcs = Vec::new();
    for step in (steps.start.0..steps.end.0).map(Step) {
        if timeline.step() != step || timeline.machine().finished() {
            break;
        }
        pcs.push(timeline.machine().pc());
        timeline.replay(step + 1)?;
    }
    timeline.return_to(bookmark)?;
    Ok(pcs)
}
