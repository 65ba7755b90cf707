//! Evaluates an expression in one frame of a machine.

use super::{Binary, Expression, Node, Shape, Unary, arithmetic};
use crate::debugger::words::Words;
use crate::debugger::{CommandError, Mistake};
use crate::source::did_you_mean;
use crate::vm::{Form, FrameId, Inspect, Location, Outline, Role, Value, Variable};

/// How far out `FUNCTION.NAME` looks for a frame before it tries the outermost.
const FRAMES_SEARCHED: usize = 10_000;
const ELEMENTS_SHOWN: u32 = 100;
const NAMES_LISTED: usize = 1000;

#[derive(Clone, Debug)]
enum Evaluated {
    /// A cell or an array, which can be watched and asked about.
    Place(Variable),
    Number(Value),
}

/// Where names are looked up.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub machine: &'a dyn Inspect,
    pub outline: &'a Outline,
    pub frame: FrameId,
}

impl Scope<'_> {
    fn evaluate(self, expression: &Expression) -> Result<Evaluated, CommandError> {
        // Some machines have names, such as `bp-8`, that would read as arithmetic.
        match self.machine.lookup(self.frame, &expression.text) {
            Some(variable) => Ok(Evaluated::Place(variable)),
            None => Evaluation {
                scope: self,
                expression,
            }
            .node(&expression.root),
        }
    }

    pub fn value(self, expression: &Expression) -> Result<Value, CommandError> {
        number(
            self.evaluate(expression)?,
            expression.words(&expression.root),
        )
    }

    pub fn holds(self, condition: &Expression) -> Result<bool, CommandError> {
        self.value(condition).map(arithmetic::is_true)
    }

    pub fn place(self, expression: &Expression) -> Result<Variable, CommandError> {
        place(
            self.evaluate(expression)?,
            expression.words(&expression.root),
        )
    }

    /// A place that is not an array.
    pub fn cell(self, expression: &Expression) -> Result<Variable, CommandError> {
        let variable = self.place(expression)?;
        if variable.length.is_some() {
            Err(not_one_value(expression.words(&expression.root)))
        } else {
            Ok(variable)
        }
    }

    /// The value as `print` shows it.
    pub fn show(self, expression: &Expression, form: Option<Form>) -> Result<String, CommandError> {
        let words = expression.words(&expression.root);
        match self.evaluate(expression)? {
            Evaluated::Number(value) => Ok(shown(value, form)),
            Evaluated::Place(variable) => self
                .text_of(&variable, form)
                .ok_or_else(|| words.fault(Mistake::Undefined(words.text.into()))),
        }
    }

    /// `5`, or `[1, 2, 3]`; `None` while it is undefined.
    pub fn text_of(self, variable: &Variable, form: Option<Form>) -> Option<String> {
        let Some(length) = variable.length else {
            return Some(shown(variable.value?, form));
        };
        let element = |index: u32| {
            self.element(variable, index)?
                .value
                .map(|value| shown(value, form))
        };
        let elements: Vec<String> = (0..length.min(ELEMENTS_SHOWN))
            .map(|index| element(index).unwrap_or_else(|| "?".into()))
            .collect();
        Some(format!(
            "[{}{}]",
            elements.join(", "),
            if length > ELEMENTS_SHOWN { ", …" } else { "" }
        ))
    }

    /// `text` with each `{EXPR}` replaced by its value, or by what is wrong with it.
    pub fn interpolate(self, mut text: &str) -> String {
        let mut result = String::new();
        while let Some((before, (inside, after))) = text
            .split_once('{')
            .and_then(|(before, rest)| Some((before, rest.split_once('}')?)))
        {
            let value = Expression::parse(Words::new(inside))
                .and_then(|expression| self.show(&expression, None));
            result += &format!(
                "{before}{}",
                value.unwrap_or_else(|error| format!("<{}>", error.mistake))
            );
            text = after;
        }
        result + text
    }

    pub fn element(self, array: &Variable, index: u32) -> Option<Variable> {
        self.machine.cell(
            array
                .location
                .plus(u64::from(index) * u64::from(array.size)),
        )
    }

    /// The number of rows in one of the machine's tables; 0 if it has no such table.
    pub fn row_count(self, role: Role) -> usize {
        if self.machine.has_table(role) {
            self.machine.rows(role, self.frame).count
        } else {
            0
        }
    }

    pub fn rows(self, role: Role) -> impl Iterator<Item = Variable> {
        (0..self.row_count(role)).filter_map(move |index| self.machine.row(role, self.frame, index))
    }

    pub fn names(self) -> Vec<String> {
        let names = |role: Role| self.rows(role).take(NAMES_LISTED).map(|row| row.name);
        names(Role::Locals).chain(names(Role::Temporals)).collect()
    }

    /// A name of this frame, or `FUNCTION.NAME` for one of the nearest call of that function.
    pub fn lookup(self, name: &str) -> Option<Variable> {
        self.machine.lookup(self.frame, name).or_else(|| {
            let (function, name) = name.rsplit_once('.')?;
            self.machine.lookup(self.call_of(function)?, name)
        })
    }

    fn call_of(self, function: &str) -> Option<FrameId> {
        let mut frames = (0..=self.frame.0)
            .rev()
            .take(FRAMES_SEARCHED)
            .chain([0])
            .map(FrameId);
        frames.find(|&frame| self.outline.function_name(self.machine.frame(frame).pc) == function)
    }

    /// An expression that names a cell or array here: its own name if that will do, or else its address.
    pub fn expression_for(self, variable: &Variable) -> Option<String> {
        let names_it = |text: &String| {
            let place =
                Expression::parse(Words::new(text)).and_then(|expression| self.place(&expression));
            place.is_ok_and(|place| place.extent() == variable.extent())
        };
        let address = variable
            .location
            .address()
            .map(|address| match variable.length {
                Some(length) => format!("{address}[0..{length}]"),
                None => format!("*{address}"),
            });
        let short = variable
            .name
            .split_once('.')
            .map(|(_, name)| name.to_owned());
        [short, Some(variable.name.clone()), address]
            .into_iter()
            .flatten()
            .find(names_it)
    }

    pub fn unknown_name(self, name: Words) -> CommandError {
        let owner = name.text.rsplit_once('.').map(|(function, _)| function);
        let is_absent = |function: &&str| {
            self.outline
                .functions
                .iter()
                .any(|known| known.name == *function)
                && self.call_of(function).is_none()
        };
        let absent = owner
            .filter(is_absent)
            .map(|function| format!("`{function}` is not running; `until {function}` goes there"));
        let nearest =
            absent.or_else(|| did_you_mean(name.text, self.names().iter().map(String::as_str)));
        let function = self
            .outline
            .function_name(self.machine.frame(self.frame).pc);
        name.unknown("variable")
            .or_help(nearest.or(Some(format!("names are looked up in `{function}`"))))
    }
}

