//! What each instruction means. This is the only definition: single steps, fused sequences, watches and the
//! sanitizer all go through [`Cpu::execute`].
//!
//! An instruction checks everything before it changes anything, so after an [`Exit`] it can be explained, or
//! tried again, on an exact state.

use std::cell::Cell;
use std::hint::{cold_path, select_unpredictable};

use super::arithmetic;
use super::encode::{Callee, FEW, Op, Slot, WINDOW};
use super::sequences::{self, Mode, Shape};
use super::transfer;
use super::word::{Referent, Word, made};
use super::{Activation, TVM_DEPTH};
use crate::machines::tcode::ir::{Action, Binary, Type, Unary};
use crate::vm::known::Known;
use crate::vm::{AccessKind, Interest, Io, Location, Observer, Pc};

/// Why the executor came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Out of fuel, at an instruction marked as a pause, or at one that must not be fused.
    Pause,
    Observed,
    Finished,
    WantsInput,
    OutputFence,
    /// The memory in use must first be extended to this address.
    NeedsMemory(u32),
    NeedsTemporals,
    NeedsFrames,
    Suspicious(Suspicion),
    Trap(Trap),
}

/// What the sanitizer should look into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspicion {
    NotInteger,
    NotFloat,
    Bounds,
    /// It takes the address of a parameter that holds one.
    Parameter,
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

/// The part of a running machine that the host keeps in its registers.
///
/// A `FUSED` one tells the observer nothing, and instead refuses any instruction that it would care about.
pub struct Cpu<'c, 'a, W, O, const FUSED: bool> {
    pub pc: usize,
    /// Steps left. A sequence begins unless this is negative.
    pub fuel: i64,
    pub variables: &'a Window<W>,
    pub temporals: &'a Window<W>,
    /// What the previous instruction of a sequence wrote.
    pub last: W,
    pub context: &'c mut Context<'a, W, O>,
}

/// The rest of it.
pub struct Context<'a, W, O> {
    pub ops: &'a [Op],
    /// The first free word of the stack.
    pub top: u32,
    /// Twice tvm's size, so that a window can start at any address.
    pub memory: &'a [Cell<W>; 2 * WINDOW],
    /// The part of memory that has been in use; the rest is zero.
    pub used_memory: &'a [Cell<W>],
    pub all_temporals: &'a [Cell<W>],
    /// The running frame is here too, last, so that neither a call nor a return copies one.
    pub frames: Vec<Activation>,
    /// Copies of the running frame's fields.
    pub base: u32,
    pub first_temporal: u32,
    pub callees: &'a [Callee<W>],
    pub extents: &'a [u32],
    pub strings: &'a [Vec<u8>],
    pub io: &'a mut Io,
    pub observer: &'a mut O,
    pub interest: Interest,
    /// The sanitizer has had its say about the next instruction.
    pub is_lenient: bool,
    /// The running instruction has failed one of the sanitizer's tests, and goes on.
    pub is_excused: bool,
    /// While a [`Cpu`] runs, the step at which its fuel is zero.
    pub step: u64,
    /// Where and why the last [`Cpu`] stopped.
    pub pc: usize,
    pub exit: Exit,
}

impl<'a, W, O> Context<'a, W, O> {
    #[inline(always)]
    pub fn variables(&self) -> &'a Window<W> {
        // Only a frame without variables can start at the very end of memory.
        let Some(window) = self.memory[self.base as usize % WINDOW..].first_chunk() else {
            unreachable!()
        };
        window
    }

    #[inline(always)]
    pub fn temporals(&self) -> Result<&'a Window<W>, Exit> {
        self.temporals_from(self.first_temporal)
    }

    #[inline(always)]
    fn temporals_from(&self, first: u32) -> Result<&'a Window<W>, Exit> {
        let window = self
            .all_temporals
            .get(first as usize..first as usize + WINDOW);
        window
            .and_then(<[_]>::first_chunk)
            .map_or_else(|| leave_with(Exit::NeedsTemporals), Ok)
    }

    #[inline(never)]
    pub fn has_had_finding(&self, pc: usize) -> bool {
        self.io.findings.contains(&Pc(pc as u32))
    }

    #[inline(always)]
    fn frame(&self) -> Activation {
        self.frames.last().copied().unwrap_or_default()
    }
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

