//! Why a move ended, in the terms that a front end shows.

use std::time::Duration;

use crate::debugger::replay::{MAX_OUTPUT_BYTES, Timeline};
use crate::debugger::stops::{BreakpointId, BreakpointSpec, Halt};
use crate::source::{Diagnostic, Severity};
use crate::vm::{Program, Stop};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It went as far as it was asked to, or to an end of the run.
    Arrived,
    /// A breakpoint or watchpoint was hit.
    Breakpoint(Box<Halt>),
    /// A fault, or a finding of the sanitizer.
    Problem(Box<Diagnostic>),
    /// The call that a watched local belongs to has returned.
    WatchEnded(Box<(BreakpointId, BreakpointSpec)>),
    /// The test script ends here, with this failed comparison if any.
    ScriptEnded(Option<Box<Diagnostic>>),
    /// The run is in a loop that has been shown never to end.
    Endless(Box<Diagnostic>),
    /// A search has run as far as it may.
    OutOfSteps(Box<Diagnostic>),
    WantsInput,
    /// The program asks to wait this long, and the move is to be resumed after that.
    Waiting(Duration),
    /// It is not over, but the front end has asked for its turn.
    Interrupted,
}

impl Reason {
    /// What it means to the user that the machine of `timeline` has just paused with `stop`.
    pub fn of(stop: Stop, program: &Program, timeline: &Timeline) -> Self {
        let mut problem = match stop {
            Stop::Fault(problem) | Stop::Finding(problem) => problem,
            Stop::OutputFence => {
                let message = format!(
                    "the debugger keeps at most {} MiB of output",
                    MAX_OUTPUT_BYTES >> 20
                );
                let span = program.outline.span(timeline.machine().pc());
                Box::new(Diagnostic::error("limit", message).at(span, ""))
            }
            // A finding that is only a note stops no move, and so is shown at the end of the run.
            Stop::Finished => {
                let mut findings = timeline.findings().values();
                return match findings.find(|(_, finding)| finding.severity == Severity::Note) {
                    Some((_, note)) => Self::Problem(Box::new(note.clone())),
                    None => Self::Arrived,
                };
            }
            Stop::WantsInput => return Self::WantsInput,
            _ => return Self::Arrived,
        };
        program.add_call_stack(&mut problem, timeline.machine());
        Self::Problem(problem)
    }

    pub fn problem(&self) -> Option<&Diagnostic> {
        match self {
            Self::Problem(problem)
            | Self::ScriptEnded(Some(problem))
            | Self::Endless(problem)
            | Self::OutOfSteps(problem) => Some(problem),
            _ => None,
        }
    }
}
