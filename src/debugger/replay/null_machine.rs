//! The stand-in for a machine while the program has errors, so that no other code has to check for that.

use crate::vm::{
    Frame, FrameId, Inspect, Io, Loader, Location, Machine, Observe, Pc, Preview, Role, Rows, Run,
    Saver, Step, Stop, Table, Trace, Value, Variable,
};

/// It has no state and never moves.
pub struct NullMachine;

impl Machine for NullMachine {
    fn run(&mut self, _: &mut Io, _: Run, _: Observe) -> Stop {
        Stop::Finished
    }

    fn run_traced(&mut self, _: &mut Io, _: &mut Trace) -> Option<Stop> {
        None
    }
}

impl Inspect for NullMachine {
    fn step(&self) -> Step {
        Step::START
    }

    fn finished(&self) -> bool {
        true
    }

    fn depth(&self) -> usize {
        1
    }

    fn frame(&self, _: FrameId) -> Frame {
        Frame {
            pc: Pc(0),
            entered: Step::START,
        }
    }

    fn tables(&self) -> &'static [Table] {
        &[]
    }

    fn rows(&self, _: Role, _: FrameId) -> Rows {
        Rows::default()
    }

    fn row(&self, _: Role, _: FrameId, _: usize) -> Option<Variable> {
        None
    }

    fn row_of(&self, _: Role, _: FrameId, _: Location) -> Option<usize> {
        None
    }

    fn lookup(&self, _: FrameId, _: &str) -> Option<Variable> {
        None
    }

    fn cell(&self, _: Location) -> Option<Variable> {
        None
    }

    fn preview(&self) -> Preview {
        Preview::default()
    }

    fn set(&mut self, _: Location, _: Value) {}

    fn save(&self, _: &mut Saver) {}

    fn restore(&mut self, _: &mut Loader) {}
}
