//! The one definition of each instruction. Each does all that can fail before it changes anything.
//!
//! The functions here are forced inline only in optimised builds, where a constant [`Shape`] prunes them to
//! a few machine instructions.

use super::arithmetic::{Number, real_to_int};
use super::encode::{self, Op};
use super::rows::Shape;
use super::{BP, PC, SP, State};
use crate::machines::pasm::ir::{Action, Expression, Mode, Type};
use crate::machines::pasm::memory::{self, Activation, Memory, Scalar};
use crate::vm::known::Known;
use crate::vm::{AccessKind, Interest, Io, Location, Observer, Pc, Upcoming};

/// Why the next instruction cannot be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    BadAddress(i32),
    /// SP would get this value, with nothing to push onto or pop from.
    BadStack(i32),
    BadTarget(i32),
    Division,
    Impossible,
}

/// What the sanitizer wants to look into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspicion {
    /// The bytes at this address were not stored as one value of this type.
    Mixed(u16, Type),
    /// SP would get this value.
    Collision(i32),
    StrayReturn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Trap(Trap),
    Suspicious(Suspicion),
    /// By a hasty processor.
    Declined,
    Observed,
    Finished,
    WantsInput,
    OutputFence,
}

/// What is used too seldom to be worth a register.
pub struct Context<'a, O> {
    /// While a [`Cpu`] runs, its registers here are stale, and the step is that at which its fuel is zero.
    pub state: State,
    pub ops: &'a [Op],
    pub memory: &'a mut Memory,
    pub observer: &'a mut O,
    pub io: &'a mut Io,
    /// The sanitizer is off, or has had its say about this instruction.
    pub is_lenient: bool,
    pub sanitize: bool,
    pub interest: Interest,
}

/// A `HASTY` processor tells the observer nothing, and gives up at whatever that or the sanitizer would care
/// about, leaving the instruction to one that is not hasty. Only a `CHECKED` one makes the sanitizer's tests.
pub struct Cpu<'c, 'a, O, const HASTY: bool, const CHECKED: bool> {
    pub pc: usize,
    pub sp: i32,
    pub bp: i32,
    /// Steps left. A row begins unless this is negative.
    pub fuel: i64,
    pub context: &'c mut Context<'a, O>,
}

type Operand = (Mode, Expression);
type Done<T = ()> = Result<T, Exit>;

/// A `match` on a field of a shape, which leaves out the arms that a known shape cannot take before the
/// optimiser ever sees them. Leaving that to the optimiser costs minutes for each build.
macro_rules! select {
    ($value:expr, $known:expr => $field:ident { $($pattern:pat => $arm:expr,)* }) => {
        $(if const { matches!($known, None | Some(Shape { $field: $pattern, .. })) } && matches!($value, $pattern) {
            $arm
        } else)* {
            return trap(Trap::Impossible);
        }
    };
}

