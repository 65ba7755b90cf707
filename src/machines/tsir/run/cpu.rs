//! The common instructions. Each checks everything before it changes anything, and declines what it cannot do.

use std::cell::Cell;
use std::hint::cold_path;

use crate::machines::tsir::encode::{FRAME_BITS, Op};
use crate::machines::tsir::ir::{Action, MAX_FRAME, Module};
use crate::machines::tsir::memory::{Address, WORD_BYTES};
use crate::machines::tsir::state::{Activation, MAX_DEPTH, NO_RESULT};
use crate::machines::tsir::word::{Mark, Word};
use crate::vm::AccessKind::{self, Read, Write};
use crate::vm::engine::{Cpu, Declined, Flow, Known, Processor, bail, match_possible};
use crate::vm::{Effect, Location, Observer, Pc, Value};

/// The registers of one frame. The compiler knows the length, so indexing it by a slot needs no check.
type Window<W> = [Cell<W>; MAX_FRAME];

#[inline(always)]
pub fn window<W>(registers: &[Cell<W>], base: u32) -> Option<&Window<W>> {
    registers
        .get(base as usize..base as usize + MAX_FRAME)?
        .first_chunk()
}

/// The machine's state while the engine runs it.
pub struct Borrowed<'a, W> {
    /// Where the running frame starts in `all_registers`.
    pub base: u32,
    pub all_registers: &'a [Cell<W>],
    /// Where the next would start.
    pub end: u32,
    pub frames: Vec<Activation>,
    pub words: &'a mut [i64],
    pub stamps: &'a [u16],
    pub marks: &'a mut [Mark],
    pub slots: &'a [u32],
    pub module: &'a Module,
}

impl<W> Borrowed<'_, W> {
    /// The index of the word at an address, if that is aligned and in a live region.
    #[inline(always)]
    fn word_index(&self, address: i64) -> Option<usize> {
        let address = Address::new(address);
        // The bits that make an address unaligned go to the top, and so put the index out of range.
        let index = address.offset.rotate_right(WORD_BYTES.ilog2()) as usize;
        (u64::from(*self.stamps.get(index)?) == address.stamp).then_some(index)
    }
}

impl<'a, W: Word> Processor for Borrowed<'a, W> {
    type Instruction = Op;
    type Registers = &'a Window<W>;
    type Forwarded = ();
    type Exit = Declined;

    const DECLINED: Declined = Declined;
    const ADDRESSES_BYTES: bool = true;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute<K: Known<Op>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        op: &Op,
    ) -> Result<Flow, Declined> {
        match_possible!(K::SHAPE.unwrap_or(op.action), K::SHAPE, {
            Action::Literal => cpu.set(op.d, W::written(i64::from(op.b) << 32 | i64::from(op.a)))?,
            Action::Copy => {
                let word = cpu.get(op.a, Read)?;
                cpu.set(op.d, cpu.passed_on(word, 1))?;
            },
            Action::Add => cpu.compute(op, i64::wrapping_add)?,
            Action::Subtract => cpu.compute(op, i64::wrapping_sub)?,
            Action::Multiply => cpu.compute(op, i64::wrapping_mul)?,
            Action::Divide => cpu.divide(op, i64::checked_div)?,
            Action::Remainder => cpu.divide(op, i64::checked_rem)?,
            Action::Less => cpu.compute(op, |a, b| (a < b).into())?,
            Action::LessOrEqual => cpu.compute(op, |a, b| (a <= b).into())?,
            Action::Equal => cpu.compute(op, |a, b| (a == b).into())?,
            Action::Load => {
                let index = cpu.word_index(op.a)?;
                cpu.access_memory(Read, op.a)?;
                let mark = if W::TRACKED { cpu.state.marks[index] } else { Mark::WRITTEN };
                cpu.set(op.d, cpu.passed_on(W::new(cpu.state.words[index], mark), 0))?;
            },
            Action::Store => {
                let index = cpu.word_index(op.a)?;
                let word = cpu.get(op.d, Read)?;
                cpu.access_memory(Write, op.a)?;
                cpu.state.words[index] = word.value();
                if W::TRACKED {
                    cpu.state.marks[index] = cpu.passed_on(word, 0).mark();
                }
            },
            Action::Jump => return Ok(Flow::Jump(op.b as usize)),
            Action::JumpIfZero => return cpu.branch(op, true),
            Action::JumpUnlessZero => return cpu.branch(op, false),
            Action::Call => return cpu.call(op),
            Action::Return => return cpu.leave(),
            Action::Nop => {},
            _ => return bail(Declined),
        });
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn locate(&self, _: &&Window<W>, slot: u32, _: u32) -> Option<Location> {
        Some(register(self.base + slot))
    }

    #[inline(always)]
    fn peek(&self, _: &&Window<W>, location: Location) -> Option<Value> {
        let number = match location.slot() {
            Some(slot) => self.all_registers.get(slot as usize)?.get().value(),
            None => self.words[self.word_index(location.address()? as i64)?],
        };
        Some(Value::integer(number, 64))
    }
}

