//! `Sys`

use super::{DONE, Kernel, Next, Routine, Task};

impl Kernel<'_> {
    pub(super) fn boot(task: &mut Task) -> Next {
        use Routine::*;
        match [
            MemoryInit,
            MathInit,
            ScreenInit,
            OutputInit,
            KeyboardInit,
            Main,
        ]
        .get(usize::from(task.phase))
        {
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
