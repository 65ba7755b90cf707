//! `Keyboard`, and the typist who presses the keys that the input lists.
//!
//! A key comes either from outside, by a write to the keyboard's word, or from the input, where each byte is a key.

use bytemuck::{Pod, Zeroable};

use super::journal::Entry;
use super::strings::parse_int;
use super::{Kernel, Next, Outcome, Routine, Task};
use crate::machine::hack::ram::{self, KEYBOARD};
use crate::machine::hack::run::{Bus, Trap};
use crate::machine::hack::screen::{BACKSPACE, ESCAPE, NEW_LINE};

/// Any code without a letter draws a block.
const CURSOR: i16 = 0;
const MAX_LINE: usize = i16::MAX as usize - 2;

/// A program is waiting when it looks at the keyboard from the same place again. The typist then presses the next
/// key, or lets go of it; so each place that looks sees each key once.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Typist {
    /// The places that have looked since the last change.
    sites: [u32; 32],
    site_count: u32,
    is_pressing: u32,
}

/// Finds that a program with no keys left has come back to a state that it was in, by Brent's method. It is no
/// part of the machine's state, and serves only runs that never go back.
#[derive(Debug, Default)]
pub struct Rut {
    looks: u64,
    site: u32,
    ram: Vec<u16>,
}

impl Rut {
    fn is_stuck(&mut self, site: u32, ram: &[u16]) -> bool {
        let is_stuck = self.site == site && self.ram == ram;
        self.looks += 1;
        if self.looks.is_power_of_two() {
            (self.site, self.ram) = (site, ram.to_vec());
        }
        is_stuck
    }
}

impl Kernel<'_> {
    /// Brings the keyboard's word up to date for a program that is about to read it.
    pub fn poll(&mut self) -> Result<(), Trap> {
        let typist = &mut self.os.registers.typist;
        let count = typist.site_count as usize;
        if count < typist.sites.len() && !typist.sites[..count].contains(&self.site) {
            typist.sites[count] = self.site;
            typist.site_count += 1;
            return Ok(());
        }
        (typist.sites[0], typist.site_count) = (self.site, 1);
        if std::mem::take(&mut typist.is_pressing) != 0 {
            self.set_key(0);
        } else if let Some(key) = self.next_typed() {
            self.set_key(key);
            self.os.registers.typist.is_pressing = 1;
        } else if self.io.is_unattended {
            if !self.io.input.closed {
                return Err(Trap::WantsKey);
            } else if self.rut.is_stuck(self.site, &self.ram[..ram::WORDS]) {
                return Err(Trap::NoMoreKeys);
            }
        }
        Ok(())
    }

    pub(super) fn key_pressed(&mut self) -> Outcome {
        self.poll()?;
        self.read(KEYBOARD.into()).map(Next::Return)
    }

    /// A press and its release.
    pub(super) fn take_key(&mut self) -> Result<u16, Trap> {
        let is_last = self.io.is_unattended && self.io.input.closed;
        let key = Some(self.peek(KEYBOARD)).filter(|&held| held != 0).or_else(|| self.next_typed());
        let key = key.ok_or(if is_last { Trap::NoMoreKeys } else { Trap::WantsKey })?;
        self.os.registers.typist = Typist::default();
        self.set_key(0);
        self.journal.entries.push(Entry::Read(KEYBOARD));
        Ok(key)
    }

    fn next_typed(&mut self) -> Option<u16> {
        let input = &mut self.io.input;
        loop {
            let &byte = input.bytes.get(input.position)?;
            input.position += 1;
            return Some(match byte {
                0 | b'\r' => continue,
                b'\n' => NEW_LINE,
                0x08 | 0x7f => BACKSPACE,
                0x1b => ESCAPE,
                _ => byte.into(),
            });
        }
    }

    fn set_key(&mut self, key: u16) {
        let old = std::mem::replace(&mut self.ram[usize::from(KEYBOARD)], key);
        self.journal.entries.push(Entry::Key { old });
    }

    pub(super) fn read_char(task: &mut Task, result: i16) -> Next {
        match task.phase {
            0 => task.call(Routine::PrintChar, &[CURSOR], 1),
            1 => {
                task.phase = 2;
                Next::AwaitKey
            }
            2 => {
                task.kept = result;
                task.call(Routine::PrintChar, &[BACKSPACE as i16], 3)
            }
            3 => task.call(Routine::PrintChar, &[task.kept], 4),
            _ => Next::Return(task.kept),
        }
    }

    /// `readLine` and `readInt`
    pub(super) fn read_line(&mut self, task: &mut Task, result: i16) -> Next {
        const PROMPT: u16 = 0;
        const SHOW_CURSOR: u16 = 1;
        const WAIT: u16 = 2;
        const HIDE_CURSOR: u16 = 3;
        const ECHO: u16 = 4;
        const FINISH: u16 = 5;
        const APPEND: u16 = 6;

        let line = &mut self.os.line;
        match task.phase {
            PROMPT => {
                line.clear();
                task.call(Routine::PrintString, &[task.arguments[0]], SHOW_CURSOR)
            }
            SHOW_CURSOR => task.call(Routine::PrintChar, &[CURSOR], WAIT),
            WAIT => {
                task.phase = HIDE_CURSOR;
                Next::AwaitKey
            }
            HIDE_CURSOR => {
                match result as u16 {
                    NEW_LINE => {}
                    BACKSPACE if line.pop().is_some() => {}
                    key if key != BACKSPACE && line.len() < MAX_LINE => line.push(key),
                    _ => return Next::AwaitKey,
                }
                task.kept = result;
                task.call(Routine::PrintChar, &[BACKSPACE as i16], ECHO)
            }
            ECHO => {
                let next = if task.kept as u16 == NEW_LINE { FINISH } else { SHOW_CURSOR };
                task.call(Routine::PrintChar, &[task.kept], next)
            }
            FINISH if task.routine() == Routine::ReadInt => Next::Return(parse_int(line)),
            FINISH => task.call(Routine::StringNew, &[line.len().max(1) as i16], APPEND),
            _ => {
                if task.index == 0 {
                    task.kept = result;
                }
                let Some(&code) = line.get(task.index as usize) else { return Next::Return(task.kept) };
                task.index += 1;
                task.call(Routine::AppendChar, &[task.kept, code as i16], APPEND)
            }
        }
    }
}
