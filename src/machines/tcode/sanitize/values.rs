//! `type-mix`: a value that is not what its instruction takes.

use crate::machines::tcode::ir::{Action, Instruction, Operand, Place, Type, Unary};
use crate::machines::tcode::state::Tvm;
use crate::machines::tcode::trail::{MAX_MOVES, Move};
use crate::machines::tcode::word::{Word, tag, value_of};
use crate::source::Diagnostic;

impl<W: Word> Tvm<W> {
    pub(super) fn wrong_value(&self, wants_float: bool) -> Option<Diagnostic> {
        let fits = |word: W| {
            if wants_float {
                word.fits_float()
            } else {
                word.fits_integer()
            }
        };
        let values = self.next_instruction().values().iter();
        let (operand, word) = values
            .filter_map(|one| Some((one, self.operand(one.place)?)))
            .find(|&(_, word)| !fits(word))?;
        if word.is(tag::UNSET) {
            self.unset_value(operand, word)
        } else {
            Some(self.type_mix(operand, word, wants_float))
        }
    }

    fn type_mix(&self, operand: &Operand, word: W, wants_float: bool) -> Diagnostic {
        let instruction = self.next_instruction();
        let value = value_of(word, None);
        let (has, wants) = if wants_float {
            ("integer", "a float")
        } else {
            ("float", "an integer")
        };
        let user = if instruction.action.is_indexed() {
            "an index".to_owned()
        } else {
            format!("`{}`", instruction.action.word())
        };
        let message = format!("{user} takes {wants}, but gets the {has} {value}");
        let mut finding = operand
            .span
            .warning("type-mix", message)
            .label(format!("its bits are read as {wants}"));

        // An excused float comes from the debugger's `set`, not from an instruction.
        let origin = word
            .origin()
            .filter(|_| !matches!(operand.place, Place::Literal(..)) && !word.is(tag::EXCUSED));
        let trail = self.trail_of(word, operand.place);
        // Declared types prove nothing, but they show where a conversion was due.
        let is_due = |step: &Move| {
            step.receiver
                .is_some_and(|receiver| receiver.declared == Some(Type::Float))
        };
        let due = trail.iter().position(is_due).filter(|_| wants_float);
        if let Some(origin) = origin {
            finding = finding.at(self.module.span(origin), format!("the {has} is made here"));
        }
        // Of a long way, the start matters and so does the end, or the place where the conversion
        // was due.
        let end = due.map_or(trail.len(), |due| trail.len().min(due + 2));
        let is_shown =
            |&(index, _): &(usize, &Move)| index <= MAX_MOVES / 2 || index + MAX_MOVES / 2 >= end;
        for (index, step) in trail
            .iter()
            .enumerate()
            .take(end.max(MAX_MOVES))
            .skip(1)
            .filter(is_shown)
        {
            let text = match step.receiver.filter(|_| Some(index) == due) {
                Some(receiver) => {
                    format!("and goes into the float `{}` unconverted", receiver.name)
                }
                None => "and passed on here as it is".to_owned(),
            };
            finding = finding.at(step.instruction.span, text);
        }
        finding.help(self.repair(
            operand,
            wants_float,
            due.map(|due| (trail[0].instruction, &trail[due])),
        ))
    }

    /// `due` has the instruction that made the value, and the step that put it in a float.
    fn repair(
        &self,
        operand: &Operand,
        wants_float: bool,
        due: Option<(&Instruction, &Move)>,
    ) -> String {
        let action = self.next_instruction().action;
        let name = self.module.text(operand.span);
        let conversion = due.and_then(|(maker, step)| {
            let receiver = &step.receiver?.name;
            let is_read = maker.action == Action::Read(Type::Integer);
            let reading = if is_read {
                "; to read a float, emit `readf`"
            } else {
                ""
            };
            Some(match step.instruction.moved() {
                Some(value) => {
                    let value = self.module.text(value.span);
                    format!("emit `%f = float {value}`, and give `%f` to `{receiver}`{reading}")
                }
                None if is_read => format!("read the float `{receiver}` with `readf`"),
                None => format!("put the integer in a temporal, and emit `{receiver} = float %t`"),
            })
        });
        match (wants_float, conversion, counterpart(action)) {
            (_, Some(conversion), _) => conversion,
            (true, None, Some(other)) => {
                format!(
                    "convert it first, with `%f = float {name}`; or, for integers, emit `{other}`"
                )
            }
            (false, _, Some(other)) => format!("for floats, emit `{other}`"),
            _ if action == Action::Unary(Unary::ToFloat) => {
                "it is a float already: emit `float` only for integers".to_owned()
            }
            _ => "t-code cannot turn a float into an integer; check the expression that makes it"
                .to_owned(),
        }
    }
}

/// The operator or keyword that does the same for the other type.
fn counterpart(action: Action) -> Option<&'static str> {
    const PAIRS: [[&str; 2]; 8] = [
        ["+", "+."],
        ["-", "-."],
        ["*", "*."],
        ["/", "/."],
        ["==", "==."],
        ["<", "<."],
        ["<=", "<=."],
        ["writei", "writef"],
    ];
    // Their `*` is no multiplication.
    if matches!(action, Action::Load | Action::Store) {
        return None;
    }
    let word = action.word();
    let pair = PAIRS.into_iter().find(|pair| pair.contains(&word))?;
    pair.into_iter().find(|&other| other != word)
}
