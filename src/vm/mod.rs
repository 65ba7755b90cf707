//! What the debugger asks of a machine, and the parts that all machines share.
//!
//! A machine does no I/O and knows no terminal. It runs up to a given step and says why it stopped, and it
//! describes its state as plain data. It is deterministic: the same program and [`Io`] give the same steps.

mod devices;
pub mod fused;
pub mod heap;
mod io;
mod kind;
pub mod known;
pub mod number;
mod observe;
mod outline;
mod program;
mod snapshot;
mod value;
mod view;

pub use devices::{Devices, Key, Picture, TextGrid};
pub use io::{Input, Io, Output, Upcoming};
#[cfg(test)]
pub use kind::Sample;
pub use kind::{Code, Kind, Lowered, Settings};
pub use observe::{Access, AccessKind, AccessLog, Counts, Interest, Observe, Observer, Watcher};
pub use outline::{Outline, Pc, Symbol};
pub use program::Program;
pub use snapshot::{Loader, Saver, Snapshot};
pub use value::{Form, Location, Value, Variable};
pub use view::{Frame, FrameId, Inspect, MAX_BLOCKS_LISTED, Preview, Role, Rows, Table};

use crate::source::Diagnostic;

/// Step N is the state after N instructions.
pub type Step = u64;

/// How far to run.
#[derive(Clone, Copy, Debug)]
pub struct Run<'a> {
    pub until: Step,
    /// Sorted. The first instruction of a run is exempt, so that a run can leave a breakpoint.
    pub breakpoints: &'a [Pc],
}

impl Run<'_> {
    pub fn until(until: Step) -> Self {
        Self {
            until,
            breakpoints: &[],
        }
    }

    pub fn breaks_at(self, pc: Pc) -> bool {
        self.breakpoints.binary_search(&pc).is_ok()
    }
}

/// Why a run paused. An instruction is done whole or not at all, so the machine is always at a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// It is at [`Run::until`].
    Budget,
    Breakpoint,
    /// The last instruction did what the observer was looking for.
    Observed,
    /// The next instruction reads, and the input has no whole item left.
    WantsInput,
    /// The next instruction would write past the output's fence.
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

/// The reference's trace of one step: what it prints before and after the step's own output.
#[derive(Debug, Default)]
pub struct Trace {
    pub before: Vec<u8>,
    pub after: Vec<u8>,
}

/// The half of a machine that changes its state.
pub trait Execute: Inspect {
    /// Cells that so many instructions write that the fast path does not report them. A watch on one leaves it.
    const BUSY_CELLS: &[Location] = &[];

    fn execute<O: Observer>(&mut self, io: &mut Io, run: Run, observer: &mut O) -> Stop;

    /// Does one step as the reference would trace it, if the reference has a trace.
    fn traced_step(&mut self, _io: &mut Io, _trace: &mut Trace) -> Option<Stop> {
        None
    }
}

/// [`Execute`] without its type parameter, so that the debugger can hold any machine.
pub trait Machine: Inspect {
    fn run(&mut self, io: &mut Io, run: Run, observe: Observe) -> Stop;

    fn run_traced(&mut self, io: &mut Io, trace: &mut Trace) -> Option<Stop>;
}

impl<M: Execute> Machine for M {
    fn run(&mut self, io: &mut Io, run: Run, observe: Observe) -> Stop {
        observe.drive(self, io, run)
    }

    fn run_traced(&mut self, io: &mut Io, trace: &mut Trace) -> Option<Stop> {
        self.traced_step(io, trace)
    }
}
