//! What each instruction means. This is the only definition: single steps, fused sequences, watches and the
//! sanitizer all go through [`Cpu::execute`].
//!
//! An instruction checks everything before it changes anything, so after an [`Exit`] it can be explained, or
//! tried again, on an exact state.

use std::cell::Cell;
use std::hint::{cold_path, select_unpredictable};

use super::arithmetic;
use super::encode::{Encoded, Op, Slot, WINDOW};
use super::sequences::{Known, Mode, Shape};
use super::transfer;
use super::word::{Referent, Word, made};
use super::{Activation, MAX_DEPTH, TVM_DEPTH};
use crate::machine::tcode::ir::{Action, Binary, Type, Unary};
use crate::machine::{AccessKind, Io, Location, Observer, Pc};

/// Why the executor came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Out of fuel, or at an instruction marked as a pause.
    Pause,
    Observed,
    Finished,
    WantsInput,
    OutputFence,
    /// The memory in use must first be extended to this address.
    NeedsMemory(u32),
    NeedsTemporals,
    Suspicious(Suspicion),
    Trap(Trap),
}

/// What the sanitizer should look into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspicion {
    NotInteger,
    NotFloat,
    Bounds,
    Stack,
    Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    UndefinedTemporal,
    Undeclared,
    BadAddress(i32),
    StackOverflow,
    StackUnderflow,
    MissingArguments,
    TooDeep,
    Division,
    BadInput,
    Halt,
    MissingReturn,
}

/// A slice whose length the compiler knows, so that indexing it by a [`Slot`] needs no check.
pub type Window<W> = [Cell<W>; WINDOW];

#[inline(always)]
pub fn window<W>(words: &[Cell<W>], start: usize) -> Result<&Window<W>, Exit> {
    words.get(start..).and_then(<[_]>::first_chunk).ok_or(Exit::NeedsTemporals)
}

/// The machine while it runs. It lives in one function, with everything inlined, so its fields are registers.
pub struct Cpu<'a, W, O> {
    pub pc: usize,
    /// Steps left.
    pub fuel: u64,
    /// The first free word of the stack.
    pub top: usize,
    pub variables: &'a Window<W>,
    pub temporals: &'a Window<W>,
    /// The part of memory that has been in use; the rest is zero.
    pub used_memory: &'a [Cell<W>],
    /// What the previous instruction wrote.
    pub last: W,
    pub observer: &'a mut O,
    pub context: &'a mut Context<'a, W>,
}

/// What only calls, I/O and observers need.
pub struct Context<'a, W> {
    /// Twice tvm's size, so that a window can start at any address.
    pub memory: &'a [Cell<W>],
    pub all_temporals: &'a [Cell<W>],
    pub callers: &'a mut Vec<Activation>,
    pub frame: Activation,
    pub code: &'a Encoded<W>,
    pub strings: &'a [Vec<u8>],
    pub io: &'a mut Io,
    /// The step at which the fuel runs out.
    pub until: u64,
    /// The sanitizer has had its say about the next instruction.
    pub is_lenient: bool,
}

/// A `match` on an action, without the arms that the shape known to `$known` rules out. LLVM would drop them
/// too, but only after it had inlined them some thousand times, which makes a build take many minutes.
macro_rules! match_possible {
    ($known:ident, $action:expr, $($pattern:pat => $body:expr),* $(,)?) => {
        match $action {
            $($pattern if const {
                #[allow(unused_variables)]
                let is_possible = $known::SHAPE.is_none() || matches!($known::SHAPE, Some(Shape { action: $pattern, .. }));
                is_possible
            } => $body,)*
            _ => unreachable!(),
        }
    };
}

