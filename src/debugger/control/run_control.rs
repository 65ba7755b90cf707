//! Moving forwards and backwards until something says to stop.
//!
//! Forwards, the machine runs a time slice or up to a possible stop, and [`RunControl::check_stop`] decides whether
//! the move ends there. Backwards, the past is searched for the last breakpoint hit, and the timeline goes there.

use std::ops::Range;

use super::{Pacing, Reason};
use crate::debugger::Scope;
use crate::debugger::replay::{
    Activation, Activity, Interrupted, StopEvent, StopSet, Timeline, search,
};
use crate::debugger::stops::{BreakpointId, BreakpointTable, Hit};
use crate::source::Severity;
use crate::vm::{FrameId, Inspect, Pc, Program, Step, Stop};

/// How a move ends.
type Moved = Result<Reason, Interrupted>;

/// A move that can be resumed. It is updated on the way, so that it always says what is left to do.
pub enum Goal {
    /// To this step, stopping for nothing.
    Jump(Step),
    Run(RunPlan),
}

/// When a run forwards ends, if no fault or finding ends it first.
pub struct RunPlan {
    /// At this step, for `step N`.
    pub until: Step,
    /// At one of these instructions, for `until`.
    pub places: Vec<Pc>,
    /// The places count only with no more frames than this.
    pub places_depth: usize,
    /// At a step with no more frames than this, for `next` and `finish`; 0 for never.
    pub depth: usize,
    /// Whether such a step must also start a statement, unless a return has led to it.
    pub by_statement: bool,
    /// How many such steps to reach, for `next N`.
    pub arrivals: u64,
    /// How many breakpoint hits to reach, for `continue N`.
    pub hits: u64,
}

/// Up to the first breakpoint.
impl Default for RunPlan {
    fn default() -> Self {
        Self {
            until: Step::MAX,
            places: Vec::new(),
            places_depth: usize::MAX,
            depth: 0,
            by_statement: false,
            arrivals: 1,
            hits: 1,
        }
    }
}

impl RunPlan {
    fn is_at_place(&self, machine: &dyn Inspect) -> bool {
        self.places.contains(&machine.pc()) && machine.depth() <= self.places_depth
    }
}

/// What one move works with.
pub struct RunControl<'a> {
    pub program: &'a Program,
    pub timeline: &'a mut Timeline,
    pub breakpoints: &'a mut BreakpointTable,
    pub pacing: Pacing,
}

