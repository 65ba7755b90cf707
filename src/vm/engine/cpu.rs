//! What an instruction sees of the engine while it runs.
//!
//! A machine defines each instruction once, in [`Processor::execute`], and that is compiled in two ways:
//!
//! - As a *single step*, it decodes the instruction as it runs, tells the observer of each access, and gives its
//!   reason if it cannot be done.
//! - *Fused* into a sequence, it has its shape as a constant and tells the observer nothing. It declines whatever a
//!   watch or the sanitizer might care about, and the engine then does that instruction as a single step.
//!
//! So an instruction must make all its checks before it changes anything.

use std::hint::cold_path;

use super::code::{self, Entry, Instruction};
use crate::vm::{AccessKind, Effect, Interest, Io, Location, Observer, Pc, Step, Value};

/// The meaning of a machine's instructions. The type holds the state that they work on, borrowed for one run.
pub trait Processor: Sized {
    type Instruction: Instruction;
    /// The busiest two words of that state, which the host keeps in its registers.
    type Registers;
    /// What an instruction of a sequence hands to the next, besides those.
    type Forwarded: bytemuck::Zeroable;
    /// Why an instruction was not done.
    type Exit;

    /// The exit of a fused instruction that must be done as a single step.
    const DECLINED: Self::Exit;
    /// Whether the table's sequences are compiled once more, to record effects at speed. That lengthens the build.
    const RECORDS_FUSED: bool = false;

    /// Whether a cell takes an address for each of its bytes, instead of one in all.
    const ADDRESSES_BYTES: bool = false;

    /// Does one instruction whole, or else has no effect.
    fn execute<K: Known<Self::Instruction>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        instruction: &Self::Instruction,
    ) -> Result<Flow, Self::Exit>;

    /// For a condition: element `index` of what [`Inspect::binding`](crate::vm::Inspect::binding) has given `number`.
    fn locate(&self, _registers: &Self::Registers, _number: u32, _index: u32) -> Option<Location> {
        None
    }

    /// For a condition: the value that the debugger would show. `None` leaves the matter to the debugger.
    fn peek(&self, _registers: &Self::Registers, _location: Location) -> Option<Value> {
        None
    }
}

/// The [`Processor::Exit`] of a machine that works out the reason from its state.
pub struct Declined;

/// Where control goes after an instruction.
pub enum Flow {
    Next,
    Jump(usize),
    /// The program has finished, and is shown at this instruction. Fused, this must come with no other effect.
    Halt(usize),
}

/// Makes the host branch on a conditional jump. Left alone, the optimiser picks the next instruction with a
/// conditional move, which cannot be predicted, so the next dispatch would wait for the condition.
#[inline(always)]
pub fn jump_to(target: usize) -> usize {
    std::hint::black_box(());
    target
}

/// What is known about an instruction when tdbg is compiled: its shape in a row, and nothing in a single step.
pub trait Known<I: Instruction> {
    const SHAPE: Option<I::Shape>;
}

/// A `match` on a shape or on one field of it, without the arms that the known shape rules out. The optimiser would
/// drop them too, but only after it had inlined them some thousand times, which adds minutes to a build.
macro_rules! match_possible {
    ($value:expr, $known:expr => $field:ident, $arms:tt) => {
        match_possible!($value, match $known { Some(shape) => Some(shape.$field), None => None }, $arms)
    };
    ($value:expr, $known:expr, { $($pattern:pat => $arm:expr,)* }) => {
        match $value {
            $($pattern if const {
                #[allow(unused_variables, clippy::redundant_pattern_matching)]
                let is_possible = $known.is_none() || matches!($known, Some($pattern));
                is_possible
            } => $arm,)*
            _ => unreachable!(),
        }
    };
}

pub(crate) use match_possible;

/// Fails, and tells the optimiser that this is rare.
#[inline(always)]
pub fn bail<T, E>(exit: E) -> Result<T, E> {
    cold_path();
    Err(exit)
}

/// The engine's side of a run.
pub struct Host<'a, I, O> {
    pub entries: &'a [Entry<I>],
    pub io: &'a mut Io,
    pub observer: &'a mut O,
    pub interest: Interest,
    /// The step at which the fuel is zero.
    pub horizon: Step,
    /// See [`Cpu::is_retry`].
    pub is_retry: bool,
}

