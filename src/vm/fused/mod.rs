//! The loop around a register machine's instructions: budgets, breakpoints, and several instructions to a
//! dispatch.
//!
//! A machine does its common instructions in a [`Processor`], which is small enough to live in the host's
//! registers. That declines all that is rare or wrong, and [`Interpreter::uncommon`] then sees the whole state.

mod sequences;

use sequences::{Element, LONGEST, PAUSE, ROWS};
pub use sequences::{Op, Ops, Sequenced, Table};

use super::{Io, Observer, Pc, Run, Step, Stop};

/// Where a run is.
#[derive(Clone, Copy, Debug, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub struct Position {
    pub step: Step,
    pub pc: u32,
    finished: u32,
}

impl Position {
    pub fn before(pc: Pc) -> Self {
        Self {
            pc: pc.0,
            ..Self::default()
        }
    }

    pub fn is_finished(self) -> bool {
        self.finished != 0
    }
}

/// The instruction was left undone, with no effect.
#[derive(Clone, Copy, Debug)]
pub struct Declined;

#[inline(always)]
pub fn decline<T>() -> Result<T, Declined> {
    std::hint::cold_path();
    Err(Declined)
}

pub trait Processor {
    type Action: Sequenced;
    type Observer: Observer;

    /// Does the instruction at `pc` as the step after `step`, and gives the next one.
    ///
    /// `action` is that of `op`. In a sequence it is a constant, so inlining keeps only its own code.
    fn execute(
        &mut self,
        action: Self::Action,
        op: &Op<Self::Action>,
        pc: usize,
        step: Step,
    ) -> Result<usize, Declined>;

    fn observer(&mut self) -> &mut Self::Observer;
}

/// Why [`run_processor`] came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// The budget is spent, or this is a breakpoint.
    Pause,
    Observed,
    Declined,
}

/// What became of an instruction that the processor declined.
pub enum Outcome {
    GoTo(Pc),
    Finished,
    /// It is not done, but there is now room for the processor to do it.
    Retry,
}

pub trait Interpreter {
    fn position(&mut self) -> &mut Position;

    /// Sets up a [`Processor`] and calls [`run_processor`].
    fn common<O: Observer>(&mut self, io: &Io, run: Run, observer: &mut O) -> Exit;

    fn uncommon<O: Observer>(&mut self, io: &mut Io, observer: &mut O) -> Result<Outcome, Stop>;
}

pub fn interpret<O: Observer>(
    machine: &mut impl Interpreter,
    io: &mut Io,
    run: Run,
    observer: &mut O,
) -> Stop {
    let first_step = machine.position().step;
    loop {
        let position = *machine.position();
        if position.is_finished() {
            return Stop::Finished;
        } else if position.step >= run.until {
            return Stop::Budget;
        } else if position.step > first_step && run.breaks_at(Pc(position.pc)) {
            return Stop::Breakpoint;
        }
        let outcome = match machine.common(io, run, observer) {
            Exit::Pause => continue,
            Exit::Observed => return Stop::Observed,
            Exit::Declined => machine.uncommon(io, observer),
        };
        let position = machine.position();
        let done = Pc(position.pc);
        match outcome {
            Err(stop) => return stop,
            Ok(Outcome::Retry) => continue,
            Ok(Outcome::GoTo(next)) => position.pc = next.0,
            Ok(Outcome::Finished) => position.finished = 1,
        }
        position.step += 1;
        if observer.executed(done) && !position.is_finished() {
            return Stop::Observed;
        }
    }
}

/// Runs until step `until` or until something needs the caller. The first instruction is never a pause.
#[inline(always)]
pub fn run_processor<P: Processor>(
    processor: &mut P,
    ops: &[Op<P::Action>],
    position: &mut Position,
    until: Step,
) -> Exit {
    let mut running = Running {
        processor,
        pc: position.pc as usize,
        fuel: until - position.step,
        until,
    };
    let exit = running.run(ops).err().unwrap_or(Exit::Pause);
    (position.pc, position.step) = (running.pc as u32, until - running.fuel);
    exit
}

struct Running<'a, P> {
    processor: &'a mut P,
    pc: usize,
    /// Steps left.
    fuel: u64,
    until: Step,
}

impl<P: Processor> Running<'_, P> {
    #[inline(always)]
    fn run(&mut self, ops: &[Op<P::Action>]) -> Result<(), Exit> {
        let mut is_first = true;
        loop {
            let op = &ops[self.pc];
            if self.fuel == 0 || (op.sequence == PAUSE && !is_first) {
                return Ok(());
            }
            is_first = false;
            self.step(op.action, op)?;
            // Each copy of the sequences is slow to compile, so only a run that nothing observes has one.
            if const { P::Observer::IS_BLIND } {
                self.run_sequences(ops)?;
            }
        }
    }

    /// Goes on while there is a sequence to run, and fuel for the longest.
    #[inline(always)]
    fn run_sequences(&mut self, ops: &[Op<P::Action>]) -> Result<(), Exit> {
        const { assert!(ROWS == 128) };
        let Some(last_start) = ops.len().checked_sub(LONGEST) else {
            return Ok(());
        };
        while self.fuel >= LONGEST as u64 && self.pc <= last_start {
            let Some(window) = ops[self.pc..].first_chunk() else {
                break;
            };
            seq_macro::seq!(ROW in 0..128 {
                match window[0].sequence {
                    #(ROW => if Element::<P::Action, ROW, 0>::EXISTS { self.sequence::<ROW>(window)? } else { break },)*
                    _ => break,
                }
            });
        }
        Ok(())
    }

    /// All that depends on `ROW` is constant, so this unrolls into the instructions of that row.
    ///
    /// It has one caller, so it is inlined without being forced; and then LLVM first simplifies it on its own.
    #[inline]
    fn sequence<const ROW: usize>(
        &mut self,
        window: &[Op<P::Action>; LONGEST],
    ) -> Result<(), Exit> {
        seq_macro::seq!(INDEX in 0..4 {
            if Element::<P::Action, ROW, INDEX>::EXISTS {
                self.step(Element::<P::Action, ROW, INDEX>::ACTION, &window[INDEX])?;
            }
        });
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn step(&mut self, action: P::Action, op: &Op<P::Action>) -> Result<(), Exit> {
        let Ok(next) = self
            .processor
            .execute(action, op, self.pc, self.until - self.fuel)
        else {
            return Err(Exit::Declined);
        };
        let is_observed = self.processor.observer().executed(Pc(self.pc as u32));
        (self.pc, self.fuel) = (next, self.fuel - 1);
        if is_observed {
            std::hint::cold_path();
            return Err(Exit::Observed);
        }
        Ok(())
    }
}
