//! Moving forwards and backwards until something says to stop.

use super::Debugger;
use super::points::{Hit, PointSpec};
use super::pulse::{Activity, Interrupted};
use super::timeline::MAX_OUTPUT_BYTES;
use super::traps::Sprung;
use crate::source::{Diagnostic, Severity};
use crate::vm::{FrameId, Pc, Step, Stop};

/// Why a move ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It went as far as it was asked to, or to an end of the run.
    Arrived,
    Point(Box<(Hit, PointSpec)>),
    /// A fault or a finding.
    Problem(Box<Diagnostic>),
    WantsInput,
    Interrupted,
}

pub type Moved = Result<Reason, Interrupted>;

/// What is left to do of a move forwards.
#[derive(Clone, Debug)]
pub(super) enum Goal {
    /// To this step, stopping for nothing.
    Jump(Step),
    Run(Course),
}

#[derive(Clone, Debug)]
pub(super) struct Course {
    pub until: Step,
    /// It arrives at the first step after `from` that has no more than `depth` frames.
    pub from: Step,
    pub depth: usize,
    pub places: Vec<Pc>,
    /// How many times to arrive by depth, as `next N` does.
    pub arrivals: u64,
    /// How many times to be stopped by a point, as `continue N` does.
    pub stops: u64,
}

impl Debugger {
    /// A course that only a stop ends.
    pub(super) fn course(&self) -> Course {
        Course {
            until: Step::MAX,
            from: self.step(),
            depth: 0,
            places: Vec::new(),
            arrivals: 1,
            stops: 1,
        }
    }

    /// Keeps what is left of the goal if the move is interrupted or wants input.
    pub(super) fn pursue(&mut self, mut goal: Goal) -> Moved {
        let moved = match &mut goal {
            Goal::Jump(step) => self.timeline.seek(*step).map(|stop| self.reason_for(stop)),
            Goal::Run(course) => self.forward(course),
        };
        self.unfinished =
            matches!(moved, Ok(Reason::WantsInput) | Err(Interrupted)).then_some(goal);
        moved
    }

    fn forward(&mut self, course: &mut Course) -> Moved {
        let mut traps = self.points.traps();
        traps.breakpoints.extend(&course.places);
        traps.breakpoints.sort_unstable();
        loop {
            let from = self.step();
            let next_finding = self
                .timeline
                .findings()
                .range(from + 1..)
                .next()
                .map(|(&step, _)| step);
            let is_shallow = self.machine().depth() <= course.depth;
            let limit = if is_shallow {
                from + 1
            } else {
                course.until.min(next_finding.unwrap_or(Step::MAX))
            };
            traps.watcher.below_depth = if course.depth > 0 {
                course.depth + 1
            } else {
                0
            };
            let (stop, wait) = self.advance_paced(limit, &mut traps);

            if matches!(&stop, Stop::Finding(finding) if finding.severity == Severity::Note)
                && self.step() == from
            {
                continue;
            }

            let (machine, outline, step) = (
                self.timeline.machine(),
                &self.program.outline,
                self.timeline.step(),
            );
            let mut hits = Vec::new();
            if step > from && !traps.watcher.hits.is_empty() {
                hits = self.points.hits(
                    machine,
                    outline,
                    &Sprung::Touched(&traps.watcher.hits, traps.watcher.pc),
                );
            }
            let goes_on = match stop {
                Stop::Finding(_) => step > from,
                _ => matches!(stop, Stop::Budget | Stop::Breakpoint | Stop::Observed),
            };
            if goes_on && !machine.finished() {
                hits.extend(self.points.hits(machine, outline, &Sprung::Reached));
            }
            if let Some(hit) = self.points.count(hits, machine, outline) {
                course.stops -= 1;
                if course.stops == 0 {
                    return Ok(Reason::Point(Box::new(hit)));
                }
            }
            if let Stop::Finding(finding) = &stop
                && step + 1 == limit
                && !goes_on
            {
                // A single step is never refused: it is taken, and its finding is shown after it.
                let problem = self.problem(finding.clone());
                self.timeline.replay(limit)?;
                return Ok(problem);
            } else if !goes_on {
                return Ok(self.reason_for(stop));
            }

            if step > course.from && machine.depth() <= course.depth {
                (course.from, course.depth) = (step, machine.depth());
                course.arrivals -= 1;
            }
            if step >= course.until || course.arrivals == 0 || course.places.contains(&machine.pc())
            {
                return Ok(Reason::Arrived);
            } else if let Some((_, finding)) = self.timeline.findings().get(&step)
                && finding.severity > Severity::Note
            {
                return Ok(self.problem(Box::new(finding.clone())));
            }
            if !wait.is_zero() {
                self.paced_time += wait;
                return Err(Interrupted);
            }
            self.timeline.pulse.beat(Activity::Running, step)?;
        }
    }

