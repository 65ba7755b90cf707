//! Findings of the Pascal machine: a cell read with the wrong type, a stack that grows into the
//! globals, and a `return` that would not resume its caller.
//!
//! A running instruction makes only a cheap test, and raises a [`Suspicion`] that is looked into
//! here.

use super::check;
use super::ir::{Action, Type};
use super::memory;
use super::state::Vm;
use super::trap::Suspicion;
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::Inspect;

impl Vm {
    /// `None` if there is an innocent reason, or the instruction is about to fault anyway.
    pub fn examine(&self, suspicion: Suspicion) -> Option<Diagnostic> {
        match suspicion {
            Suspicion::Mixed(at, ty) => self.mixed(at.into(), ty),
            Suspicion::Collision(sp) => Some(self.collision(sp)),
            Suspicion::StrayReturn => self.stray_return(),
        }
    }

    fn mixed(&self, at: usize, ty: Type) -> Option<Diagnostic> {
        let origins = || {
            (at..at + ty.size() as usize).filter_map(|byte| Some((byte, self.memory.origin(byte)?)))
        };
        let other_type = origins().find(|(_, origin)| origin.ty != ty);
        let (byte, origin) =
            other_type.or_else(|| origins().find(|(_, origin)| origin.start != at))?;
        let name = self.name_at(at);
        let read = ty.described();
        let stored = origin.ty.described();
        let (problem, help) = if origin.start == at {
            let help = match origin.ty {
                Type::Int => "convert it first, with `inttoreal`",
                Type::Real => "convert it first, with `realtoint`",
            };
            (format!("holds {stored}"), help)
        } else {
            (
                format!("overlaps {stored} stored at address {}", origin.start),
                "an integer takes 4 bytes and a real takes 8, as a variable and as an element of an array",
            )
        };
        let message = format!("`{name}` is read as {read}, but {problem}");
        let instruction = self.next_instruction()?;
        let operand = instruction
            .operands
            .iter()
            .find(|operand| self.reaches(operand, at));
        let span = operand.map_or(instruction.span, |operand| operand.span);
        let finding = span
            .warning("type-mix", message)
            .label(format!("read as {read}"))
            .help(help);
        Some(self.with_writer(finding, byte, format!("this stored {stored}")))
    }

    fn collision(&self, sp: i32) -> Diagnostic {
        let end = self.memory.globals_end;
        let finding = self
            .module
            .span(self.pc().index())
            .warning("stack-collision", "the stack grows into the globals")
            .label(format!("SP becomes {sp}, and globals reach up to {end}"))
            .help(format!(
                "they share {} bytes, now with {} on the stack; look for endless recursion or a missing `incsp`",
                memory::SIZE,
                counted(self.memory.frames.len(), "call")
            ));
        self.with_writer(
            finding,
            end as usize - 1,
            "this stored the last global".into(),
        )
    }

    /// Why the next instruction, a `return`, would not resume the caller.
    pub fn stray_return(&self) -> Option<Diagnostic> {
        let frame = self.memory.frames.last()?;
        let here = self.module.span(self.pc().index());
        let slot = frame.slot as usize;
        let sp = memory::index(self.registers.sp, Type::Int)?;
        let writer = self
            .memory
            .writer(sp)
            .map(|pc| &self.module.instructions[pc]);
        let is_pushed_label =
            writer.is_some_and(|one| one.action == Action::Push && one.operands[0].is_label);
        let function = self.module.function_at(self.pc().index());
        if sp < slot && is_pushed_label {
            None
        } else if sp < slot && self.registers.bp != frame.caller_bp {
            let body = &self.module.instructions[function.instructions.clone()];
            let enter = body.iter().find(|one| one.action == Action::Enter);
            Some(check::missing_leave(here, enter.map(|one| one.span)))
        } else if sp != slot {
            let distance = counted(sp.abs_diff(slot), "byte");
            let side = if sp < slot { "below" } else { "above" };
            Some(
                here.warning(
                    "stack-balance",
                    format!("SP is {distance} {side} the return address"),
                )
                .help("each `push` needs its `incsp`, and each `leave` its `enter`"),
            )
        } else {
            let (what, byte) = match self.registers.bp == frame.caller_bp {
                true => ("return address", slot),
                false => ("saved BP", slot.checked_sub(4)?),
            };
            let message = format!("the {what} of `{}` has been overwritten", function.name);
            let finding = here
                .warning("frame-overwritten", message)
                .help("`bp` and `bp+4` belong to the machine; locals start at `bp-4`, or `bp-8` for a real");
            Some(self.with_writer(finding, byte, "by this".into()))
        }
    }

    fn with_writer(&self, finding: Diagnostic, byte: usize, label: String) -> Diagnostic {
        match self.memory.writer(byte) {
            Some(pc) => finding.at(self.module.span(pc), label),
            None => finding,
        }
    }
}