impl<W: Word, O: Observer, const FUSED: bool> Cpu<'_, '_, Borrowed<'_, W>, O, FUSED> {
    #[inline(always)]
    fn peek(&self, slot: u32) -> W {
        self.registers[slot as usize % MAX_FRAME].get()
    }

    #[inline(always)]
    fn get(&mut self, slot: u32, kind: AccessKind) -> Result<W, Declined> {
        self.access(kind, register(self.state.base + slot), 1)?;
        Ok(self.peek(slot))
    }

    #[inline(always)]
    fn set(&mut self, slot: u32, word: W) -> Result<(), Declined> {
        self.access(Write, register(self.state.base + slot), 1)?;
        self.registers[slot as usize % MAX_FRAME].set(word);
        Ok(())
    }

    /// `word` once operand `index` of the running instruction has read it.
    #[inline(always)]
    fn passed_on(&self, word: W, index: usize) -> W {
        blame(self.state.module, word, self.pc, index)
    }

    #[inline(always)]
    fn compute(&mut self, op: &Op, operation: impl Fn(i64, i64) -> i64) -> Result<(), Declined> {
        let a = self.get(op.a, Read)?;
        let b = self.get(op.b, Read)?;
        let mark = if a.mark().is_written() & b.mark().is_written() {
            Mark::WRITTEN
        } else if FUSED {
            return bail(Declined);
        } else {
            mark_of_result(op, self.passed_on(a, 1), self.passed_on(b, 2))
        };
        self.set(op.d, W::new(operation(a.value(), b.value()), mark))
    }

    #[inline(always)]
    fn divide(
        &mut self,
        op: &Op,
        operation: impl Fn(i64, i64) -> Option<i64>,
    ) -> Result<(), Declined> {
        let Some(result) = operation(self.peek(op.a).value(), self.peek(op.b).value()) else {
            return bail(Declined);
        };
        self.compute(op, |_, _| result)
    }

    /// The index of the word that a register points at.
    #[inline(always)]
    fn word_index(&mut self, pointer: u32) -> Result<usize, Declined> {
        let Some(index) = self.state.word_index(self.peek(pointer).value()) else {
            return bail(Declined);
        };
        self.get(pointer, AccessKind::Address)?;
        Ok(index)
    }

    #[inline(always)]
    fn access_memory(&mut self, kind: AccessKind, pointer: u32) -> Result<(), Declined> {
        self.access(
            kind,
            Location::memory(self.peek(pointer).value() as u64),
            WORD_BYTES,
        )
    }

    #[inline(always)]
    fn branch(&mut self, op: &Op, if_zero: bool) -> Result<Flow, Declined> {
        if !self.peek(op.d).mark().is_written() {
            self.suspect(Declined)?;
        }
        if (self.get(op.d, Read)?.value() == 0) == if_zero {
            return Ok(Flow::Jump(op.b as usize));
        }
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn call(&mut self, op: &Op) -> Result<Flow, Declined> {
        // Clearing this many registers outright is faster than counting them.
        const FEW: usize = 8;
        let size = op.b % (1 << FRAME_BITS);
        let count = op.b >> FRAME_BITS;
        let arguments = &self.state.slots[op.a as usize..][..count as usize];
        let base = self.state.end;
        let Some(callee) = window(self.state.all_registers, base) else {
            return bail(Declined);
        };
        self.guard(register(base), size.max(count))?;
        if O::SEES_READS {
            for &slot in arguments {
                self.guard_read(register(self.state.base + slot), 1)?;
            }
        }
        let entered = self.next_step();
        let frames = &mut self.state.frames;
        if frames.len() >= MAX_DEPTH || frames.len() == frames.capacity() {
            return bail(Declined);
        }
        let result = arguments.first().copied().unwrap_or(NO_RESULT);
        frames.push(Activation {
            entered,
            base,
            size,
            call: self.pc as u32,
            result,
        });

        let (first, rest) = callee.split_at(FEW);
        first.iter().for_each(|register| register.set(W::fresh()));
        if let Some(more) = (size as usize).checked_sub(FEW) {
            rest[..more]
                .iter()
                .for_each(|register| register.set(W::fresh()));
        }
        if size > count {
            self.report(AccessKind::Clear, register(base + count), size - count);
        }
        for (index, &slot) in arguments.iter().enumerate() {
            self.report(Read, register(self.state.base + slot), 1);
            let word = self.peek(slot);
            self.report(Write, register(base + index as u32), 1);
            callee[index % MAX_FRAME].set(self.passed_on(word, index));
        }
        self.registers = callee;
        self.state.end = base + size;
        self.state.base = base;
        if O::RECORDS {
            let function = self.state.module.outline.function_index(Pc(op.d)) as u32;
            self.record(Effect::Call { function, base: 0 });
        }
        Ok(Flow::Jump(op.d as usize))
    }

    #[inline(always)]
    fn leave(&mut self) -> Result<Flow, Declined> {
        let [.., Activation { base, .. }, Activation { call, result, .. }] = self.state.frames[..]
        else {
            return bail(Declined);
        };
        let Some(caller) = window(self.state.all_registers, base) else {
            return bail(Declined);
        };
        let depth = self.state.frames.len() - 1;
        self.guard_return(depth)?;
        if result != NO_RESULT {
            let word = self.get(0, Read)?;
            self.access(Write, register(base + result), 1)?;
            caller[result as usize % MAX_FRAME].set(self.passed_on(word, 0));
        }
        self.registers = caller;
        self.state.end = self.state.base;
        self.state.base = base;
        self.state.frames.pop();
        self.report_return(depth);
        self.record(Effect::Return { result: None });
        Ok(Flow::Jump(call as usize + 1))
    }
}

#[inline(always)]
fn register(index: u32) -> Location {
    Location::register(index.into())
}

/// For an operation on at least one value that was never written.
#[cold]
fn mark_of_result<W: Word>(op: &Op, a: W, b: W) -> Mark {
    let is_zero = |word: W| word.mark().is_written() && word.value() == 0;
    match op.action {
        // These give the same result whatever the register held.
        Action::Subtract | Action::Less | Action::LessOrEqual | Action::Equal if op.a == op.b => {
            Mark::WRITTEN
        }
        Action::Multiply if is_zero(a) || is_zero(b) => Mark::WRITTEN,
        _ => a.mark().or(b.mark()),
    }
}

/// `word` once operand `index` of the instruction at `pc` has read it. If the word was never written, the first
/// operand to read it gets the blame.
#[inline(always)]
pub fn blame<W: Word>(module: &Module, word: W, pc: usize, index: usize) -> W {
    if word.mark().is_written() {
        return word;
    }
    cold_path();
    let reader = word
        .mark()
        .reader()
        .unwrap_or(module.instructions[pc].operands.start as usize + index);
    W::new(word.value(), Mark::read_by(reader))
}
