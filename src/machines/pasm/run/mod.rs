//! Runs the Pascal machine on the engine, and turns its exits into findings and faults.

mod cpu;
#[cfg(test)]
mod tests;

use self::cpu::Borrowed;
use super::state::{BP, PC, SP, Vm};
use super::trap::Exit;
use crate::vm::engine::{Context, Engine, Execute};
use crate::vm::{Inspect, Location, Observer, Stop};

impl Execute for Vm {
    const BUSY_CELLS: &[Location] = &[PC, SP, BP];
    const GUARDS_READS: bool = true;

    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop> {
        self.cells.take();
        if let Some(mistake) = self.mistakes.get(&self.pc()) {
            context
                .io
                .findings
                .report(self.pc(), |_| Some(mistake.clone()))?;
        }
        let run = if self.sanitize {
            Self::run_engine::<true>
        } else {
            Self::run_engine::<false>
        };
        let mut exit = run(self, context, false)?;
        while let Some(Exit::Suspicious(suspicion)) = exit {
            context
                .io
                .findings
                .report(self.pc(), |_| self.examine(suspicion))?;
            self.cells.take();
            exit = run(self, context, true)?;
        }
        match exit {
            None | Some(Exit::Declined | Exit::Suspicious(_)) => Ok(()),
            Some(Exit::Trap(trap)) => Err(self.fault(trap).into()),
            Some(Exit::WantsInput) => Err(Stop::WantsInput),
            Some(Exit::OutputFence) => Err(Stop::OutputFence),
        }
    }
}

impl Vm {
    fn run_engine<const SANITIZE: bool>(
        &mut self,
        context: &mut Context<impl Observer>,
        is_retry: bool,
    ) -> Result<Option<Exit>, Stop> {
        let state = Borrowed::<SANITIZE> {
            memory: &mut self.memory,
            input_failed: &mut self.input_failed,
        };
        let mut engine = Engine::new(
            state,
            self.registers,
            self.position,
            &mut self.code,
            context,
        );
        let outcome = engine.run(is_retry);
        self.registers = engine.take_registers();
        self.position = engine.position;
        outcome
    }
}
