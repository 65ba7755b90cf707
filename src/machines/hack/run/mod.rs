//! Runs Hack VM code: `cpu` has the commands, which the engine does, `services` the steps of
//! the built-in OS, and `sanitize` the findings.

mod cpu;
mod sanitize;
mod services;

use self::cpu::{Borrowed, Exit, Stack};
use super::os::{Blocks, Marks};
use super::ram::{self, SP, STACK};
use super::state::{Registers, Vm, mode};
use super::trap::Trap;
use crate::vm::engine::{Context, Engine, Execute, Position};
use crate::vm::{Inspect, Location, Observer, Stop};

impl Execute for Vm {
    const BUSY_CELLS: &[Location] = &[ram::location(SP)];
    const HAS_EFFECTS: bool = true;
    const GUARDS_READS: bool = true;

    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop> {
        if !STACK.contains(&self.word(SP)) {
            return Err(self.stop_for(Trap::BadStackPointer));
        }
        if self.registers.mode != mode::COMMAND {
            return self.serve(context.io, context.observer);
        }
        if !self.stack_mistakes.is_empty() {
            context
                .io
                .findings
                .report(self.pc(), |_| self.examine_stack())?;
        }
        let mut is_retry = false;
        loop {
            match self.run_engine(context, is_retry)? {
                Some(Exit::Keyboard) => self.poll_keyboard(context.io, context.observer)?,
                Some(Exit::Suspect) => {
                    context
                        .io
                        .findings
                        .report(self.pc(), |_| self.examine_access())?;
                }
                Some(Exit::Service) if !self.has_run_out() => {
                    return self.serve(context.io, context.observer);
                }
                Some(Exit::Trap(trap)) => return Err(self.stop_for(trap)),
                _ => return Ok(()),
            }
            is_retry = true;
        }
    }
}

impl Vm {
    fn run_engine(
        &mut self,
        context: &mut Context<impl Observer>,
        is_retry: bool,
    ) -> Result<Option<Exit>, Stop> {
        let Registers {
            step,
            op,
            innermost,
            ..
        } = self.registers;
        let state = Borrowed {
            landings: &self.encoded.landings,
            marks: self.blocks.as_ref().map_or(Marks::NONE, Blocks::marks),
            arguments: self.frames[usize::from(innermost)].arguments,
            frames: &mut self.frames,
            innermost: innermost.into(),
        };
        let stack = Stack {
            top: self.ram[usize::from(SP)].into(),
            ram: &mut self.ram,
        };
        let position = Position {
            step,
            ..Position::before(op)
        };
        let mut engine = Engine::new(state, stack, position, &mut self.encoded.code, context);
        let outcome = engine.run(is_retry);

        let Stack { ram, top } = engine.take_registers();
        ram[usize::from(SP)] = top as u16;
        self.registers = Registers {
            step: engine.position.step,
            op: engine.position.pc,
            innermost: engine.state.innermost as u16,
            mode: if engine.position.halted == 0 {
                mode::COMMAND
            } else {
                mode::IDLE
            },
        };
        outcome
    }
}
