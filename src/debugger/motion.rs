//! Moving forwards and backwards until something says to stop.

use super::{Debugger, Trigger};
use crate::machine::{Access, FrameId, Observe, Pc, Step, Stop, Watcher};
use crate::source::Diagnostic;

/// Why a move ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It went as far as it was asked to, or to an end of the run.
    Arrived,
    /// The breakpoint or watch with this number.
    Point(u32),
    /// A fault or a finding.
    Problem(Box<Diagnostic>),
}

impl Debugger {
    fn traps(&self, below_depth: usize) -> (Vec<Pc>, Watcher) {
        let (mut breakpoints, mut watcher) = (Vec::new(), Watcher { below_depth, ..Watcher::default() });
        for point in self.points.values() {
            match &point.trigger {
                Trigger::Reach(pcs) => breakpoints.extend(pcs),
                Trigger::Write(range, _) => watcher.writes.push(range.clone()),
            }
        }
        breakpoints.sort_unstable();
        (breakpoints, watcher)
    }

    fn breakpoint_here(&self) -> Option<u32> {
        let machine = self.machine();
        let is_here =
            |trigger: &Trigger| matches!(trigger, Trigger::Reach(pcs) if pcs.contains(&machine.pc()));
        self.points
            .iter()
            .find(|(_, point)| !machine.finished() && is_here(&point.trigger))
            .map(|(&id, _)| id)
    }

    /// Takes the watcher's hits, and returns the watch that they concern.
    fn watch_hit(&self, watcher: &mut Watcher) -> Option<u32> {
        let machine = self.machine();
        let is_alive = |(frame, entered): (FrameId, Step)| {
            frame.0 < machine.depth() && machine.frame(frame).entered == entered
        };
        let hits: Vec<Access> = std::mem::take(&mut watcher.hits);
        let is_hit = |trigger: &Trigger| match trigger {
            Trigger::Write(range, owner) => {
                owner.is_none_or(is_alive) && hits.iter().any(|hit| hit.touches(range))
            }
            Trigger::Reach(_) => false,
        };
        self.points.iter().find(|(_, point)| is_hit(&point.trigger)).map(|(&id, _)| id)
    }

    /// Runs to `until`, or until fewer than `below_depth` frames are left.
    pub(super) fn forward(&mut self, until: Step, below_depth: usize) -> Reason {
        let (breakpoints, mut watcher) = self.traps(below_depth);
        loop {
            let from = self.timeline.step();
            let known_finding = self.timeline.findings.range(from + 1..).next().map(|(&step, _)| step);
            let limit = until.min(known_finding.unwrap_or(until));
            let stop = self.timeline.advance(limit, &breakpoints, Observe::Watch(&mut watcher));
            if let Some(id) = self.watch_hit(&mut watcher) {
                return Reason::Point(id);
            } else if !matches!(stop, Stop::Budget | Stop::Breakpoint | Stop::Observed) {
                return self.reason_for(stop);
            } else if let Some(id) = self.breakpoint_here() {
                return Reason::Point(id);
            }
            let step = self.timeline.step();
            if step >= until || self.machine().depth() < below_depth {
                return Reason::Arrived;
            } else if let Some(finding) = self.timeline.findings.get(&step) {
                return self.problem(Box::new(finding.clone()));
            }
        }
    }

    /// Goes back to the last breakpoint or watched write, or else to `floor`. It replays one stretch between
    /// snapshots at a time, latest first.
    pub(super) fn backward(&mut self, floor: Step) -> Reason {
        let (breakpoints, mut watcher) = self.traps(0);
        let mut end = self.timeline.step();
        while end > floor && !self.points.is_empty() {
            let start = self.timeline.snapshot_before(end - 1).max(floor);
            self.timeline.seek(start);
            let mut last = None;
            while self.timeline.step() < end {
                last = self.breakpoint_here().map(|id| (self.timeline.step(), id)).or(last);
                self.timeline.advance(end, &breakpoints, Observe::Watch(&mut watcher));
                last = self.watch_hit(&mut watcher).map(|id| (self.timeline.step() - 1, id)).or(last);
            }
            if let Some((step, id)) = last {
                self.timeline.seek(step);
                return Reason::Point(id);
            }
            end = start;
        }
        self.goto(floor)
    }

    pub(super) fn goto(&mut self, step: Step) -> Reason {
        let stop = self.timeline.seek(step);
        self.reason_for(stop)
    }

    pub(super) fn step_over(&mut self) -> Reason {
        let depth = self.machine().depth();
        match self.forward(self.timeline.step() + 1, 0) {
            Reason::Arrived if self.machine().depth() > depth => self.forward(Step::MAX, depth + 1),
            reason => reason,
        }
    }

    pub(super) fn step_back_over(&mut self) -> Reason {
        let depth = self.machine().depth();
        match self.backward(self.timeline.step().saturating_sub(1)) {
            Reason::Arrived if self.machine().depth() > depth => self.back_to_call(FrameId(depth)),
            reason => reason,
        }
    }

    pub(super) fn back_to_call(&mut self, frame: FrameId) -> Reason {
        self.backward(self.machine().frame(frame).entered.saturating_sub(1))
    }

    fn reason_for(&self, stop: Stop) -> Reason {
        match stop {
            Stop::Fault(problem) | Stop::Finding(problem) => self.problem(problem),
            Stop::OutputFence => {
                let message = format!(
                    "the debugger keeps at most {} MiB of output",
                    super::timeline::MAX_OUTPUT_BYTES >> 20
                );
                let fault = Diagnostic::error("limit", message)
                    .at(self.program.outline.span(self.machine().pc()), "");
                self.problem(Box::new(fault))
            }
            _ => Reason::Arrived,
        }
    }

    fn problem(&self, mut problem: Box<Diagnostic>) -> Reason {
        self.program.add_call_stack(&mut problem, self.machine());
        Reason::Problem(problem)
    }
}
