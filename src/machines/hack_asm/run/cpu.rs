//! What the two kinds of instruction mean. Each checks everything before it changes anything.

use std::hint::cold_path;

use crate::machines::hack::ram::{self, KEYBOARD, Ram, SCREEN};
use crate::machines::hack::screen;
use crate::machines::hack_asm::encode::Shape;
use crate::machines::hack_asm::frames::{self, Call};
use crate::machines::hack_asm::ir::{ROM_WORDS, Rom};
use crate::machines::hack_asm::state::{A, ADDRESSED, D, PC, Registers};
use crate::machines::hack_asm::word::{JumpTarget, Word};
use crate::vm::AccessKind::{Address, Read, Write};
use crate::vm::engine::{Cpu, Flow, Known, Processor, bail};
use crate::vm::{FrameId, Location, Observer, Value};

/// Why an instruction is not done.
pub enum Exit {
    /// It uses the keyboard or jumps past the program, or it is fused and may be watched.
    Declined,
    BadAddress,
    BadTarget(u16),
}

/// The computer's state while the engine runs it.
pub struct Borrowed<'a> {
    pub rom: &'a Rom,
    pub jump_target: JumpTarget,
    pub ram: &'a mut Ram,
    pub calls: &'a mut Vec<Call>,
}

impl Processor for Borrowed<'_> {
    type Instruction = Word;
    type Registers = Registers;
    type Forwarded = ();
    type Exit = Exit;

    const DECLINED: Exit = Exit::Declined;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn execute<K: Known<Word>, O: Observer, const FUSED: bool>(
        cpu: &mut Cpu<Self, O, FUSED>,
        &word: &Word,
    ) -> Result<Flow, Exit> {
        let (word, shape) = match K::SHAPE {
            Some(Shape::Exactly(word)) => (word, Shape::kind_of(word)),
            known => (word, known.unwrap_or(Shape::kind_of(word))),
        };
        let flow = match shape {
            Shape::Load => {
                cpu.report(Write, A, 1);
                cpu.registers.a = word.0;
                Flow::Next
            }
            shape => cpu.compute(word, shape)?,
        };
        cpu.report(Write, PC, 1);
        Ok(flow)
    }

    /// Each argument has its position as its number.
    #[inline(always)]
    fn locate(&self, registers: &Registers, number: u32, _: u32) -> Option<Location> {
        if number == ADDRESSED {
            return Some(ram::location(registers.a));
        }
        let innermost = FrameId(self.calls.len());
        let mut arguments = frames::argument_addresses(self.calls, self.ram, innermost);
        arguments.nth(number as usize).map(ram::location)
    }

    #[inline(always)]
    fn peek(&self, registers: &Registers, location: Location) -> Option<Value> {
        let word = match location {
            A => registers.a,
            D => registers.d,
            _ => self.ram[usize::from(ram::address(location)?)],
        };
        Some(Value::integer(word, 16))
    }
}

impl<O: Observer, const FUSED: bool> Cpu<'_, '_, Borrowed<'_>, O, FUSED> {
    #[inline(always)]
    fn compute(&mut self, word: Word, shape: Shape) -> Result<Flow, Exit> {
        if self.registers.a >= KEYBOARD && word.uses_m() {
            self.leave_once(self.registers.a > KEYBOARD, Exit::BadAddress)?;
        }
        if word.reads_m() {
            self.guard_read(ram::location(self.registers.a), 1)?;
        }
        // An instruction that must jump to the old A is never fused.
        let jump_target = if FUSED {
            JumpTarget::NewA
        } else {
            self.state.jump_target
        };
        let (result, target) = self.registers.outcome(word, self.state.ram, jump_target);
        let Some(target) = target.filter(|_| shape != Shape::Compute) else {
            return self.store(word, result).map(|()| Flow::Next);
        };
        if usize::from(target) > self.state.rom.words.len().min(ROM_WORDS - 1) {
            self.leave_once(usize::from(target) >= ROM_WORDS, Exit::BadTarget(target))?;
        }
        let depth = self.state.calls.len();
        if shape == Shape::Jump
            && self
                .state
                .calls
                .last()
                .is_some_and(|call| call.returns_to(target))
        {
            self.guard_return(depth)?;
        }
        self.store(word, result)?;
        if shape == Shape::Jump {
            let step = self.next_step();
            frames::follow(
                self.state.calls,
                self.state.rom,
                self.state.ram,
                target,
                step,
            );
            if self.state.calls.len() < depth {
                self.report_return(depth);
            }
        }
        Ok(Flow::Jump(target.into()))
    }

    /// Faults, or else lets the machine look at the instruction before it is done.
    #[inline(always)]
    fn leave_once(&self, is_fault: bool, fault: Exit) -> Result<(), Exit> {
        cold_path();
        if is_fault {
            Err(fault)
        } else if self.is_retry() {
            Ok(())
        } else {
            bail(Exit::Declined)
        }
    }

    #[inline(always)]
    fn store(&mut self, word: Word, result: u16) -> Result<(), Exit> {
        let address = self.registers.a;
        let mut changed_pixels = 0;
        if word.writes_m() {
            self.guard(ram::location(address), 1)?;
            if const { !O::IS_BLIND } && SCREEN.contains(&address) {
                changed_pixels = self.state.ram[usize::from(address)] ^ result;
                screen::pixel_runs(address, u16::MAX)
                    .try_for_each(|(first, count)| self.guard(first, count))?;
            }
        }
        if const { !FUSED && !O::IS_BLIND } {
            self.report_accesses(word, changed_pixels);
        }
        if word.writes_m() {
            self.state.ram[usize::from(address)] = result;
        }
        if word.writes_d() {
            self.registers.d = result;
        }
        if word.writes_a() {
            self.registers.a = result;
        }
        Ok(())
    }

    /// Each destination is told the reads anew, since an observer takes reads to feed the next write only.
    #[inline(always)]
    fn report_accesses(&mut self, word: Word, changed_pixels: u16) {
        let address = self.registers.a;
        if word.writes_m() {
            self.report_write(word, ram::location(address), 1, true);
            for (first, count) in screen::pixel_runs(address, changed_pixels) {
                self.report_write(word, first, count, true);
            }
        }
        for (is_written, register) in [(word.writes_d(), D), (word.writes_a(), A)] {
            if is_written {
                self.report_write(word, register, 1, false);
            }
        }
        if word.may_jump() {
            self.report_reads(word);
            self.report_address();
        }
    }

    #[inline(always)]
    fn report_write(&mut self, word: Word, location: Location, size: u32, is_memory: bool) {
        self.report_reads(word);
        if is_memory && !word.reads_m() {
            self.report_address();
        }
        self.report(Write, location, size);
    }

    #[inline(always)]
    fn report_reads(&mut self, word: Word) {
        if word.reads_d() {
            self.report(Read, D, 1);
        }
        if word.reads_a() {
            self.report(Read, A, 1);
        } else if word.reads_m() {
            self.report_address();
            self.report(Read, ram::location(self.registers.a), 1);
        }
    }

    /// Where the line before names the address, as in `@sum` and `M=D`, A explains nothing and is left out.
    #[inline(always)]
    fn report_address(&mut self) {
        let previous = self.state.rom.words.get(self.pc.wrapping_sub(1));
        if previous.and_then(|word| word.constant()) != Some(self.registers.a) {
            self.report(Address, A, 1);
        }
    }
}