impl RunControl<'_> {
    /// A run that comes to the step `pause` before its goal ends there, as [`Reason::Interrupted`].
    pub fn go_until(&mut self, goal: &mut Goal, pause: Step) -> Moved {
        let until = match goal {
            Goal::Run(plan) if pause < plan.until => std::mem::replace(&mut plan.until, pause),
            _ => return self.go(goal),
        };
        let end = self.go(goal);
        let Goal::Run(plan) = goal else { return end };
        plan.until = until;
        let machine = self.timeline.machine();
        let has_arrived = plan.arrivals == 0 || plan.is_at_place(machine) || machine.finished();
        match end? {
            Reason::Arrived if machine.step() == pause && !has_arrived => Ok(Reason::Interrupted),
            reason => Ok(reason),
        }
    }

    fn go(&mut self, goal: &mut Goal) -> Moved {
        match goal {
            Goal::Jump(step) => {
                let stop = self.timeline.seek(*step)?;
                let reason = self.reason(stop);
                Ok(self.or_script_end(reason))
            }
            Goal::Run(plan) => {
                if let Some(end) = &self.breakpoints.script_end
                    && end.step > self.timeline.step()
                {
                    plan.until = plan.until.min(end.step);
                }
                let reason = self.forward(plan)?;
                Ok(self.or_script_end(reason))
            }
        }
    }

    /// The end of the test script if the move has come to it, and otherwise `reason`. A failed comparison also
    /// matters more than a breakpoint.
    fn or_script_end(&self, reason: Reason) -> Reason {
        let machine = self.timeline.machine();
        let end = self.breakpoints.script_end.as_ref();
        let Some(end) = end.filter(|end| end.is_reached(machine)) else {
            return reason;
        };
        match (&reason, end.mismatch(self.program, machine)) {
            (Reason::Arrived | Reason::Breakpoint(_) | Reason::WatchEnded(_), Some(mismatch)) => {
                Reason::ScriptEnded(Some(Box::new(mismatch)))
            }
            (Reason::Arrived, None) if !machine.finished() => Reason::ScriptEnded(None),
            _ => reason,
        }
    }

    fn forward(&mut self, plan: &mut RunPlan) -> Moved {
        let mut stops = self.breakpoints.stop_set();
        stops.pause_at(&plan.places);
        loop {
            let from = self.timeline.step();
            let mut limit = if self.timeline.machine().depth() <= plan.depth {
                from + 1
            } else {
                // On a replay the machine does not pause at a finding again, so it is made to.
                let next_finding = self.timeline.findings().range(from + 1..).next();
                next_finding.map_or(plan.until, |(&step, _)| step.min(plan.until))
            };
            stops.below_depth = if plan.depth > 0 { plan.depth + 1 } else { 0 };
            // The run pauses where the call of a watched local begins, and so can wait for its return.
            let mut living = Vec::new();
            for (id, call) in self.breakpoints.local_watches() {
                if call.is_alive(self.timeline.machine()) {
                    stops.below_depth = stops.below_depth.max(call.frame.0 + 1);
                    living.push((id, call));
                } else if call.entered > from {
                    limit = limit.min(call.entered);
                }
            }
            let (stop, wait) = self.pacing.advance(self.timeline, limit, &mut stops);
            let is_note =
                matches!(&stop, Stop::Finding(finding) if finding.severity == Severity::Note);
            if is_note && self.timeline.step() == from {
                continue;
            }
            let reason = match self.check_stop(stop, from..limit, &stops, plan)? {
                reason @ (None | Some(Reason::Arrived)) => self.ended_watch(&living).or(reason),
                reason => reason,
            };
            if let Some(reason) = reason {
                return Ok(reason);
            }
            if !wait.is_zero() {
                return Ok(Reason::Waiting(wait));
            }
            self.timeline.report(Activity::Running)?;
        }
    }

    /// Why the move ends here, if it does. The machine was asked to run `steps`, and has paused with `stop`.
    fn check_stop(
        &mut self,
        stop: Stop,
        steps: Range<Step>,
        stops: &StopSet,
        plan: &mut RunPlan,
    ) -> Result<Option<Reason>, Interrupted> {
        let step = self.timeline.step();
        let has_moved = step > steps.start;
        let can_go_on = match stop {
            // If it has moved, the finding is reported below, unless something else ends the move first.
            Stop::Finding(_) => has_moved,
            _ => matches!(stop, Stop::Budget | Stop::Breakpoint | Stop::Observed),
        };

        let mut hits = Vec::new();
        if has_moved && let Some(event) = stops.access_event() {
            hits = self.hits(event);
        }
        if can_go_on && !self.timeline.machine().finished() {
            hits.extend(self.hits(StopEvent::Breakpoint));
        }
        if let Some(reason) = self.count_hits(hits) {
            plan.hits -= 1;
            if plan.hits == 0 {
                return Ok(Some(reason));
            }
        }

        if !can_go_on {
            // A finding does not hold up a single step: the step is taken, and the finding is shown after it.
            let takes_step = matches!(stop, Stop::Finding(_)) && step + 1 == steps.end;
            let reason = self.reason(stop);
            if takes_step {
                self.timeline.replay(steps.end)?;
            }
            return Ok(Some(reason));
        }

        let machine = self.timeline.machine();
        if has_moved && machine.depth() <= plan.depth {
            let has_returned = machine.depth() < plan.depth;
            if !plan.by_statement || has_returned || self.is_at_statement() {
                plan.arrivals -= 1;
            }
            plan.depth = machine.depth();
        }
        if step >= plan.until || plan.arrivals == 0 || plan.is_at_place(machine) {
            return Ok(Some(Reason::Arrived));
        }
        Ok(match self.timeline.findings().get(&step) {
            Some((_, finding)) if finding.severity > Severity::Note => {
                Some(self.reason(Stop::Finding(Box::new(finding.clone()))))
            }
            _ => None,
        })
    }

    /// The first of the watches that were `living` whose call has returned, unless the whole program has.
    fn ended_watch(&self, living: &[(BreakpointId, Activation)]) -> Option<Reason> {
        let machine = self.timeline.machine();
        let &(id, _) = living.iter().find(|(_, call)| !call.is_alive(machine))?;
        let spec = self.breakpoints.all.get(&id)?.spec.clone();
        (!machine.finished()).then(|| Reason::WatchEnded(Box::new((id, spec))))
    }

    /// The breakpoint on the next instruction, which a move forwards would leave without stopping.
    pub fn stop_here(&mut self) -> Option<Reason> {
        self.count_hits(self.hits(StopEvent::Breakpoint))
    }

    /// Goes back to the last breakpoint hit, but no further than to the step `floor`.
    pub fn backward(&mut self, floor: Step) -> Moved {
        let mut stops = self.breakpoints.stop_set();
        while !self.breakpoints.all.is_empty() {
            let steps = floor..self.timeline.step();
            let found = search::find_last(self.timeline, steps, &mut stops, |machine, event| {
                let hits = self
                    .breakpoints
                    .hits(&event, Scope::innermost(machine, &self.program.outline));
                (!hits.is_empty()).then_some(hits)
            })?;
            let Some((step, hits)) = found else { break };
            self.timeline.seek(step)?;
            if let Some(Reason::Breakpoint(mut halt)) = self.count_hits(hits) {
                halt.is_backward = true;
                return Ok(Reason::Breakpoint(halt));
            }
        }
        self.timeline.seek(floor)?;
        Ok(Reason::Arrived)
    }

    /// Goes back to the call that made `frame`.
    pub fn back_to_call(&mut self, frame: FrameId) -> Moved {
        self.backward(self.timeline.machine().frame(frame).entered - 1)
    }

    /// Goes back one statement, over its calls.
    pub fn back_over(&mut self) -> Moved {
        loop {
            let reason = self.back_over_instruction()?;
            if reason != Reason::Arrived || self.is_at_statement() {
                return Ok(reason);
            }
        }
    }

    fn is_at_statement(&self) -> bool {
        self.program
            .outline
            .starts_statement(self.timeline.machine().pc())
    }

    /// Goes back one instruction, or a whole call if that instruction is a return.
    fn back_over_instruction(&mut self) -> Moved {
        let depth = self.timeline.machine().depth();
        match self.backward(self.timeline.step() - 1)? {
            Reason::Arrived if self.timeline.machine().depth() > depth => {
                self.back_to_call(FrameId(depth))
            }
            reason => Ok(reason),
        }
    }

    /// Makes a move back up to `times` times, for as long as it ends for a reason that `goes_on`.
    pub fn repeat_back(
        &mut self,
        times: u64,
        once: fn(&mut Self) -> Moved,
        goes_on: fn(&Reason) -> bool,
    ) -> Moved {
        for _ in 1..times {
            let reason = once(self)?;
            if !goes_on(&reason) || self.timeline.step() == Step::START {
                return Ok(reason);
            }
            self.timeline.report(Activity::Searching)?;
        }
        once(self)
    }

    fn hits(&self, event: StopEvent) -> Vec<Hit> {
        self.breakpoints.hits(
            &event,
            Scope::innermost(self.timeline.machine(), &self.program.outline),
        )
    }

    fn count_hits(&mut self, hits: Vec<Hit>) -> Option<Reason> {
        let scope = Scope::innermost(self.timeline.machine(), &self.program.outline);
        Some(Reason::Breakpoint(Box::new(self.breakpoints.count_hits(
            hits,
            scope,
            self.timeline.io(),
        )?)))
    }

    fn reason(&self, stop: Stop) -> Reason {
        Reason::of(stop, self.program, self.timeline)
    }
}
