//! Runs the OS's tasks for one step, giving each a real frame on the stack.

use super::journal::Entry;
use super::{DONE, Journal, Next, Os, OsError, Outcome, Routine, Task, math};
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ir::Callee;
use crate::machines::hack::keyboard::CycleDetector;
use crate::machines::hack::ram::{HEAP, KEYBOARD, Ram, SCREEN, SP, STACK};
use crate::machines::hack::trap::Trap;
use crate::vm::Io;

/// The return address in a frame whose caller is built in.
const TO_OS: u16 = u16::MAX;

/// Where control goes when the OS has done its step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// The command after the program's call.
    Caller,
    /// A function of the program, whose frame has been pushed.
    Function {
        index: usize,
        arguments: u16,
    },
    /// The OS again, once there is a key.
    Keyboard,
    Halt,
}

/// All that the OS works on during one step. Each class of the OS adds its routines as methods.
pub struct Kernel<'a> {
    pub ram: &'a mut Ram,
    pub os: &'a mut Os,
    pub io: &'a mut Io,
    pub journal: &'a mut Journal,
    /// What a call of each [`Routine`] reaches.
    pub callees: &'a [Callee],
    /// Identifies the place that the step is taken from, together with its callers.
    pub site: u32,
    pub cycle_detector: &'a mut CycleDetector,
    /// The code given to `Sys.error` in this step, and the routine that gave it.
    pub error: Option<(i16, Option<Task>)>,
}

impl Bus for Kernel<'_> {
    fn peek(&self, address: u16) -> u16 {
        self.ram[usize::from(address)]
    }

    fn load(&mut self, address: u16) -> u16 {
        self.peek(address)
    }

    fn store(&mut self, address: u16, value: u16) {
        let old = std::mem::replace(&mut self.ram[usize::from(address)], value);
        self.journal
            .entries
            .push(Entry::FrameWrite { address, old });
    }
}

