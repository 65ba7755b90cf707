//! Says why the next instruction cannot be done.

use super::ir::{Action, MEMORY_WORDS};
use super::state::{Interpreter, MAX_DEPTH};
use super::trap::Trap;
use crate::source::Diagnostic;
use crate::vm::{Form, Input, Inspect, stream};

impl Interpreter {
    pub fn fault(&self, trap: Trap, input: &Input) -> Diagnostic {
        let instruction = self.next_instruction();
        let here = |code, message: String| {
            let error = self.module.span(self.next_pc()).error(code, message);
            error.label(self.preview().values_text())
        };
        match trap {
            Trap::Bounds => {
                let index = self.bits(instruction.b) as i32;
                let array = self
                    .operand(instruction.a)
                    .map(|array| array.name)
                    .unwrap_or_default();
                here("out-of-bounds", format!("`{array}` has no element {index}")).help(format!(
                    "its indices go from 0 to {}; most compilers do not check, and touch a neighbouring word",
                    instruction.link - 1
                ))
            }
            Trap::Division if self.bits(instruction.b) == 0 => {
                here("division", "division by zero".into())
            }
            Trap::Division => here(
                "division",
                "-2147483648 / -1 does not fit in 32 bits".into(),
            ),
            Trap::BadInput => {
                let form = match instruction.action {
                    Action::Read(basic) | Action::ReadElement(basic) => basic.form(),
                    _ => Form::Integer,
                };
                match stream::refusal(input, form) {
                    Some(message) => here("input", message)
                        .help("check the input against the types of what is read"),
                    None => here("input", "the program reads, but the input has ended".into())
                        .help("give it more input, or check how often it reads"),
                }
            }
            Trap::StackOverflow => {
                let message = format!("the stack is full, with calls nested {} deep", self.depth());
                here("stack-overflow", message).help(format!(
                    "the limit is {MAX_DEPTH} calls, with {MEMORY_WORDS} words between them; does the recursion ever end?"
                ))
            }
        }
    }
}