fn shown(value: Value, form: Option<Form>) -> String {
    value.shown_as(form.unwrap_or(value.form)).to_string()
}

fn number(evaluated: Evaluated, words: Words) -> Result<Value, CommandError> {
    match evaluated {
        Evaluated::Number(value) => Ok(value),
        Evaluated::Place(Variable {
            length: Some(_), ..
        }) => Err(not_one_value(words)),
        Evaluated::Place(cell) => cell
            .value
            .ok_or_else(|| words.fault(Mistake::Undefined(words.text.into()))),
    }
}

fn not_one_value(array: Words) -> CommandError {
    array
        .fault(Mistake::Array(array.text.into()))
        .or_help(Some(format!(
            "choose an element, as in `{}[0]`",
            array.text
        )))
}

fn place(evaluated: Evaluated, words: Words) -> Result<Variable, CommandError> {
    match evaluated {
        Evaluated::Place(variable) => Ok(variable),
        Evaluated::Number(_) => {
            let help = "name a variable, an element such as `a[2]`, or an address such as `*12`";
            Err(words
                .fault(Mistake::NotACell(words.text.into()))
                .or_help(Some(help.into())))
        }
    }
}

#[derive(Clone, Copy)]
struct Evaluation<'a> {
    scope: Scope<'a>,
    expression: &'a Expression,
}