impl Kernel<'_> {
    /// The program calls `routine`, whose arguments are on the stack.
    pub fn call(&mut self, routine: Routine, return_address: u16) -> Result<Transfer, OsError> {
        let top = self.peek(SP);
        self.journal.operands = top - routine.parameters().len() as u16..top;
        if routine == Routine::Error {
            self.error = Some((self.peek(top - 1) as i16, None));
        }
        self.begin(routine, return_address, false)?;
        self.run(0)
    }

    /// A function of the program returns to the routine that called it.
    pub fn return_from_program(&mut self) -> Result<Transfer, OsError> {
        if self.return_address()? != TO_OS {
            return Err(Trap::BadReturnAddress.into());
        }
        let top = self.peek(SP);
        self.journal.operands = top - 1..top;
        let result = self.peek(top - 1);
        let new_top = self.pop_frame(top) - 1;
        self.store(SP, new_top);
        self.run(result as i16)
    }

    pub fn deliver_key(&mut self) -> Result<Transfer, OsError> {
        let key = self.take_key()?;
        self.run(key as i16)
    }

    /// Resumes the innermost task with `result`, and goes on until someone else must run.
    fn run(&mut self, mut result: i16) -> Result<Transfer, OsError> {
        while let Some(mut task) = self.os.tasks.last().copied() {
            let mut next = match task.phase {
                Task::LAST_PHASE => Next::Return(result),
                _ => self.resume(&mut task, result)?,
            };
            if let Next::Fail(code) = next {
                self.error.get_or_insert((code, Some(task)));
                next = task.call(Routine::Error, &[code], Task::LAST_PHASE);
            }
            self.os.tasks.pop();
            if !matches!(next, Next::Return(_)) {
                self.os.tasks.push(task);
            }
            match next {
                Next::Return(value) => {
                    self.end(value, task.serves_os())?;
                    if !task.serves_os() {
                        return Ok(Transfer::Caller);
                    }
                    result = value;
                }
                Next::Call(routine, arguments) => {
                    if let Some(transfer) = self.call_from_os(routine, arguments)? {
                        return Ok(transfer);
                    }
                }
                Next::AwaitKey => return Ok(Transfer::Keyboard),
                Next::Halt | Next::Fail(_) => break,
            }
        }
        Ok(Transfer::Halt)
    }

    fn resume(&mut self, task: &mut Task, result: i16) -> Outcome {
        use Routine::*;
        let routine = task.routine();
        let [a, b, c, _] = task.arguments;
        let coordinates = task.arguments.map(i32::from);
        Ok(match routine {
            MathInit | KeyboardInit => DONE,
            Abs | Min | Max | Multiply | Divide | Sqrt => {
                math::compute(routine, a, b).map_or_else(Next::Fail, Next::Return)
            }
            MemoryInit => self.clear_heap()?,
            Peek if a as u16 == KEYBOARD => self.key_pressed()?,
            Peek => Next::Return(self.read(a.into())?),
            Poke => self.write(a.into(), b).map(|()| DONE)?,
            Alloc => self.allocate(a)?,
            DeAlloc => self.free(a)?,
            ArrayNew if a < 1 => Next::Fail(2),
            ArrayNew => task.call(Alloc, &[a], Task::LAST_PHASE),
            ArrayDispose | StringDispose if task.phase == 0 => task.call(DeAlloc, &[a], 1),
            ArrayDispose | StringDispose => DONE,
            StringNew => self.new_string(task, result)?,
            Length => Next::Return(self.length(a)?),
            CharAt => self.char_at(a, b)?,
            SetCharAt => self.set_char_at(a, b, c)?,
            AppendChar => self.append_char(a, b)?,
            EraseLastChar => self.erase_last_char(a)?,
            IntValue => self.int_value(a)?,
            SetInt => self.set_int(a, b)?,
            NewLineCode => Next::Return(128),
            BackSpaceCode => Next::Return(129),
            DoubleQuoteCode => Next::Return(b'"'.into()),
            OutputInit => self.home_cursor(),
            MoveCursor => self.move_cursor(a, b),
            PrintChar => self.print_char(a as u16),
            PrintString => self.print_string(task, result),
            PrintInt => self.print_int(a),
            Println => self.new_line(),
            BackSpace => self.back_space(),
            ScreenInit => self.set_colour(true),
            SetColor => self.set_colour(a != 0),
            ClearScreen => self.clear_screen(),
            DrawPixel => self.draw_pixel(coordinates),
            DrawLine => self.draw_line(coordinates),
            DrawRectangle => self.draw_rectangle(coordinates),
            DrawCircle => self.draw_circle(coordinates),
            KeyPressed => self.key_pressed()?,
            ReadChar => Self::read_char(task, result),
            ReadLine | ReadInt => self.read_line(task, result),
            SysInit => Self::boot(task),
            Wait => self.wait(a),
            Error => Self::print_error(task),
            Halt | Main => Next::Halt,
        })
    }

    /// One routine calls another. `None` if that is built in too, and is now the innermost task.
    fn call_from_os(
        &mut self,
        routine: Routine,
        arguments: [i16; 4],
    ) -> Result<Option<Transfer>, OsError> {
        let count = routine.parameters().len();
        let callee = self.callees[routine as usize];
        for &argument in &arguments[..count] {
            let top = self.free_top()?;
            match callee {
                Callee::Function(_) => self.write_data(top, argument as u16, 0),
                _ => self.store(top, argument as u16),
            }
            self.store(SP, top + 1);
        }
        match callee {
            Callee::Function(index) => {
                self.open_frame(count as u16, TO_OS)?;
                Ok(Some(Transfer::Function {
                    index,
                    arguments: count as u16,
                }))
            }
            Callee::BuiltIn(_) => self.begin(routine, TO_OS, true).map(|()| None),
            Callee::Missing => Err(OsError::Needs(routine)),
        }
    }

    /// Starts a task, whose arguments are on the stack.
    fn begin(
        &mut self,
        routine: Routine,
        return_address: u16,
        serves_os: bool,
    ) -> Result<(), OsError> {
        let top = self.peek(SP);
        let count = routine.parameters().len() as u16;
        let mut task = Task {
            routine: routine as u16,
            serves_os: serves_os.into(),
            ..Task::default()
        };
        for (argument, address) in task.arguments.iter_mut().zip(top - count..top) {
            *argument = self.peek(address) as i16;
        }
        self.open_frame(count, return_address)?;
        self.os.tasks.push(task);
        Ok(())
    }

    fn open_frame(&mut self, arguments: u16, return_address: u16) -> Result<(), OsError> {
        let top = self.push_frame(self.peek(SP), arguments, return_address)?;
        self.store(SP, top);
        Ok(())
    }

    /// Returns `value`, which only the program takes from the stack.
    fn end(&mut self, value: i16, serves_os: bool) -> Result<(), OsError> {
        self.return_address()?;
        let top = self.free_top()?;
        self.store(top, value as u16);
        let result = self.pop_frame(top + 1) - 1;
        if !serves_os {
            self.write_data(result, value as u16, 0);
        }
        self.store(SP, result + u16::from(!serves_os));
        Ok(())
    }

    /// SP, if there is room to push a word.
    fn free_top(&self) -> Result<u16, OsError> {
        let top = self.peek(SP);
        if top < STACK.end - 1 {
            Ok(top)
        } else {
            Err(Trap::StackOverflow.into())
        }
    }

    /// Writes a word that is a routine's work, drawing the pixels in `mask`.
    pub(super) fn write_data(&mut self, address: u16, value: u16, mask: u16) {
        let old = std::mem::replace(&mut self.ram[usize::from(address)], value);
        self.journal
            .entries
            .push(Entry::DataWrite { address, old, mask });
    }

    fn checked_address(&self, address: i32) -> Result<u16, OsError> {
        match u16::try_from(address) {
            Ok(word) if word == 0 || (HEAP.start..=KEYBOARD).contains(&word) => Ok(word),
            _ => Err(OsError::Address(address)),
        }
    }

    pub(super) fn read(&mut self, address: i32) -> Result<i16, OsError> {
        let address = self.checked_address(address)?;
        self.journal.entries.push(Entry::Read(address));
        Ok(self.peek(address) as i16)
    }

    pub(super) fn write(&mut self, address: i32, value: i16) -> Result<(), OsError> {
        let address = self.checked_address(address)?;
        let changed = if SCREEN.contains(&address) {
            self.peek(address) ^ value as u16
        } else {
            0
        };
        // Address 0 is allowed, but the routine's return sets SP anew.
        if address != SP {
            self.write_data(address, value as u16, changed);
        }
        Ok(())
    }
}
