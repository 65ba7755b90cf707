//! `out-of-bounds`, `dangling` and `parameter-as-array`: an access that misses the variable it was
//! meant for.

use crate::machines::tcode::ir::{Action, Binary, Declaration, Operand, Place};
use crate::machines::tcode::state::Tvm;
use crate::machines::tcode::suspects::addresses_parameter;
use crate::machines::tcode::trail::{MAX_MOVES, Source};
use crate::machines::tcode::word::{Word, tag};
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::{Inspect, Location};

impl<W: Word> Tvm<W> {
    pub(super) fn parameter_as_array(&self) -> Option<Diagnostic> {
        let instruction = self.next_instruction();
        let parameter = instruction
            .operands
            .first()
            .filter(|_| addresses_parameter(&self.module, self.pc().index()))?;
        let pointer = self
            .operand(parameter.place)
            .filter(|word| word.is(tag::POINTER))?;
        let name = self.module.text(parameter.span);
        let array = &self.variable_of(pointer)?.name;
        let (message, help) = match instruction.action {
            Action::Address => (
                format!(
                    "`&{name}` is the address of the parameter, not of the array `{array}` that it points to"
                ),
                format!(
                    "`{name}` is an address already: emit `{} = {name}`",
                    self.module.text(instruction.target?.span)
                ),
            ),
            _ => (
                format!(
                    "`{name}[…]` indexes the parameter's own word, not the array `{array}` that it points to"
                ),
                format!(
                    "load the address first: `%p = {name}`, then `%p[{}]`",
                    self.module.text(instruction.operands[1].span)
                ),
            ),
        };
        let finding = instruction
            .span
            .warning("parameter-as-array", message)
            .label(format!("`{name}` holds an address"));
        Some(
            finding
                .at(
                    self.module.span(pointer.origin()?),
                    "the address is taken here",
                )
                .help(help),
        )
    }

    pub(super) fn bad_access(&self) -> Option<Diagnostic> {
        let instruction = self.next_instruction();
        let address = self.accessed_address()?;
        let base = &instruction.operands[0];
        if instruction.action.takes_address() {
            let array = self.function(self.innermost()).declaration(base.place)?;
            let start = self.location(self.innermost(), base.place)?.address()?;
            return Some(self.past_the_end(array, address, start as i32));
        }
        let held = self.operand(base.place)?;
        let index = instruction
            .operands
            .get(1)
            .filter(|_| instruction.action.is_indexed());
        let mut words =
            std::iter::once(held).chain(index.and_then(|index| self.operand(index.place)));
        let Some(pointer) = words.find(|word| word.is(tag::POINTER)) else {
            return self.no_address(base, held);
        };

        let variable = self.variable_of(pointer)?;
        let taken = pointer.origin()?;
        let finding = if pointer
            .referent()
            .is_alive(&self.callers, &self.registers.frame)
        {
            self.past_the_end(variable, address, pointer.referent().start as i32)
        } else {
            let function = &self.module.function_at(taken).name;
            instruction
                .span
                .warning(
                    "dangling",
                    format!(
                        "this uses the address of `{}` after `{function}` has returned",
                        variable.name
                    ),
                )
                .label(self.access_label(address))
                .help("a function's variables go when it returns: let the caller declare the array and pass its address")
        };
        Some(finding.at(self.module.span(taken), "the address is taken here"))
    }

    fn past_the_end(&self, array: &Declaration, address: i32, start: i32) -> Diagnostic {
        let name = &array.name;
        let index = address.wrapping_sub(start);
        let message = format!(
            "index {index} is outside `{name}`, which has {}",
            counted(array.words, "element")
        );
        let finding = self
            .next_instruction()
            .span
            .warning("out-of-bounds", message)
            .label(self.access_label(address));
        let finding = self.with_loop_test(finding);
        // A bound that is too loose reaches the first word past the end before any other.
        let is_one_past = finding.labels.len() > 1 && index as u32 == array.words;
        let help = match array.words {
            1 if array.is_parameter => {
                format!("pass the array's address with `&`, then use `%p = {name}` and `%p[…]`")
            }
            1 => format!(
                "if `{name}` is an array, declare it with its size, as in `{name} integer 10`"
            ),
            words => {
                let advice = match is_one_past {
                    true => "check the loop's bound (`<`, not `<=`) and the size",
                    false => "check how the index is computed; it counts words, not bytes",
                };
                format!(
                    "its indices go from 0 to {}: {advice}",
                    words.saturating_sub(1)
                )
            }
        };
        finding.at(array.span, "declared here").help(help)
    }