impl<W: Word, O: Observer, const FUSED: bool> Cpu<'_, '_, W, O, FUSED> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn execute<K: Known<Shape>>(&mut self, op: &Op) -> Result<(), Exit> {
        use AccessKind::{Input, Read};
        let shape = K::SHAPE.unwrap_or(sequences::plain(op.action));
        let mut next = self.pc + 1;
        if W::TRACKED && !FUSED {
            self.context.is_excused = false;
        }
        match_possible! { K, shape.action,
            Action::Constant => self.set(shape.d, op.d, W::from_raw(u64::from(op.b.0) << 32 | u64::from(op.a.0), self.pc))?,
            Action::Copy => {
                let value = self.get(shape.a, op.a, Read)?.passed_on(self.pc);
                self.set(shape.d, op.d, value)?;
            },
            Action::Unary(operator) => {
                let value = self.get(shape.a, op.a, Read)?;
                self.expect_number(operator == Unary::FloatNegate, value)?;
                self.set(shape.d, op.d, arithmetic::unary(operator, value, self.pc))?;
            },
            Action::Binary(operator) => {
                let (left, right) = (self.get(shape.a, op.a, Read)?, self.get(shape.b, op.b, Read)?);
                let value = self.binary(operator, left, right)?;
                self.set(shape.d, op.d, value)?;
            },
            Action::Address => {
                if W::TRACKED && op.b.0 != 0 && self.cell(Mode::Var, op.a).get().is(made::POINTER) {
                    self.suspect(Suspicion::Parameter)?;
                }
                let (start, frame) = (self.context.base + op.a.0, self.context.frames.len() as u32 - 1);
                let serial = Referent::serial_of(self.context.frame().entered);
                self.set(shape.d, op.d, W::pointer(Referent { start, frame, serial }, self.pc))?;
            },
            Action::LoadElement | Action::LoadIndexed | Action::Load => {
                let address = self.address(shape, op)?;
                let value = self.load(address)?;
                self.set(shape.d, op.d, value)?;
            },
            Action::StoreElement | Action::StoreIndexed | Action::Store => {
                let address = self.address(shape, op)?;
                let value = self.get(shape.d, op.d, Read)?.passed_on(self.pc);
                self.store(address, value)?;
            },
            Action::Push => {
                let value = self.get(shape.a, op.a, Read)?.passed_on(self.pc);
                let is_result = W::TRACKED && op.b.0 != 0;
                self.push(if is_result { self.word(value.bits(), made::BLANK | made::EXCUSED) } else { value })?;
            },
            Action::Reserve => self.push(self.word(0, if W::TRACKED { made::BLANK } else { made::INTEGER }))?,
            Action::Drop => self.context.top = self.below_top()?,
            Action::Pop => {
                let top = self.below_top()?;
                let value = self.load(top)?;
                let is_unset = W::TRACKED && value.is(made::BLANK);
                self.set(shape.d, op.d, if is_unset { self.word(value.bits(), made::UNSET) } else { value })?;
                self.context.top = top;
            },
            Action::Call => next = self.call(op)?,
            Action::Return => next = self.leave(op.d.0)?,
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
                self.put(shape.d, op.d, self.word(bits, kind.made()), Input)?;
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
        let pc = std::mem::replace(&mut self.pc, next);
        self.fuel -= 1;
        if !FUSED
            && self.context.observer.executed(Pc(pc as u32))
            && self.context.exit != Exit::Finished
        {
            return leave_with(Exit::Observed);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn step(&self) -> u64 {
        self.context.step.wrapping_sub_signed(self.fuel)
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
            _ => &select_unpredictable(slot.is_temporal(), self.temporals, self.variables)
                [slot.index()],
        }
    }

    /// Comes before the effect that it reports, since a fused instruction may be refused here.
    #[inline(always)]
    fn observe(&mut self, kind: AccessKind, location: Location, size: u32) -> Result<(), Exit> {
        if !FUSED {
            self.context.observer.access(kind, location, size);
        } else if !O::IS_BLIND && kind.writes() && self.context.interest.covers(location, size) {
            return leave_with(Exit::Pause);
        }
        Ok(())
    }

    #[inline(always)]
    fn location(&self, mode: Mode, slot: Slot) -> Location {
        let Context {
            first_temporal,
            base,
            ..
        } = *self.context;
        match mode == Mode::Temp || (mode != Mode::Var && slot.is_temporal()) {
            true => Location::register(u64::from(first_temporal) + slot.index() as u64),
            false => Location::memory(u64::from(base) + slot.index() as u64),
        }
    }

    #[inline(always)]
    fn get(&mut self, mode: Mode, slot: Slot, kind: AccessKind) -> Result<W, Exit> {
        let value = if mode == Mode::Last {
            self.last
        } else {
            self.cell(mode, slot).get()
        };
        if !FUSED {
            if value.is(made::UNDEFINED) {
                return trap(Trap::UndefinedTemporal);
            } else if !slot.is_literal() {
                self.observe(kind, self.location(mode, slot), 1)?;
            }
        }
        Ok(value)
    }

    #[inline(always)]
    fn put(&mut self, mode: Mode, slot: Slot, mut value: W, kind: AccessKind) -> Result<(), Exit> {
        if W::TRACKED && !FUSED && self.context.is_excused {
            value = self.word(value.bits(), value.made() & made::CHARACTER | made::EXCUSED);
        }
        if !O::IS_BLIND {
            self.observe(kind, self.location(mode, slot), 1)?;
        }
        self.cell(mode, slot).set(value);
        self.last = value;
        Ok(())
    }

    #[inline(always)]
    fn set(&mut self, mode: Mode, slot: Slot, value: W) -> Result<(), Exit> {
        self.put(mode, slot, value, AccessKind::Write)
    }

    /// Without the sanitizer this is nothing.
    #[inline(always)]
    fn expect(
        &mut self,
        holds: impl FnOnce(&Self) -> bool,
        suspicion: Suspicion,
    ) -> Result<(), Exit> {
        if W::TRACKED && !holds(self) {
            self.suspect(suspicion)?;
            self.context.is_excused = true;
        }
        Ok(())
    }

    /// Leaves the instruction to the sanitizer, unless that has had its say about it.
    #[inline(always)]
    fn suspect(&self, suspicion: Suspicion) -> Result<(), Exit> {
        cold_path();
        let goes_on = !FUSED && (self.context.is_lenient || self.context.has_had_finding(self.pc));
        if goes_on {
            Ok(())
        } else {
            Err(Exit::Suspicious(suspicion))
        }
    }

    #[inline(always)]
    fn expect_number(&mut self, is_float: bool, value: W) -> Result<(), Exit> {
        match is_float {
            true => self.expect(|_| value.fits_float(), Suspicion::NotFloat),
            false => self.expect(|_| value.fits_integer(), Suspicion::NotInteger),
        }
    }

    #[inline(always)]
    fn binary(&mut self, operator: Binary, left: W, right: W) -> Result<W, Exit> {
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
            self.expect(
                |cpu| index.bits() < cpu.context.extents[cpu.pc],
                Suspicion::Bounds,
            )?;
            return Ok((self.context.base + op.a.0).wrapping_add(index.bits()));
        }
        let base = self.get(shape.a, op.a, AccessKind::Address)?;
        let index = match shape.action {
            Action::Load | Action::Store => W::zeroed(),
            _ => self.get(shape.b, op.b, AccessKind::Address)?,
        };
        self.expect_number(false, index)?;
        let address = base.bits().wrapping_add(index.bits());
        self.expect(
            |cpu| cpu.reaches(base, address) || cpu.reaches(index, address),
            Suspicion::Bounds,
        )?;
        Ok(address)
    }

