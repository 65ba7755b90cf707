//! Names, literals, elements and calls, and the conversion of a value to the type that its place wants.

use super::builder::{Builder, Typed};
use super::{extensions, literal};
use crate::machines::asl::ir::{Action, Basic, Call, Instruction, Type, Unary};
use crate::source::printable::counted;
use crate::source::{Checked, Diagnostic, Syntax, did_you_mean_if_shown};

impl Builder<'_> {
    pub fn expression(&mut self, node: Syntax) -> Option<Typed> {
        self.nested(node, |this| match node.kind() {
            "name" => this.variable(node),
            "parenthesized" => this.expression(node.field("value")?),
            "unary" => this.unary(node),
            "binary" => this.binary(node),
            "element" => {
                let (load, basic) = this.element(node, Action::Load)?;
                Some(this.compute(load, basic, node.span()))
            }
            "call" => this.call_for_value(node),
            _ => this.constant(node),
        })
    }

    fn constant(&mut self, node: Syntax) -> Option<Typed> {
        let (bits, basic) = match node.kind() {
            "integer" => (self.accept(literal::integer(node))?, Basic::Int),
            "float" => (self.accept(literal::float(node))?, Basic::Float),
            "boolean" => ((node.text() == "true").into(), Basic::Bool),
            "character" => (self.quoted(node)?[0].into(), Basic::Char),
            _ => {
                let error = node.error("type", "a string can only stand alone after `write`");
                return self.fail(error.help("a char goes in single quotes, as in 'a'"));
            }
        };
        Some(self.literal(bits, basic, node.span()))
    }

    fn accept<T>(&mut self, checked: Checked<T>) -> Option<T> {
        checked.map_or_else(|error| self.fail(*error), Some)
    }

    pub fn quoted(&mut self, node: Syntax) -> Option<Vec<u8>> {
        let quoted = self.accept(literal::quoted(node))?;
        let pc = self.next_pc();
        self.module
            .odd_characters
            .extend(quoted.oddity.map(|span| (pc, span)));
        Some(quoted.bytes)
    }

    pub fn variable(&mut self, node: Syntax) -> Option<Typed> {
        let name = node.text();
        let scope = &self.scopes[self.current];
        if let Some(index) = scope.get(name) {
            let declaration = &self.function().variables[index];
            return Some(Typed {
                operand: declaration.operand(),
                of: declaration.declared,
                span: node.span(),
            });
        }
        let error = if self.function_names.get(name).is_some() {
            node.error("type", format!("`{name}` is a function, not a variable"))
                .help(format!(
                    "a call is `{name}(...)`, and a function gives its result with `return`"
                ))
        } else {
            let function = &self.function().name;
            let names = scope.names().chain(["true", "false"]);
            node.error(
                "unknown-variable",
                format!("`{name}` is not declared in `{function}`"),
            )
            .help(format!(
                "declare it at the top of `{function}`, as in `var {name} : int`"
            ))
            .maybe_help(did_you_mean_if_shown(name, names, &self.errors))
        };
        self.fail(error)
    }

    /// An instruction on `array[index]`, which is not yet added, and the type of the element.
    pub fn element(&mut self, node: Syntax, action: Action) -> Option<(Instruction, Basic)> {
        let array = self.variable(node.field("array")?);
        let index = self.expression(node.field("index")?);
        let index =
            index.and_then(|index| self.convert(index, Basic::Int.into(), "an index must be"));
        let array = array?;
        let Some(length) = array.of.length else {
            return self.fail(self.mismatch(array, "only an array has elements"));
        };
        let instruction = Instruction {
            a: array.operand,
            b: index?.operand,
            link: length,
            ..Instruction::new(action)
        };
        Some((instruction, array.of.basic))
    }

    fn call_for_value(&mut self, node: Syntax) -> Option<Typed> {
        let (call, result) = self.call(node)?;
        let Some(result) = result else {
            let name = node.field_text("function");
            let error = node.error("type", format!("`{name}` has no result to use"));
            return self.fail(error.help(format!(
                "call it as a statement, or give it a result: `func {name}(...) : int`"
            )));
        };
        Some(self.compute(call, result, node.span()))
    }

    /// The instruction of a call, which is not yet added, and the type of its result.
    pub fn call(&mut self, node: Syntax) -> Option<(Instruction, Option<Basic>)> {
        let name = node.field("function")?;
        let callee = self.callee(name);
        let mut arguments = Vec::new();
        for (index, argument) in node.parts().skip(1).enumerate() {
            let Some(callee) = callee else { break };
            let value = self.expression(argument);
            let parameter = self.module.functions[callee].parameters().get(index);
            let wanted = parameter.map(|one| {
                (
                    one.declared,
                    format!("`{}` of `{}` is", one.name, name.text()),
                )
            });
            let passed = value
                .zip(wanted)
                .and_then(|(value, (wanted, place))| self.convert(value, wanted, &place));
            arguments.push(passed.map(|passed| passed.operand));
        }
        let callee = callee?;
        let function = &self.module.functions[callee];
        let result = function.result;
        if arguments.len() != function.parameter_count {
            let message = format!(
                "`{}` takes {}, but this call has {}",
                function.name,
                counted(function.parameter_count, "argument"),
                arguments.len()
            );
            let names: Vec<&str> = function.parameters().iter().map(|one| &*one.name).collect();
            let help = format!("call it as `{}({})`", function.name, names.join(", "));
            return self.fail(node.error("type", message).help(help));
        }
        let link = self.module.calls.len() as u32;
        let arguments = arguments.into_iter().collect::<Option<_>>()?;
        self.module.calls.push(Call { callee, arguments });
        Some((
            Instruction {
                link,
                ..Instruction::new(Action::Call)
            },
            result,
        ))
    }

    fn callee(&mut self, node: Syntax) -> Option<usize> {
        let name = node.text();
        let callee = self.function_names.get(name);
        let error = match self.scopes[self.current].get(name) {
            None if callee.is_some() => return callee,
            None => extensions::named(node).unwrap_or_else(|| {
                node.error("unknown-function", format!("there is no function `{name}`"))
                    .maybe_help(did_you_mean_if_shown(
                        name,
                        self.function_names.names(),
                        &self.errors,
                    ))
            }),
            Some(index) => {
                let variable = &self.function().variables[index];
                let remark = if callee.is_some() {
                    "this hides the function"
                } else {
                    "declared here"
                };
                node.error(
                    "type",
                    format!("`{name}` is {}, not a function", variable.declared),
                )
                .at(variable.span, remark)
            }
        };
        self.fail(error)
    }

    /// The value as the type that is `wanted`. `place` starts a sentence that ends with that type.
    pub fn convert(&mut self, value: Typed, wanted: Type, place: &str) -> Option<Typed> {
        let help = match (value.of.scalar(), wanted.scalar()) {
            _ if value.of == wanted => return Some(value),
            (Some(Basic::Int), Some(Basic::Float)) => return Some(self.as_float(value)),
            (Some(Basic::Int | Basic::Float), Some(Basic::Bool)) => "compare it, as in `n != 0`",
            (Some(_), Some(_)) => "ASL's only conversion is from int to float",
            (None, Some(_)) => "choose an element, as in `a[0]`",
            (_, None) => "a whole array needs one of the same size and element type",
        };
        self.fail(
            self.mismatch(value, &format!("{place} {wanted}"))
                .help(help),
        )
    }

    /// For a number.
    pub fn as_float(&mut self, value: Typed) -> Typed {
        if value.of.basic == Basic::Float {
            return value;
        }
        let conversion = Instruction {
            a: value.operand,
            ..Instruction::new(Action::Unary(Unary::ToFloat))
        };
        self.compute(conversion, Basic::Float, value.span)
    }

    /// The error for a value whose type breaks a `rule`.
    pub fn mismatch(&self, value: Typed, rule: &str) -> Diagnostic {
        let text = self.module.sources.excerpt(value.span);
        value
            .span
            .error("type", format!("{rule}, but `{text}` is {}", value.of))
    }
}
