//! The Jack OS's `Output` class.
//!
//! What is printed also goes to the machine's output, as a transcript for `output` and `why
//! output`.

use super::{DONE, Kernel, Next, Routine, Task};
use crate::machines::hack::font;
use crate::machines::hack::keyboard::{BACKSPACE, NEW_LINE};
use crate::machines::hack::screen::{COLUMNS, ROWS, TEXT_TOP};

const CELLS: usize = ROWS * COLUMNS;

impl Kernel<'_> {
    pub(super) fn home_cursor(&mut self) -> Next {
        self.set_cursor(0);
        DONE
    }

    pub(super) fn move_cursor(&mut self, row: i16, column: i16) -> Next {
        let (Ok(row @ ..ROWS), Ok(column @ ..COLUMNS)) =
            (usize::try_from(row), usize::try_from(column))
        else {
            return Next::Fail(20);
        };
        if row != self.cursor() / COLUMNS
            && self
                .io
                .output
                .written()
                .last()
                .is_some_and(|&last| last != b'\n')
        {
            self.journal.printed.push(b'\n');
        }
        self.set_cursor(row * COLUMNS + column);
        self.draw_glyph(b' '.into());
        DONE
    }

    pub(super) fn print_char(&mut self, code: u16) -> Next {
        match code {
            NEW_LINE => self.new_line(),
            BACKSPACE => self.back_space(),
            _ => {
                self.draw_glyph(code);
                self.set_cursor(self.cursor() + 1);
                if let Ok(byte @ b' '..=b'~') = u8::try_from(code) {
                    self.journal.printed.push(byte);
                }
                DONE
            }
        }
    }

    /// It asks `String` for each character, since the program may have its own.
    pub(super) fn print_string(&mut self, task: &mut Task, result: i16) -> Next {
        let string = task.arguments[0];
        match task.phase {
            0 => return task.call(Routine::Length, &[string], 1),
            1 => task.saved = result,
            _ => {
                self.print_char(result as u16);
                task.index += 1;
            }
        }
        if task.index < task.saved {
            task.call(Routine::CharAt, &[string, task.index], 2)
        } else {
            DONE
        }
    }

    pub(super) fn print_int(&mut self, number: i16) -> Next {
        for digit in itoa::Buffer::new().format(number).bytes() {
            self.print_char(digit.into());
        }
        DONE
    }

    pub(super) fn new_line(&mut self) -> Next {
        self.set_cursor((self.cursor() / COLUMNS + 1) * COLUMNS);
        self.journal.printed.push(b'\n');
        DONE
    }

    pub(super) fn back_space(&mut self) -> Next {
        self.set_cursor(self.cursor() + CELLS - 1);
        self.draw_glyph(b' '.into());
        DONE
    }

    fn cursor(&self) -> usize {
        self.os.registers.cursor as usize
    }

    fn set_cursor(&mut self, cell: usize) {
        self.os.registers.cursor = (cell % CELLS) as u32;
    }

    fn draw_glyph(&mut self, code: u16) {
        let x = self.cursor() % COLUMNS * font::WIDTH;
        let top = TEXT_TOP + self.cursor() / COLUMNS * font::HEIGHT;
        for (y, line) in (top..).zip(font::glyph(code)) {
            self.paint(x / 16, y, 0xff << (x % 16), u16::from(line) << (x % 16));
        }
    }
}
