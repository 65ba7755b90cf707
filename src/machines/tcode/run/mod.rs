//! Runs t-code on the engine, and deals with all that is rare: growing memory, findings and faults.

mod arithmetic;
mod cpu;
mod frame;
#[cfg(test)]
mod tests;
mod transfer;

use std::cell::Cell;

use self::cpu::Borrowed;
use super::ir::MEMORY_WORDS;
use super::state::{Activation, BASEMENT, Tvm};
use super::trap::{Exit, Trap};
use super::word::Word;
use crate::vm::engine::{Context, Engine, Execute, Position};
use crate::vm::{Inspect, Io, Observer, Step, Stop, Trace};

impl<W: Word> Execute for Tvm<W> {
    const HAS_EFFECTS: bool = true;
    const GUARDS_READS: bool = true;

    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop> {
        if self.step() == Step::START
            && self.module.functions[self.module.main].local_words as usize > MEMORY_WORDS
        {
            return Err(self.fault(Trap::StackOverflow, context.io).into());
        }
        if self.suspects.pauses.binary_search(&self.pc()).is_ok() {
            self.examine(None, context.io)?;
        }
        if self.missing_argument().is_some() {
            return Err(self.fault(Trap::MissingArgument, context.io).into());
        }
        let mut exit = self.run_engine(context, false)?;
        while let Some(Exit::Suspicious(suspicion)) = exit {
            self.examine(Some(suspicion), context.io)?;
            exit = self.run_engine(context, true)?;
        }
        let trap = match exit {
            None | Some(Exit::Declined | Exit::Suspicious(_)) => return Ok(()),
            Some(Exit::NeedsMemory(end)) => {
                self.use_memory_to(end as usize);
                return Ok(());
            }
            Some(Exit::NeedsTemporals) if self.grow_temporals() => return Ok(()),
            Some(Exit::NeedsFrames) if self.grow_frames() => return Ok(()),
            Some(Exit::ShortCall) if self.prepare_for_short_call() => return Ok(()),
            Some(Exit::ShortCall) => Trap::StackOverflow,
            Some(Exit::WantsInput) => return Err(Stop::WantsInput),
            Some(Exit::OutputFence) => return Err(Stop::OutputFence),
            Some(Exit::NeedsTemporals | Exit::NeedsFrames) => Trap::TooDeep,
            Some(Exit::Trap(trap)) => trap,
        };
        Err(self.fault(trap, context.io).into())
    }

    fn traced_step(&mut self, io: &mut Io, trace: &mut Trace) -> Option<Stop> {
        Some(self.trace_step(io, trace))
    }
}

impl<W: Word> Tvm<W> {
    fn run_engine(
        &mut self,
        context: &mut Context<impl Observer>,
        is_retry: bool,
    ) -> Result<Option<Exit>, Stop> {
        let registers = &mut self.registers;
        let frame = registers.frame;
        let memory = Cell::from_mut(&mut self.padded_memory[..]).as_slice_of_cells();
        let mut state = Borrowed {
            top: registers.top,
            padded_memory: memory
                .first_chunk()
                .unwrap_or_else(|| unreachable!("memory never changes size")),
            used_memory: &memory[BASEMENT..][..registers.used as usize],
            all_temporals: Cell::from_mut(&mut self.temporals[..]).as_slice_of_cells(),
            frames: Vec::new(),
            base: frame.base,
            first_temporal: frame.temporals,
            callees: &self.encoded.callees,
            extents: &self.encoded.extents,
            strings: &self.module.strings,
            is_excused: false,
        };
        let Ok(windows) = state.windows(frame.base, frame.temporals) else {
            return Ok(Some(Exit::NeedsTemporals));
        };
        self.callers.reserve_exact(1);
        self.callers.push(frame);
        state.frames = std::mem::take(&mut self.callers);

        let position = Position {
            step: registers.step,
            ..Position::before(frame.pc)
        };
        let mut engine = Engine::new(state, windows, position, &mut self.encoded.code, context);
        let outcome = engine.run(is_retry);

        self.callers = engine.state.frames;
        registers.frame = Activation {
            pc: engine.position.pc,
            ..self.callers.pop().unwrap_or(frame)
        };
        registers.step = engine.position.step;
        registers.top = engine.state.top;
        registers.finished = engine.position.halted.into();
        outcome
    }
}
