//! How far a machine is asked to run, and why it stops.

use super::condition::Condition;
use super::{Pc, Step};
use crate::source::Diagnostic;

/// How far to run.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    pub until: Step,
    /// Sorted. The first instruction of a run is exempt, so that a run can leave a breakpoint.
    pub breakpoints: &'a [Pc],
    /// For some of the breakpoints, in the same order. The run may pass one whose condition is false.
    pub conditions: &'a [(Pc, Condition)],
}

impl Run<'_> {
    pub fn until(until: Step) -> Self {
        Self {
            until,
            breakpoints: &[],
            conditions: &[],
        }
    }

    pub fn breaks_at(self, pc: Pc) -> bool {
        self.breakpoints.binary_search(&pc).is_ok()
    }
}

/// Why a run paused. An instruction is done whole or not at all, so the machine is always at a
/// step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It is at [`Run::until`].
    Budget,
    Breakpoint,
    /// The last instruction did what the observer was looking for.
    Observed,
    /// The next instruction reads, and the input has no whole item left.
    WantsInput,
    /// The next instruction would write past the output's fence: a limit on its length, by which the debugger finds
    /// the instruction that writes a given byte.
    OutputFence,
    /// The sanitizer objects to the next instruction. It does so once; running again goes on.
    Finding(Box<Diagnostic>),
    /// The next instruction cannot be done.
    Fault(Box<Diagnostic>),
    Finished,
}

impl From<Diagnostic> for Stop {
    fn from(fault: Diagnostic) -> Self {
        Self::Fault(Box::new(fault))
    }
}
