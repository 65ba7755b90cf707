//! What each instruction means. This is the only definition: single steps, fused sequences, watches and the
//! sanitizer all go through [`Processor::execute`].
//!
//! An instruction checks everything before it changes anything, so after an [`Exit`] it can be explained, or
//! tried again, on an exact state.

use std::cell::Cell;
use std::hint::{cold_path, select_unpredictable};
use std::ops::Range;

use super::{arithmetic, transfer};
use crate::machines::tcode::encode::{Callee, Mode, Op, Shape, Slot, WINDOW};
use crate::machines::tcode::ir::{Action, Binary, Type, Unary};
use crate::machines::tcode::state::{Activation, BASEMENT, TVM_DEPTH};
use crate::machines::tcode::trap::{Exit, Suspicion, Trap};
use crate::machines::tcode::word::{Referent, Word, tag, value_of};
use crate::vm::engine::{Cpu, Flow, Instruction, Known, Processor, bail, match_possible};
use crate::vm::{AccessKind, Effect, Location, Novelty, Observer, Value};

/// A slice whose length the compiler knows, so that indexing it by a [`Slot`] needs no check.
pub type Window<W> = [Cell<W>; WINDOW];

/// The words of the running call.
pub struct Windows<'a, W> {
    variables: &'a Window<W>,
    temporals: &'a Window<W>,
}

/// The machine's state while the engine runs it.
pub struct Borrowed<'a, W> {
    /// The first free word of the stack.
    pub top: u32,
    /// With room on both sides, so that a window can start at any address, or below 0.
    pub padded_memory: &'a [Cell<W>; BASEMENT + 2 * WINDOW],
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
    /// The running instruction has failed one of the sanitizer's tests, and goes on.
    pub is_excused: bool,
}

impl<'a, W> Borrowed<'a, W> {
    /// Those of the frame that starts at this address and this temporal.
    #[inline(always)]
    pub fn windows(&self, base: u32, first_temporal: u32) -> Result<Windows<'a, W>, Exit> {
        let temporals = self
            .all_temporals
            .get(first_temporal as usize..first_temporal as usize + WINDOW);
        let Some(temporals) = temporals.and_then(<[_]>::first_chunk) else {
            return bail(Exit::NeedsTemporals);
        };
        // Only a frame without variables can start at the very end of memory.
        let start = base.wrapping_add(BASEMENT as u32) as usize % (BASEMENT + WINDOW);
        let Some(variables) = self.padded_memory[start..].first_chunk() else {
            unreachable!()
        };
        Ok(Windows {
            variables,
            temporals,
        })
    }

    #[inline(always)]
    fn location(&self, mode: Mode, slot: Slot) -> Location {
        match mode == Mode::Temp || (mode != Mode::Var && slot.is_temporal()) {
            true => Location::register(u64::from(self.first_temporal) + slot.index() as u64),
            false => Location::memory(self.base.wrapping_add(slot.index() as u32).into()),
        }
    }

    #[inline(always)]
    fn frame(&self) -> Activation {
        self.frames.last().copied().unwrap_or_default()
    }

    /// Whether `address` is inside the variable that `pointer` came from, and that variable is still there.
    #[inline(always)]
    fn reaches(&self, pointer: impl Word, address: u32) -> bool {
        let referent = pointer.referent();
        let extent = pointer.origin().and_then(|origin| self.extents.get(origin));
        pointer.is(tag::POINTER)
            && extent.is_some_and(|&words| address.wrapping_sub(referent.start) < words)
            && self
                .frames
                .get(referent.frame as usize)
                .is_some_and(|frame| referent.is_in(frame))
    }
}

impl<'a, W: Word> Processor for Borrowed<'a, W> {
    type Instruction = Op;
    type Registers = Windows<'a, W>;
    /// The word that the previous instruction wrote.
    type Forwarded = W;
    type Exit = Exit;