impl<W: Word, O: Observer> Cpu<'_, W, O> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn execute<K: Known>(&mut self, op: &Op) -> Result<(), Exit> {
        use AccessKind::{Input, Read};
        let shape = K::SHAPE.unwrap_or(Shape::alone(op.action));
        let mut next = self.pc + 1;
        let mut is_last = false;
        match_possible! { K, shape.action,
            Action::Constant => self.set(shape.d, op.d, self.word(op.a.0, op.b.0 as u8)),
            Action::Copy => {
                let value = self.get(shape.a, op.a, Read)?;
                self.set(shape.d, op.d, value);
            },
            Action::Unary(operator) => {
                let value = self.get(shape.a, op.a, Read)?;
                self.expect_number(operator == Unary::FloatNegate, value)?;
                self.set(shape.d, op.d, arithmetic::unary(operator, value, self.pc));
            },
            Action::Binary(operator) => {
                let (left, right) = (self.get(shape.a, op.a, Read)?, self.get(shape.b, op.b, Read)?);
                self.binary(operator, left, right).map(|value| self.set(shape.d, op.d, value))?;
            },
            Action::Address => {
                let Context { frame, callers, .. } = &*self.context;
                let (start, serial) = (frame.base + op.a.0, Referent::serial_of(frame.entered));
                self.set(shape.d, op.d, W::pointer(Referent { start, frame: callers.len() as u32, serial }, self.pc));
            },
            Action::LoadElement | Action::LoadIndexed | Action::Load => {
                let address = self.address(shape, op)?;
                let value = self.load(address)?;
                self.set(shape.d, op.d, value);
            },
            Action::StoreElement | Action::StoreIndexed | Action::Store => {
                let address = self.address(shape, op)?;
                let value = self.get(shape.d, op.d, Read)?;
                self.store(address, value)?;
            },
            Action::Push => {
                let value = self.get(shape.a, op.a, Read)?;
                let is_result = W::TRACKED && op.b.0 != 0;
                self.push(if is_result { self.word(value.bits(), made::BLANK | made::EXCUSED) } else { value })?;
            },
            Action::Reserve => self.push(self.word(0, if W::TRACKED { made::BLANK } else { made::INTEGER }))?,
            Action::Drop => self.pop()?,
            Action::Pop => {
                self.pop()?;
                let value = self.load(self.top as u32)?;
                let is_unset = W::TRACKED && value.is(made::BLANK);
                self.set(shape.d, op.d, if is_unset { self.word(value.bits(), made::UNSET) } else { value });
            },
            Action::Call => next = self.call(op)?,
            Action::Return => match self.leave(op.d.0 as usize)? {
                Some(after_call) => next = after_call,
                None => (next, is_last) = (self.pc, true),
            },
            Action::Goto => next = op.d.0 as usize,
            Action::IfFalse => {
                let condition = self.get(shape.a, op.a, Read)?;
                self.expect_number(false, condition)?;
                if condition.bits() == 0 {
                    // As a conditional move, the next dispatch would have to wait for the condition.
                    cold_path();
                    next = op.d.0 as usize;
                }
            },
            Action::Read(kind) => {
                let bits = transfer::read(&mut self.context.io.input, kind)?;
                self.put(shape.d, op.d, self.word(bits, kind.made()), Input);
            },
            Action::Write(kind) => {
                let value = self.get(shape.a, op.a, Read)?;
                self.expect_number(kind == Type::Float, value)?;
                transfer::write(&mut self.context.io.output, kind, value.bits())?;
            },
            Action::WriteString => transfer::write_bytes(&mut self.context.io.output, &self.context.strings[op.d.0 as usize])?,
            Action::WriteLine => transfer::write_bytes(&mut self.context.io.output, b"\n")?,
            Action::Halt => return trap(Trap::Halt),
            Action::End => return trap(Trap::MissingReturn),
            Action::Undeclared => return trap(Trap::Undeclared),
        }
        let is_observed = self.observer.executed(Pc(self.pc as u32));
        self.pc = next;
        self.fuel -= 1;
        match (is_last, is_observed) {
            (true, _) => leave_with(Exit::Finished),
            (_, true) => leave_with(Exit::Observed),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn word(&self, bits: u32, made: u8) -> W {
        W::new(bits, made, self.pc)
    }

    #[inline(always)]
    fn cell(&self, mode: Mode, slot: Slot) -> &Cell<W> {
        match mode {
            Mode::Temp => &self.temporals[usize::from(slot.0 as u16)],
            Mode::Var => &self.variables[slot.index()],
            _ => &select_unpredictable(slot.is_temporal(), self.temporals, self.variables)[slot.index()],
        }
    }

    #[inline(always)]
    fn observe(&mut self, kind: AccessKind, mode: Mode, slot: Slot) {
        let frame = &self.context.frame;
        let (temporals, variables) =
            (Location::register(frame.temporals.into()), Location::memory(frame.base.into()));
        let start = match mode {
            Mode::Temp => temporals,
            Mode::Var => variables,
            _ => select_unpredictable(slot.is_temporal(), temporals, variables),
        };
        self.observer.access(kind, start.plus(slot.index() as u64), 1);
    }

    #[inline(always)]
    fn get(&mut self, mode: Mode, slot: Slot, kind: AccessKind) -> Result<W, Exit> {
        let value = if mode == Mode::Last { self.last } else { self.cell(mode, slot).get() };
        if mode == Mode::Checked && value.is(made::UNDEFINED) {
            return trap(Trap::UndefinedTemporal);
        }
        if !slot.is_literal() {
            self.observe(kind, mode, slot);
        }
        Ok(value)
    }

    #[inline(always)]
    fn put(&mut self, mode: Mode, slot: Slot, value: W, kind: AccessKind) {
        self.cell(mode, slot).set(value);
        self.last = value;
        self.observe(kind, mode, slot);
    }

    #[inline(always)]
    fn set(&mut self, mode: Mode, slot: Slot, value: W) {
        self.put(mode, slot, value, AccessKind::Write);
    }

    /// Without the sanitizer this is nothing.
    #[inline(always)]
    fn expect(&self, holds: impl FnOnce() -> bool, suspicion: Suspicion) -> Result<(), Exit> {
        if W::TRACKED && !holds() {
            cold_path();
            if !self.context.is_lenient {
                return Err(Exit::Suspicious(suspicion));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn expect_number(&self, is_float: bool, value: W) -> Result<(), Exit> {
        match is_float {
            true => self.expect(|| value.fits_float(), Suspicion::NotFloat),
            false => self.expect(|| value.fits_integer(), Suspicion::NotInteger),
        }
    }

    #[inline(always)]
    fn binary(&self, operator: Binary, left: W, right: W) -> Result<W, Exit> {
        self.expect_number(operator.takes_floats(), left)?;
        self.expect_number(operator.takes_floats(), right)?;
        arithmetic::binary(operator, left, right, self.pc).map_or_else(|| trap(Trap::Division), Ok)
    }

    /// The address that a load or store works on.
    #[inline(always)]
    fn address(&mut self, shape: Shape, op: &Op) -> Result<u32, Exit> {
        if matches!(shape.action, Action::LoadElement | Action::StoreElement) {
            let index = self.get(shape.b, op.b, AccessKind::Address)?;
            self.expect_number(false, index)?;
            self.expect(|| index.bits() < self.context.code.extents[self.pc], Suspicion::Bounds)?;
            return Ok((self.context.frame.base + op.a.0).wrapping_add(index.bits()));
        }
        let base = self.get(shape.a, op.a, AccessKind::Address)?;
        let index = match shape.action {
            Action::Load | Action::Store => W::zeroed(),
            _ => self.get(shape.b, op.b, AccessKind::Address)?,
        };
        self.expect_number(false, index)?;
        let address = base.bits().wrapping_add(index.bits());
        self.expect(|| self.reaches(base, address) || self.reaches(index, address), Suspicion::Bounds)?;
        Ok(address)
    }

    /// Whether `address` is inside the variable that `pointer` came from, and that variable is still there.
    #[inline(always)]
    fn reaches(&self, pointer: W, address: u32) -> bool {
        let (context, referent) = (&*self.context, pointer.referent());
        let extent = pointer.origin().and_then(|origin| context.code.extents.get(origin));
        pointer.is(made::POINTER)
            && extent.is_some_and(|&words| address.wrapping_sub(referent.start) < words)
            && referent.is_alive(context.callers, &context.frame)
    }

    #[inline(always)]
    fn load(&mut self, address: u32) -> Result<W, Exit> {
        let Some(cell) = self.used_memory.get(address as usize) else { return outside(address) };
        self.observer.access(AccessKind::Read, Location::memory(address.into()), 1);
        Ok(cell.get())
    }

    #[inline(always)]
    fn store(&mut self, address: u32, value: W) -> Result<(), Exit> {
        let Some(cell) = self.used_memory.get(address as usize) else { return outside(address) };
        cell.set(value);
        self.observer.access(AccessKind::Write, Location::memory(address.into()), 1);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: W) -> Result<(), Exit> {
        self.store(self.top as u32, value).or_else(|_| stack_grows_to(self.top + 1))?;
        self.top += 1;
        Ok(())
    }

    #[inline(always)]
    fn pop(&mut self) -> Result<(), Exit> {
        self.expect(|| self.top > self.context.frame.floor as usize, Suspicion::Stack)?;
        let Some(top) = self.top.checked_sub(1) else { return trap(Trap::StackUnderflow) };
        self.top = top;
        Ok(())
    }

    /// Returns the callee's first instruction.
    #[inline(always)]
    fn call(&mut self, op: &Op) -> Result<usize, Exit> {
        let Context { code, frame: caller, memory, all_temporals, .. } = *self.context;
        let callee = &code.callees[op.d.0 as usize];
        self.expect(|| self.top >= caller.floor as usize + callee.parameters, Suspicion::Stack)?;
        self.expect(|| self.context.callers.len() + 1 != TVM_DEPTH, Suspicion::Depth)?;

        let Some(base) = self.top.checked_sub(callee.parameters) else { return trap(Trap::MissingArguments) };
        let floor = self.top + callee.locals;
        let Some(locals) = self.used_memory.get(self.top..floor) else { return stack_grows_to(floor) };
        let first_temporal = caller.temporals + op.a.0;
        let (variables, temporals) = (window(memory, base)?, window(all_temporals, first_temporal as usize)?);
        if self.context.callers.len() + 1 >= MAX_DEPTH {
            return trap(Trap::TooDeep);
        }

        locals.iter().for_each(|cell| cell.set(W::zeroed()));
        temporals.iter().zip(&callee.temporals).for_each(|(cell, &word)| cell.set(word));
        if callee.locals > 0 {
            self.observer.access(AccessKind::Clear, Location::memory(self.top as u64), callee.locals as u32);
        }
        self.context.callers.push(Activation { pc: self.pc as u32, ..caller });
        let entered = self.context.until - self.fuel + 1;
        self.context.frame =
            Activation { pc: 0, base: base as u32, floor: floor as u32, temporals: first_temporal, entered };
        (self.variables, self.temporals, self.top) = (variables, temporals, floor);
        Ok(callee.entry)
    }

    /// Returns the instruction after the call, or `None` from `main`.
    #[inline(always)]
    fn leave(&mut self, locals: usize) -> Result<Option<usize>, Exit> {
        self.expect(|| self.top <= self.context.frame.floor as usize, Suspicion::Stack)?;
        let Some(top) = self.top.checked_sub(locals) else { return trap(Trap::StackUnderflow) };
        self.top = top;
        let Some(caller) = self.context.callers.pop() else { return Ok(None) };
        self.variables = window(self.context.memory, caller.base as usize)?;
        self.temporals = window(self.context.all_temporals, caller.temporals as usize)?;
        self.context.frame = caller;
        self.observer.returned(self.context.callers.len() + 1);
        Ok(Some(caller.pc as usize + 1))
    }
}

#[inline(always)]
fn leave_with<T>(exit: Exit) -> Result<T, Exit> {
    cold_path();
    Err(exit)
}

#[inline(always)]
fn trap<T>(trap: Trap) -> Result<T, Exit> {
    leave_with(Exit::Trap(trap))
}

#[inline(always)]
fn outside<T>(address: u32) -> Result<T, Exit> {
    if (address as usize) < WINDOW {
        leave_with(Exit::NeedsMemory(address + 1))
    } else {
        trap(Trap::BadAddress(address as i32))
    }
}

#[inline(always)]
fn stack_grows_to<T>(top: usize) -> Result<T, Exit> {
    if top <= WINDOW { leave_with(Exit::NeedsMemory(top as u32)) } else { trap(Trap::StackOverflow) }
}
