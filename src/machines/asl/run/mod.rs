//! Runs ASL on the engine, and turns its exits into faults and findings.

mod arithmetic;
mod cpu;

use std::cell::Cell;

use self::cpu::Borrowed;
use super::state::Interpreter;
use super::trap::Exit;
use crate::vm::engine::{Context, Engine, Execute};
use crate::vm::{Inspect, Observer, Stop};

impl Execute for Interpreter {
    const HAS_EFFECTS: bool = true;

    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop> {
        self.settle_doubts(context.io)?;
        let state = Borrowed {
            bases: self.activation().bases(),
            frames: std::mem::take(&mut self.frames),
            module: &self.module,
            sanitizes: self.sanitizes,
        };
        let cells = Cell::from_mut(&mut self.cells[..]).as_slice_of_cells();
        let Some(cells) = cells.first_chunk() else {
            unreachable!("the cells never change in number")
        };
        let mut engine = Engine::new(state, cells, self.position, &mut self.code, context);
        let outcome = engine.run(false);
        self.position = engine.position;
        self.frames = engine.state.frames;
        match outcome? {
            None | Some(Exit::Declined) => Ok(()),
            Some(Exit::WantsInput) => Err(Stop::WantsInput),
            Some(Exit::OutputFence) => Err(Stop::OutputFence),
            Some(Exit::Open(open)) => Err(context.io.findings.add(self.pc(), self.finding(open))),
            Some(Exit::Trap(trap)) => Err(self.fault(trap, &context.io.input).into()),
        }
    }
}