    const DECLINED: Exit = Exit::Declined;
    const RECORDS_FUSED: bool = !W::TRACKED;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute<K: Known<Op>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        op: &Op,
    ) -> Result<Flow, Exit> {
        use AccessKind::{Input, Read};
        let shape = K::SHAPE.unwrap_or(op.shape());
        if W::TRACKED && !FUSED {
            cpu.state.is_excused = false;
        }
        match_possible!(shape.action, K::SHAPE => action, {
            Action::Constant => {
                let value = W::from_raw(u64::from(op.b.0) << 32 | u64::from(op.a.0), cpu.pc);
                cpu.set(shape.d, op.d, value)?;
            },
            Action::Copy => {
                let value = cpu.get(shape.a, op.a, Read)?.passed_on(cpu.pc);
                cpu.set(shape.d, op.d, value)?;
            },
            Action::Unary(operator) => {
                let value = cpu.get(shape.a, op.a, Read)?;
                cpu.expect_number(operator == Unary::FloatNegate, value)?;
                cpu.set(shape.d, op.d, arithmetic::unary(operator, value, cpu.pc))?;
            },
            Action::Binary(operator) => {
                let left = cpu.get(shape.a, op.a, Read)?;
                let right = cpu.get(shape.b, op.b, Read)?;
                let value = cpu.binary(operator, left, right)?;
                cpu.set(shape.d, op.d, value)?;
            },
            Action::Address => {
                let pointer = cpu.pointer_to(op)?;
                cpu.set(shape.d, op.d, pointer)?;
            },
            Action::LoadElement | Action::LoadIndexed | Action::Load => {
                let address = cpu.address(shape, op)?;
                let mut value = cpu.load(address)?;
                if W::TRACKED && value.is(tag::STALE) {
                    cold_path();
                    value = value.taken_unset(cpu.pc);
                }
                cpu.set(shape.d, op.d, value)?;
            },
            Action::StoreElement | Action::StoreIndexed | Action::Store => {
                let address = cpu.address(shape, op)?;
                let value = cpu.get(shape.d, op.d, Read)?.passed_on(cpu.pc);
                let old = cpu.store(address, value)?;
                cpu.record_write(address, old, value);
            },
            Action::Push => {
                let mut value = cpu.get(shape.a, op.a, Read)?.passed_on(cpu.pc);
                if W::TRACKED && op.b.0 != 0 {
                    // This push makes room for a result.
                    value = cpu.word(value.bits(), tag::BLANK | tag::EXCUSED);
                }
                cpu.push(value)?;
            },
            Action::Reserve => {
                cpu.push(cpu.word(0, if W::TRACKED { tag::BLANK } else { tag::INTEGER }))?;
            },
            Action::Drop => {
                cpu.require_word_on_stack()?;
                cpu.state.top -= 1;
            },
            Action::Pop => {
                cpu.require_word_on_stack()?;
                let top = cpu.state.top - 1;
                let mut value = cpu.load(top)?;
                if W::TRACKED && value.is(tag::BLANK) {
                    value = value.taken_unset(cpu.pc);
                }
                cpu.set(shape.d, op.d, value)?;
                cpu.state.top = top;
            },
            Action::Call => return cpu.call(op),
            Action::Return => return cpu.leave(op.d.0),
            Action::Goto => return Ok(Flow::Jump(op.d.0 as usize)),
            Action::IfFalse => {
                let condition = cpu.get(shape.a, op.a, Read)?;
                cpu.expect_number(false, condition)?;
                if condition.bits() == 0 {
                    return Ok(Flow::Jump(op.d.0 as usize));
                }
            },
            Action::Read(kind) => {
                let bits = transfer::read(&mut cpu.io().input, kind)?;
                cpu.put(shape.d, op.d, cpu.word(bits, kind.tag()), Input)?;
            },
            Action::Write(kind) => {
                let value = cpu.get(shape.a, op.a, Read)?;
                cpu.expect_number(kind == Type::Float, value)?;
                transfer::write(&mut cpu.io().output, kind, value.bits())?;
            },
            Action::WriteString => {
                let string = &cpu.state.strings[op.d.0 as usize];
                transfer::write_bytes(&mut cpu.io().output, string)?;
            },
            Action::WriteLine => transfer::write_bytes(&mut cpu.io().output, b"\n")?,
            Action::Halt => return trap(Trap::Halt),
            Action::End => return trap(Trap::MissingReturn),
            Action::Undeclared => return trap(Trap::Undeclared),
        });
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn locate(&self, _: &Windows<W>, number: u32, index: u32) -> Option<Location> {
        let slot = Slot(number);
        (number != WINDOW as u32).then(|| self.location(Mode::Any, slot).plus(index.into()))
    }

    #[inline(always)]
    fn peek(&self, _: &Windows<W>, location: Location) -> Option<Value> {
        let word = match location.address() {
            Some(address) => self.padded_memory[BASEMENT..][..WINDOW].get(address as usize),
            None => self.all_temporals.get(location.slot()? as usize),
        };
        let word = word?.get();
        (!word.is(tag::UNDEFINED)).then(|| value_of(word, None))
    }
}

