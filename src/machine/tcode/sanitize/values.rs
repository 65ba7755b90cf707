//! `type-mix` and `result-unset`: a value that is not what its instruction takes.

use crate::machine::Inspect;
use crate::machine::tcode::inspect::value_of;
use crate::machine::tcode::ir::{Action, Binary, Instruction, Operand, Place, Type, Unary};
use crate::machine::tcode::run::{Tvm, Word, made};
use crate::source::Diagnostic;

impl<W: Word> Tvm<W> {
    pub(super) fn wrong_value(&self, wants_float: bool) -> Option<Diagnostic> {
        let fits = |word: W| if wants_float { word.fits_float() } else { word.fits_integer() };
        let values = self.next_instruction().values().iter();
        let (operand, word) =
            values.filter_map(|one| Some((one, self.operand(one.place)?))).find(|&(_, word)| !fits(word))?;
        if word.is(made::UNSET) {
            self.unset_result(operand, word)
        } else {
            Some(self.type_mix(operand, word, wants_float))
        }
    }

    pub(super) fn unset_result(&self, operand: &Operand, word: W) -> Option<Diagnostic> {
        let pop = word.origin()?;
        let call = self.call_before(pop)?;
        let name = &self.module.functions[call.link].name;
        let finding = Diagnostic::warning(
            "result-unset",
            format!("the result of `{name}` is used, but `{name}` never set it"),
        )
        .at(operand.span, "used here")
        .at(self.module.instructions[pop].span, "popped here")
        .at(call.span, "this call returned without writing it")
        .help(format!("in `{name}`, emit `_result = …` before each `return`"));
        Some(finding)
    }

    fn type_mix(&self, operand: &Operand, word: W, wants_float: bool) -> Diagnostic {
        let instruction = self.next_instruction();
        let (name, value) = (self.module.text(operand.span), value_of(word, None));
        let (has, wants) = if wants_float { ("integer", "a float") } else { ("float", "an integer") };
        let user = if instruction.action.word() == "[]" {
            "an index".to_owned()
        } else {
            format!("`{}`", instruction.action.word())
        };
        let message = format!("{user} takes {wants}, but gets the {has} {value}");
        let mut finding = Diagnostic::warning("type-mix", message)
            .at(operand.span, format!("its bits are read as {wants}"));

        let origin = word.origin().filter(|_| !matches!(operand.place, Place::Literal(..)));
        if let Some(origin) = origin {
            finding = finding.at(self.module.instructions[origin].span, format!("the {has} is made here"));
            let last_copy = self.last_write(operand.place).filter(|write| write.action == Action::Copy);
            for copy in self.copies_after(origin).into_iter().chain(last_copy) {
                if finding.labels.iter().all(|label| label.span != copy.span) {
                    finding = finding.at(copy.span, "and passed on here as it is");
                }
            }
        }
        let reads_integer =
            origin.is_some_and(|pc| self.module.instructions[pc].action == Action::Read(Type::Integer));
        let other = counterpart(instruction.action).map(Action::word);
        finding.help(match (wants_float, other) {
            (true, _) if reads_integer => format!("read it with `readf`, or convert it: `%f = float {name}`"),
            (true, Some(other)) => format!("convert it when it is assigned or used, with `%f = float {name}`; for integers, emit `{other}`"),
            (false, Some(other)) => format!("for floats, emit `{other}`"),
            _ if instruction.action == Action::Unary(Unary::ToFloat) => "it is a float already: emit `float` only for integers".to_owned(),
            _ => "t-code cannot turn a float into an integer; check the expression that makes it".to_owned(),
        })
    }

    /// The instructions right after `origin` that only move its value, which is where a conversion belongs.
    fn copies_after(&self, origin: usize) -> Vec<&Instruction> {
        const REACH: usize = 8;
        let mut holder = self.module.instructions[origin].target.map(|target| target.place);
        let end = self.module.function_at(origin).instructions.end.min(origin + 1 + REACH);
        let mut copies = Vec::new();
        for instruction in &self.module.instructions[origin + 1..end] {
            let moves = matches!(
                instruction.action,
                Action::Copy | Action::Push | Action::Store | Action::StoreElement | Action::StoreIndexed
            );
            let is_before_use = instruction.span != self.module.instructions[self.pc().index()].span;
            if !is_before_use || !matches!(holder, Some(Place::Temporal(_))) {
                break;
            }
            if moves && instruction.operands.last().map(|operand| operand.place) == holder {
                holder = instruction.target.map(|target| target.place);
                copies.push(instruction);
            }
        }
        copies
    }
}

/// The same action for the other type.
fn counterpart(action: Action) -> Option<Action> {
    let pairs = [
        (Action::Unary(Unary::Negate), Action::Unary(Unary::FloatNegate)),
        (Action::Write(Type::Integer), Action::Write(Type::Float)),
    ];
    if let Action::Binary(operator) = action {
        let word = action.word();
        let other =
            if operator.takes_floats() { word.trim_end_matches('.').to_owned() } else { format!("{word}.") };
        return Binary::ALL
            .iter()
            .find(|(_, spelling)| *spelling == other)
            .map(|&(other, _)| Action::Binary(other));
    }
    pairs
        .into_iter()
        .flat_map(|(a, b)| [(a, b), (b, a)])
        .find(|&(one, _)| one == action)
        .map(|(_, other)| other)
}