/// A running machine. It never leaves the function of one row, so its fields are registers of the host.
pub struct Cpu<'c, 'a, P: Processor, O, const FUSED: bool> {
    /// The index of the running instruction.
    pub pc: usize,
    pub registers: P::Registers,
    pub forwarded: P::Forwarded,
    pub state: &'c mut P,
    /// Counts the steps down, since that is cheaper than counting up to a limit.
    pub(super) fuel: i64,
    pub(super) host: &'c mut Host<'a, P::Instruction, O>,
}

impl<P: Processor, O: Observer, const FUSED: bool> Cpu<'_, '_, P, O, FUSED> {
    /// The number of instructions done before the running one.
    #[inline(always)]
    pub fn step(&self) -> Step {
        Step(self.host.horizon.0.wrapping_sub_signed(self.fuel))
    }

    /// The step that the running instruction leads to.
    #[inline(always)]
    pub fn next_step(&self) -> Step {
        Step(self.step().0 + 1)
    }

    #[inline(always)]
    pub fn io(&mut self) -> &mut Io {
        self.host.io
    }

    /// `None` beyond the place after the last instruction.
    #[inline(always)]
    pub fn instruction_at(&self, index: usize) -> Option<&P::Instruction> {
        Some(&code::window(self.host.entries, index)?[0].instruction)
    }

    /// Whether the machine has handled this instruction's exit, and is now running it again.
    #[inline(always)]
    pub fn is_retry(&self) -> bool {
        !FUSED && self.host.is_retry
    }

    /// After a failed test of the sanitizer's: exits so that it can look at the instruction, unless it already has.
    #[inline(always)]
    pub fn suspect(&self, exit: P::Exit) -> Result<(), P::Exit> {
        cold_path();
        let goes_on =
            !FUSED && (self.host.is_retry || self.host.io.findings.has(Pc(self.pc as u32)));
        if goes_on { Ok(()) } else { Err(exit) }
    }

    /// [`Cpu::guard`] and [`Cpu::report`] in one, for an access that comes before all other effects.
    #[inline(always)]
    pub fn access(
        &mut self,
        kind: AccessKind,
        location: Location,
        size: u32,
    ) -> Result<(), P::Exit> {
        if kind.writes() {
            self.guard(location, size)?;
        } else {
            self.guard_read(location, size)?;
        }
        self.report(kind, location, size);
        Ok(())
    }

    /// Declines a fused instruction that is about to write cells which may be watched.
    #[inline(always)]
    pub fn guard(&self, location: Location, size: u32) -> Result<(), P::Exit> {
        if const { FUSED && !O::IS_BLIND } && self.host.interest.covers(location, size) {
            return bail(P::DECLINED);
        }
        Ok(())
    }

    /// As [`Cpu::guard`], before a read. Cells that the instruction guards for a write need no second guard.
    #[inline(always)]
    pub fn guard_read(&self, location: Location, size: u32) -> Result<(), P::Exit> {
        if const { O::SEES_READS } {
            self.guard(location, size)?;
        }
        Ok(())
    }

    /// Declines a fused return that would leave `depth` frames, if the observer waits for that.
    #[inline(always)]
    pub fn guard_return(&self, depth: usize) -> Result<(), P::Exit> {
        if const { FUSED && !O::IS_BLIND } && depth < self.host.interest.below_depth {
            return bail(P::DECLINED);
        }
        Ok(())
    }

    /// Tells the observer of an access. It must have been guarded, unless it is to one of the machine's
    /// [busy cells](super::Execute::BUSY_CELLS).
    #[inline(always)]
    pub fn report(&mut self, kind: AccessKind, location: Location, size: u32) {
        if const { !FUSED } {
            self.host.observer.access(kind, location, size);
        }
    }

    /// Tells an observer that records effects of one. The instruction must be sure to be done. Unless it is a
    /// call, a fused one has no more than one.
    #[inline(always)]
    pub fn record(&mut self, effect: Effect) {
        if const { O::RECORDS } {
            let step = self.step();
            self.host.observer.effect(step, effect, FUSED);
        }
    }

    #[inline(always)]
    pub fn report_return(&mut self, depth: usize) {
        if const { !FUSED } {
            self.host.observer.returned(depth);
        }
    }
}