    /// An access through a number that no `&` made.
    fn no_address(&self, base: &Operand, word: W) -> Option<Diagnostic> {
        if word.is(tag::EXCUSED) {
            return None;
        } else if word.is(tag::UNSET) {
            return self.unset_value(base, word);
        }
        let message = format!(
            "`{}` is used as an address, but it is not the address of any variable",
            self.module.text(base.span)
        );
        let finding = base
            .span
            .warning("out-of-bounds", message)
            .label(self.operand_values())
            .help("an address comes from `%p = &a`; to pass an array, push that");
        Some(self.with_cause(finding, base, word))
    }

    /// Adds where the value of `base` should have become an address, or else where it comes from.
    fn with_cause(&self, mut finding: Diagnostic, base: &Operand, word: W) -> Diagnostic {
        let is_load = |pc: usize| self.module.instructions[pc].action == Action::Load;
        // A sum keeps no record of what passed its operands on.
        let is_sum = |pc: usize| self.module.instructions[pc].action == Action::Binary(Binary::Add);
        let passers = word
            .passers()
            .filter(|_| !word.origin().is_some_and(is_sum));
        let is_cause = |pc: usize| {
            is_load(pc)
                || (self.takes_first_element(pc)
                    && passers.is_none_or(|passers| passers.may_include(pc)))
        };
        let trail = self.trail(self.pc().index(), base.place, Source::Base(&is_cause));
        let Some(cause) = trail.first() else {
            let Some(origin) = word.origin() else {
                return finding;
            };
            finding = finding.at(self.module.span(origin), "the value is made here");
            for step in self
                .trail_of(word, base.place)
                .iter()
                .skip(1)
                .take(MAX_MOVES)
            {
                finding = finding.at(step.instruction.span, "and passed on here");
            }
            return finding;
        };
        let span = cause.instruction.span;
        let operand = cause.instruction.operands[0];
        let name = self.module.text(operand.span);
        if !is_load(cause.pc) {
            return finding
                .at(
                    span,
                    format!("this takes the first element of `{name}`, not its address"),
                )
                .help(format!("emit `%p = &{name}`, and use `%p`"));
        }
        let finding = finding
            .at(span, format!("this takes the word that `{name}` points to"))
            .help(format!(
                "if `{name}` is the array's address already, use it without `*`"
            ));
        match self
            .trail(cause.pc, operand.place, Source::Base(&|_| true))
            .first()
        {
            Some(set) => finding.at(set.instruction.span, format!("`{name}` is set here")),
            None => finding,
        }
    }

    /// Whether an instruction takes the value of a variable that looks like an array: it has
    /// several words, or nothing assigns it as a whole.
    fn takes_first_element(&self, pc: usize) -> bool {
        let instruction = &self.module.instructions[pc];
        let function = self.module.function_at(pc);
        let is_array = |place: Place| {
            let is_assigned = || {
                self.module.instructions[function.instructions.clone()]
                    .iter()
                    .any(|one| one.writes(place))
            };
            function
                .declaration(place)
                .is_some_and(|one| !one.is_parameter && (one.words > 1 || !is_assigned()))
        };
        matches!(instruction.action, Action::Copy | Action::Push)
            && is_array(instruction.operands[0].place)
    }

    /// The variable that a pointer was taken from.
    fn variable_of(&self, pointer: W) -> Option<&Declaration> {
        let origin = pointer.origin()?;
        self.module
            .function_at(origin)
            .declaration(self.module.instructions[origin].operands.first()?.place)
    }

    /// A label that says which cell an access really reaches.
    fn access_label(&self, address: i32) -> String {
        let verb = if self.next_instruction().target.is_some() {
            "reads"
        } else {
            "overwrites"
        };
        match Location::at(address.into()).and_then(|location| self.cell(location)) {
            Some(cell) if cell.frame.is_some() => format!("{verb} `{}`", cell.name),
            Some(cell) => format!("{verb} the {} word at address {address}", cell.name),
            None => format!("address {address} is outside memory"),
        }
    }
}
