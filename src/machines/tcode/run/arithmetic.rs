//! The operators.

use crate::machines::tcode::ir::{Binary, Unary};
use crate::machines::tcode::word::{Word, tag};
use crate::vm::number::like_x86;

#[inline(always)]
pub fn unary<W: Word>(operator: Unary, value: W, pc: usize) -> W {
    const SIGN: u32 = 1 << 31;
    let bits = value.bits();
    match operator {
        Unary::Negate => W::new(bits.wrapping_neg(), tag::INTEGER, pc),
        Unary::Not => W::new((bits == 0).into(), tag::INTEGER, pc),
        Unary::FloatNegate => W::new(bits ^ SIGN, tag::FLOAT, pc),
        Unary::ToFloat => W::new((bits as i32 as f32).to_bits(), tag::FLOAT, pc),
    }
}

/// `None` for a division that has no result.
#[inline]
pub fn binary<W: Word>(operator: Binary, left: W, right: W, pc: usize) -> Option<W> {
    let (a, b) = (left.bits() as i32, right.bits() as i32);
    let (x, y) = (f32::from_bits(left.bits()), f32::from_bits(right.bits()));
    let integer = |value: i32| W::new(value as u32, tag::INTEGER, pc);
    let truth = |holds: bool| integer(holds.into());
    let float = |value: f32, first: f32, second: f32| {
        W::new(like_x86(value, first, second).to_bits(), tag::FLOAT, pc)
    };
    Some(match operator {
        Binary::Add => W::offset(a.wrapping_add(b) as u32, left, right, pc),
        Binary::Subtract => W::offset(a.wrapping_sub(b) as u32, left, right, pc),
        Binary::Multiply => integer(a.wrapping_mul(b)),
        Binary::Divide => integer(a.checked_div(b)?),
        Binary::Equal => truth(a == b),
        Binary::Less => truth(a < b),
        Binary::LessOrEqual => truth(a <= b),
        Binary::And => truth((a != 0) & (b != 0)),
        Binary::Or => truth(a | b != 0),
        // Of two NaNs, tvm's sum and product keep the right one.
        Binary::FloatAdd => float(x + y, y, x),
        Binary::FloatMultiply => float(x * y, y, x),
        Binary::FloatSubtract => float(x - y, x, y),
        Binary::FloatDivide => float(x / y, x, y),
        Binary::FloatEqual => truth(x == y),
        Binary::FloatLess => truth(x < y),
        Binary::FloatLessOrEqual => truth(x <= y),
    })
}
