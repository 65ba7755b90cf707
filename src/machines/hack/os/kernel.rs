//! Runs the OS's tasks for one step, giving each a real frame on the stack.

use super::journal::Entry;
use super::{DONE, Journal, Next, Os, Outcome, Routine, Snag, Task, math};
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ir::Callee;
use crate::machines::hack::ram::{HEAP, KEYBOARD, Ram, SCREEN, SP, STACK};
use crate::machines::hack::trap::Trap;
use crate::machines::hack::typist::Rut;
use crate::vm::Io;

/// The return address in a frame whose caller is built in.
const TO_OS: u16 = u16::MAX;

/// Who runs after the OS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Handover {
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

pub struct Kernel<'a> {
    pub ram: &'a mut Ram,
    pub os: &'a mut Os,
    pub io: &'a mut Io,
    pub journal: &'a mut Journal,
    /// What a call of each [`Routine`] reaches.
    pub callees: &'a [Callee],
    /// Tells the place that the step is taken from, with its callers, from other places.
    pub site: u32,
    pub rut: &'a mut Rut,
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
        self.journal.entries.push(Entry::Framing { address, old });
    }
}

impl Kernel<'_> {
    /// The program calls `routine`, whose arguments are on the stack.
    pub fn call(&mut self, routine: Routine, return_address: u16) -> Result<Handover, Snag> {
        let top = self.peek(SP);
        self.journal.operands = top - routine.parameters().len() as u16..top;
        if routine == Routine::Error {
            self.error = Some((self.peek(top - 1) as i16, None));
        }
        self.begin(routine, return_address, false)?;
        self.run(0)
    }

    /// A function of the program returns to the routine that called it.
    pub fn return_from_program(&mut self) -> Result<Handover, Snag> {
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

    pub fn deliver_key(&mut self) -> Result<Handover, Snag> {
        let key = self.take_key()?;
        self.run(key as i16)
    }

    /// Resumes the innermost task with `result`, and goes on until someone else must run.
    fn run(&mut self, mut result: i16) -> Result<Handover, Snag> {
        while let Some(mut task) = self.os.tasks.last().copied() {
            let next = match task.phase {
                Task::LAST_PHASE => Next::Return(result),
                _ => self.resume(&mut task, result)?,
            };
            let next = match next {
                Next::Fail(code) => {
                    self.error.get_or_insert((code, Some(task)));
                    task.call(Routine::Error, &[code], Task::LAST_PHASE)
                }
                next => next,
            };
            self.os.tasks.pop();
            if !matches!(next, Next::Return(_)) {
                self.os.tasks.push(task);
            }
            match next {
                Next::Return(value) => {
                    self.end(value, task.serves_os())?;
                    if !task.serves_os() {
                        return Ok(Handover::Caller);
                    }
                    result = value;
                }
                Next::Call(routine, arguments) => {
                    if let Some(handover) = self.call_from_os(routine, arguments)? {
                        return Ok(handover);
                    }
                }
                Next::AwaitKey => return Ok(Handover::Keyboard),
                Next::Halt | Next::Fail(_) => break,
            }
        }
        Ok(Handover::Halt)
    }

    fn resume(&mut self, task: &mut Task, result: i16) -> Outcome {
        use Routine::*;
        let (routine, [a, b, c, d]) = (task.routine(), task.arguments);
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
            DrawPixel => self.draw_pixel(a.into(), b.into()),
            DrawLine => self.draw_line([a, b, c, d].map(i32::from)),
            DrawRectangle => self.draw_rectangle([a, b, c, d].map(i32::from)),
            DrawCircle => self.draw_circle(a.into(), b.into(), c.into()),
            KeyPressed => self.key_pressed()?,
            ReadChar => Self::read_char(task, result),
            ReadLine | ReadInt => self.read_line(task, result),
            SysInit => Self::boot(task),
            Wait => self.wait(a),
            Error => Self::print_error(task),
            Halt | Main => Next::Halt,
        })
    }

    fn call_from_os(
        &mut self,
        routine: Routine,
        arguments: [i16; 4],
    ) -> Result<Option<Handover>, Snag> {
        let count = routine.parameters().len();
        let callee = self.callees[routine as usize];
        for &argument in &arguments[..count] {
            let top = self.room_to_push()?;
            match callee {
                Callee::Function(_) => self.compute(top, argument as u16, 0),
                _ => self.store(top, argument as u16),
            }
            self.store(SP, top + 1);
        }
        match callee {
            Callee::Function(index) => {
                self.open_frame(count as u16, TO_OS)?;
                Ok(Some(Handover::Function {
                    index,
                    arguments: count as u16,
                }))
            }
            Callee::BuiltIn(_) => self.begin(routine, TO_OS, true).map(|()| None),
            Callee::Missing => Err(Snag::Needs(routine)),
        }
    }

    fn begin(
        &mut self,
        routine: Routine,
        return_address: u16,
        serves_os: bool,
    ) -> Result<(), Snag> {
        let (top, count) = (self.peek(SP), routine.parameters().len() as u16);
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

    fn open_frame(&mut self, arguments: u16, return_address: u16) -> Result<(), Snag> {
        let top = self.push_frame(self.peek(SP), arguments, return_address)?;
        self.store(SP, top);
        Ok(())
    }

    /// Returns `value`, which only the program takes from the stack.
    fn end(&mut self, value: i16, serves_os: bool) -> Result<(), Snag> {
        self.return_address()?;
        let top = self.room_to_push()?;
        self.store(top, value as u16);
        let result = self.pop_frame(top + 1) - 1;
        if !serves_os {
            self.compute(result, value as u16, 0);
        }
        self.store(SP, result + u16::from(!serves_os));
        Ok(())
    }

    fn room_to_push(&self) -> Result<u16, Snag> {
        Some(self.peek(SP))
            .filter(|&top| top < STACK.end - 1)
            .ok_or(Trap::StackOverflow.into())
    }

    /// Writes a word that is a routine's work, drawing the pixels in `mask`.
    pub(super) fn compute(&mut self, address: u16, value: u16, mask: u16) {
        let old = std::mem::replace(&mut self.ram[usize::from(address)], value);
        self.journal
            .entries
            .push(Entry::Computed { address, old, mask });
    }

    fn reachable(&self, address: i32) -> Result<u16, Snag> {
        let is_allowed = |address: &u16| *address == 0 || (HEAP.start..=KEYBOARD).contains(address);
        u16::try_from(address)
            .ok()
            .filter(is_allowed)
            .ok_or(Snag::Address(address))
    }

    pub(super) fn read(&mut self, address: i32) -> Result<i16, Snag> {
        let address = self.reachable(address)?;
        self.journal.entries.push(Entry::Read(address));
        Ok(self.peek(address) as i16)
    }

    pub(super) fn write(&mut self, address: i32, value: i16) -> Result<(), Snag> {
        let address = self.reachable(address)?;
        let changed = if SCREEN.contains(&address) {
            self.peek(address) ^ value as u16
        } else {
            0
        };
        // Address 0 is allowed, but the routine's return sets SP anew.
        if address != SP {
            self.compute(address, value as u16, changed);
        }
        Ok(())
    }
}
