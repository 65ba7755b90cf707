//! The code of expressions.

use super::{Mistake, Translator, variables};
use crate::source::Syntax;

/// Where an expression has left its value.
pub struct Value<'a> {
    pub place: String,
    /// As ASL spells it.
    pub basic: &'a str,
}

impl<'a> Translator<'a> {
    pub fn value_of(&mut self, node: Syntax<'a>, field: &str) -> Value<'a> {
        self.expression(node.field(field).unwrap())
    }

    fn expression(&mut self, node: Syntax<'a>) -> Value<'a> {
        let text = node.text();
        let (place, basic) = match node.kind() {
            "parenthesized" => return self.value_of(node, "value"),
            "unary" => return self.unary(node),
            "binary" => return self.binary(node),
            "call" => return self.call(node),
            "name" => (text.into(), self.variable(text).basic),
            "element" => {
                let (element, basic) = self.place(node);
                (self.computed(element), basic)
            }
            "boolean" => (self.computed(u8::from(text == "true")), "bool"),
            "integer" => (self.computed(text), "int"),
            "float" => (self.computed(text), "float"),
            _ => (self.computed(text), "char"),
        };
        Value { place, basic }
    }

    /// A variable or an element as t-code writes it, and its type.
    pub fn place(&mut self, node: Syntax<'a>) -> (String, &'a str) {
        if node.kind() == "name" {
            return (node.text().into(), self.variable(node.text()).basic);
        }
        let array = node.field_text("array");
        let index = self.value_of(node, "index").place;
        (
            format!("{}[{index}]", self.base(array)),
            self.variable(array).basic,
        )
    }

    /// What goes before the brackets of an array's element.
    pub fn base(&mut self, array: &str) -> String {
        if self.variable(array).is_parameter {
            self.computed(array)
        } else {
            array.into()
        }
    }

    pub fn converted(&mut self, value: Value, wanted: &str, unless: Mistake) -> String {
        if value.basic == "int" && wanted == "float" && !self.makes(unless) {
            return self.computed(format!("float {}", value.place));
        }
        value.place
    }

    fn unary(&mut self, node: Syntax<'a>) -> Value<'a> {
        let value = self.value_of(node, "value");
        let operator = match node.field_text("operator") {
            "+" => return value,
            _ if self.makes(Mistake::NoNegation) => return value,
            "-" if value.basic == "float" => "-.",
            operator => operator,
        };
        Value {
            place: self.computed(format!("{operator} {}", value.place)),
            ..value
        }
    }

    fn binary(&mut self, node: Syntax<'a>) -> Value<'a> {
        let left = self.value_of(node, "left");
        let right = self.value_of(node, "right");
        let common = if right.basic == "float" {
            right.basic
        } else {
            left.basic
        };
        let mut a = self.converted(left, common, Mistake::UnconvertedOperand);
        let mut b = self.converted(right, common, Mistake::UnconvertedOperand);
        if self.makes(Mistake::SwappedOperands) {
            std::mem::swap(&mut a, &mut b);
        }
        let dot = if common == "float" && !self.makes(Mistake::IntegerOperatorOnFloats) {
            "."
        } else {
            ""
        };
        let operator = match node.field_text("operator") {
            "!=" if self.makes(Mistake::EqualForUnequal) => "==",
            "<=" if self.makes(Mistake::StrictComparison) => "<",
            ">=" if self.makes(Mistake::StrictComparison) => ">",
            "and" if self.makes(Mistake::OrForAnd) => "or",
            operator => operator,
        };
        let negates = self.style.negates_for_greater;
        let value = match operator {
            "%" => {
                let quotient = self.computed(format!("{a} / {b}"));
                format!("{a} - {}", self.computed(format!("{quotient} * {b}")))
            }
            "!=" => format!("not {}", self.computed(format!("{a} =={dot} {b}"))),
            ">" if negates => format!("not {}", self.computed(format!("{a} <={dot} {b}"))),
            ">=" if negates => format!("not {}", self.computed(format!("{a} <{dot} {b}"))),
            ">" => format!("{b} <{dot} {a}"),
            ">=" => format!("{b} <={dot} {a}"),
            _ => format!("{a} {operator}{dot} {b}"),
        };
        let basic = if "+-*/%".contains(operator) {
            common
        } else {
            "bool"
        };
        Value {
            place: self.computed(value),
            basic,
        }
    }

    pub fn call(&mut self, node: Syntax<'a>) -> Value<'a> {
        let name = node.field_text("function");
        let callee = self
            .root
            .parts()
            .find(|one| one.field_text("name") == name)
            .unwrap();
        let basic = callee.field_text("result");
        if !basic.is_empty() {
            self.line("pushparam");
        }
        let arguments: Vec<_> = node.parts().skip(1).zip(variables(callee)).collect();
        for &(argument, parameter) in &arguments {
            let value = self.expression(argument);
            let takes_address = parameter.length.is_some()
                && (!self.variable(&value.place).is_parameter
                    || self.makes(Mistake::AddressOfParameter));
            let passed = match takes_address {
                true => self.computed(format!("&{}", value.place)),
                false => self.converted(value, parameter.basic, Mistake::UnconvertedArgument),
            };
            self.line(format!("pushparam {passed}"));
        }
        self.line(format!("call {name}"));
        for _ in usize::from(self.makes(Mistake::NoPop))..arguments.len() {
            self.line("popparam");
        }
        let place = self.temporal();
        if !basic.is_empty() {
            self.line(format!("popparam {place}"));
        }
        Value { place, basic }
    }
}
