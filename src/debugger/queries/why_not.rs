//! `why not`: the conditional jump that kept a place from running.
//!
//! Take the steps since the place last ran, and walk the control flow backwards from it through the instructions
//! that did not run in them. The walk ends at jumps that did run, and that therefore always went the other way.
//! The answer is the last of those to run.

use std::ops::Range;

use super::flow::Flow;
use crate::debugger::replay::{Activation, Interrupted, StopSet, Timeline, search};
use crate::sorting;
use crate::vm::{Counts, Operation, Pc, Program, Step};

/// How far past the present a run is followed, when the place may still be to come.
const STEPS_AHEAD: u64 = 20_000_000;

pub enum Absence {
    /// The jump at the step `by` kept it from running, since it `last_ran` if it ever did.
    Skipped {
        by: Step,
        last_ran: Option<Step>,
    },
    /// It ran at this step, and nothing has kept it from running again.
    Ran(Step),
    /// It runs at this step, which is not past.
    ToCome(Step),
    /// The run gets no further on its way there than this instruction.
    HeldUp(Pc),
    /// The way there is through this call, which has not returned.
    InCall(Pc),
    Unreachable,
    /// Only a jump to a computed address could lead there.
    Unknown,
}

/// Where a walk backwards from a place has ended.
#[derive(Default)]
struct Frontier {
    /// The conditional jumps that ran, sorted.
    branches: Vec<Pc>,
    /// An instruction that ran and did not go on: a call that has not returned.
    call: Option<Pc>,
    /// Whether it has met the next instruction, so that the run may be on its way there.
    has_met_run: bool,
}

/// One question about some instructions. It leaves the timeline at whatever step it got to.
pub struct Inquiry<'a> {
    pub timeline: &'a mut Timeline,
    pub program: &'a Program,
    pub places: Vec<Pc>,
    /// With this, only the jumps of one call count.
    pub within: Option<Activation>,
}

impl Inquiry<'_> {
    pub fn explain(mut self) -> Result<Absence, Interrupted> {
        let flow = Flow::of(self.program);
        let now = self.timeline.step();
        let machine = self.timeline.machine();
        if !machine.finished() && self.places.contains(&machine.pc()) {
            return Ok(Absence::ToCome(now));
        }
        sorting::ascending(&mut self.places);
        let mut places = StopSet::at(self.places.clone());
        let last_ran =
            search::find_last(
                self.timeline,
                Step::START..now,
                &mut places,
                |_, _| Some(()),
            )?
            .map(|(step, ())| step);
        let since = last_ran.map_or(Step::START, |step| step + 1);
        if let Some(by) = self.last_refusal(&flow, since..now)? {
            return Ok(Absence::Skipped { by, last_ran });
        } else if let Some(step) = last_ran {
            return Ok(Absence::Ran(step));
        } else if let Some(step) =
            search::find_first(self.timeline, now..now + STEPS_AHEAD, &mut places)?
        {
            return Ok(Absence::ToCome(step));
        }
        let whole = Step::START..self.timeline.step();
        let frontier = self.frontier(&flow, whole.clone())?;
        if frontier.has_met_run {
            return Ok(Absence::HeldUp(self.timeline.machine().pc()));
        }
        Ok(match (self.last_refusal(&flow, whole)?, frontier.call) {
            (Some(by), _) => Absence::Skipped { by, last_ran },
            (None, Some(call)) => Absence::InCall(call),
            _ if flow.has_computed_jumps => Absence::Unknown,
            _ => Absence::Unreachable,
        })
    }

    /// The step of the jump that last kept the places from running in `steps`, in which none of them ran.
    ///
    /// A jump further out may have refused later, and then counts instead. The end of a loop does not: it is the
    /// rounds of the loop that should have got there.
    pub fn last_refusal(
        &mut self,
        flow: &Flow,
        mut steps: Range<Step>,
    ) -> Result<Option<Step>, Interrupted> {
        let mut refusal = None;
        loop {
            let frontier = self.frontier(flow, steps.clone())?;
            if frontier.has_met_run
                || frontier.branches.is_empty()
                || self.is_waiting_in(frontier.call)
            {
                return Ok(refusal);
            }
            let within = self.within;
            let mut branches = StopSet::at(frontier.branches);
            let found =
                search::find_last(self.timeline, steps.clone(), &mut branches, |machine, _| {
                    let call = Activation::of(machine, machine.innermost());
                    within
                        .is_none_or(|within| within == call)
                        .then(|| machine.pc())
                })?;
            let Some((step, branch)) = found else {
                return Ok(refusal);
            };
            self.timeline.seek(step + 1)?;
            if refusal.is_none() || !flow.leaves_loop(branch, self.timeline.machine().pc()) {
                refusal = Some(step);
            }
            steps.start = step + 1;
        }
    }

    /// Whether the run may yet come back from `call`.
    fn is_waiting_in(&self, call: Option<Pc>) -> bool {
        call.is_some() && !self.timeline.machine().finished()
    }

    /// The timeline is left at the end of `steps`.
    fn frontier(&mut self, flow: &Flow, steps: Range<Step>) -> Result<Frontier, Interrupted> {
        let outline = &self.program.outline;
        let mut counts = Counts(vec![0; outline.instructions.len()]);
        self.timeline.count(steps, &mut counts)?;
        let machine = self.timeline.machine();
        let next = (!machine.finished()).then(|| machine.pc());
        // A label that has a position of its own is passed without a step.
        let has_run = |pc: Pc| counts.0[pc.index()] > 0 && !outline.is_label(pc);

        let mut frontier = Frontier::default();
        let mut is_seen = vec![false; counts.0.len()];
        let mut pending = self.places.clone();
        while let Some(pc) = pending.pop() {
            frontier.has_met_run |= Some(pc) == next;
            for &before in flow.predecessors(pc) {
                if std::mem::replace(&mut is_seen[before.index()], true) {
                    continue;
                } else if !has_run(before) {
                    pending.push(before);
                } else if outline.branches.binary_search(&before).is_ok() {
                    frontier.branches.push(before);
                } else if let Operation::Call(_) = self.program.operation(before) {
                    frontier.call = Some(before);
                }
            }
        }
        sorting::ascending(&mut frontier.branches);
        Ok(frontier)
    }
}
