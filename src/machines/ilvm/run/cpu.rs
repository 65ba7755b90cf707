//! The common statements. Each checks everything before it changes anything, and declines what it cannot do.

use crate::machines::ilvm::encode::{NO_BLOCK, Op};
use crate::machines::ilvm::ir::{Action, MAX_SLOTS};
use crate::machines::ilvm::word::{Stamp, Word};
use crate::vm::AccessKind::{self, Address, Read, Write};
use crate::vm::engine::{Cpu, Declined, Flow, Known, Processor, bail, match_possible};
use crate::vm::{Location, Observer, Value};

/// The machine's state while the engine runs it.
pub struct Borrowed<'a, W> {
    pub register_count: u32,
    pub words: &'a mut [W],
    pub owners: &'a [Stamp],
    pub blocks: &'a [u32],
}

impl<'a, W: Word> Processor for Borrowed<'a, W> {
    type Instruction = Op;
    /// The slots. The compiler knows how many there are, so indexing them needs no check.
    type Registers = &'a mut [W; MAX_SLOTS];
    type Forwarded = ();
    type Exit = Declined;

    const DECLINED: Declined = Declined;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute<K: Known<Op>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        op: &Op,
    ) -> Result<Flow, Declined> {
        match_possible!(K::SHAPE.unwrap_or(op.action), K::SHAPE, {
            Action::Copy => {
                let word = cpu.get(op.a, Read)?;
                cpu.set(op.d, word)?;
            },
            Action::Add => cpu.compute(op, W::plus)?,
            Action::Subtract => cpu.compute(op, W::minus)?,
            Action::Multiply => cpu.compute(op, |a, b| W::number(a.value().wrapping_mul(b.value())))?,
            Action::Divide => cpu.divide(op, i32::checked_div)?,
            Action::Remainder => cpu.divide(op, i32::checked_rem)?,
            Action::Equal => cpu.compute(op, |a, b| W::number((a.value() == b.value()).into()))?,
            Action::Less => cpu.compute(op, |a, b| W::number((a.value() < b.value()).into()))?,
            Action::Load => {
                let address = cpu.address_in(op.a)?;
                cpu.access(Read, Location::memory(address as u64), 1)?;
                cpu.set(op.d, cpu.state.words[address])?;
            },
            Action::Store => {
                let address = cpu.address_in(op.a)?;
                let word = cpu.get(op.b, Read)?;
                cpu.access(Write, Location::memory(address as u64), 1)?;
                cpu.state.words[address] = word;
            },
            Action::IfZero => {
                if cpu.get(op.a, Read)?.value() != 0 {
                    return Ok(Flow::Jump(op.d as usize));
                }
            },
            Action::Goto => return Ok(Flow::Jump(op.d as usize)),
            Action::GotoComputed => {
                let block = cpu.state.blocks.get(cpu.peek(op.a).value() as u32 as usize);
                let Some(&block) = block.filter(|&&block| block != NO_BLOCK) else {
                    return bail(Declined);
                };
                cpu.get(op.a, Read)?;
                return Ok(Flow::Jump(block as usize));
            },
            _ => return bail(Declined),
        });
        Ok(Flow::Next)
    }

    #[inline(always)]
    fn peek(&self, slots: &Self::Registers, location: Location) -> Option<Value> {
        let word = match location.slot() {
            Some(slot) => slots.get(slot as usize),
            None => self.words.get(location.address()? as usize),
        };
        Some(Value::integer(word?.value(), 32))
    }
}

impl<W: Word, O: Observer, const FUSED: bool> Cpu<'_, '_, Borrowed<'_, W>, O, FUSED> {
    #[inline(always)]
    fn peek(&self, slot: u32) -> W {
        self.registers[slot as usize % MAX_SLOTS]
    }

    #[inline(always)]
    fn get(&mut self, slot: u32, kind: AccessKind) -> Result<W, Declined> {
        // The other slots hold literals. Those cannot be watched, so a guard need not tell them apart.
        if FUSED || slot < self.state.register_count {
            self.access(kind, Location::register(slot.into()), 1)?;
        }
        Ok(self.peek(slot))
    }

    #[inline(always)]
    fn set(&mut self, slot: u32, word: W) -> Result<(), Declined> {
        self.access(Write, Location::register(slot.into()), 1)?;
        self.registers[slot as usize % MAX_SLOTS] = word;
        Ok(())
    }

    #[inline(always)]
    fn compute(&mut self, op: &Op, operation: impl Fn(W, W) -> W) -> Result<(), Declined> {
        let result = operation(self.get(op.a, Read)?, self.get(op.b, Read)?);
        self.set(op.d, result)
    }

    #[inline(always)]
    fn divide(
        &mut self,
        op: &Op,
        operation: impl Fn(i32, i32) -> Option<i32>,
    ) -> Result<(), Declined> {
        let Some(result) = operation(self.peek(op.a).value(), self.peek(op.b).value()) else {
            return bail(Declined);
        };
        self.compute(op, |_, _| W::number(result))
    }

    /// The address in a slot, if the heap in use has it and the sanitizer has nothing to say.
    #[inline(always)]
    fn address_in(&mut self, slot: u32) -> Result<usize, Declined> {
        let pointer = self.peek(slot);
        let address = pointer.value() as u32 as usize;
        if address >= self.state.words.len() {
            return bail(Declined);
        }
        if W::TRACKED
            && self.state.owners[address] != pointer.stamp()
            && pointer.stamp().is_pointer()
        {
            self.suspect(Declined)?;
        }
        self.get(slot, Address)?;
        Ok(address)
    }
}
