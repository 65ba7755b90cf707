//! The operators, and the types that each takes.

use super::builder::{Builder, Typed};
use super::extensions;
use crate::machines::asl::ir::{Action, Basic, Binary, Instruction, Unary};
use crate::source::{Diagnostic, Syntax, look_up};

impl Builder<'_> {
    pub fn unary(&mut self, node: Syntax) -> Option<Typed> {
        let value = self.expression(node.field("value")?)?;
        let operator = match (node.field_text("operator"), value.of.scalar()) {
            ("+", Some(Basic::Int | Basic::Float)) => return Some(value),
            ("-", Some(Basic::Int)) => Unary::Negate,
            ("-", Some(Basic::Float)) => Unary::FloatNegate,
            ("not", Some(Basic::Bool)) => Unary::Not,
            ("not", _) => {
                let error = self.mismatch(value, "`not` takes a bool");
                return self.fail(error.help("`not` binds tightest, so write `not (a < b)`"));
            }
            (sign, _) => {
                return self.fail(self.mismatch(value, &format!("`{sign}` takes a number")));
            }
        };
        let instruction = Instruction {
            a: value.operand,
            ..Instruction::new(Action::Unary(operator))
        };
        Some(self.compute(instruction, value.of.basic, node.span()))
    }

    pub fn binary(&mut self, node: Syntax) -> Option<Typed> {
        let left = self.expression(node.field("left")?);
        let right = self.expression(node.field("right")?);
        let (mut left, mut right) = left.zip(right)?;
        let sign = node.field("operator")?;
        let operator = look_up(&Binary::ALL, sign.text())?;
        let Some(common) = common_type(operator, left, right) else {
            return self.fail(wrong_operands(sign, operator, left, right));
        };
        let action = match common {
            Basic::Int | Basic::Char => Action::Integers(operator),
            Basic::Bool => Action::Bools(operator),
            Basic::Float => {
                left = self.as_float(left);
                right = self.as_float(right);
                Action::Floats(operator)
            }
        };
        let result = if operator.gives_bool() {
            Basic::Bool
        } else {
            common
        };
        let instruction = Instruction {
            a: left.operand,
            b: right.operand,
            ..Instruction::new(action)
        };
        Some(self.compute(instruction, result, node.span()))
    }
}

/// The types that an operator works on, and those in words.
fn domain(operator: Binary) -> (&'static [Basic], &'static str) {
    use Basic::{Bool, Char, Float, Int};
    match operator {
        Binary::Add | Binary::Subtract | Binary::Multiply | Binary::Divide => {
            (&[Int, Float], "two numbers")
        }
        Binary::Remainder => (&[Int], "two ints"),
        Binary::Equal | Binary::NotEqual => (
            &[Int, Float, Char, Bool],
            "two numbers, two chars or two bools",
        ),
        Binary::Less | Binary::LessOrEqual | Binary::Greater | Binary::GreaterOrEqual => {
            (&[Int, Float, Char], "two numbers or two chars")
        }
        Binary::And | Binary::Or => (&[Bool], "two bools"),
    }
}

fn common_type(operator: Binary, left: Typed, right: Typed) -> Option<Basic> {
    let common = match (left.of.scalar()?, right.of.scalar()?) {
        (one, other) if one == other => one,
        (one, other) if one.is_number() && other.is_number() => Basic::Float,
        _ => return None,
    };
    domain(operator).0.contains(&common).then_some(common)
}

fn wrong_operands(sign: Syntax, operator: Binary, left: Typed, right: Typed) -> Diagnostic {
    if operator == Binary::Multiply && left.of.length.is_some() && right.of.length.is_some() {
        return extensions::lacks("product of arrays", sign.span());
    }
    let message = format!(
        "`{}` takes {}, not {} and {}",
        sign.text(),
        domain(operator).1,
        left.of,
        right.of
    );
    let error = sign.error("type", message);
    match (left.of.scalar(), right.of.scalar()) {
        (None, _) | (_, None) => {
            error.help("a whole array can only be assigned or passed; choose an element")
        }
        (Some(Basic::Bool), Some(Basic::Int | Basic::Float))
            if operator.gives_bool() && domain(operator).0.len() > 1 =>
        {
            error.help("comparisons do not chain: write `a < b and b < c`")
        }
        _ => error,
    }
}