impl<'a, W: Word, O: Observer, const FUSED: bool> Cpu<'_, '_, Borrowed<'a, W>, O, FUSED> {
    #[inline(always)]
    fn word(&self, bits: u32, tag: u8) -> W {
        W::new(bits, tag, self.pc)
    }

    #[inline(always)]
    fn cell(&self, mode: Mode, slot: Slot) -> &Cell<W> {
        let Windows {
            variables,
            temporals,
        } = self.registers;
        match mode {
            Mode::Temp => &temporals[usize::from(slot.0 as u16)],
            Mode::Var => &variables[slot.index()],
            _ => &select_unpredictable(slot.is_temporal(), temporals, variables)[slot.index()],
        }
    }

    #[inline(always)]
    fn get(&mut self, mode: Mode, slot: Slot, kind: AccessKind) -> Result<W, Exit> {
        let value = if mode == Mode::Last {
            self.forwarded
        } else {
            self.cell(mode, slot).get()
        };
        if !FUSED {
            if value.is(tag::UNDEFINED) {
                return trap(Trap::UndefinedTemporal);
            } else if !slot.is_literal() {
                self.access(kind, self.state.location(mode, slot), 1)?;
            }
        } else if O::SEES_READS && mode != Mode::Last {
            self.guard_read(self.state.location(mode, slot), 1)?;
        }
        Ok(value)
    }

    #[inline(always)]
    fn put(&mut self, mode: Mode, slot: Slot, mut value: W, kind: AccessKind) -> Result<(), Exit> {
        if W::TRACKED && !FUSED && self.state.is_excused {
            value = self.word(value.bits(), value.tag() & tag::CHARACTER | tag::EXCUSED);
        }
        if !O::IS_BLIND {
            self.access(kind, self.state.location(mode, slot), 1)?;
        }
        let old = self.cell(mode, slot).replace(value);
        if O::RECORDS
            && let Some(address) = self.state.location(mode, slot).address()
        {
            self.record_write(address as u32, old, value);
        }
        self.forwarded = value;
        Ok(())
    }

    #[inline(always)]
    fn set(&mut self, mode: Mode, slot: Slot, value: W) -> Result<(), Exit> {
        self.put(mode, slot, value, AccessKind::Write)
    }

    /// One of the sanitizer's tests. Without the sanitizer this is nothing.
    #[inline(always)]
    fn expect(
        &mut self,
        holds: impl FnOnce(&Borrowed<W>) -> bool,
        suspicion: Suspicion,
    ) -> Result<(), Exit> {
        if W::TRACKED && !holds(self.state) {
            self.suspect(Exit::Suspicious(suspicion))?;
            self.state.is_excused = true;
        }
        Ok(())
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
        match arithmetic::binary(operator, left, right, self.pc) {
            Some(value) => Ok(value),
            None => trap(Trap::Division),
        }
    }

