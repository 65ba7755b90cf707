//! The common statements. Each checks everything before it changes anything, and declines what it cannot do.

use std::collections::BTreeSet;
use std::hint::cold_path;

use super::encode::NO_BLOCK;
use super::word::{Stamp, Word};
use crate::machines::ilvm::ir::{Action, MAX_SLOTS};
use crate::vm::fused::{Declined, Op, Processor, decline};
use crate::vm::{AccessKind, Location, Observer, Pc, Step};

/// The machine while it runs. It lives in one function, with everything inlined, so its fields are registers.
pub struct Cpu<'a, W, O> {
    /// The compiler knows its length, so indexing it needs no check.
    pub slots: &'a mut [W; MAX_SLOTS],
    pub register_count: u32,
    pub words: &'a mut [W],
    pub owners: &'a [Stamp],
    pub blocks: &'a [u32],
    pub findings: &'a BTreeSet<Pc>,
    pub observer: &'a mut O,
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
        _: Step,
    ) -> Result<usize, Declined> {
        use AccessKind::{Read, Write};
        match action {
            Action::Copy => {
                let word = self.get(op.a, Read);
                self.set(op.d, word);
            }
            Action::Add => self.compute(op, W::plus),
            Action::Subtract => self.compute(op, W::minus),
            Action::Multiply => {
                self.compute(op, |a, b| W::number(a.value().wrapping_mul(b.value())))
            }
            Action::Divide => self.divide(op, i32::checked_div)?,
            Action::Remainder => self.divide(op, i32::checked_rem)?,
            Action::Equal => self.compute(op, |a, b| W::number((a.value() == b.value()).into())),
            Action::Less => self.compute(op, |a, b| W::number((a.value() < b.value()).into())),
            Action::Load => {
                let address = self.access(op.a, pc)?;
                self.observer
                    .access(Read, Location::memory(address as u64), 1);
                self.set(op.d, self.words[address]);
            }
            Action::Store => {
                let address = self.access(op.a, pc)?;
                self.words[address] = self.get(op.b, Read);
                self.observer
                    .access(Write, Location::memory(address as u64), 1);
            }
            Action::IfZero => {
                if self.get(op.a, Read).value() != 0 {
                    return Ok(op.d as usize);
                }
                // This keeps it a branch, which the host predicts. A select would hold up every later statement.
                cold_path();
            }
            Action::Goto => return Ok(op.d as usize),
            Action::GotoComputed => {
                let block = self.blocks.get(self.peek(op.a).value() as u32 as usize);
                let Some(&block) = block.filter(|&&block| block != NO_BLOCK) else {
                    return decline();
                };
                self.get(op.a, Read);
                return Ok(block as usize);
            }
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
        self.slots[slot as usize % MAX_SLOTS]
    }

    #[inline(always)]
    fn get(&mut self, slot: u32, kind: AccessKind) -> W {
        if slot < self.register_count {
            self.observer
                .access(kind, Location::register(slot.into()), 1);
        }
        self.peek(slot)
    }

    #[inline(always)]
    fn set(&mut self, slot: u32, word: W) {
        self.observer
            .access(AccessKind::Write, Location::register(slot.into()), 1);
        self.slots[slot as usize % MAX_SLOTS] = word;
    }

    #[inline(always)]
    fn compute(&mut self, op: &Op<Action>, operation: impl Fn(W, W) -> W) {
        let (a, b) = (
            self.get(op.a, AccessKind::Read),
            self.get(op.b, AccessKind::Read),
        );
        self.set(op.d, operation(a, b));
    }

    #[inline(always)]
    fn divide(
        &mut self,
        op: &Op<Action>,
        operation: impl Fn(i32, i32) -> Option<i32>,
    ) -> Result<(), Declined> {
        let Some(result) = operation(self.peek(op.a).value(), self.peek(op.b).value()) else {
            return decline();
        };
        self.compute(op, |_, _| W::number(result));
        Ok(())
    }

    /// The address in a slot, if the heap in use has it and the sanitizer has nothing to say.
    #[inline(always)]
    fn access(&mut self, slot: u32, pc: usize) -> Result<usize, Declined> {
        let pointer = self.peek(slot);
        let address = pointer.value() as u32 as usize;
        if address >= self.words.len()
            || W::TRACKED
                && self.owners[address] != pointer.stamp()
                && pointer.stamp().is_pointer()
                && !has_had_finding(self.findings, pc)
        {
            return decline();
        }
        self.get(slot, AccessKind::Address);
        Ok(address)
    }
}

#[cold]
#[inline(never)]
fn has_had_finding(findings: &BTreeSet<Pc>, pc: usize) -> bool {
    findings.contains(&Pc(pc as u32))
}
