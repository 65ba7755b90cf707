//! The common instructions. Each checks everything before it changes anything, and declines what it cannot do.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::hint::cold_path;

use super::encode::FRAME_BITS;
use super::memory::{Address, WORD_BYTES};
use super::word::{Mark, Word};
use super::{Activation, MAX_DEPTH, NO_RESULT};
use crate::machines::tsir::ir::{Action, MAX_FRAME, Module};
use crate::vm::fused::{Declined, Op, Processor, decline};
use crate::vm::{AccessKind, Location, Observer, Pc, Step};

/// A slice whose length the compiler knows, so that indexing it by a slot needs no check.
pub type Window<W> = [Cell<W>; MAX_FRAME];

#[inline(always)]
pub fn window<W>(registers: &[Cell<W>], base: u32) -> Option<&Window<W>> {
    registers.get(base as usize..)?.first_chunk()
}

/// The machine while it runs. It lives in one function, with everything inlined, so its fields are registers.
pub struct Cpu<'a, W, O> {
    pub registers: &'a Window<W>,
    /// Where that window starts.
    pub base: u32,
    pub words: &'a mut [i64],
    pub stamps: &'a [u16],
    pub marks: &'a mut [Mark],
    pub observer: &'a mut O,
    pub context: &'a mut Context<'a, W>,
}

/// What only calls and the sanitizer need.
pub struct Context<'a, W> {
    pub all_registers: &'a [Cell<W>],
    pub frames: &'a mut Vec<Activation>,
    pub slots: &'a [u32],
    pub module: &'a Module,
    pub findings: &'a BTreeSet<Pc>,
}

impl<W: Word, O: Observer> Processor for Cpu<'_, W, O> {
    type Action = Action;
    type Observer = O;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute(
        &mut self,
        action: Action,
        op: &Op<Action>,
        pc: usize,
        step: Step,
    ) -> Result<usize, Declined> {
        use AccessKind::Read;
        match action {
            Action::Literal => self.set(op.d, W::written(i64::from(op.b) << 32 | i64::from(op.a))),
            Action::Copy => {
                let word = self.get(op.a, Read);
                self.set(op.d, self.context.read(word, pc, 1));
            }
            Action::Add => self.compute(op, pc, i64::wrapping_add),
            Action::Subtract => self.compute(op, pc, i64::wrapping_sub),
            Action::Multiply => self.compute(op, pc, i64::wrapping_mul),
            Action::Divide => self.divide(op, pc, i64::checked_div)?,
            Action::Remainder => self.divide(op, pc, i64::checked_rem)?,
            Action::Less => self.compute(op, pc, |a, b| (a < b).into()),
            Action::LessOrEqual => self.compute(op, pc, |a, b| (a <= b).into()),
            Action::Equal => self.compute(op, pc, |a, b| (a == b).into()),
            Action::Load => {
                let index = self.access(op.a)?;
                self.observe_memory(Read, op.a);
                let mark = if W::TRACKED {
                    self.marks[index]
                } else {
                    Mark::WRITTEN
                };
                self.set(
                    op.d,
                    self.context.read(W::new(self.words[index], mark), pc, 0),
                );
            }
            Action::Store => {
                let index = self.access(op.a)?;
                let word = self.get(op.d, Read);
                self.observe_memory(AccessKind::Write, op.a);
                self.words[index] = word.value();
                if W::TRACKED {
                    self.marks[index] = self.context.read(word, pc, 0).mark();
                }
            }
            Action::Jump => return Ok(op.b as usize),
            Action::JumpIfZero => return self.branch(op, pc, true),
            Action::JumpUnlessZero => return self.branch(op, pc, false),
            Action::Call => return self.call(op, pc, step),
            Action::Return => return self.leave(pc),
            Action::Nop => {}
            _ => return decline(),
        }
        Ok(pc + 1)
    }

    #[inline(always)]
    fn observer(&mut self) -> &mut O {
        self.observer
    }
}