    /// Whether `address` is inside the variable that `pointer` came from, and that variable is still there.
    #[inline(always)]
    fn reaches(&self, pointer: W, address: u32) -> bool {
        let (context, referent) = (&*self.context, pointer.referent());
        let extent = pointer
            .origin()
            .and_then(|origin| context.extents.get(origin));
        pointer.is(made::POINTER)
            && extent.is_some_and(|&words| address.wrapping_sub(referent.start) < words)
            && context
                .frames
                .get(referent.frame as usize)
                .is_some_and(|frame| referent.is_in(frame))
    }

    #[inline(always)]
    fn load(&mut self, address: u32) -> Result<W, Exit> {
        let Some(cell) = self.context.used_memory.get(address as usize) else {
            return outside(address);
        };
        self.observe(AccessKind::Read, Location::memory(address.into()), 1)?;
        Ok(cell.get())
    }

    #[inline(always)]
    fn store(&mut self, address: u32, value: W) -> Result<(), Exit> {
        let Some(cell) = self.context.used_memory.get(address as usize) else {
            return outside(address);
        };
        self.observe(AccessKind::Write, Location::memory(address.into()), 1)?;
        cell.set(value);
        Ok(())
    }

    #[inline(always)]
    fn push(&mut self, value: W) -> Result<(), Exit> {
        self.store(self.context.top, value)
            .or_else(|_| stack_grows_to(self.context.top as usize + 1))?;
        self.context.top += 1;
        Ok(())
    }

