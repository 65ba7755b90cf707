//! Runs the Hack CPU on the engine, and deals with the keyboard, findings and faults.

mod cpu;
#[cfg(test)]
mod tests;

use self::cpu::{Borrowed, Exit};
use super::state::{A, Computer, D, PC};
use crate::machines::hack::ram::{self, KEYBOARD};
use crate::vm::engine::{Context, Engine, Execute};
use crate::vm::{AccessKind, Inspect, Io, Location, Observer, Stop};

impl Execute for Computer {
    const BUSY_CELLS: &[Location] = &[PC, A, D];
    const GUARDS_READS: bool = true;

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
            jump_target: self.jump_target,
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

        let a = self.registers.a as i16;
        let d = self.registers.d as i16;
        let span = self.rom.outline.span(self.pc());
        let fault = match outcome? {
            None | Some(Exit::Declined) => return Ok(()),
            Some(Exit::BadAddress) => span
                .error(
                    "out-of-bounds",
                    format!("`M` is RAM[{a}], which does not exist"),
                )
                .help(format!("addresses go from 0 to {KEYBOARD}")),
            Some(Exit::BadTarget(target)) => span.error(
                "bad-jump",
                format!("this jumps to {}, which is outside the ROM", target as i16),
            ),
        };
        Err(fault.label(format!("A = {a}, D = {d}")).into())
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
        let polled = self.key_script.poll(pc, io, is_stuck);
        if let Some(key) = polled.map_err(|out| out.stop(self.rom.outline.span(self.pc())))? {
            self.ram[usize::from(KEYBOARD)] = key;
            observer.access(AccessKind::Input, ram::location(KEYBOARD), 1);
        }
        Ok(())
    }
}
