//! `result-unset` and `uninitialized`: the use of a word that nothing has written.

use crate::machines::tcode::ir::{Action, Operand};
use crate::machines::tcode::state::Tvm;
use crate::machines::tcode::word::Word;
use crate::source::Diagnostic;

impl<W: Word> Tvm<W> {
    /// `word` is unset, and `operand` of the next instruction has it.
    pub(super) fn unset_value(&self, operand: &Operand, word: W) -> Option<Diagnostic> {
        let taken = word.origin()?;
        if self.module.instructions[taken].action.is_load() {
            self.unwritten_element(operand, word, taken)
        } else {
            self.unset_result(operand, word, taken)
        }
    }

    fn unwritten_element(&self, operand: &Operand, word: W, load: usize) -> Option<Diagnostic> {
        let instruction = &self.module.instructions[load];
        let owner = &self.module.callee(word.left_by()?).name;
        let array = self
            .module
            .function_at(load)
            .declaration(instruction.operands[0].place)
            .filter(|array| array.words > 1);
        let name = array.map_or(format!("an array of `{owner}`"), |array| {
            format!("`{}`", array.name)
        });
        let finding = instruction
            .span
            .warning("uninitialized", format!("an element of {name} is read before it is written"))
            .label(format!("gets {}, which happened to be on the stack", word.bits() as i32))
            .at(operand.span, "and that is used here")
            .help("a call zeroes one-word variables, but not arrays; is a store missing, or its index wrong?");
        Some(match array {
            Some(array) => finding.at(array.span, "declared here"),
            None => finding,
        })
    }

    fn unset_result(&self, operand: &Operand, word: W, pop: usize) -> Option<Diagnostic> {
        let call = self.call_before(pop)?;
        let callee = &self.module.functions[call.link];
        let name = &callee.name;
        let mut finding = operand
            .span
            .warning(
                "result-unset",
                format!("the result of `{name}` is used, but `{name}` never set it"),
            )
            .label("used here")
            .at(self.module.span(pop), "popped here")
            .at(call.span, "this call returned without writing it");
        let is_own_return = |pc: &usize| {
            callee.instructions.contains(pc)
                && self.module.instructions[*pc].action == Action::Return
        };
        if let Some(exit) = word.left_by().filter(is_own_return) {
            finding = finding.at(
                self.module.span(exit),
                "it left by this `return`, with no result",
            );
        }

        let misplaced = callee
            .variables
            .iter()
            .enumerate()
            .find(|&(index, one)| one.name == "_result" && (index > 0 || !one.is_parameter));
        Some(match misplaced {
            Some((_, result)) => finding
                .at(result.span, "this is another word")
                .help("the result is pushed first, so `_result` must be the first of the `params`"),
            None => {
                let first = callee.variables.first().filter(|first| first.is_parameter);
                let slot = first.map_or("_result", |slot| &slot.name);
                finding.help(format!(
                    "in `{name}`, emit `{slot} = …` before each `return`"
                ))
            }
        })
    }
}
