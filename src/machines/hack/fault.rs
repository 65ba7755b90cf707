//! Says why the next command of the Hack VM, or the built-in function that it calls, cannot be
//! done. The command has had no effect, so the messages are made from the state before it.

use super::check;
use super::frames::Activation;
use super::ir::{Action, Command, Segment, Start};
use super::os::{OsError, Routine, Task, error_meaning};
use super::ram::{self, ARG, FRAME_WORDS, HEAP, LCL, SP, STACK};
use super::state::Vm;
use super::trap::Trap;
use crate::source::printable::counted;
use crate::source::{Diagnostic, Severity};
use crate::vm::Stop;

impl Vm {
    pub fn stop_for(&self, trap: Trap) -> Stop {
        Stop::from(match trap {
            Trap::StackOverflow => self
                .error("stack-overflow", "the stack is full")
                .label("SP would pass 2047")
                .help("look for endless recursion, or for a loop that pushes more than it pops"),
            Trap::StackUnderflow => self
                .error("stack-underflow", "the stack has too few words")
                .label("SP would go below 256")
                .help("something before this has popped more than was pushed"),
            Trap::BadStackPointer => self.error(
                "stack-overflow",
                format!("SP is {}, outside 256..2047", self.signed(SP)),
            ),
            Trap::OutsideSegment => self.outside_segment(),
            Trap::BadPointer => self.bad_pointer(),
            Trap::MissingReturn => self.missing_return(),
            Trap::NowhereToReturn => self
                .error("nowhere-to-return", "there is no caller to return to")
                .label(format!("LCL is {}", self.signed(LCL)))
                .help("the code at which a program starts has no frame; end it with `label END` and `goto END`")
                .maybe_help(self.missing_main()),
            Trap::BadReturnAddress => {
                let slot = self.word(LCL).wrapping_sub(FRAME_WORDS);
                let message = format!(
                    "the return address {} is not one to return to",
                    self.signed(slot)
                );
                self.error("return-address", message)
                    .label(format!("it is in RAM[{slot}]"))
                    .help(format!(
                        "`why RAM[{slot}]` in the debugger finds what wrote it"
                    ))
            }
            Trap::BadResultAddress => self
                .error(
                    "stack-overflow",
                    format!("ARG is {}, outside the stack", self.signed(ARG)),
                )
                .help("the result goes to ARG; the call may have counted more arguments than were pushed"),
            Trap::Certain => check::certain_fault(&self.module, self.next_position())
                .unwrap_or_else(|| self.error("no-implementation", "this command cannot be done")),
        })
    }

    /// `task` is the built-in function that was running.
    pub fn stop_in_os(&self, error: OsError, task: Option<Task>) -> Stop {
        let routine = task.map_or_else(
            || "the OS".to_owned(),
            |task| format!("`{}`", call_text(task)),
        );
        Stop::from(match error {
            OsError::OutOfKeys(out) => return out.stop(self.next_command().span),
            OsError::Trap(trap) => return self.stop_for(trap),
            OsError::Address(address) => self
                .error(
                    "os-address",
                    format!("{routine} would touch RAM[{address}]"),
                )
                .help("the OS reaches only 2048..24576; is an object null, or are the arguments in the wrong order?"),
            OsError::Needs(Routine::Main) => check::no_main(&self.module, self.next_command().span),
            OsError::Needs(needed) => self
                .error(
                    "no-implementation",
                    format!("{routine} calls `{}`, which is missing", needed.name()),
                )
                .help(format!(
                    "{}.vm replaces the whole built-in class, so it must define it",
                    needed.class()
                )),
            OsError::BrokenHeap(block) if block == HEAP.start && self.word(block + 1) == 0 => {
                self.no_heap(&routine)
            }
            OsError::BrokenHeap(block) => self
                .error(
                    "broken-heap",
                    format!(
                        "{routine} finds the heap's list overwritten at RAM[{}]",
                        block + 1
                    ),
                )
                .help(format!(
                    "look for a write past an array's end: `why RAM[{}]` in the debugger",
                    block + 1
                )),
        })
    }

    /// A call of `Sys.error` is no fault: the program prints the code and halts. It fails only
    /// under the sanitizer.
    pub fn os_error(&self, code: i16, task: Option<Task>) -> Diagnostic {
        let meaning = error_meaning(code)
            .map(|meaning| format!(": {meaning}"))
            .unwrap_or_default();
        let mut error = self
            .error("os-error", format!("ERR{code}{meaning}"))
            .label(task.map(call_text).unwrap_or_default());
        if !self.sanitize {
            error.severity = Severity::Note;
        }
        error
    }

    fn error(&self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        self.next_command().span.error(code, message)
    }

    fn signed(&self, address: u16) -> i16 {
        self.word(address) as i16
    }

