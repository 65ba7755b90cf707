//! What the text of a program tells about its variables.
//!
//! The machine has no declarations. But operands show where cells are and what they hold, and the course's
//! compilers repeat each instruction in a comment with the Pascal names: `mov.i *BP+16,4 ;mov.i a,x`.

use std::collections::BTreeMap;

use super::ir::{Instruction, Mode, Operand, Type, Usage};
use crate::source::Sources;

/// Above BP are the saved BP and the return address, and then the arguments.
pub const FIRST_ARGUMENT: i32 = 8;

#[derive(Clone, Debug, Default)]
pub struct Slot {
    /// That of the variable, if any instruction reads or writes it.
    pub ty: Option<Type>,
    pub name: Option<String>,
    /// The cell holds the address of the variable.
    pub is_reference: bool,
}

impl Slot {
    pub fn cell_type(&self) -> Type {
        self.ty.filter(|_| !self.is_reference).unwrap_or(Type::Int)
    }
}

#[derive(Debug, Default)]
pub struct Layout(pub BTreeMap<i32, Slot>);

impl Layout {
    /// The cells that `instructions` name relative to BP, or else by their address.
    pub fn of(instructions: &[Instruction], is_relative: bool, sources: &Sources) -> Self {
        let mut layout = Self::default();
        for instruction in instructions {
            let names = commented_operands(instruction, sources).unwrap_or_default();
            for (index, operand) in instruction.operands.iter().enumerate() {
                let is_real_literal = operand.mode == Mode::Immediate && operand.ty == Type::Real;
                if !is_real_literal && operand.expression.is_relative() == is_relative {
                    layout.note(operand, names.get(index).copied());
                }
            }
        }
        layout
    }

    fn note(&mut self, operand: &Operand, comment: Option<&str>) {
        let is_address = comment.is_some_and(|comment| comment.starts_with('&'));
        let is_cell = operand.mode != Mode::Immediate;
        if !is_cell
            && (operand.usage == Usage::Target || !(is_address || operand.expression.is_relative()))
        {
            return;
        }
        let slot = self.0.entry(operand.expression.offset).or_default();
        slot.is_reference |= operand.mode == Mode::Indirect || (is_cell && is_address);
        if operand.mode == Mode::Indirect {
            slot.ty = Some(operand.ty);
        } else if is_cell && !slot.is_reference {
            slot.ty = slot.ty.or(Some(operand.ty));
        }
        let name = comment
            .map(|comment| comment.trim_start_matches(['&', '$']))
            .filter(|name| is_name(name));
        slot.name = slot.name.take().or(name.map(str::to_owned));
    }

    /// Pascal ignores case.
    pub fn find(&self, name: &str) -> Option<(i32, &Slot)> {
        let is_it = |slot: &Slot| {
            slot.name
                .as_ref()
                .is_some_and(|known| known.eq_ignore_ascii_case(name))
        };
        self.0
            .iter()
            .find(|(_, slot)| is_it(slot))
            .map(|(&offset, slot)| (offset, slot))
    }

    /// In the order in which they are pushed.
    pub fn arguments(&self) -> impl Iterator<Item = (i32, &Slot)> {
        self.0
            .range(FIRST_ARGUMENT..)
            .rev()
            .map(|(&offset, slot)| (offset, slot))
    }

    /// How far the function reaches into what its caller pushed.
    pub fn argument_bytes(&self) -> i32 {
        let reach =
            |(offset, slot): (i32, &Slot)| offset - FIRST_ARGUMENT + slot.cell_type().size() as i32;
        self.arguments().next().map_or(0, reach)
    }
}

/// The operands in a comment that repeats its instruction.
fn commented_operands<'a>(instruction: &Instruction, sources: &'a Sources) -> Option<Vec<&'a str>> {
    let comment = sources
        .text(instruction.comment?)
        .trim_start_matches(';')
        .trim();
    let (word, operands) = comment.split_once(char::is_whitespace)?;
    let operands: Vec<&str> = operands.split(',').map(str::trim).collect();
    let is_repeat = word
        .split('.')
        .next()?
        .eq_ignore_ascii_case(instruction.action.mnemonic());
    (is_repeat && operands.len() == instruction.operands.len()).then_some(operands)
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && word
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