impl Evaluation<'_> {
    fn node(self, node: &Node) -> Result<Evaluated, CommandError> {
        let words = self.expression.words(node);
        Ok(match &node.shape {
            Shape::Literal(value) => Evaluated::Number(*value),
            Shape::Name => Evaluated::Place(
                self.scope
                    .lookup(words.text)
                    .ok_or_else(|| self.scope.unknown_name(words))?,
            ),
            Shape::Unary(Unary::Contents, address) => {
                Evaluated::Place(self.cell(self.number(address)?.bits, words)?)
            }
            Shape::Unary(Unary::Address, cell) => Evaluated::Number(self.address(cell)?),
            Shape::Unary(Unary::Negate, operand) => {
                Evaluated::Number(arithmetic::negate(self.number(operand)?))
            }
            Shape::Unary(Unary::Not, operand) => {
                Evaluated::Number(arithmetic::truth(!self.is_true(operand)?))
            }
            Shape::Binary(operator, operands) => {
                Evaluated::Number(self.binary(*operator, operands)?)
            }
            Shape::Index(operands) => {
                Evaluated::Place(self.element(&operands[0], &operands[1], 0)?)
            }
            Shape::Slice(operands) => Evaluated::Place(self.slice(operands)?),
        })
    }

    fn number(self, node: &Node) -> Result<Value, CommandError> {
        number(self.node(node)?, self.expression.words(node))
    }

    fn is_true(self, node: &Node) -> Result<bool, CommandError> {
        self.number(node).map(arithmetic::is_true)
    }

    fn binary(self, operator: Binary, [left, right]: &[Node; 2]) -> Result<Value, CommandError> {
        match operator {
            Binary::And => Ok(arithmetic::truth(
                self.is_true(left)? && self.is_true(right)?,
            )),
            Binary::Or => Ok(arithmetic::truth(
                self.is_true(left)? || self.is_true(right)?,
            )),
            _ => arithmetic::binary(operator, self.number(left)?, self.number(right)?)
                .ok_or_else(|| self.expression.words(right).fault(Mistake::DivisionByZero)),
        }
    }

    fn address(self, node: &Node) -> Result<Value, CommandError> {
        let words = self.expression.words(node);
        let address = place(self.node(node)?, words)?.location.address();
        let address = address.ok_or_else(|| words.fault(Mistake::NoAddress(words.text.into())))?;
        Ok(Value::new(address as i64, 64, Form::Address))
    }

    fn cell(self, address: i64, words: Words) -> Result<Variable, CommandError> {
        let cell = Location::at(address).and_then(|location| self.scope.machine.cell(location));
        cell.ok_or_else(|| words.fault(Mistake::NoMemory(address)))
    }

    /// The element at `index` plus `offset`, of an array or of what a pointer points to.
    fn element(self, base: &Node, index: &Node, offset: i64) -> Result<Variable, CommandError> {
        let (base_words, words) = (self.expression.words(base), self.expression.words(index));
        let index = self.number(index)?.bits.saturating_add(offset);
        match self.node(base)? {
            Evaluated::Place(
                array @ Variable {
                    length: Some(length),
                    ..
                },
            ) => {
                let inside = u32::try_from(index).ok().filter(|&index| index < length);
                let element = inside.and_then(|index| self.scope.element(&array, index));
                element.ok_or_else(|| {
                    words.fault(Mistake::OutOfBounds(index, base_words.text.into(), length))
                })
            }
            pointer => {
                let start = number(pointer, base_words)?.bits;
                let size = self.cell(start, base_words)?.size;
                self.cell(
                    start.saturating_add(index.saturating_mul(size.into())),
                    words,
                )
            }
        }
    }

    fn slice(self, [base, from, to]: &[Node; 3]) -> Result<Variable, CommandError> {
        let length = self
            .number(to)?
            .bits
            .saturating_sub(self.number(from)?.bits);
        let Some(length) = u32::try_from(length).ok().filter(|&length| length > 0) else {
            return Err(self
                .expression
                .words(to)
                .fault(Mistake::Expected("an end after the start")));
        };
        let first = self.element(base, from, 0)?;
        self.element(base, to, -1)?;
        Ok(Variable {
            length: Some(length),
            ..first
        })
    }
}