    #[inline(always)]
    fn below_top(&mut self) -> Result<u32, Exit> {
        self.expect(
            |cpu| cpu.context.top > cpu.context.frame().floor,
            Suspicion::Stack,
        )?;
        self.context
            .top
            .checked_sub(1)
            .map_or_else(|| trap(Trap::StackUnderflow), Ok)
    }

    /// Returns the callee's first instruction.
    #[inline(always)]
    fn call(&mut self, op: &Op) -> Result<usize, Exit> {
        let Context {
            callees,
            top,
            used_memory,
            ..
        } = *self.context;
        let Some(callee) = callees.get(op.d.0 as usize) else {
            return trap(Trap::Undeclared);
        };
        self.expect(
            |cpu| top >= cpu.context.frame().floor + callee.parameters,
            Suspicion::Stack,
        )?;
        self.expect(
            |cpu| cpu.context.frames.len() != TVM_DEPTH,
            Suspicion::Depth,
        )?;

        let Some(base) = top.checked_sub(callee.parameters) else {
            return trap(Trap::MissingArguments);
        };
        let floor = top as usize + callee.locals as usize;
        let Some(locals) = used_memory.get(top as usize..floor) else {
            return stack_grows_to(floor);
        };
        let first_temporal = self.context.first_temporal + op.a.0;
        let temporals = self.context.temporals_from(first_temporal)?;
        if self.context.frames.len() == self.context.frames.capacity() {
            return leave_with(Exit::NeedsFrames);
        } else if !locals.is_empty() {
            self.observe(
                AccessKind::Clear,
                Location::memory(top.into()),
                callee.locals,
            )?;
        }

        let (floor, entered, frames) = (floor as u32, self.step() + 1, &mut self.context.frames);
        frames.push(Activation {
            pc: 0,
            base,
            floor,
            temporals: first_temporal,
            entered,
        });
        if let [.., caller, _] = &mut frames[..] {
            caller.pc = self.pc as u32;
        }
        (
            self.context.base,
            self.context.first_temporal,
            self.context.top,
        ) = (base, first_temporal, floor);
        (self.variables, self.temporals) = (self.context.variables(), temporals);
        if callee.is_small {
            temporals[..FEW]
                .iter()
                .for_each(|cell| cell.set(W::new(0, made::UNDEFINED, 0)));
        } else {
            copy_into(temporals, &callee.temporals);
        }
        locals.iter().for_each(|cell| cell.set(W::zeroed()));
        Ok(callee.entry as usize)
    }

    /// Returns the instruction after the call.
    #[inline(always)]
    fn leave(&mut self, locals: u32) -> Result<usize, Exit> {
        self.expect(
            |cpu| cpu.context.top <= cpu.context.frame().floor,
            Suspicion::Stack,
        )?;
        let Some(top) = self.context.top.checked_sub(locals) else {
            return trap(Trap::StackUnderflow);
        };
        let [.., caller, _] = self.context.frames[..] else {
            return self.finish(top);
        };
        let (depth, temporals) = (
            self.context.frames.len() - 1,
            self.context.temporals_from(caller.temporals)?,
        );
        if !FUSED {
            self.context.observer.returned(depth);
        } else if !O::IS_BLIND && depth < self.context.interest.below_depth {
            return leave_with(Exit::Pause);
        }

        self.context.frames.pop();
        (
            self.context.base,
            self.context.first_temporal,
            self.context.top,
        ) = (caller.base, caller.temporals, top);
        (self.variables, self.temporals) = (self.context.variables(), temporals);
        Ok(caller.pc as usize + 1)
    }

    /// The return from `main`, whose frame stays. It uses up the fuel.
    #[inline(always)]
    fn finish(&mut self, top: u32) -> Result<usize, Exit> {
        if FUSED {
            return leave_with(Exit::Pause);
        }
        (self.context.step, self.fuel) = (self.step(), 0);
        (self.context.top, self.context.exit) = (top, Exit::Finished);
        Ok(self.pc)
    }
}

/// Out of line, so that its loop is compiled once.
#[inline(never)]
fn copy_into<W: Copy>(cells: &[Cell<W>], words: &[W]) {
    cells
        .iter()
        .zip(words)
        .for_each(|(cell, &word)| cell.set(word));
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
    if top <= WINDOW {
        leave_with(Exit::NeedsMemory(top as u32))
    } else {
        trap(Trap::StackOverflow)
    }
}