impl<W: Word, O: Observer> Cpu<'_, W, O> {
    #[inline(always)]
    fn peek(&self, slot: u32) -> W {
        self.registers[slot as usize % MAX_FRAME].get()
    }

    #[inline(always)]
    fn get(&mut self, slot: u32, kind: AccessKind) -> W {
        self.observer
            .access(kind, Location::register((self.base + slot).into()), 1);
        self.peek(slot)
    }

    #[inline(always)]
    fn set(&mut self, slot: u32, word: W) {
        self.observer.access(
            AccessKind::Write,
            Location::register((self.base + slot).into()),
            1,
        );
        self.registers[slot as usize % MAX_FRAME].set(word);
    }

    #[inline(always)]
    fn compute(&mut self, op: &Op<Action>, pc: usize, operation: impl Fn(i64, i64) -> i64) {
        let (a, b) = (
            self.get(op.a, AccessKind::Read),
            self.get(op.b, AccessKind::Read),
        );
        let is_written = a.mark().is_written() & b.mark().is_written();
        let mark = if is_written {
            Mark::WRITTEN
        } else {
            self.context.mark_of_result(op, pc, self.registers)
        };
        self.set(op.d, W::new(operation(a.value(), b.value()), mark));
    }

    #[inline(always)]
    fn divide(
        &mut self,
        op: &Op<Action>,
        pc: usize,
        operation: impl Fn(i64, i64) -> Option<i64>,
    ) -> Result<(), Declined> {
        let Some(result) = operation(self.peek(op.a).value(), self.peek(op.b).value()) else {
            return decline();
        };
        self.compute(op, pc, |_, _| result);
        Ok(())
    }

    /// The index of the word that a register points at, if that is aligned and in a live region.
    #[inline(always)]
    fn access(&mut self, pointer: u32) -> Result<usize, Declined> {
        let address = Address::new(self.peek(pointer).value());
        // The bits that make an address unaligned go to the top, and so put the index out of range.
        let index = address.offset.rotate_right(WORD_BYTES.ilog2()) as usize;
        if self
            .stamps
            .get(index)
            .is_none_or(|&stamp| u64::from(stamp) != address.stamp)
        {
            return decline();
        }
        self.get(pointer, AccessKind::Address);
        Ok(index)
    }

    #[inline(always)]
    fn observe_memory(&mut self, kind: AccessKind, pointer: u32) {
        self.observer.access(
            kind,
            Location::memory(self.peek(pointer).value() as u64),
            WORD_BYTES,
        );
    }

    #[inline(always)]
    fn branch(&mut self, op: &Op<Action>, pc: usize, if_zero: bool) -> Result<usize, Declined> {
        if !self.peek(op.d).mark().is_written() && !self.context.has_had_finding(pc) {
            return decline();
        }
        if (self.get(op.d, AccessKind::Read).value() == 0) == if_zero {
            return Ok(op.b as usize);
        }
        // This keeps it a branch, which the host predicts. A select would hold up every later instruction.
        cold_path();
        Ok(pc + 1)
    }

    #[inline(always)]
    fn call(&mut self, op: &Op<Action>, pc: usize, step: Step) -> Result<usize, Declined> {
        const CLEARED_AT_ONCE: usize = 8;
        let (size, count) = (op.b % (1 << FRAME_BITS), op.b >> FRAME_BITS);
        let (frames, slots) = (&mut *self.context.frames, self.context.slots);
        let base = frames.last().map_or(0, Activation::end);
        let Some(callee) = window(self.context.all_registers, base) else {
            return decline();
        };
        if frames.len() >= MAX_DEPTH || frames.len() == frames.capacity() {
            return decline();
        }
        let arguments = &slots[op.a as usize..][..count as usize];
        let result = arguments.first().copied().unwrap_or(NO_RESULT);
        frames.push(Activation {
            entered: step + 1,
            base,
            size,
            call: pc as u32,
            result,
        });

        let (first, rest) = callee.split_at(CLEARED_AT_ONCE);
        first.iter().for_each(|register| register.set(W::fresh()));
        if let Some(more) = (size as usize).checked_sub(CLEARED_AT_ONCE) {
            rest[..more]
                .iter()
                .for_each(|register| register.set(W::fresh()));
        }
        if size > count {
            self.observer.access(
                AccessKind::Clear,
                Location::register((base + count).into()),
                size - count,
            );
        }
        for (index, &slot) in arguments.iter().enumerate() {
            let word = self.get(slot, AccessKind::Read);
            self.observer.access(
                AccessKind::Write,
                Location::register(u64::from(base) + index as u64),
                1,
            );
            callee[index].set(self.context.read(word, pc, index));
        }
        (self.registers, self.base) = (callee, base);
        Ok(op.d as usize)
    }

    #[inline(always)]
    fn leave(&mut self, pc: usize) -> Result<usize, Declined> {
        let [.., Activation { base, .. }, Activation { call, result, .. }] =
            self.context.frames[..]
        else {
            return decline();
        };
        let Some(caller) = window(self.context.all_registers, base) else {
            return decline();
        };
        let word = (result != NO_RESULT).then(|| self.get(0, AccessKind::Read));
        (self.registers, self.base) = (caller, base);
        if let Some(word) = word {
            self.set(result, self.context.read(word, pc, 0));
        }
        self.context.frames.pop();
        self.observer.returned(self.context.frames.len());
        Ok(call as usize + 1)
    }
}

impl<W: Word> Context<'_, W> {
    /// `word` as operand `index` of an instruction has read it.
    #[inline(always)]
    fn read(&self, word: W, pc: usize, index: usize) -> W {
        if word.mark().is_written() {
            word
        } else {
            W::new(word.value(), blame(self.module, word.mark(), pc, index))
        }
    }

    #[cold]
    #[inline(never)]
    fn mark_of_result(&self, op: &Op<Action>, pc: usize, registers: &Window<W>) -> Mark {
        let [a, b] = [op.a, op.b].map(|slot| registers[slot as usize].get());
        let is_zero = |word: W| word.mark().is_written() && word.value() == 0;
        match op.action {
            // These give the same result whatever the register held.
            Action::Subtract | Action::Less | Action::LessOrEqual | Action::Equal
                if op.a == op.b =>
            {
                Mark::WRITTEN
            }
            Action::Multiply if is_zero(a) || is_zero(b) => Mark::WRITTEN,
            _ => self.read(a, pc, 1).mark().or(self.read(b, pc, 2).mark()),
        }
    }

    #[cold]
    #[inline(never)]
    fn has_had_finding(&self, pc: usize) -> bool {
        self.findings.contains(&Pc(pc as u32))
    }
}

/// The mark of a value that operand `index` of an instruction has read. The first to read it gets the blame.
#[cold]
#[inline(never)]
pub fn blame(module: &Module, mark: Mark, pc: usize, index: usize) -> Mark {
    match mark.reader() {
        _ if mark.is_written() => mark,
        Some(first) => Mark::read_by(first),
        None => Mark::read_by(module.instructions[pc].operands.start as usize + index),
    }
}
