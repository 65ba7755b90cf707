//! Operators on values. A result has the width of its narrower operand, so that a literal, which has 64
//! bits, computes as the machine would.

use std::cmp::Ordering;

use super::syntax::Binary;
use crate::vm::{Form, Value};

pub fn boolean(is_true: bool) -> Value {
    Value::new(is_true.into(), 64, Form::Integer)
}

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
pub fn binary(operator: Binary, left: Value, right: Value) -> Option<Value> {
    // If either operand is a float, both are rounded to the narrowest float among them.
    let floats = [left, right]
        .into_iter()
        .filter(|value| value.form == Form::Float);
    let Some(width) = floats.map(|value| value.width).min() else {
        return integers(operator, left, right);
    };
    let [a, b] = [left, right].map(|value| {
        let number = if value.form == Form::Float {
            value.as_float()
        } else {
            value.bits as f64
        };
        Value::float(number, width).as_float()
    });
    let number = match operator {
        Binary::Add => a + b,
        Binary::Subtract => a - b,
        Binary::Multiply => a * b,
        Binary::Divide => a / b,
        Binary::Remainder => a % b,
        _ => return Some(compare(operator, a.partial_cmp(&b))),
    };
    Some(Value::float(number, width))
}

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
fn compare(operator: Binary, order: Option<Ordering>) -> Value {
    let holds = match operator {
        Binary::Equal => Ordering::is_eq,
        Binary::Less => Ordering::is_lt,
        Binary::AtMost => Ordering::is_le,
        Binary::Greater => Ordering::is_gt,
        Binary::AtLeast => Ordering::is_ge,
        _ => return boolean(order != Some(Ordering::Equal)),
    };
    boolean(order.is_some_and(holds))
}