    /// `&variable`
    #[inline(always)]
    fn pointer_to(&self, op: &Op) -> Result<W, Exit> {
        if W::TRACKED && op.b.0 != 0 && self.cell(Mode::Var, op.a).get().is(tag::POINTER) {
            self.suspect(Exit::Suspicious(Suspicion::Parameter))?;
        }
        let referent = Referent {
            start: self.state.base.wrapping_add(op.a.0),
            frame: self.state.frames.len() as u32 - 1,
            serial: Referent::serial_of(self.state.frame().entered),
        };
        Ok(W::pointer(referent, self.pc))
    }

    /// The address that a load or store works on.
    #[inline(always)]
    fn address(&mut self, shape: Shape, op: &Op) -> Result<u32, Exit> {
        if matches!(shape.action, Action::LoadElement | Action::StoreElement) {
            let index = self.get(shape.b, op.b, AccessKind::Address)?;
            self.expect_number(false, index)?;
            let pc = self.pc;
            self.expect(|state| index.bits() < state.extents[pc], Suspicion::Bounds)?;
            return Ok(self
                .state
                .base
                .wrapping_add(op.a.0)
                .wrapping_add(index.bits()));
        }
        let base = self.get(shape.a, op.a, AccessKind::Address)?;
        let index = match shape.action {
            Action::Load | Action::Store => W::zeroed(),
            _ => self.get(shape.b, op.b, AccessKind::Address)?,
        };
        self.expect_number(false, index)?;
        let address = base.bits().wrapping_add(index.bits());
        self.expect(
            |state| state.reaches(base, address) || state.reaches(index, address),
            Suspicion::Bounds,
        )?;
        Ok(address)
    }

    #[inline(always)]
    fn load(&mut self, address: u32) -> Result<W, Exit> {
        let Some(cell) = self.state.used_memory.get(address as usize) else {
            return outside(address);
        };
        self.access(AccessKind::Read, Location::memory(address.into()), 1)?;
        Ok(cell.get())
    }

    /// Gives the word that was there.
    #[inline(always)]
    fn store(&mut self, address: u32, value: W) -> Result<W, Exit> {
        let Some(cell) = self.state.used_memory.get(address as usize) else {
            return outside(address);
        };
        self.access(AccessKind::Write, Location::memory(address.into()), 1)?;
        Ok(cell.replace(value))
    }

    #[inline(always)]
    fn record_write(&mut self, address: u32, old: W, new: W) {
        let novelty = if W::TRACKED && new.is(tag::UNSET) {
            Novelty::Unspecified
        } else if old.bits() != new.bits() || W::TRACKED && old.is(tag::STALE) {
            Novelty::New
        } else {
            Novelty::Same
        };
        self.record(Effect::Write {
            address,
            bits: new.bits() as i32,
            novelty,
        });
    }

    #[inline(always)]
    fn push(&mut self, value: W) -> Result<(), Exit> {
        if self.store(self.state.top, value).is_err() {
            return stack_grows_to(self.state.top as usize + 1);
        }
        self.state.top += 1;
        Ok(())
    }

    /// It gives no address: that would share a register with the exit, and be packed and unpacked at each pop.
    #[inline(always)]
    fn require_word_on_stack(&mut self) -> Result<(), Exit> {
        self.expect(|state| state.top > state.frame().floor, Suspicion::Stack)?;
        match self.state.top {
            0 => trap(Trap::StackUnderflow),
            _ => Ok(()),
        }
    }

