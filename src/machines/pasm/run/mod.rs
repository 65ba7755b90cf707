//! The machine's state, and the slow loop around the executor that deals with all that is rare.

mod arithmetic;
mod cpu;
mod dispatch;
mod encode;
mod rows;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

pub use arithmetic::cut_to_32_bits;
use bytemuck::{Pod, Zeroable};
pub use cpu::{Suspicion, Trap};

use self::cpu::{Context, Exit};
use self::encode::{Op, encode};
use super::inspect::Cell;
use super::ir::{Instruction, Module};
use super::memory::{self, Memory};
use super::{check, sanitize};
use crate::source::Diagnostic;
use crate::vm::{Execute, Io, Location, Observer, Pc, Run, Step, Stop};

pub const PC: Location = Location::register(0);
pub const SP: Location = Location::register(1);
pub const BP: Location = Location::register(2);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct State {
    pub step: Step,
    pub pc: u32,
    pub sp: i32,
    pub bp: i32,
    pub input_failed: u16,
    pub finished: u16,
}

pub struct Vm {
    pub module: Rc<Module>,
    pub state: State,
    pub memory: Box<Memory>,
    pub sanitize: bool,
    /// The cells of memory as they are now, worked out when a pane first asks.
    pub cells: OnceCell<Vec<Cell>>,
    /// Mistakes seen in the text, which the sanitizer reports when the run gets to them.
    mistakes: BTreeMap<Pc, Diagnostic>,
    breakpoints: Vec<Pc>,
    ops: Vec<Op>,
}

impl Vm {
    pub fn new(module: Rc<Module>, sanitize: bool) -> Self {
        let mistakes = if sanitize {
            check::mistakes(&module)
        } else {
            BTreeMap::new()
        };
        Self {
            state: State {
                sp: memory::SIZE as i32,
                ..State::default()
            },
            memory: Memory::new(sanitize::globals_end(&module)),
            sanitize,
            cells: OnceCell::new(),
            ops: encode(&module.instructions, mistakes.keys().copied()),
            mistakes,
            breakpoints: Vec::new(),
            module,
        }
    }

    /// `None` after the last one.
    pub fn next_instruction(&self) -> Option<&Instruction> {
        self.module.instructions.get(self.state.pc as usize)
    }

    fn guard(&mut self, breakpoints: &[Pc]) {
        if self.breakpoints != breakpoints {
            self.breakpoints = breakpoints.to_vec();
            self.ops = encode(
                &self.module.instructions,
                self.mistakes.keys().chain(breakpoints).copied(),
            );
        }
    }

    #[inline(never)]
    fn run_cpu<O: Observer>(
        &mut self,
        io: &mut Io,
        until: Step,
        observer: &mut O,
        is_lenient: bool,
    ) -> Result<(), Exit> {
        let (state, ops, memory) = (self.state, &self.ops[..], &mut *self.memory);
        let (sanitize, interest) = (self.sanitize, observer.interest());
        let mut context = Context {
            state,
            ops,
            memory,
            observer,
            io,
            is_lenient,
            sanitize,
            interest,
        };
        let outcome = context.run(until);
        self.state = context.state;
        outcome
    }
}

impl Execute for Vm {
    const BUSY_CELLS: &[Location] = &[PC, SP, BP];

    fn execute<O: Observer>(&mut self, io: &mut Io, run: Run, observer: &mut O) -> Stop {
        self.guard(run.breakpoints);
        self.cells.take();
        let first_step = self.state.step;
        let mut suspicion = None;
        loop {
            let (step, pc) = (self.state.step, Pc(self.state.pc));
            if self.state.finished != 0 {
                return Stop::Finished;
            } else if step >= run.until {
                return Stop::Budget;
            } else if step > first_step && run.breaks_at(pc) {
                return Stop::Breakpoint;
            }

            let mistake = self.mistakes.get(&pc);
            if (mistake.is_some() || suspicion.is_some())
                && !io.findings.contains(&pc)
                && let Some(finding) = mistake.cloned().or_else(|| self.examine(suspicion?))
            {
                io.findings.insert(pc);
                return Stop::Finding(Box::new(finding));
            }

            let outcome = match suspicion.take() {
                Some(_) => self.run_cpu(io, step + 1, observer, true),
                None => self.run_cpu(io, run.until, observer, !self.sanitize),
            };
            match outcome {
                Ok(()) | Err(Exit::Declined) => {}
                Err(Exit::Suspicious(reason)) => suspicion = Some(reason),
                Err(Exit::Trap(trap)) => return Stop::Fault(Box::new(self.fault(trap))),
                Err(Exit::Observed) => return Stop::Observed,
                Err(Exit::Finished) => return Stop::Finished,
                Err(Exit::WantsInput) => return Stop::WantsInput,
                Err(Exit::OutputFence) => return Stop::OutputFence,
            }
        }
    }
}
