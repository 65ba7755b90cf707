//! The two rows that do no instruction themselves. Each stands in for another row, does a little work, and goes on
//! to that: one tests a breakpoint's condition, and one counts for a profile. So both keep the long sequences.

use super::code::{Hook, Instruction, Window, row_from};
use super::cpu::Processor;
use super::dispatch::Engine;
use crate::vm::condition::{Cells, Condition};
use crate::vm::{Location, Observer, Value};

/// A machine between two instructions, as a condition reads it.
struct Paused<'a, P: Processor> {
    state: &'a P,
    registers: &'a P::Registers,
}

impl<P: Processor> Cells for Paused<'_, P> {
    #[inline(always)]
    fn locate(&self, number: u32, index: u32) -> Option<Location> {
        self.state.locate(self.registers, number, index)
    }

    #[inline(always)]
    fn peek(&self, location: Location) -> Option<Value> {
        self.state.peek(self.registers, location)
    }

    #[inline(always)]
    fn size_of(value: Value) -> u8 {
        if P::ADDRESSES_BYTES {
            value.width / 8
        } else {
            1
        }
    }
}

impl<'a, P: Processor, O: Observer> Engine<'a, P, O> {
    /// The handler of the row `TEST`.
    pub(super) fn test(
        &mut self,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
        window: &'a Window<P::Instruction>,
    ) {
        let hook = self.hooks[pc];
        let cells = Paused {
            state: &self.state,
            registers: &registers,
        };
        if self.run.conditions[hook.condition as usize]
            .1
            .fails_at_once(&cells)
        {
            self.enter_row(hook.row, hook.short_row, pc, fuel, registers, window);
        } else {
            self.test_fully(pc, fuel, registers, window);
        }
    }

    /// Apart from [`Engine::test`], so that the usual case saves none of the host's registers.
    #[inline(never)]
    fn test_fully(
        &mut self,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
        window: &'a Window<P::Instruction>,
    ) {
        self.registers = Some(registers);
        let passes = self.passes_breakpoint(pc);
        let registers = self.take_registers();
        if passes {
            let hook = self.hooks[pc];
            self.enter_row(hook.row, hook.short_row, pc, fuel, registers, window);
        } else {
            self.end_chain(pc, fuel, registers);
        }
    }

    /// For an instruction that is marked `TEST`.
    #[inline(never)]
    pub(super) fn passes_breakpoint(&self, index: usize) -> bool {
        let (_, condition) = &self.run.conditions[self.hooks[index].condition as usize];
        is_false(condition, &self.state, self.registers.as_ref())
    }

    /// Whether the run goes on after the observer has asked to stop, because the conditions of its watches are false.
    #[inline(always)]
    pub(super) fn passes_watches(&mut self) -> bool {
        let is_false = |condition: &_| is_false(condition, &self.state, self.registers.as_ref());
        self.host.observer.dismiss(self.position.step, is_false)
    }

    /// The handler of the row `COUNT`.
    pub(super) fn count(
        &mut self,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
        window: &'a Window<P::Instruction>,
    ) {
        self.last_start = (pc, fuel);
        match self.hooks.get_mut(pc) {
            Some(Hook {
                starts: starts @ 1..,
                row,
                ..
            }) => {
                *starts += 1;
                let row = *row;
                self.enter_row(row, row, pc, fuel, registers, window);
            }
            _ => self.count_first(pc, fuel, registers, window),
        }
    }

    #[cold]
    #[inline(never)]
    fn count_first(
        &mut self,
        pc: usize,
        fuel: i64,
        registers: P::Registers,
        window: &'a Window<P::Instruction>,
    ) {
        self.started.push(pc);
        self.hooks[pc].starts = 1;
        let row = self.hooks[pc].row;
        self.enter_row(row, row, pc, fuel, registers, window);
    }

    /// The last row of a chain was counted as a whole, but may have ended at an instruction that declined.
    #[inline(always)]
    pub(super) fn uncount_undone(&mut self) {
        let (start, fuel) = std::mem::replace(&mut self.last_start, (usize::MAX, 0));
        if start != usize::MAX {
            let first_step = self.host.horizon.0.wrapping_sub_signed(fuel);
            self.add_to_counts(start, (self.position.step.0 - first_step) as usize, -1);
        }
    }

    /// Turns the counts of rows into counts of their instructions.
    #[inline(always)]
    pub(super) fn settle_counts(&mut self) {
        while let Some(start) = self.started.pop() {
            let starts = std::mem::take(&mut self.hooks[start].starts);
            self.add_to_counts(start, 0, starts);
        }
    }

    /// Adds to the count of each instruction of the row at `start`, but for the first `skipped`.
    #[inline(never)]
    fn add_to_counts(&mut self, start: usize, skipped: usize, amount: i64) {
        let row = usize::from(self.hooks[start].row);
        let length = P::Instruction::SEQUENCES.rows[row].length;
        let counts = self.host.observer.counts();
        for pc in row_from(self.host.entries, start)
            .take(length)
            .skip(skipped)
        {
            if let Some(count) = counts.get_mut(pc.index()) {
                *count = count.wrapping_add_signed(amount);
            }
        }
    }
}

#[inline(always)]
fn is_false<P: Processor>(
    condition: &Condition,
    state: &P,
    registers: Option<&P::Registers>,
) -> bool {
    registers.is_some_and(|registers| condition.is_false(&Paused { state, registers }))
}