impl<O: Observer, const HASTY: bool, const CHECKED: bool> Cpu<'_, '_, O, HASTY, CHECKED> {
    /// Does one instruction, and says whether it jumped.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn perform<K: Known<Shape>>(&mut self, op: &Op) -> Done<bool> {
        let shape = K::SHAPE.unwrap_or(op.shape);
        let (next, has_jumped) = select!(shape.ty, K::SHAPE => ty {
            Type::Int => self.act::<K, i32>(shape, op)?,
            Type::Real => self.act::<K, f64>(shape, op)?,
        });
        self.report_register(PC);
        let is_observed = !HASTY && self.context.observer.executed(Pc(self.pc as u32));
        self.fuel -= 1;
        self.pc = next;
        if is_observed {
            return stop(Exit::Observed);
        } else if shape.action == Action::Exit {
            return stop(Exit::Finished);
        }
        Ok(has_jumped)
    }

    /// Gives the next instruction, and whether a jump leads there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn act<K: Known<Shape>, N: Number>(&mut self, shape: Shape, op: &Op) -> Done<(usize, bool)> {
        use Action::*;
        let jumped = |target| (target, true);
        let operand = |index: usize| match op.operands[index] {
            known if HASTY && shape.is_constant(index) => {
                (Mode::Immediate, Expression::absolute(known.offset))
            }
            expression => (shape.modes[index], expression),
        };
        let (a, b, c) = (operand(0), operand(1), operand(2));
        select!(shape.action, K::SHAPE => action {
            Mov => {
                let value: N = self.fetch(a)?;
                self.assign(b, value)?;
            },
            Add | Sub | Mul | Div | Mod => {
                let result = self.fetch::<N>(a)?.calculate(shape.action, self.fetch(b)?);
                self.assign(c, result.map_or_else(|| trap(Trap::Division), Ok)?)?;
            },
            And | Or => {
                let first = self.fetch::<i32>(a)? != 0;
                let result = if first == (shape.action == Or) { first } else { self.fetch::<i32>(b)? != 0 };
                self.assign(c, i32::from(result))?;
            },
            Not => {
                let value: i32 = self.fetch(a)?;
                self.assign(b, i32::from(value == 0))?;
            },
            IntToReal => {
                let value: i32 = self.fetch(a)?;
                self.assign(b, f64::from(value))?;
            },
            RealToInt => {
                let value = self.fetch(a)?;
                self.assign(b, real_to_int(value))?;
            },
            Je | Jne | Jl | Jle | Jg | Jge => {
                if shape.action.holds::<N>(self.fetch(a)?, self.fetch(b)?) {
                    return self.jump(c).map(jumped);
                }
            },
            Push => {
                let value: N = self.fetch(a)?;
                let at = self.room_for(N::TYPE)?;
                self.store(at, value, AccessKind::Write)?;
                self.set_sp(at as i32);
            },
            IncSp => {
                let bytes = self.fetch(a)?;
                self.set_sp(self.sp.wrapping_add(bytes));
            },
            Jump => return self.jump(a).map(jumped),
            Call => return self.call(a).map(jumped),
            Return => return self.return_to_caller().map(jumped),
            Enter => self.enter(a)?,
            Leave => self.leave()?,
            Read => self.read::<N>(a)?,
            Write => {
                let value: N = self.fetch(a)?;
                if !write_line(self.context.io, value) {
                    return stop(self::Exit::OutputFence);
                }
            },
            Exit => {
                self.context.state.finished = 1;
                return Ok(jumped(self.pc));
            },
        });
        Ok((self.pc + 1, false))
    }

    #[inline(always)]
    fn jump(&mut self, operand: Operand) -> Done<usize> {
        let target = self.fetch(operand)?;
        self.checked_target(target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call(&mut self, operand: Operand) -> Done<usize> {
        let (slot, next) = (self.room_for(Type::Int)?, self.pc as i32 + 1);
        let target = self.fetch_after_push(operand, slot, next, self.bp)?;
        let target = self.checked_target(target)?;
        // A frame whose return address has been dropped or overwritten will never return.
        let abandons_frames = self
            .context
            .memory
            .frames
            .last()
            .is_some_and(|frame| frame.slot as usize <= slot);
        if HASTY && abandons_frames {
            return stop(Exit::Declined);
        }
        self.store(slot, next, AccessKind::Write)?;
        self.set_sp(slot as i32);
        if !HASTY {
            self.drop_frames_to(slot);
        }
        let entered = self.context.state.step.wrapping_sub_signed(self.fuel) + 1;
        self.context.memory.push_frame(Activation {
            entered,
            call: self.pc as u64,
            slot: slot as u32,
            caller_bp: self.bp,
        });
        Ok(target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn return_to_caller(&mut self) -> Done<usize> {
        let slot = stack_index(self.sp, Type::Int)?;
        let target: i32 = self.context.memory.load(slot);
        let frames = &self.context.memory.frames;
        if CHECKED
            && frames
                .last()
                .is_some_and(|frame| !frame.is_left_by(slot, self.bp, target))
        {
            self.suspect(Suspicion::StrayReturn)?;
        }
        let is_watched = !O::IS_BLIND && frames.len() < self.context.interest.below_depth;
        if HASTY
            && (is_watched
                || frames
                    .last()
                    .is_none_or(|frame| frame.slot as usize != slot))
        {
            return stop(Exit::Declined);
        }
        self.observe(AccessKind::Read, Location::memory(slot as u64), 4)?;
        let target = self.checked_target(target)?;
        self.set_sp(slot as i32 + 4);
        if HASTY {
            self.context.memory.frames.pop();
        } else {
            self.drop_frames_to(slot);
        }
        Ok(target)
    }

    /// Ends the frames whose return address is at `slot` or nearer the top of the stack.
    #[inline(always)]
    fn drop_frames_to(&mut self, slot: usize) {
        while self
            .context
            .memory
            .frames
            .pop_if(|frame| frame.slot as usize <= slot)
            .is_some()
        {
            self.context
                .observer
                .returned(self.context.memory.frames.len() + 1);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&mut self, operand: Operand) -> Done {
        let slot = self.room_for(Type::Int)?;
        let bytes = self.fetch_after_push(operand, slot, self.bp, slot as i32)?;
        let sp = (slot as i32).wrapping_sub(bytes);
        if bytes as u32 as usize > slot {
            return trap(Trap::BadStack(sp));
        }
        self.check_collision(sp)?;
        self.observe(AccessKind::Read, BP, 1)?;
        self.store(slot, self.bp, AccessKind::Write)?;
        self.set_bp(slot as i32);
        self.set_sp(sp);
        Ok(())
    }

    #[inline(always)]
    fn leave(&mut self) -> Done {
        let slot = stack_index(self.bp, Type::Int)?;
        let saved = self.load(slot, AccessKind::Read)?;
        self.set_bp(saved);
        self.set_sp(slot as i32 + 4);
        Ok(())
    }

    /// As in C++, a read at the end of the input does nothing, and so does every read after a failed one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<N: Number>(&mut self, operand: Operand) -> Done {
        let at = self.locate(operand, N::TYPE)?;
        if self.context.state.input_failed == 0
            && let Some(value) = scan::<N>(self.context.io, &mut self.context.state)?
        {
            self.store(at, value, AccessKind::Input)?;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fetch<S: Scalar>(&mut self, operand: Operand) -> Done<S> {
        if operand.0 == Mode::Immediate {
            return Ok(S::immediate(operand.1, self.bp));
        }
        let at = self.locate(operand, S::TYPE)?;
        self.load(at, AccessKind::Read)
    }

    /// `call` and `enter` fetch their operand only after they have pushed, so it may be what they push.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fetch_after_push(
        &mut self,
        operand: Operand,
        slot: usize,
        pushed: i32,
        bp: i32,
    ) -> Done<i32> {
        if operand.0 == Mode::Immediate {
            return Ok(operand.1.value(bp));
        }
        let (old_value, old_bp): (i32, i32) = (self.context.memory.load(slot), self.bp);
        self.context.memory.store_untagged(slot, pushed);
        self.bp = bp;
        let fetched = self.fetch(operand);
        self.context.memory.store_untagged(slot, old_value);
        self.bp = old_bp;
        fetched
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn assign<S: Scalar>(&mut self, operand: Operand, value: S) -> Done {
        let at = self.locate(operand, S::TYPE)?;
        self.store(at, value, AccessKind::Write)?;
        // No operand names the elements of a global array, so its extent shows only as it is filled.
        let (end, known) = ((at + S::SIZE) as i32, &mut self.context.memory.globals_end);
        if operand.0 == Mode::Indirect && end > *known && (at as i32) < self.sp {
            std::hint::cold_path();
            *known = end;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn locate(&mut self, (mode, expression): Operand, ty: Type) -> Done<usize> {
        let mut address = expression.value(self.bp);
        if mode == Mode::Indirect {
            address = self.load(data_index(address, Type::Int)?, AccessKind::Address)?;
        }
        data_index(address, ty)
    }

    #[inline(always)]
    fn load<S: Scalar>(&mut self, at: usize, kind: AccessKind) -> Done<S> {
        if CHECKED && !self.context.memory.holds(at, S::TYPE) {
            std::hint::cold_path();
            if HASTY || !self.context.memory.is_unwritten(at, S::TYPE) {
                self.suspect(Suspicion::Mixed(at as u16, S::TYPE))?;
            }
        }
        self.observe(kind, Location::memory(at as u64), S::TYPE.size())?;
        Ok(self.context.memory.load(at))
    }

    #[inline(always)]
    fn store<S: Scalar>(&mut self, at: usize, value: S, kind: AccessKind) -> Done {
        self.observe(kind, Location::memory(at as u64), S::TYPE.size())?;
        self.context.memory.store(at, value);
        if CHECKED {
            self.context.memory.set_writer(at, Some(self.pc));
        }
        Ok(())
    }

    /// Comes before the effect that it reports, since a hasty processor may give up here.
    #[inline(always)]
    fn observe(&mut self, kind: AccessKind, location: Location, size: u32) -> Done {
        if !HASTY {
            self.context.observer.access(kind, location, size);
        } else if !O::IS_BLIND && kind.writes() && self.context.interest.covers(location, size) {
            return stop(Exit::Declined);
        }
        Ok(())
    }

    /// Where a push would store.
    #[inline(always)]
    fn room_for(&mut self, ty: Type) -> Done<usize> {
        let at = stack_index(self.sp.wrapping_sub(ty.size() as i32), ty)?;
        self.check_collision(at as i32)?;
        Ok(at)
    }

    #[inline(always)]
    fn check_collision(&self, sp: i32) -> Done {
        if CHECKED && sp < self.context.memory.globals_end {
            self.suspect(Suspicion::Collision(sp))
        } else {
            Ok(())
        }
    }

    /// The place just after the last instruction passes, since a label may stand there.
    #[inline(always)]
    fn checked_target(&self, target: i32) -> Done<usize> {
        let pc = target as u32 as usize;
        if encode::window(self.context.ops, pc).is_some() {
            Ok(pc)
        } else {
            trap(Trap::BadTarget(target))
        }
    }

    #[inline(always)]
    fn suspect(&self, suspicion: Suspicion) -> Done {
        std::hint::cold_path();
        let has_had_finding = || self.context.io.findings.contains(&Pc(self.pc as u32));
        if !HASTY && (self.context.is_lenient || has_had_finding()) {
            Ok(())
        } else {
            Err(Exit::Suspicious(suspicion))
        }
    }

    #[inline(always)]
    fn set_sp(&mut self, sp: i32) {
        self.sp = sp;
        self.report_register(SP);
    }

    #[inline(always)]
    fn set_bp(&mut self, bp: i32) {
        self.bp = bp;
        self.report_register(BP);
    }

    #[inline(always)]
    fn report_register(&mut self, register: Location) {
        if !HASTY {
            self.context.observer.access(AccessKind::Write, register, 1);
        }
    }
}

#[inline(always)]
fn stop<T>(exit: Exit) -> Done<T> {
    std::hint::cold_path();
    Err(exit)
}

#[inline(always)]
fn trap<T>(trap: Trap) -> Done<T> {
    stop(Exit::Trap(trap))
}

#[inline(always)]
fn data_index(address: i32, ty: Type) -> Done<usize> {
    memory::index(address, ty).map_or_else(|| trap(Trap::BadAddress(address)), Ok)
}

#[inline(always)]
fn stack_index(address: i32, ty: Type) -> Done<usize> {
    memory::index(address, ty).map_or_else(|| trap(Trap::BadStack(address)), Ok)
}

#[inline(never)]
fn scan<N: Number>(io: &mut Io, state: &mut State) -> Done<Option<N>> {
    let scanned = match io.input.word() {
        Upcoming::Ready(word) => N::scan(word),
        Upcoming::Pending => return Err(Exit::WantsInput),
        Upcoming::End => return Ok(None),
    };
    match scanned {
        Ok((_, length)) => io.input.take(length),
        Err(_) => state.input_failed = 1,
    }
    Ok(Some(
        scanned.map_or_else(|stored| stored, |(value, _)| value),
    ))
}

#[inline(never)]
fn write_line<N: Number>(io: &mut Io, value: N) -> bool {
    let mut line = Vec::with_capacity(16);
    value.print(&mut line);
    line.push(b'\n');
    io.output.write(&line)
}
