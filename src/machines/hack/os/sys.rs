//! The Jack OS's `Sys` class: starting up, waiting, and errors.

use super::{DONE, Kernel, Next, Routine, Task};

impl Kernel<'_> {
    pub(super) fn boot(task: &mut Task) -> Next {
        use Routine::*;
        let sequence = [
            MemoryInit,
            MathInit,
            ScreenInit,
            OutputInit,
            KeyboardInit,
            Main,
        ];
        match sequence.get(usize::from(task.phase)) {
            Some(&routine) => task.call(routine, &[], task.phase + 1),
            None => Next::Halt,
        }
    }

    pub(super) fn wait(&mut self, milliseconds: i16) -> Next {
        let Ok(milliseconds) = u64::try_from(milliseconds) else {
            return Next::Fail(1);
        };
        self.os.registers.waited_ms += milliseconds;
        DONE
    }

    /// It makes no string, since the error may be that the heap is full.
    pub(super) fn print_error(task: &mut Task) -> Next {
        match task.phase {
            phase @ 0..3 => task.call(
                Routine::PrintChar,
                &[b"ERR"[usize::from(phase)].into()],
                phase + 1,
            ),
            3 => task.call(Routine::PrintInt, &[task.arguments[0]], 4),
            _ => Next::Halt,
        }
    }
}

/// What a code that is given to `Sys.error` stands for.
pub fn error_meaning(code: i16) -> Option<&'static str> {
    Some(match code {
        1 => "the duration is negative",
        2 => "an array's size must be positive",
        3 => "division by zero",
        4 => "a negative number has no square root",
        5 => "a block's size must be positive",
        6 => "the heap has no free block that large",
        7 => "the pixel is off the screen",
        8 => "an end of the line is off the screen",
        9 => "the rectangle is off the screen, or its corners are in the wrong order",
        12 => "the circle's centre is off the screen",
        13 => "the circle's rim is off the screen",
        14 => "a string's room cannot be negative",
        15 | 16 => "the index is outside the string",
        17 => "the string is full",
        18 => "the string is empty",
        19 => "the number does not fit the string",
        20 => "the cursor would be outside the 23 rows and 64 columns",
        _ => return None,
    })
}
