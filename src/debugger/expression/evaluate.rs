//! Looks names up, and evaluates expressions, in one frame of a machine.

use super::parse::SLICE_HELP;
use super::syntax::{Expression, Node, NodeKind, Unary};
use crate::debugger::{CommandError, ErrorKind, Result, Spanned};
use crate::source::did_you_mean;
use crate::vm::condition::{Binary, arithmetic};
use crate::vm::{Form, FrameId, Inspect, Location, Outline, Pc, Role, Value, Variable};

/// How far out `FUNCTION.NAME` looks for a frame before it tries the outermost.
const FRAMES_SEARCHED: usize = 10_000;
const ELEMENTS_SHOWN: u32 = 100;
const NAMES_LISTED: usize = 1000;

/// What an expression or a part of one stands for.
enum Operand {
    /// A cell or an array, which can be watched and asked about: an lvalue.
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

impl<'a> Scope<'a> {
    pub fn innermost(machine: &'a dyn Inspect, outline: &'a Outline) -> Self {
        Self {
            machine,
            outline,
            frame: machine.innermost(),
        }
    }

    /// Where the frame is in its function.
    pub fn pc(self) -> Pc {
        self.machine.frame(self.frame).pc
    }

    /// The name of the function that the frame is running.
    pub fn function(self) -> &'a str {
        self.outline.function_name(self.pc())
    }

    pub fn value(self, expression: &Expression) -> Result<Value> {
        Evaluator::new(self, expression).number(&expression.root)
    }

    pub fn holds(self, condition: &Expression) -> Result<bool> {
        self.value(condition).map(arithmetic::is_true)
    }

    /// The cell or array that an expression names.
    pub fn place(self, expression: &Expression) -> Result<Variable> {
        Evaluator::new(self, expression).place(&expression.root)
    }

    /// The place to follow through time for `watch` and `history`. `*ADDRESS` means the memory itself, whichever
    /// call owns it, and so has no frame.
    pub fn watched(self, expression: &Expression) -> Result<Variable> {
        let mut variable = self.place(expression)?;
        if let NodeKind::Unary(Unary::Deref, _) = expression.root.kind {
            variable.frame = None;
        }
        Ok(variable)
    }

    /// A place that is not an array.
    pub fn cell(self, expression: &Expression) -> Result<Variable> {
        not_an_array(self.place(expression)?, expression.source(&expression.root))
    }

    /// The value as `print` shows it.
    pub fn show(self, expression: &Expression, form: Option<Form>) -> Result<String> {
        match Evaluator::new(self, expression).evaluate(&expression.root)? {
            Operand::Number(value) => Ok(shown(value, form)),
            Operand::Place(variable) => self.text_of(&variable, form).ok_or_else(|| {
                expression
                    .source(&expression.root)
                    .quoted_in(ErrorKind::Undefined)
            }),
        }
    }

    /// `5`, or `[1, 2, 3]`; `None` while it is undefined.
    pub fn text_of(self, variable: &Variable, form: Option<Form>) -> Option<String> {
        let Some(length) = variable.length else {
            return Some(shown(variable.value?, form));
        };
        let element = |index| match self.element(variable, index).and_then(|cell| cell.value) {
            Some(value) => shown(value, form),
            None => "?".into(),
        };
        let elements: Vec<String> = (0..length.min(ELEMENTS_SHOWN)).map(element).collect();
        let more = if length > ELEMENTS_SHOWN { ", …" } else { "" };
        Some(format!("[{}{more}]", elements.join(", ")))
    }

    /// `x = 5`; `None` while it is undefined.
    pub fn equation(self, variable: &Variable) -> Option<String> {
        Some(format!(
            "{} = {}",
            variable.name,
            self.text_of(variable, None)?
        ))
    }

