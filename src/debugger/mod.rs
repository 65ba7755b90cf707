//! The debugger: history, breakpoints, watches, questions and commands, for any machine.

mod adopt;
mod cadence;
mod change;
pub mod command;
mod conditions;
mod describe;
mod error;
mod expect;
mod explanation;
mod expression;
mod history;
mod live;
mod motion;
pub mod places;
mod player;
mod points;
#[cfg(test)]
pub mod properties;
mod pulse;
mod stalled;
mod survey;
mod tape;
mod timeline;
mod traps;
mod why;
mod words;
mod writes;

use std::collections::BTreeMap;
use std::time::Duration;

pub use adopt::Lost;
pub use command::{Reply, Request, Restart};
pub use error::{CommandError, Mistake};
pub use expect::{Comparison, Outcome};
pub use explanation::{Cause, Explanation, Link, Origin};
pub use expression::{Expression, Scope};
pub use live::Pacing;
pub use motion::Reason;
pub use points::{Anchor, Hit, Point, PointId, PointKind, PointSpec, Points, Trigger};
pub use pulse::{Activity, Interrupted, Pulse};
pub use tape::{Change, Event, Tape, Target};
pub use timeline::Effect;
pub use words::Words;
pub use writes::Writes;

use self::motion::Goal;
use self::stalled::Stalled;
use self::survey::Survey;
use self::timeline::Timeline;
use crate::source::Diagnostic;
use crate::vm::{FrameId, Io, Machine, Program, Settings, Step};

/// How many moves `undo` can take back.
const MAX_TRAIL: usize = 1000;

#[derive(Clone, Default)]
pub struct Options {
    pub settings: Settings,
    pub history_bytes: usize,
    pub pulse: Pulse,
}

impl Options {
    fn timeline(&self, program: &Program, tape: Tape) -> Timeline {
        let machine = program
            .start(self.settings)
            .unwrap_or_else(|| Box::new(Stalled));
        Timeline::new(machine, tape, self.history_bytes, self.pulse.clone())
    }
}

pub struct Debugger {
    pub program: Program,
    pub options: Options,
    pub points: Points,
    /// What `display` shows after each move.
    pub displays: Vec<Expression>,
    pub marks: BTreeMap<String, Step>,
    pub pacing: Pacing,
    paced_time: Duration,
    timeline: Timeline,
    /// The frame that names are looked up in.
    frame: FrameId,
    /// The steps at which moves began, for `undo`.
    trail: Vec<Step>,
    unfinished: Option<Goal>,
    survey: Option<Survey>,
}

impl Debugger {
    /// A program with errors can be looked at and given breakpoints, but not run.
    pub fn new(program: Program, tape: Tape, options: Options) -> Self {
        let timeline = options.timeline(&program, tape);
        Self {
            frame: timeline.machine().innermost(),
            timeline,
            program,
            options,
            points: Points::default(),
            displays: Vec::new(),
            marks: BTreeMap::new(),
            pacing: Pacing::Never,
            paced_time: Duration::ZERO,
            trail: Vec::new(),
            unfinished: None,
            survey: None,
        }
    }

    pub fn can_run(&self) -> bool {
        self.program.errors().is_empty()
    }

    pub fn machine(&self) -> &dyn Machine {
        self.timeline.machine()
    }

    pub fn io(&self) -> &Io {
        self.timeline.io()
    }

    pub fn tape(&self) -> &Tape {
        self.timeline.tape()
    }

    pub fn step(&self) -> Step {
        self.timeline.step()
    }

    /// The last step that has been run.
    pub fn furthest(&self) -> Step {
        self.timeline.furthest()
    }

    /// The findings met so far, each with the step before its instruction.
    pub fn findings(&self) -> impl Iterator<Item = (Step, &Diagnostic)> {
        self.timeline
            .findings()
            .iter()
            .map(|(&step, (_, finding))| (step, finding))
    }

    /// Whether a problem that stopped a move is one that the run can go on from.
    pub fn is_finding(&self, problem: &Diagnostic) -> bool {
        self.findings().any(|(_, finding)| {
            finding.span() == problem.span() && finding.message == problem.message
        })
    }

    /// Whether the run ends here because of what the next instruction finds in the input.
    pub fn refuses_input(&self) -> bool {
        self.step() == self.furthest() && self.timeline.future_reads()
    }

    pub fn frame(&self) -> FrameId {
        self.frame.min(self.machine().innermost())
    }

    pub fn choose_frame(&mut self, frame: FrameId) {
        self.frame = frame;
    }

    pub fn scope(&self) -> Scope<'_> {
        Scope {
            machine: self.machine(),
            outline: &self.program.outline,
            frame: self.frame(),
        }
    }

    /// Does something that may move, so that `undo` can take it back and an interruption is one more reply.
    pub fn act(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<Reply, CommandError>,
    ) -> Result<Reply, CommandError> {
        let origin = self.step();
        let result = self.settle(action);
        if self.step() != origin {
            self.trail
                .drain(..self.trail.len().saturating_sub(MAX_TRAIL));
            self.trail.push(origin);
        }
        result
    }

    /// Whether there is a move to resume.
    pub fn is_under_way(&self) -> bool {
        self.unfinished.is_some()
    }

    /// Goes on with a move that was interrupted or wanted input.
    pub fn resume(&mut self) -> Option<Reply> {
        let goal = self.unfinished.take()?;
        self.settle(|debugger| Ok(Reply::Moved(debugger.pursue(goal)?)))
            .ok()
    }

    /// Jumps to a step, or as near as the run goes.
    pub fn goto(&mut self, step: Step) -> Result<Reply, CommandError> {
        Ok(Reply::Moved(self.pursue(Goal::Jump(step))?))
    }

    /// As [`Debugger::act`], but not to be undone.
    pub fn settle(
        &mut self,
        action: impl FnOnce(&mut Self) -> Result<Reply, CommandError>,
    ) -> Result<Reply, CommandError> {
        let origin = self.step();
        self.options.pulse.start();
        let result = match action(self) {
            Err(CommandError {
                mistake: Mistake::Interrupted(_),
                ..
            }) => Ok(Reply::Moved(Reason::Interrupted)),
            result => result,
        };
        if self.step() != origin {
            self.frame = self.machine().innermost();
            if !matches!(
                result,
                Ok(Reply::Moved(Reason::Interrupted | Reason::WantsInput))
            ) {
                self.unfinished = None;
            }
        }
        result
    }

    /// What the last instruction wrote, unless finding out would take long.
    pub fn last_writes(&mut self) -> Effect {
        let mut effect = self
            .timeline
            .last_effect()
            .cloned()
            .or_else(|| self.repeat_last())
            .unwrap_or_default();
        effect.accesses.retain(|access| access.kind.writes());
        effect
    }

    fn repeat_last(&mut self) -> Option<Effect> {
        let previous = self
            .step()
            .checked_sub(1)
            .filter(|&step| self.timeline.is_cheap_to_reach(step))?;
        // Nothing may call this off, since the machine must end where it began.
        let pulse = std::mem::take(&mut self.timeline.pulse);
        let effect = self.timeline.effect_of(previous);
        self.timeline.pulse = pulse;
        effect.ok()
    }
}