    #[inline(always)]
    fn call(&mut self, op: &Op) -> Result<Flow, Exit> {
        let Borrowed {
            callees,
            top,
            used_memory,
            ..
        } = *self.state;
        let Some(callee) = callees.get(op.d.0 as usize) else {
            return trap(Trap::Undeclared);
        };
        self.expect(
            |state| top >= state.frame().floor + callee.parameters,
            Suspicion::Stack,
        )?;
        self.expect(|state| state.frames.len() != TVM_DEPTH, Suspicion::Depth)?;

        let (base, is_short) = top.overflowing_sub(callee.parameters);
        if is_short {
            cold_path();
            if base.wrapping_neg() > callee.may_lack {
                return Err(Exit::ShortCall);
            }
        }
        let floor = top as usize + callee.locals as usize;
        let Some(locals) = used_memory.get(top as usize..floor) else {
            return stack_grows_to(floor);
        };
        let first_temporal = self.state.first_temporal + op.a.0;
        let windows = self.state.windows(base, first_temporal)?;
        if self.state.frames.len() == self.state.frames.capacity() {
            return bail(Exit::NeedsFrames);
        } else if !locals.is_empty() {
            self.guard(Location::memory(top.into()), callee.locals)?;
        }
        if !FUSED {
            for Range { start, end } in &callee.scalars {
                self.report(
                    AccessKind::Clear,
                    Location::memory((top + start).into()),
                    end - start,
                );
            }
        }

        if O::RECORDS {
            self.record(Effect::Call {
                function: op.d.0,
                base,
            });
            for offset in 0..callee.parameters {
                let word = windows.variables[offset as usize % WINDOW].get();
                self.record(if word.is(tag::POINTER) {
                    Effect::AddressArgument {
                        address: word.bits(),
                    }
                } else {
                    Effect::Argument {
                        bits: word.bits() as i32,
                    }
                });
            }
        }

        let frame = Activation {
            pc: 0,
            base,
            floor: floor as u32,
            temporals: first_temporal,
            entered: self.next_step(),
        };
        self.state.frames.push(frame);
        if let [.., caller, _] = &mut self.state.frames[..] {
            caller.pc = self.pc as u32;
        }
        self.switch_to(frame, frame.floor, windows);
        callee.start_frame(self.registers.temporals, locals, self.pc);
        Ok(Flow::Jump(callee.entry as usize))
    }

    #[inline(always)]
    fn leave(&mut self, locals: u32) -> Result<Flow, Exit> {
        self.expect(|state| state.top <= state.frame().floor, Suspicion::Stack)?;
        let Some(top) = self.state.top.checked_sub(locals) else {
            return trap(Trap::StackUnderflow);
        };
        let [.., caller, _] = self.state.frames[..] else {
            if FUSED {
                return bail(Exit::Declined);
            }
            // The frame of `main` stays, to be looked at.
            self.state.top = top;
            return Ok(Flow::Halt(self.pc));
        };
        let depth = self.state.frames.len() - 1;
        let windows = self.state.windows(caller.base, caller.temporals)?;
        self.guard_return(depth)?;
        self.report_return(depth);

        let result = &self.registers.variables[0];
        let is_given = !(W::TRACKED && result.get().is(tag::BLANK | tag::UNSET));
        self.record(Effect::Return {
            result: is_given.then_some(result.get().bits() as i32),
        });
        if W::TRACKED && result.get().is(tag::BLANK) {
            // The room for the result is still blank, so it remembers which `return` left it so.
            result.set(self.word(result.get().bits(), result.get().tag()));
        }
        self.state.frames.pop();
        self.switch_to(caller, top, windows);
        Ok(Flow::Jump(caller.pc as usize + 1))
    }

    #[inline(always)]
    fn switch_to(&mut self, frame: Activation, top: u32, windows: Windows<'a, W>) {
        self.state.base = frame.base;
        self.state.first_temporal = frame.temporals;
        self.state.top = top;
        self.registers = windows;
    }
}

#[inline(always)]
fn trap<T>(trap: Trap) -> Result<T, Exit> {
    bail(Exit::Trap(trap))
}

#[inline(always)]
fn outside<T>(address: u32) -> Result<T, Exit> {
    if (address as usize) < WINDOW {
        bail(Exit::NeedsMemory(address + 1))
    } else {
        trap(Trap::BadAddress(address as i32))
    }
}

#[inline(always)]
fn stack_grows_to<T>(top: usize) -> Result<T, Exit> {
    if top <= WINDOW {
        bail(Exit::NeedsMemory(top as u32))
    } else {
        trap(Trap::StackOverflow)
    }
}
