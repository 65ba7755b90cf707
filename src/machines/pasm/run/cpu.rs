//! The one definition of each instruction. Each does all that can fail before it changes anything.
//!
//! The functions here are forced inline only in optimised builds, where a constant [`Shape`] prunes them to
//! a few machine instructions.

use crate::machines::pasm::arithmetic::{Number, real_to_int};
use crate::machines::pasm::encode::{Op, Shape};
use crate::machines::pasm::ir::{Action, Expression, Mode, Type};
use crate::machines::pasm::memory::{self, Activation, Memory, Scalar};
use crate::machines::pasm::state::{BP, PC, Registers, SP};
use crate::machines::pasm::trap::{Exit, Suspicion, Trap};
use crate::vm::engine::{Cpu, Flow, Known, Processor, bail, match_possible};
use crate::vm::{AccessKind, Io, Location, Observer, Upcoming, Value};

/// The machine's state while the engine runs it.
pub struct Borrowed<'a, const SANITIZE: bool> {
    pub memory: &'a mut Memory,
    pub input_failed: &'a mut u8,
}

type Operand = (Mode, Expression);
type Done<T = ()> = Result<T, Exit>;

impl<const SANITIZE: bool> Processor for Borrowed<'_, SANITIZE> {
    type Instruction = Op;
    type Registers = Registers;
    type Forwarded = ();
    type Exit = Exit;

    const DECLINED: Exit = Exit::Declined;
    const ADDRESSES_BYTES: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute<K: Known<Op>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        op: &Op,
    ) -> Done<Flow> {
        let shape = K::SHAPE.unwrap_or(op.shape);
        let flow = match_possible!(shape, K::SHAPE, {
            Shape { ty: Type::Int, .. } => cpu.execute_as::<K, i32>(shape, op)?,
            Shape { ty: Type::Real, .. } => cpu.execute_as::<K, f64>(shape, op)?,
        });
        cpu.report(AccessKind::Write, PC, 1);
        Ok(flow)
    }

    /// A local's number is its distance from the base of its frame.
    #[inline(always)]
    fn locate(&self, registers: &Registers, number: u32, _: u32) -> Option<Location> {
        let base = memory::frame_base(registers.bp, self.memory.frames.last())?;
        Location::at(base.wrapping_add(number as i32).into())
    }

    #[inline(always)]
    fn peek(&self, registers: &Registers, location: Location) -> Option<Value> {
        if location == SP {
            return Some(Value::integer(registers.sp, 32));
        }
        let at = memory::index(location.address()?.try_into().ok()?, Type::Int)?;
        if self.memory.holds(at, Type::Int) {
            return Some(Value::integer(self.memory.load::<i32>(at), 32));
        }
        let is_real = self.memory.holds(at, Type::Real);
        is_real.then(|| Value::float(self.memory.load(at), 64))
    }
}

