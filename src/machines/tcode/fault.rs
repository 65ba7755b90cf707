//! Says why the next t-code instruction cannot be done, in tdbg's words and in those of tvm, the
//! reference machine.

use super::ir::{Action, Binary, MEMORY_WORDS, Operand, Place};
use super::mistakes;
use super::state::{MAX_DEPTH, MAX_TEMPORALS, Tvm};
use super::trap::Trap;
use super::word::{Word, value_of};
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::{Form, Inspect, Io, stream};

impl Diagnostic {
    /// Makes it an error, for which tvm prints `reason`.
    fn crash(self, reason: &str) -> Self {
        self.into_error()
            .reference_text(format!("VM_CRASH: {reason}"))
    }
}

impl<W: Word> Tvm<W> {
    pub fn fault(&self, trap: Trap, io: &Io) -> Diagnostic {
        let instruction = self.next_instruction();
        let function = self.function(self.innermost());
        let here = |code: &'static str, message: String| {
            instruction
                .span
                .error(code, message)
                .label(self.operand_values())
        };
        match trap {
            Trap::UndefinedTemporal => self.undefined_temporal(),
            Trap::Undeclared => {
                let span = instruction
                    .undeclared()
                    .map_or(instruction.span, |operand| operand.span);
                let name = self.module.text(span);
                mistakes::unknown_variable(function, name, span)
                    .crash(&format!("Undefined ID {name}"))
            }
            Trap::BadAddress(address) => here(
                "out-of-bounds",
                format!("address {address} is outside memory"),
            )
            .help(format!("addresses go from 0 to {}", MEMORY_WORDS - 1))
            .crash("Invalid memory reference."),
            Trap::MissingArgument => self.below_the_stack().crash("Invalid memory reference."),
            Trap::StackUnderflow => {
                let word = instruction.action.word();
                here(
                    "stack-balance",
                    format!("`{word}` pops below the bottom of the stack"),
                )
                .help("some call before this has more `popparam` than `pushparam`")
                .crash("Stack underflow.")
            }
            Trap::StackOverflow => {
                let callee = (instruction.action == Action::Call)
                    .then(|| self.module.callee(self.pc().index()));
                let oversized = [function]
                    .into_iter()
                    .chain(callee)
                    .find_map(mistakes::oversized_frame);
                let fault = oversized.unwrap_or_else(|| {
                    here(
                        "stack-overflow",
                        format!("the stack outgrows memory, which has {MEMORY_WORDS} words"),
                    )
                    .help("look for endless recursion, huge arrays, or pushes that nothing pops")
                });
                fault.crash("Stack overflow.")
            }
            Trap::TooDeep => {
                let limits = format!(
                    "the limit is {MAX_DEPTH} frames, with {MAX_TEMPORALS} temporals between them"
                );
                here(
                    "stack-overflow",
                    format!("calls are nested {} deep", self.depth()),
                )
                .help(format!("{limits}; does the recursion ever end?"))
                .crash("Stack overflow.")
            }
            Trap::Division => {
                let problem = match self.operand(instruction.operands[1].place).map(W::bits) {
                    Some(0) => "division by zero",
                    _ => "-2147483648 / -1 does not fit in 32 bits",
                };
                here("division", problem.into())
                    .help("tvm dies here, and loses the output so far")
                    .crash("Division has no result.")
            }
            Trap::BadInput => self.bad_input(io).crash("Invalid input."),
            Trap::Halt => match String::from_utf8_lossy(&self.module.strings[instruction.link]) {
                text if text.is_empty() => {
                    here("halt", "the program halted".into()).crash("Execution halted.")
                }
                text => here("halt", format!("the program halted: {}", text.trim_end()))
                    .crash(&format!("Execution halted: {text}")),
            },
            Trap::MissingReturn => {
                let name = &function.name;
                let mut fault = mistakes::missing_return(&self.module, function);
                fault.message = format!("control reaches the end of `{name}` without a `return`");
                fault.crash(&format!(
                    "Control reaches end of subroutine {name}. Missing 'return' ?"
                ))
            }
        }
    }

    /// The words that the running activation has pushed and not popped.
    pub fn pushed_words(&self) -> usize {
        self.registers
            .top
            .saturating_sub(self.registers.frame.floor) as usize
    }

    /// Adds the comparison that guards the innermost loop around the next instruction.
    pub fn with_loop_test(&self, diagnostic: Diagnostic) -> Diagnostic {
        let pc = self.pc().index();
        let module = &self.module;
        let rest = &module.instructions[pc..module.function_at(pc).instructions.end];
        let jumps = rest.iter().filter(|one| one.action == Action::Goto);
        let head = jumps
            .map(|jump| module.jump_target(jump))
            .find(|&head| head <= pc)
            .unwrap_or(pc);
        let condition = module.instructions[head..pc]
            .iter()
            .take_while(|one| one.action != Action::IfFalse);
        let tests = condition.filter(|one| {
            matches!(
                one.action,
                Action::Binary(Binary::Less | Binary::LessOrEqual)
            )
        });
        tests.fold(diagnostic, |diagnostic, test| {
            diagnostic.at(test.span, "this test let the loop go on")
        })
    }

    /// `i = 3, %2 = 0`
    pub fn operand_values(&self) -> String {
        let named = self
            .next_instruction()
            .values()
            .iter()
            .filter(|operand| !matches!(operand.place, Place::Literal(..)));
        let shown = |operand: &Operand| {
            Some(format!(
                "{} = {}",
                self.module.text(operand.span),
                value_of(self.operand(operand.place)?, None)
            ))
        };
        named.filter_map(shown).collect::<Vec<_>>().join(", ")
    }

    fn below_the_stack(&self) -> Diagnostic {
        let span = self
            .missing_argument()
            .map_or(self.next_instruction().span, |operand| operand.span);
        let function = self.function(self.innermost());
        let pushed = function.parameter_count - self.registers.frame.missing_parameters();
        let call = self.callers.last().map_or(0, |caller| caller.pc as usize);
        let message = format!(
            "nothing was pushed for the parameter `{}`",
            self.module.text(span)
        );
        let cause = format!(
            "{}, but the stack had {} at this call",
            mistakes::parameters_of(function),
            counted(pushed, "word")
        );
        span.error("stack-balance", message)
            .label("lies below the bottom of the stack")
            .at(self.module.span(call), cause)
            .help(mistakes::push_for_each_parameter(function))
    }

    fn undefined_temporal(&self) -> Diagnostic {
        let instruction = self.next_instruction();
        let function = self.function(self.innermost());
        let unset = instruction
            .values()
            .iter()
            .find(|operand| self.operand(operand.place).is_none());
        let span = unset.map_or(instruction.span, |operand| operand.span);
        let name = self.module.text(span);
        let fault = span
            .error(
                "undefined-temporal",
                format!("`{name}` is read before it is set"),
            )
            .label("has no value");
        let body = &self.module.instructions[function.instructions.clone()];
        let fault = match unset.and_then(|unset| body.iter().find(|one| one.writes(unset.place))) {
            Some(write) => fault.at(
                write.span,
                "this would set it, but has not run in this call",
            ),
            None => fault.help(format!(
                "nothing in `{}` sets it, and a call does not pass temporals",
                function.name
            )),
        };
        fault.crash(&format!("Undefined TEMP {name}"))
    }

    fn bad_input(&self, io: &Io) -> Diagnostic {
        let instruction = self.next_instruction();
        let form = match instruction.action {
            Action::Read(kind) => kind.form(),
            _ => Form::Integer,
        };
        let Some(message) = stream::refusal(&io.input, form) else {
            let fault = instruction
                .span
                .error("input", "the program reads, but the input has ended");
            return self
                .with_loop_test(fault)
                .help("give it more input, or check how often it reads");
        };
        instruction
            .span
            .error("input", message)
            .help("check the input, and that each variable is read with its own one of `readi`, `readf` and `readc`")
    }
}
