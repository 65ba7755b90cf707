//! All that the debugger asks of a machine. The [engine](super::engine) implements it for each of
//! them.

use super::{Inspect, Io, Observe, Run, Stop};

pub trait Machine: Inspect {
    fn run(&mut self, io: &mut Io, run: Run, observe: Observe) -> Stop;

    /// Does one step as the reference would trace it. `None` if the reference has no trace.
    fn run_traced(&mut self, io: &mut Io, trace: &mut Trace) -> Option<Stop>;
}

/// The reference's trace of one step: what it prints before and after the step's own output.
#[derive(Debug, Default)]
pub struct Trace {
    pub before: Vec<u8>,
    pub after: Vec<u8>,
}
