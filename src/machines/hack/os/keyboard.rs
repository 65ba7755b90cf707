//! The Jack OS's `Keyboard` class.
//!
//! A key comes either from outside, by a write to the keyboard's word, or from the input, through
//! the [`KeyScript`].

use super::journal::Entry;
use super::strings::parse_int;
use super::{Kernel, Next, OsError, Outcome, Routine, Task};
use crate::machines::hack::frames::Bus;
use crate::machines::hack::keyboard::{BACKSPACE, KeyScript, NEW_LINE, OutOfKeys, next_key};
use crate::machines::hack::ram::KEYBOARD;

/// Any code without a letter draws a block.
const CURSOR: i16 = 0;
const MAX_LINE: usize = i16::MAX as usize - 2;

impl Kernel<'_> {
    /// Brings the keyboard's word up to date for a program that is about to read it.
    pub fn poll(&mut self) -> Result<(), OsError> {
        self.os.registers.polls += 1;
        let key = self.os.registers.key_script.poll(self.site, self.io, || {
            self.cycle_detector.is_stuck(self.site, self.ram)
        })?;
        if let Some(key) = key {
            self.set_key(key);
        }
        Ok(())
    }

    pub(super) fn key_pressed(&mut self) -> Outcome {
        self.poll()?;
        self.read(KEYBOARD.into()).map(Next::Return)
    }

    /// A press and its release.
    pub(super) fn take_key(&mut self) -> Result<u16, OsError> {
        let key = match self.peek(KEYBOARD) {
            0 => next_key(self.io).ok_or_else(|| OutOfKeys::of(self.io))?,
            held => held,
        };
        self.os.registers.key_script = KeyScript::default();
        self.set_key(0);
        self.journal.entries.push(Entry::Read(KEYBOARD));
        Ok(key)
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
                task.saved = result;
                task.call(Routine::PrintChar, &[BACKSPACE as i16], 3)
            }
            3 => task.call(Routine::PrintChar, &[task.saved], 4),
            _ => Next::Return(task.saved),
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
                task.saved = result;
                task.call(Routine::PrintChar, &[BACKSPACE as i16], ECHO)
            }
            ECHO => {
                let next = if task.saved as u16 == NEW_LINE {
                    FINISH
                } else {
                    SHOW_CURSOR
                };
                task.call(Routine::PrintChar, &[task.saved], next)
            }
            FINISH if task.routine() == Routine::ReadInt => Next::Return(parse_int(line)),
            FINISH => task.call(Routine::StringNew, &[line.len().max(1) as i16], APPEND),
            _ => {
                if task.index == 0 {
                    task.saved = result;
                }
                let Some(&code) = line.get(task.index as usize) else {
                    return Next::Return(task.saved);
                };
                task.index += 1;
                task.call(Routine::AppendChar, &[task.saved, code as i16], APPEND)
            }
        }
    }
}