    fn no_heap(&self, routine: &str) -> Diagnostic {
        let error = |reason| self.error("broken-heap", format!("{routine} finds no heap{reason}"));
        if self
            .module
            .function_named(Routine::SysInit.name())
            .is_some()
        {
            error("").help("a program with its own `Sys.init` must call `Memory.init` first")
        } else if self.module.start == Start::Boot {
            error("").help(format!(
                "its list has been overwritten; `why RAM[{}]` in the debugger finds by what",
                HEAP.start + 1
            ))
        } else {
            error(", because `Main.main` is missing")
                .label("the OS was never started")
                .help(check::main_help(&self.module))
        }
    }

    /// The help for a run that has begun in a function only because that comes first in its file.
    fn missing_main(&self) -> Option<String> {
        let has_no_entry = self.module.start != Start::Boot
            && self
                .module
                .function_named(Routine::SysInit.name())
                .is_none();
        let first = self.module.function_at(0).filter(|_| has_no_entry)?;
        (self.registers.innermost == 0).then(|| {
            format!(
                "`Main.main` is missing, so `{}` began with no frame, unless a .tst script made one: {}",
                first.name,
                check::main_help(&self.module)
            )
        })
    }

    fn outside_segment(&self) -> Diagnostic {
        let (segment, index) = match self.next_command().action {
            Action::Push(segment, index) | Action::Pop(segment, index) => (segment, index),
            _ => (Segment::That, 0),
        };
        let innermost = usize::from(self.registers.innermost);
        let cell = format!("`{} {index}`", segment.name());
        let passed = self.frames[innermost].arguments;
        if segment == Segment::Argument && index >= passed {
            let count = counted(passed, "argument");
            let error = self
                .error(
                    "segment-range",
                    format!("there is no {cell}: the call passed {count}"),
                )
                .help("a method's object is its first argument, and counts");
            return match innermost.checked_sub(1) {
                Some(caller) => error.at(
                    self.module.commands[self.position(caller)].span,
                    "called here",
                ),
                None => error,
            };
        }
        let pointer = segment.pointer().unwrap_or(ram::THAT);
        let base = self.signed(pointer);
        let name = ram::POINTER_NAMES[usize::from(pointer)];
        let (area, help) = match segment {
            Segment::This => (
                "the heap",
                "a method starts with `push argument 0` and `pop pointer 0`; is the object null?",
            ),
            Segment::That => ("the RAM", "check the array's address and the index"),
            _ if passed == Activation::UNCALLED => (
                "the stack",
                "the code at which a program starts has no frame, unless a .tst script sets one up",
            ),
            _ => (
                "the stack",
                "a saved pointer has been overwritten, or the call counted too many arguments",
            ),
        };
        let message = format!(
            "{cell} is RAM[{}], outside {area}",
            i32::from(base) + i32::from(index)
        );
        self.error("segment-range", message)
            .label(format!("{name} is {base}"))
            .help(help)
            .maybe_help(self.missing_main().filter(|_| matches!(pointer, LCL | ARG)))
    }

    fn bad_pointer(&self) -> Diagnostic {
        let value = self.signed(self.word(SP).max(STACK.start) - 1);
        if self.next_command().action == Action::Pop(Segment::Pointer, 0) {
            self.error(
                "this-range",
                format!("THIS would be {value}, outside the heap"),
            )
            .label("the heap is 2048..16383")
            .help("was a method called without its object as the first argument?")
        } else {
            let message = format!("THAT would be {value}, outside the heap and the screen");
            self.error("that-range", message)
                .label("they are 2048..24576")
                .help("is the array null, because `Array.new` was never called for it?")
        }
    }

    fn missing_return(&self) -> Diagnostic {
        let commands = &self.module.commands;
        let position = self.next_position();
        let is_jump =
            |command: &Command| matches!(command.action, Action::Return | Action::Goto(_));
        let Some(before) = position
            .checked_sub(1)
            .filter(|&before| !is_jump(&commands[before]))
        else {
            let message = format!(
                "a `return` has come to the start of `{}`",
                commands[position].name
            );
            return self
                .error("missing-return", message)
                .label("reached without a call")
                .help(format!(
                    "its return address was {position}; a test script that makes up a frame ends before this"
                ));
        };
        let name = self
            .module
            .function_at(before)
            .map_or("the code before it", |function| &function.name);
        let message = format!(
            "{name} runs on into `{}` without returning",
            commands[position].name
        );
        self.error("missing-return", message)
            .label("reached without a call")
            .at(commands[before].span, "`return` is missing after this")
            .help(check::stack::RETURN_HELP)
    }
}

fn call_text(task: Task) -> String {
    task.routine().call_text(&task.arguments)
}
