//! An ASL program with its names resolved and its types checked, as instructions of up to three operands.
//!
//! Variables and literals are operands as they are, so `f = f * i` is one instruction. The value of each inner
//! expression goes to a register of its own, and each statement numbers its registers from 0.

use std::fmt;
use std::ops::Range;

use crate::source::{Sources, Span};
use crate::vm::{Form, Outline, Pc, Purpose, Value};

/// For the variables of all calls together. It is four times what tvm has.
pub const MEMORY_WORDS: u32 = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Basic {
    Int,
    Float,
    Bool,
    Char,
}

impl Basic {
    pub fn is_number(self) -> bool {
        matches!(self, Self::Int | Self::Float)
    }

    pub fn form(self) -> Form {
        match self {
            Self::Int | Self::Bool => Form::Integer,
            Self::Float => Form::Float,
            Self::Char => Form::Character,
        }
    }

    pub fn value(self, bits: u32) -> Value {
        Value::new(bits.into(), 32, self.form())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Int => "int",
            Self::Float => "float",
            Self::Bool => "bool",
            Self::Char => "char",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Type {
    pub basic: Basic,
    /// Of an array.
    pub length: Option<u32>,
}

impl Type {
    /// `None` for an array.
    pub fn scalar(self) -> Option<Basic> {
        self.length.is_none().then_some(self.basic)
    }
}

impl From<Basic> for Type {
    fn from(basic: Basic) -> Self {
        Self {
            basic,
            length: None,
        }
    }
}

/// With its article, as in `an int`.
impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.length, self.basic.name()) {
            (Some(length), name) => write!(out, "an array[{length}] of {name}"),
            (None, "int") => out.write_str("an int"),
            (None, name) => write!(out, "a {name}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    /// In the module's list of them.
    Literal,
    Register,
    /// A word of the frame. That of an array parameter holds the array's address.
    Variable,
    /// An array in the frame. The operand's value is its address.
    Array,
}

/// An [`Area`] in the low two bits, and an offset in that above them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Operand(u32);

impl Operand {
    pub const fn new(area: Area, offset: u32) -> Self {
        Self(offset << 2 | area as u32)
    }

    #[inline(always)]
    pub fn area(self) -> Area {
        match self.0 & 3 {
            0 => Area::Literal,
            1 => Area::Register,
            2 => Area::Variable,
            _ => Area::Array,
        }
    }

    /// Its [`Area`] as a number. Going through [`Self::area`] would compile to a jump for each operand.
    #[inline(always)]
    pub fn area_index(self) -> usize {
        self.0 as usize & 3
    }

    #[inline(always)]
    pub fn offset(self) -> u32 {
        self.0 >> 2
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    FloatNegate,
    Not,
    ToFloat,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

impl Binary {
    pub const ALL: [(&str, Self); 13] = [
        ("+", Self::Add),
        ("-", Self::Subtract),
        ("*", Self::Multiply),
        ("/", Self::Divide),
        ("%", Self::Remainder),
        ("==", Self::Equal),
        ("!=", Self::NotEqual),
        ("<", Self::Less),
        ("<=", Self::LessOrEqual),
        (">", Self::Greater),
        (">=", Self::GreaterOrEqual),
        ("and", Self::And),
        ("or", Self::Or),
    ];

    pub fn symbol(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    pub fn gives_bool(self) -> bool {
        self as u8 >= Self::Equal as u8
    }
}

/// What an [`Instruction`] does with its `target`, `a`, `b` and `link`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// `target = a`
    Copy,
    Unary(Unary),
    /// On two ints or two chars.
    Integers(Binary),
    Floats(Binary),
    Bools(Binary),
    /// `target = a[b]`. This and the other actions on arrays have the length in `link`.
    Load,
    /// `a[b] = target`
    Store,
    /// `target = a`
    CopyArray,
    /// `read target`
    Read(Basic),
    /// `read a[b]`
    ReadElement(Basic),
    /// `write a`
    Write(Basic),
    /// `link` is an index in [`Module::strings`].
    WriteString,
    /// To `link`.
    Jump,
    /// To `link`, unless `a` holds.
    Branch,
    /// `link` is an index in [`Module::calls`]. The registers of the new frame start at `target`, so that its
    /// first one is the caller's register for the result.
    Call,
    /// `return a`
    Return,
    /// Ends a function that has no result.
    Leave,
    /// The `endfunc` of a function that has one.
    FallOff,
}

#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    pub action: Action,
    pub target: Operand,
    pub a: Operand,
    pub b: Operand,
    pub link: u32,
    /// The type of the register that it fills, if it fills one.
    pub fills: Option<Basic>,
}

impl Instruction {
    pub fn new(action: Action) -> Self {
        Self {
            action,
            target: Operand::default(),
            a: Operand::default(),
            b: Operand::default(),
            link: 0,
            fills: None,
        }
    }
}

pub struct Call {
    pub callee: usize,
    pub arguments: Vec<Operand>,
}

pub struct Declaration {
    pub name: String,
    pub span: Span,
    pub purpose: Purpose,
    pub declared: Type,
    pub offset: u32,
}

impl Declaration {
    pub fn is_reference(&self) -> bool {
        self.purpose == Purpose::Parameter && self.declared.length.is_some()
    }

    pub fn words(&self) -> u32 {
        let length = self.declared.length.filter(|_| !self.is_reference());
        length.unwrap_or(1)
    }

    pub fn operand(&self) -> Operand {
        match self.declared.length {
            Some(_) if !self.is_reference() => Operand::new(Area::Array, self.offset),
            _ => Operand::new(Area::Variable, self.offset),
        }
    }
}

/// A frame has a word for the result if there is one, as in t-code, then the parameters, and then the locals.
#[derive(Default)]
pub struct Function {
    pub name: String,
    pub result: Option<Basic>,
    /// The parameters and then the locals.
    pub variables: Vec<Declaration>,
    pub parameter_count: usize,
    pub words: u32,
    /// The offsets of each local array.
    pub arrays: Vec<Range<u32>>,
    pub instructions: Range<usize>,
    /// The most that one of its statements needs.
    pub registers: u32,
}

impl Function {
    pub fn parameters(&self) -> &[Declaration] {
        &self.variables[..self.parameter_count]
    }

    /// The position in `variables` of the one that holds this word of the frame.
    pub fn owner_of(&self, offset: u32) -> Option<usize> {
        let count = self.variables.partition_point(|one| one.offset <= offset);
        count.checked_sub(1).filter(|_| offset < self.words)
    }

    /// `None` unless the operand is a variable.
    pub fn declaration(&self, operand: Operand) -> Option<&Declaration> {
        let is_variable = matches!(operand.area(), Area::Variable | Area::Array);
        let index = self.owner_of(operand.offset()).filter(|_| is_variable)?;
        Some(&self.variables[index])
    }
}

/// The instructions of `a[index] = value` or `read a[index]`. Those of the value end with the one that stores it.
#[derive(Clone)]
pub struct ElementTarget {
    pub index: Range<usize>,
    pub value: Range<usize>,
}

pub struct Module {
    pub sources: Sources,
    pub outline: Outline,
    pub instructions: Vec<Instruction>,
    pub functions: Vec<Function>,
    pub main: usize,
    pub calls: Vec<Call>,
    pub literals: Vec<Value>,
    pub strings: Vec<Vec<u8>>,
    pub element_targets: Vec<ElementTarget>,
    /// The escapes and letters that compilers disagree on, each with the first instruction after it.
    pub odd_characters: Vec<(usize, Span)>,
}

impl Module {
    pub fn span(&self, pc: usize) -> Span {
        self.outline.span(Pc(pc as u32))
    }

    pub fn text(&self, pc: usize) -> String {
        self.sources.excerpt(self.span(pc))
    }

    pub fn function_at(&self, pc: usize) -> &Function {
        let index = self
            .functions
            .partition_point(|one| one.instructions.end <= pc);
        &self.functions[index]
    }

    /// The instructions of the statement that `pc` is in.
    pub fn statement(&self, pc: usize) -> Range<usize> {
        let pcs = self.outline.statement_pcs(Pc(pc as u32));
        pcs.start.index()..pcs.end.index()
    }

    /// For each register of the statement that `pc` is in, the instruction that fills it.
    pub fn fillers(&self, pc: usize) -> impl Iterator<Item = usize> {
        self.statement(pc)
            .filter(|&pc| self.instructions[pc].fills.is_some())
    }

    /// The operands that an instruction reads, from left to right.
    pub fn inputs(&self, instruction: &Instruction) -> Vec<Operand> {
        let Instruction {
            target, a, b, link, ..
        } = *instruction;
        match instruction.action {
            Action::Copy
            | Action::Unary(_)
            | Action::CopyArray
            | Action::Write(_)
            | Action::Branch
            | Action::Return => vec![a],
            Action::Integers(_)
            | Action::Floats(_)
            | Action::Bools(_)
            | Action::Load
            | Action::ReadElement(_) => vec![a, b],
            Action::Store => vec![a, b, target],
            Action::Call => self.calls[link as usize].arguments.clone(),
            Action::Read(_)
            | Action::WriteString
            | Action::Jump
            | Action::Leave
            | Action::FallOff => Vec::new(),
        }
    }
}
