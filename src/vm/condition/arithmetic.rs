//! Operators on values. A result has the width of its narrower operand, so that a literal, which has 64
//! bits, computes as the machine would.

use std::cmp::Ordering;

use crate::vm::{Form, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Or,
    And,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Binary {
    /// Whether it gives a number, not a truth.
    pub fn is_arithmetic(self) -> bool {
        matches!(
            self,
            Self::Add | Self::Subtract | Self::Multiply | Self::Divide | Self::Remainder
        )
    }
}

#[inline]
pub fn boolean(is_true: bool) -> Value {
    Value::new(is_true.into(), 64, Form::Integer)
}

#[inline]
pub fn is_true(value: Value) -> bool {
    if value.form == Form::Float {
        value.as_float() != 0.0
    } else {
        value.bits != 0
    }
}

pub fn negate(value: Value) -> Value {
    match value.form {
        Form::Float => Value::float(-value.as_float(), value.width),
        _ => Value::new(value.bits.wrapping_neg(), value.width, Form::Integer),
    }
}

/// `None` for an integer division by zero.
#[inline(always)]
pub fn binary(operator: Binary, left: Value, right: Value) -> Option<Value> {
    // If either operand is a float, both are rounded to the narrowest float among them.
    let width = match (left.form, right.form) {
        (Form::Float, Form::Float) => left.width.min(right.width),
        (Form::Float, _) => left.width,
        (_, Form::Float) => right.width,
        _ => return integers(operator, left, right),
    };
    Some(floats(operator, left, right, width))
}

#[inline(always)]
fn rounded(value: Value, width: u8) -> f64 {
    let number = if value.form == Form::Float {
        value.as_float()
    } else {
        value.bits as f64
    };
    Value::float(number, width).as_float()
}

#[inline]
fn floats(operator: Binary, left: Value, right: Value, width: u8) -> Value {
    let a = rounded(left, width);
    let b = rounded(right, width);
    let number = match operator {
        Binary::Add => a + b,
        Binary::Subtract => a - b,
        Binary::Multiply => a * b,
        Binary::Divide => a / b,
        Binary::Remainder => a % b,
        _ => return compare(operator, a.partial_cmp(&b)),
    };
    Value::float(number, width)
}

#[inline(always)]
fn integers(operator: Binary, left: Value, right: Value) -> Option<Value> {
    let [a, b] = [left.bits, right.bits];
    let bits = match operator {
        Binary::Add => a.wrapping_add(b),
        Binary::Subtract => a.wrapping_sub(b),
        Binary::Multiply => a.wrapping_mul(b),
        Binary::Divide | Binary::Remainder if b == 0 => return None,
        Binary::Divide => a.wrapping_div(b),
        Binary::Remainder => a.wrapping_rem(b),
        _ => return Some(compare(operator, Some(a.cmp(&b)))),
    };
    Some(Value::new(bits, left.width.min(right.width), Form::Integer))
}

/// `order` is `None` for a NaN, which is unequal to everything.
#[inline(always)]
fn compare(operator: Binary, order: Option<Ordering>) -> Value {
    boolean(match operator {
        Binary::Equal => order.is_some_and(Ordering::is_eq),
        Binary::Less => order.is_some_and(Ordering::is_lt),
        Binary::AtMost => order.is_some_and(Ordering::is_le),
        Binary::Greater => order.is_some_and(Ordering::is_gt),
        Binary::AtLeast => order.is_some_and(Ordering::is_ge),
        _ => order != Some(Ordering::Equal),
    })
}
