//! Says why the next instruction of the Pascal machine cannot be done.

use super::arithmetic::cut_to_32_bits;
use super::ending::missing_exit;
use super::ir::{Action, Instruction, Mode, Type};
use super::memory::SIZE;
use super::state::Vm;
use super::trap::Trap;
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::Inspect;

impl Vm {
    pub fn fault(&self, trap: Trap) -> Diagnostic {
        let span = self.module.span(self.pc().index());
        let Some(instruction) = self.next_instruction() else {
            return missing_exit(&self.module);
        };
        let here = |code, message: String| {
            span.error(code, message)
                .label(self.preview().values_text())
        };
        match trap {
            Trap::BadAddress(address) => {
                here("out-of-bounds", outside_memory(address)).help(self.address_help(instruction))
            }
            Trap::BadStack(address) => self.bad_stack(instruction, address),
            Trap::BadTarget(target) => {
                let last = self.module.instructions.len() - 1;
                let fault = here(
                    "bad-jump",
                    format!("there is no instruction {target}; the last is {last}"),
                );
                let reason = self
                    .stray_return()
                    .filter(|_| instruction.action == Action::Return);
                let hash = instruction
                    .operands
                    .last()
                    .filter(|target| target.mode == Mode::Direct);
                fault
                    .maybe_help(
                        hash.map(|_| "without `#`, the target is taken from data memory".into()),
                    )
                    .maybe_help(reason.map(|reason| {
                        format!("{}; {}", reason.message, reason.help.unwrap_or_default())
                    }))
            }
            Trap::Division => {
                let divisor = self.operand_value(&instruction.operands[1]);
                let message = match (instruction.ty, divisor) {
                    (Type::Real, Some(real)) if cut_to_32_bits(real.as_float()) == 0 => {
                        format!("division by zero: `mod.r` cuts its divisor {real} to an integer")
                    }
                    (Type::Int, Some(integer)) if integer.bits == 0 => "division by zero".into(),
                    _ => "-2147483648 divided by -1 does not fit in 32 bits".into(),
                };
                here("division", message)
            }
            Trap::Impossible => here(
                "invalid-instruction",
                "the machine cannot do this instruction".into(),
            )
            .maybe_help(instruction.help_if_invalid()),
        }
    }

    fn bad_stack(&self, instruction: &Instruction, address: i32) -> Diagnostic {
        let sp = self.registers.sp;
        let bp = self.registers.bp;
        let size = instruction
            .operands
            .first()
            .and_then(|size| self.operand_value(size));
        let (code, message, help) = match instruction.action {
            Action::Enter if size.is_some_and(|size| size.bits < 0) => (
                "frame-size",
                "`enter` has a negative size".into(),
                "give the bytes of the locals as a positive number",
            ),
            Action::Leave => (
                "stack-balance",
                format!("`leave` finds no frame: {}", outside_memory(address)),
                "has something overwritten the saved BP, which is the cell `bp`?",
            ),
            Action::Return if address >= 0 => (
                "stack-balance",
                "`return` finds the stack empty".into(),
                "the main program ends with `exit`; does it run on into a function, or lack its first `jump`?",
            ),
            _ if address >= 0 => (
                "stack-balance",
                format!("SP is {sp}, which is past the end of memory"),
                "an earlier `incsp` dropped more than was pushed",
            ),
            _ => (
                "stack-overflow",
                format!(
                    "the stack outgrows the {SIZE} bytes of memory, with {}",
                    counted(self.memory.frames.len(), "call")
                ),
                "look for endless recursion, huge local arrays, or pushes that no `incsp` drops",
            ),
        };
        instruction
            .span
            .error(code, message)
            .label(format!("sp = {sp}, bp = {bp}"))
            .help(help)
    }

    fn address_help(&self, instruction: &Instruction) -> &'static str {
        let cells = || {
            instruction
                .operands
                .iter()
                .filter(|operand| operand.mode != Mode::Immediate)
        };
        if self.registers.bp == 0 && cells().any(|operand| operand.expression.is_relative()) {
            "BP is 0, since no `enter` has made a frame"
        } else if cells().any(|operand| operand.mode == Mode::Indirect) {
            "a cell used with `*` must hold an address: is an index out of range, or was a value pushed without `#`?"
        } else {
            "a number without `#` is an address"
        }
    }
}

fn outside_memory(address: i32) -> String {
    match usize::try_from(address) {
        Ok(..SIZE) => {
            format!("the value at address {address} reaches past the {SIZE} bytes of memory")
        }
        _ => format!("address {address} is outside the {SIZE} bytes of memory"),
    }
}
