//! Runs the Hack CPU on the engine, and deals with the keyboard, findings and faults.

mod cpu;

use self::cpu::{Borrowed, Exit};
use super::state::{Computer, PC, Registers};
use crate::machines::hack::keyboard::{self, OutOfKeys};
use crate::machines::hack::ram::{self, KEYBOARD};
use crate::source::Diagnostic;
use crate::vm::engine::{Context, Engine, Execute};
use crate::vm::{AccessKind, Inspect, Io, Location, Observer, Stop};

impl Execute for Computer {
    const BUSY_CELLS: &[Location] = &[PC];

    fn advance(&mut self, context: &mut Context<impl Observer>) -> Result<(), Stop> {
        let word = self.rom.words[self.pc().index()];
        if self.sanitize {
            context
                .io
                .findings
                .report(self.pc(), |_| self.examine(word))?;
        }
        if word.reads_m() && self.registers.a == KEYBOARD {
            self.poll_keyboard(context.io, context.observer)?;
            self.polls += 1;
        }

        let state = Borrowed {
            rom: &self.rom,
            ram: &mut self.ram,
            calls: &mut self.calls,
        };
        let mut engine = Engine::new(
            state,
            self.registers,
            self.position,
            &mut self.code,
            context,
        );
        // All that the first instruction could come back for has been done above.
        let outcome = engine.run(true);
        self.registers = engine.take_registers();
        self.position = engine.position;

        let Registers { a, d } = self.registers;
        let fault = match outcome? {
            None | Some(Exit::Declined) => return Ok(()),
            Some(Exit::BadAddress) => Diagnostic::error(
                "out-of-bounds",
                format!("`M` is RAM[{}], which does not exist", a as i16),
            )
            .help(format!("addresses go from 0 to {KEYBOARD}")),
            Some(Exit::BadTarget(target)) => Diagnostic::error(
                "bad-jump",
                format!("this jumps to {}, which is outside the ROM", target as i16),
            ),
        };
        Err(fault
            .at(
                self.rom.outline.span(self.pc()),
                format!("A = {}, D = {}", a as i16, d as i16),
            )
            .into())
    }
}

impl Computer {
    /// Brings the keyboard's word up to date for an instruction that is about to read it.
    fn poll_keyboard(&mut self, io: &mut Io, observer: &mut impl Observer) -> Result<(), Stop> {
        let pc = self.position.pc;
        let is_stuck = || {
            self.cycle_detector
                .is_stuck(pc << 16 | u32::from(self.registers.d), &self.ram)
        };
        match self.key_script.poll(pc, io, is_stuck) {
            Ok(Some(key)) => {
                self.ram[usize::from(KEYBOARD)] = key;
                observer.access(AccessKind::Input, ram::location(KEYBOARD), 1);
                Ok(())
            }
            Ok(None) => Ok(()),
            Err(OutOfKeys::ForNow) => Err(Stop::WantsInput),
            Err(OutOfKeys::ForGood) => {
                Err(keyboard::no_more_keys(self.rom.outline.span(self.pc())).into())
            }
        }
    }
}