impl<O: Observer, const FUSED: bool, const SANITIZE: bool>
    Cpu<'_, '_, Borrowed<'_, SANITIZE>, O, FUSED>
{
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute_as<K: Known<Op>, N: Number>(&mut self, shape: Shape, op: &Op) -> Done<Flow> {
        use Action::*;
        let a = Self::operand(shape, op, 0);
        let b = Self::operand(shape, op, 1);
        let c = Self::operand(shape, op, 2);
        match_possible!(shape.action, K::SHAPE => action, {
            Mov => {
                let value: N = self.fetch(a)?;
                self.assign(b, value)?;
            },
            Add | Sub | Mul | Div | Mod => {
                let Some(result) = self.fetch::<N>(a)?.calculate(shape.action, self.fetch(b)?) else {
                    return trap(Trap::Division);
                };
                self.assign(c, result)?;
            },
            And | Or => {
                let first = self.fetch::<i32>(a)? != 0;
                let is_decided = first == (shape.action == Or);
                let result = if is_decided { first } else { self.fetch::<i32>(b)? != 0 };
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
                    return self.jump(c).map(Flow::Jump);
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
                self.set_sp(self.registers.sp.wrapping_add(bytes));
            },
            Jump => return self.jump(a).map(Flow::Jump),
            Call => return self.call(a).map(Flow::Jump),
            Return => return self.return_to_caller().map(Flow::Jump),
            Enter => self.enter(a)?,
            Leave => self.leave()?,
            Read => self.read::<N>(a)?,
            Write => {
                let value: N = self.fetch(a)?;
                write_line(self.io(), value)?;
            },
            Exit => return Ok(Flow::Halt(self.pc)),
            End => return trap(Trap::Impossible),
        });
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn operand(shape: Shape, op: &Op, index: usize) -> Operand {
        let expression = op.operands[index];
        if FUSED && shape.is_constant(index) {
            // Saying so spares the addition of BP.
            (Mode::Immediate, Expression::absolute(expression.offset))
        } else {
            (shape.modes[index], expression)
        }
    }

    #[inline(always)]
    fn jump(&mut self, operand: Operand) -> Done<usize> {
        let target = self.fetch(operand)?;
        self.checked_target(target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn call(&mut self, operand: Operand) -> Done<usize> {
        let slot = self.room_for(Type::Int)?;
        let next = self.pc as i32 + 1;
        let target = self.fetch_after_push(operand, slot, next, self.registers.bp)?;
        let target = self.checked_target(target)?;
        // A frame whose return address has been dropped or overwritten will never return.
        let abandons_frames = self
            .state
            .memory
            .frames
            .last()
            .is_some_and(|frame| frame.slot as usize <= slot);
        if FUSED && abandons_frames {
            return bail(Exit::Declined);
        }
        self.store(slot, next, AccessKind::Write)?;
        self.set_sp(slot as i32);
        if !FUSED {
            self.drop_frames_to(slot);
        }
        let entered = self.next_step();
        self.state.memory.push_frame(Activation {
            entered,
            call: self.pc as u64,
            slot: slot as u32,
            caller_bp: self.registers.bp,
        });
        Ok(target)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn return_to_caller(&mut self) -> Done<usize> {
        let slot = stack_index(self.registers.sp, Type::Int)?;
        let target: i32 = self.state.memory.load(slot);
        let frames = &self.state.memory.frames;
        if SANITIZE
            && frames
                .last()
                .is_some_and(|frame| !frame.is_left_by(slot, self.registers.bp, target))
        {
            self.suspect(Exit::Suspicious(Suspicion::StrayReturn))?;
        }
        self.guard_return(frames.len())?;
        if FUSED
            && frames
                .last()
                .is_none_or(|frame| frame.slot as usize != slot)
        {
            return bail(Exit::Declined);
        }
        self.access(AccessKind::Read, Location::memory(slot as u64), 4)?;
        let target = self.checked_target(target)?;
        self.set_sp(slot as i32 + 4);
        if FUSED {
            self.state.memory.frames.pop();
        } else {
            self.drop_frames_to(slot);
        }
        Ok(target)
    }

    /// Ends the frames whose return address is at `slot` or nearer the top of the stack.
    #[inline(always)]
    fn drop_frames_to(&mut self, slot: usize) {
        while self
            .state
            .memory
            .frames
            .pop_if(|frame| frame.slot as usize <= slot)
            .is_some()
        {
            self.report_return(self.state.memory.frames.len() + 1);
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn enter(&mut self, operand: Operand) -> Done {
        let slot = self.room_for(Type::Int)?;
        let bytes = self.fetch_after_push(operand, slot, self.registers.bp, slot as i32)?;
        let sp = (slot as i32).wrapping_sub(bytes);
        if bytes as u32 as usize > slot {
            return trap(Trap::BadStack(sp));
        }
        self.check_collision(sp)?;
        self.access(AccessKind::Read, BP, 1)?;
        self.store(slot, self.registers.bp, AccessKind::Write)?;
        self.set_bp(slot as i32);
        self.set_sp(sp);
        Ok(())
    }

    #[inline(always)]
    fn leave(&mut self) -> Done {
        let slot = stack_index(self.registers.bp, Type::Int)?;
        let saved = self.load(slot, AccessKind::Read)?;
        self.set_bp(saved);
        self.set_sp(slot as i32 + 4);
        Ok(())
    }

    /// As in C++, a read at the end of the input does nothing, and so does every read after a failed one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn read<N: Number>(&mut self, operand: Operand) -> Done {
        let at = self.locate(operand, N::TYPE)?;
        if *self.state.input_failed != 0 {
            return Ok(());
        }
        if let Some(scanned) = scan::<N>(self.io())? {
            *self.state.input_failed = scanned.is_err().into();
            let (Ok(value) | Err(value)) = scanned;
            self.store(at, value, AccessKind::Input)?;
        }
        Ok(())
    }

    /// A single step shares one copy of this among all its operands, which shortens the build.
    #[inline(always)]
    fn fetch<S: Scalar>(&mut self, operand: Operand) -> Done<S> {
        if const { FUSED } {
            self.fetch_inline(operand)
        } else {
            self.fetch_shared(operand)
        }
    }

    #[inline(never)]
    fn fetch_shared<S: Scalar>(&mut self, operand: Operand) -> Done<S> {
        self.fetch_inline(operand)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn fetch_inline<S: Scalar>(&mut self, operand: Operand) -> Done<S> {
        if operand.0 == Mode::Immediate {
            return Ok(S::immediate(operand.1, self.registers.bp));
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
        let old_value: i32 = self.state.memory.load(slot);
        let old_bp = self.registers.bp;
        self.state.memory.store_untagged(slot, pushed);
        self.registers.bp = bp;
        let fetched = self.fetch(operand);
        self.state.memory.store_untagged(slot, old_value);
        self.registers.bp = old_bp;
        fetched
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn assign<S: Scalar>(&mut self, operand: Operand, value: S) -> Done {
        let at = self.locate(operand, S::TYPE)?;
        self.store(at, value, AccessKind::Write)?;
        // No operand names the elements of a global array, so its extent shows only as it is filled.
        let end = (at + S::SIZE) as i32;
        let known = &mut self.state.memory.globals_end;
        if operand.0 == Mode::Indirect && end > *known && (at as i32) < self.registers.sp {
            std::hint::cold_path();
            *known = end;
        }
        Ok(())
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn locate(&mut self, (mode, expression): Operand, ty: Type) -> Done<usize> {
        let mut address = expression.value(self.registers.bp);
        if mode == Mode::Indirect {
            address = self.load(data_index(address, Type::Int)?, AccessKind::Address)?;
        }
        data_index(address, ty)
    }

    #[inline(always)]
    fn load<S: Scalar>(&mut self, at: usize, kind: AccessKind) -> Done<S> {
        if SANITIZE && !self.state.memory.holds(at, S::TYPE) {
            std::hint::cold_path();
            if FUSED || !self.state.memory.is_unwritten(at, S::TYPE) {
                self.suspect(Exit::Suspicious(Suspicion::Mixed(at as u16, S::TYPE)))?;
            }
        }
        self.access(kind, Location::memory(at as u64), S::TYPE.size())?;
        Ok(self.state.memory.load(at))
    }

    #[inline(always)]
    fn store<S: Scalar>(&mut self, at: usize, value: S, kind: AccessKind) -> Done {
        self.access(kind, Location::memory(at as u64), S::TYPE.size())?;
        self.state.memory.store(at, value);
        if SANITIZE {
            self.state.memory.set_writer(at, Some(self.pc));
        }
        Ok(())
    }

    /// Where a push would store.
    #[inline(always)]
    fn room_for(&mut self, ty: Type) -> Done<usize> {
        let at = stack_index(self.registers.sp.wrapping_sub(ty.size() as i32), ty)?;
        self.check_collision(at as i32)?;
        Ok(at)
    }

    #[inline(always)]
    fn check_collision(&self, sp: i32) -> Done {
        if SANITIZE && sp < self.state.memory.globals_end {
            self.suspect(Exit::Suspicious(Suspicion::Collision(sp)))
        } else {
            Ok(())
        }
    }

    /// The place just after the last instruction passes, since a label may stand there.
    #[inline(always)]
    fn checked_target(&self, target: i32) -> Done<usize> {
        let pc = target as u32 as usize;
        if self.instruction_at(pc).is_some() {
            Ok(pc)
        } else {
            trap(Trap::BadTarget(target))
        }
    }

    #[inline(always)]
    fn set_sp(&mut self, sp: i32) {
        self.registers.sp = sp;
        self.report(AccessKind::Write, SP, 1);
    }

    #[inline(always)]
    fn set_bp(&mut self, bp: i32) {
        self.registers.bp = bp;
        self.report(AccessKind::Write, BP, 1);
    }
}

#[inline(always)]
fn trap<T>(trap: Trap) -> Done<T> {
    bail(Exit::Trap(trap))
}

#[inline(always)]
fn data_index(address: i32, ty: Type) -> Done<usize> {
    match memory::index(address, ty) {
        Some(index) => Ok(index),
        None => trap(Trap::BadAddress(address)),
    }
}

#[inline(always)]
fn stack_index(address: i32, ty: Type) -> Done<usize> {
    match memory::index(address, ty) {
        Some(index) => Ok(index),
        None => trap(Trap::BadStack(address)),
    }
}

/// The number read, or else what a failed read stores. `None` at the end of the input.
#[inline(never)]
fn scan<N: Number>(io: &mut Io) -> Done<Option<Result<N, N>>> {
    let scanned = match io.input.word() {
        Upcoming::Ready(word) => N::scan(word),
        Upcoming::Pending => return Err(Exit::WantsInput),
        Upcoming::End => return Ok(None),
    };
    Ok(Some(scanned.map(|(value, length)| {
        io.input.take(length);
        value
    })))
}

#[inline(never)]
fn write_line<N: Number>(io: &mut Io, value: N) -> Done {
    let mut line = Vec::with_capacity(16);
    value.print(&mut line);
    line.push(b'\n');
    io.output.write(&line).or(Err(Exit::OutputFence))
}
