//! `stack-balance` that only a run can show, and recursion that is too deep for tvm.

use crate::machines::tcode::ir::{Action, Instruction};
use crate::machines::tcode::mistakes;
use crate::machines::tcode::state::{TVM_DEPTH, Tvm};
use crate::machines::tcode::word::Word;
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::{Findings, Inspect, Pc};

impl<W: Word> Tvm<W> {
    /// An imbalance that the analysis of the text did not foresee.
    pub(super) fn imbalance(&self, findings: &Findings) -> Option<Diagnostic> {
        let is_reported =
            |(pc, finding): &(Pc, Diagnostic)| finding.code == "stack-balance" && findings.has(*pc);
        if self.suspects.static_warnings.iter().any(is_reported) {
            return None;
        }
        let instruction = self.next_instruction();
        let function = self.function(self.innermost());
        let message = match instruction.action {
            Action::Call => {
                return Some(mistakes::too_few_pushes(
                    &self.module,
                    self.pc().index(),
                    self.pushed_words(),
                ));
            }
            Action::Return => {
                format!(
                    "`{}` returns with {} still pushed",
                    function.name,
                    counted(self.pushed_words(), "word")
                )
            }
            _ => format!(
                "this `popparam` takes a word that `{}` did not push",
                function.name
            ),
        };
        let mut finding = instruction.span.warning("stack-balance", message);
        if let Some(call) = self.call_before(self.pc().index()) {
            finding = finding.at(call.span, "the last call before it");
        }
        Some(
            finding.help(
                "around each call, emit one `pushparam` and one `popparam` for each parameter",
            ),
        )
    }

    pub(super) fn too_deep_for_tvm(&self) -> Diagnostic {
        self.next_instruction()
            .span
            .warning(
                "tvm-trap",
                format!("calls are nested {TVM_DEPTH} deep, which is about where tvm crashes"),
            )
            .help("tdbg goes on, but the course's tests would fail; does the recursion end?")
    }

    pub(super) fn call_before(&self, pc: usize) -> Option<&Instruction> {
        let preceding =
            &self.module.instructions[self.module.function_at(pc).instructions.start..pc];
        preceding
            .iter()
            .rfind(|instruction| instruction.action == Action::Call)
    }
}
