//! Infers a program's variables from its text.
//!
//! The machine has no declarations. But operands show where cells are and what they hold, and the
//! course's compilers repeat each instruction in a comment with the Pascal names: `mov.i *BP+16,4
//! ;mov.i a,x`.

use super::ir::{Instruction, Layout, Mode, Operand, Type, Usage};
use crate::source::{Sources, is_identifier};

/// The cells that `instructions` name relative to BP, or else by their address.
pub fn infer(instructions: &[Instruction], is_relative: bool, sources: &Sources) -> Layout {
    let mut layout = Layout::default();
    for instruction in instructions {
        let names = commented_operands(instruction, sources).unwrap_or_default();
        for (index, operand) in instruction.operands.iter().enumerate() {
            let is_real_literal = operand.mode == Mode::Immediate && operand.ty == Type::Real;
            if !is_real_literal && operand.expression.is_relative() == is_relative {
                record(&mut layout, operand, names.get(index).unwrap_or(&""));
            }
        }
    }
    layout
}

/// Adds what one operand tells. `comment` is how the instruction's comment writes it, or is empty.
fn record(layout: &mut Layout, operand: &Operand, comment: &str) {
    let is_address = comment.starts_with('&');
    let is_cell = operand.mode != Mode::Immediate;
    if !is_cell
        && (operand.usage == Usage::Target || !(is_address || operand.expression.is_relative()))
    {
        return;
    }
    let slot = layout.0.entry(operand.expression.offset).or_default();
    slot.is_reference |= operand.mode == Mode::Indirect || (is_cell && is_address);
    if operand.mode == Mode::Indirect {
        slot.ty = Some(operand.ty);
    } else if is_cell && !slot.is_reference {
        slot.ty.get_or_insert(operand.ty);
    }
    let name = comment.trim_start_matches(['&', '$']);
    if slot.name.is_none() && is_identifier(name) {
        slot.name = Some(name.into());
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