    /// `text` with each `{EXPR}` replaced by its value, or by what is wrong with it.
    pub fn interpolate(self, mut text: &str) -> String {
        let mut result = String::new();
        while let Some((before, rest)) = text.split_once('{')
            && let Some((inside, after)) = rest.split_once('}')
        {
            let value = Expression::of(inside).and_then(|expression| self.show(&expression, None));
            result += before;
            result += &value.unwrap_or_else(|error| format!("<{}>", error.kind));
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

    /// The names of the frame, for completion and suggestions.
    pub fn names(self) -> Vec<String> {
        let names = |role: Role| self.rows(role).take(NAMES_LISTED).map(|row| row.name);
        names(Role::Locals).chain(names(Role::Temporals)).collect()
    }

    /// A name of this frame, or `FUNCTION.NAME` for one of the nearest call of that function.
    pub fn lookup(self, name: &str) -> Option<Variable> {
        self.machine.lookup(self.frame, name).or_else(|| {
            // In gdb a register is written `$sp`.
            if let Some(register) = name.strip_prefix('$') {
                let lookup = |name: &str| self.machine.lookup(self.frame, name);
                return lookup(register).or_else(|| lookup(&register.to_uppercase()));
            }
            let (function, name) = name.rsplit_once('.')?;
            self.machine.lookup(self.call_of(function)?, name)
        })
    }

    /// The nearest frame, from this one outwards, that is running `function`.
    fn call_of(self, function: &str) -> Option<FrameId> {
        let mut frames = (0..=self.frame.0)
            .rev()
            .take(FRAMES_SEARCHED)
            .chain([0])
            .map(FrameId);
        frames.find(|&frame| Self { frame, ..self }.function() == function)
    }

    /// An expression that names a cell or array here: its own name if that will do, or else its address.
    pub fn expression_for(self, variable: &Variable) -> Option<String> {
        let names_it = |text: &String| {
            let place = Expression::of(text).and_then(|expression| self.place(&expression));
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

    /// A cell's name, without its function if it belongs to the innermost frame.
    pub fn short_name(self, cell: &Variable) -> String {
        let function = self.outline.function_name(self.machine.pc());
        if cell.frame == Some(self.machine.innermost())
            && let Some(name) = cell.name.strip_prefix(&format!("{function}."))
        {
            return name.to_owned();
        }
        cell.name.clone()
    }

    /// As [`Scope::lookup`], with the best help that there is if the name is unknown.
    pub fn variable(self, name: Spanned) -> Result<Variable> {
        self.lookup(name.text)
            .ok_or_else(|| self.unknown_name(name))
    }

    fn unknown_name(self, name: Spanned) -> CommandError {
        let error = name.unknown("variable");
        if let Some((function, _)) = name.text.rsplit_once('.')
            && self
                .outline
                .functions
                .iter()
                .any(|known| known.name == function)
            && self.call_of(function).is_none()
        {
            return error.or_help(format!(
                "`{function}` is not running; `until {function}` goes there"
            ));
        }
        error
            .or_help(gdb_help(name.text).map(str::to_owned))
            .or_help(did_you_mean(
                name.text,
                self.names().iter().map(String::as_str),
            ))
            .or_help(format!("names are looked up in `{}`", self.function()))
    }
}

/// For a name that is not one to gdb: `a@5`, or a value of its history, such as `$`, `$$2` or `$1`.
fn gdb_help(name: &str) -> Option<&'static str> {
    let is_history = name.starts_with('$')
        && name
            .trim_start_matches('$')
            .bytes()
            .all(|byte| byte.is_ascii_digit());
    if is_history {
        return Some("printed values are not kept; `history EXPR` lists the writes to a cell");
    }
    name.contains('@').then_some(SLICE_HELP)
}

fn shown(value: Value, form: Option<Form>) -> String {
    value.shown_as(form.unwrap_or(value.form)).to_string()
}

fn as_address(value: Value, source: Spanned) -> Result<i64> {
    match value.form {
        Form::Float => Err(source.quoted_in(ErrorKind::RealAsAddress)),
        _ => Ok(value.bits),
    }
}

fn not_an_array(variable: Variable, source: Spanned) -> Result<Variable> {
    if variable.length.is_none() {
        return Ok(variable);
    }
    let help = format!("choose an element, as in `{}[0]`", source.text);
    Err(source.quoted_in(ErrorKind::Array).or_help(help))
}

impl Operand {
    fn into_number(self, source: Spanned) -> Result<Value> {
        match self {
            Self::Number(value) => Ok(value),
            Self::Place(variable) => not_an_array(variable, source)?
                .value
                .ok_or_else(|| source.quoted_in(ErrorKind::Undefined)),
        }
    }
}

/// Walks the tree of one expression.
#[derive(Clone, Copy)]
struct Evaluator<'a> {
    scope: Scope<'a>,
    expression: &'a Expression,
}

impl<'a> Evaluator<'a> {
    fn new(scope: Scope<'a>, expression: &'a Expression) -> Self {
        Self { scope, expression }
    }

    fn evaluate(self, node: &Node) -> Result<Operand> {
        use Operand::{Number, Place};

        let Self { scope, expression } = self;
        // Some machines have names, such as `bp-8`, that would read as arithmetic.
        if std::ptr::eq(node, &expression.root)
            && let Some(variable) = scope.machine.lookup(scope.frame, &expression.text)
        {
            return Ok(Place(variable));
        }
        let source = expression.source(node);
        Ok(match &node.kind {
            NodeKind::Literal(value) => Number(*value),
            // A machine's own register of that name comes first.
            NodeKind::Name if source.text == "$pc" && scope.lookup("$pc").is_none() => {
                Number(Value::new(scope.pc().0.into(), 64, Form::Integer))
            }
            NodeKind::Name => Place(scope.variable(source)?),
            NodeKind::Unary(operator, operand) => match operator {
                Unary::Deref => {
                    let address = as_address(self.number(operand)?, expression.source(operand))?;
                    Place(self.cell_at(address, source)?)
                }
                Unary::Address => Number(self.address(operand)?),
                Unary::Negate => Number(arithmetic::negate(self.number(operand)?)),
                Unary::Not => Number(arithmetic::boolean(!self.is_true(operand)?)),
            },
            NodeKind::Binary(operator, operands) => Number(self.binary(*operator, operands)?),
            NodeKind::Index(operands) => Place(self.element(&operands[0], &operands[1], 0)?),
            NodeKind::Slice(operands) => Place(self.slice(operands)?),
        })
    }

    fn number(self, node: &Node) -> Result<Value> {
        self.evaluate(node)?
            .into_number(self.expression.source(node))
    }

    fn place(self, node: &Node) -> Result<Variable> {
        if let Operand::Place(variable) = self.evaluate(node)? {
            return Ok(variable);
        }
        let source = self.expression.source(node);
        let help = "name a variable, an element such as `a[2]`, or an address such as `*12`";
        Err(source
            .quoted_in(ErrorKind::NotACell)
            .or_help(help.to_owned()))
    }

    fn is_true(self, node: &Node) -> Result<bool> {
        self.number(node).map(arithmetic::is_true)
    }

    fn binary(self, operator: Binary, [left, right]: &[Node; 2]) -> Result<Value> {
        match operator {
            Binary::And => Ok(arithmetic::boolean(
                self.is_true(left)? && self.is_true(right)?,
            )),
            Binary::Or => Ok(arithmetic::boolean(
                self.is_true(left)? || self.is_true(right)?,
            )),
            _ => arithmetic::binary(operator, self.number(left)?, self.number(right)?).ok_or_else(
                || {
                    self.expression
                        .source(right)
                        .error(ErrorKind::DivisionByZero)
                },
            ),
        }
    }

    fn address(self, node: &Node) -> Result<Value> {
        let source = self.expression.source(node);
        match self.place(node)?.location.address() {
            Some(address) => Ok(Value::new(address as i64, 64, Form::Address)),
            None => Err(source.quoted_in(ErrorKind::NoAddress)),
        }
    }

    fn cell_at(self, address: i64, source: Spanned) -> Result<Variable> {
        let cell = Location::at(address).and_then(|location| self.scope.machine.cell(location));
        cell.ok_or_else(|| source.error(ErrorKind::NoMemory(address)))
    }

    /// The element at `index` plus `offset`, of an array or of what a pointer points to.
    fn element(self, base: &Node, index: &Node, offset: i64) -> Result<Variable> {
        let base_source = self.expression.source(base);
        let source = self.expression.source(index);
        let index = self.number(index)?.bits.saturating_add(offset);
        let base = self.evaluate(base)?;
        if let Operand::Place(array) = &base
            && let Some(length) = array.length
        {
            let inside = u32::try_from(index).ok().filter(|&index| index < length);
            let element = inside.and_then(|index| self.scope.element(array, index));
            return element.ok_or_else(|| {
                source.error(ErrorKind::OutOfBounds(
                    index,
                    base_source.text.into(),
                    length,
                ))
            });
        }
        // Where the code declares no arrays, an array's name is only that of its first element.
        let is_in_memory =
            matches!(&base, Operand::Place(cell) if cell.location.address().is_some());
        let help = is_in_memory.then(|| {
            format!(
                "if an array starts at `{0}`, ask for `(&{0})[{index}]`",
                base_source.text
            )
        });
        let start = as_address(base.into_number(base_source)?, base_source)
            .map_err(|error| error.or_help(help.clone()))?;
        let first = self.cell_at(start, base_source);
        let size = first.map_err(|error| error.or_help(help))?.size;
        self.cell_at(
            start.saturating_add(index.saturating_mul(size.into())),
            source,
        )
    }

    fn slice(self, [base, from, to]: &[Node; 3]) -> Result<Variable> {
        let length = self
            .number(to)?
            .bits
            .saturating_sub(self.number(from)?.bits);
        let Ok(length @ 1..) = u32::try_from(length) else {
            return Err(self
                .expression
                .source(to)
                .expected("an end after the start"));
        };
        let first = self.element(base, from, 0)?;
        // The last element must exist too.
        self.element(base, to, -1)?;
        Ok(Variable {
            length: Some(length),
            ..first
        })
    }
}