    /// The breakpoint on the next instruction, which a move forwards would leave without stopping.
    pub fn stop_here(&mut self) -> Option<Reason> {
        let (machine, outline) = (self.timeline.machine(), &self.program.outline);
        let hits = self.points.hits(machine, outline, &Sprung::Reached);
        self.points
            .count(hits, machine, outline)
            .map(|hit| Reason::Point(Box::new(hit)))
    }

    /// Goes back to the last breakpoint or watched access, or else to `floor`.
    pub(super) fn backward(&mut self, floor: Step) -> Moved {
        let mut traps = self.points.traps();
        while !self.points.all.is_empty() {
            let (points, outline, steps) = (
                &self.points,
                &self.program.outline,
                (floor, self.timeline.step()),
            );
            let found = self
                .timeline
                .search_back(steps, &mut traps, |machine, sprung| {
                    Some(points.hits(machine, outline, &sprung)).filter(|hits| !hits.is_empty())
                })?;
            let Some((step, hits)) = found else { break };
            self.timeline.seek(step)?;
            if let Some(hit) =
                self.points
                    .count(hits, self.timeline.machine(), &self.program.outline)
            {
                return Ok(Reason::Point(Box::new(hit)));
            }
        }
        self.timeline.seek(floor)?;
        Ok(Reason::Arrived)
    }

    pub(super) fn step_back_over(&mut self) -> Moved {
        let depth = self.machine().depth();
        match self.backward(self.step().saturating_sub(1))? {
            Reason::Arrived if self.machine().depth() > depth => self.back_to_call(FrameId(depth)),
            reason => Ok(reason),
        }
    }

    pub(super) fn back_to_call(&mut self, frame: FrameId) -> Moved {
        self.backward(self.machine().frame(frame).entered.saturating_sub(1))
    }

    /// Repeats a move back for as long as it ends for a reason that `goes_on`.
    pub(super) fn repeat_back(
        &mut self,
        times: u64,
        once: fn(&mut Self) -> Moved,
        goes_on: fn(&Reason) -> bool,
    ) -> Moved {
        for _ in 1..times {
            let reason = once(self)?;
            if !goes_on(&reason) || self.step() == 0 {
                return Ok(reason);
            }
            self.timeline.pulse.beat(Activity::Searching, self.step())?;
        }
        once(self)
    }

    pub(super) fn reason_for(&self, stop: Stop) -> Reason {
        match stop {
            Stop::Fault(problem) | Stop::Finding(problem) => self.problem(problem),
            // A note stops nothing, and so is shown at the end.
            Stop::Finished => {
                let note = self
                    .findings()
                    .map(|(_, finding)| finding)
                    .find(|finding| finding.severity == Severity::Note);
                note.map_or(Reason::Arrived, |note| {
                    Reason::Problem(Box::new(note.clone()))
                })
            }
            Stop::WantsInput => Reason::WantsInput,
            Stop::OutputFence => {
                let message = format!(
                    "the debugger keeps at most {} MiB of output",
                    MAX_OUTPUT_BYTES >> 20
                );
                let span = self.program.outline.span(self.machine().pc());
                self.problem(Box::new(Diagnostic::error("limit", message).at(span, "")))
            }
            _ => Reason::Arrived,
        }
    }

    fn problem(&self, mut problem: Box<Diagnostic>) -> Reason {
        self.program.add_call_stack(&mut problem, self.machine());
        Reason::Problem(problem)
    }
}
