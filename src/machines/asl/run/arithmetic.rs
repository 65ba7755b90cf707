//! The operators, on the bits of their operands.

use crate::machines::asl::ir::{Binary, Unary};
use crate::vm::number::like_x86;

#[inline(always)]
pub fn unary(operator: Unary, bits: u32) -> u32 {
    const SIGN: u32 = 1 << 31;
    match operator {
        Unary::Negate => bits.wrapping_neg(),
        Unary::FloatNegate => bits ^ SIGN,
        Unary::Not => (bits == 0).into(),
        Unary::ToFloat => (bits as i32 as f32).to_bits(),
    }
}

/// On ints, chars or bools; `None` for a division that has no result.
#[inline(always)]
pub fn integers(operator: Binary, a: i32, b: i32) -> Option<i32> {
    Some(match operator {
        Binary::Add => a.wrapping_add(b),
        Binary::Subtract => a.wrapping_sub(b),
        Binary::Multiply => a.wrapping_mul(b),
        Binary::Divide => a.checked_div(b)?,
        Binary::Remainder => a.checked_rem(b)?,
        Binary::And => ((a != 0) & (b != 0)).into(),
        Binary::Or => (a | b != 0).into(),
        _ => compare(operator, a, b).into(),
    })
}

/// Of two NaNs, each operator keeps the one that tvm's does.
#[inline(always)]
pub fn floats(operator: Binary, x: f32, y: f32) -> u32 {
    match operator {
        Binary::Add => like_x86(x + y, y, x).to_bits(),
        Binary::Multiply => like_x86(x * y, y, x).to_bits(),
        Binary::Subtract => like_x86(x - y, x, y).to_bits(),
        Binary::Divide => like_x86(x / y, x, y).to_bits(),
        _ => compare(operator, x, y).into(),
    }
}

#[inline(always)]
fn compare<T: PartialOrd>(operator: Binary, a: T, b: T) -> bool {
    match operator {
        Binary::Equal => a == b,
        Binary::NotEqual => a != b,
        Binary::Less => a < b,
        Binary::LessOrEqual => a <= b,
        Binary::Greater => a > b,
        Binary::GreaterOrEqual => a >= b,
        _ => unreachable!("lowering has checked the types"),
    }
}
