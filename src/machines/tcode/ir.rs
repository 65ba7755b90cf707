//! A t-code program with its names resolved, one [`Instruction`] for each in the text.

use std::ops::Range;

use crate::source::{Diagnostic, Span};
use crate::vm::Form;
use crate::vm::{Pc, Symbol};

/// The size of tvm's memory.
pub const MEMORY_WORDS: usize = 1 << 20;

#[derive(Debug, Default)]
pub struct Module {
    pub text: String,
    pub functions: Vec<Function>,
    pub main: usize,
    /// Those of all functions, each function's closed by an [`Action::End`].
    pub instructions: Vec<Instruction>,
    /// Each names the instruction after it.
    pub labels: Vec<Symbol>,
    pub strings: Vec<Vec<u8>>,
    /// A warning for each instruction that tvm, the reference machine, misreads or dies on.
    pub traps: Vec<(Pc, Diagnostic)>,
}

#[derive(Debug, Default)]
pub struct Function {
    pub name: String,
    pub name_span: Span,
    /// The parameters and then the variables, as they lie in memory.
    pub variables: Vec<Declaration>,
    pub parameter_count: u32,
    /// The words that the variables take, without the parameters.
    pub local_words: u32,
    pub temporals: Vec<String>,
    pub instructions: Range<usize>,
    pub labels: Range<usize>,
}

#[derive(Debug)]
pub struct Declaration {
    pub name: String,
    pub span: Span,
    /// Only a hint for display: compilers get it wrong, and tvm ignores it.
    pub declared: Option<Type>,
    /// From the frame's first parameter.
    pub offset: u32,
    pub words: u32,
    pub is_parameter: bool,
    /// Another declaration has the same name, and wins.
    pub is_hidden: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Integer,
    Float,
    Character,
}

impl Type {
    pub fn form(self) -> Form {
        match self {
            Self::Integer => Form::Integer,
            Self::Float => Form::Float,
            Self::Character => Form::Character,
        }
    }
}

#[derive(Debug)]
pub struct Instruction {
    pub action: Action,
    pub span: Span,
    pub target: Option<Operand>,
    /// In the order of the text.
    pub operands: Vec<Operand>,
    /// The label, function or string that the action names, as an index in the [`Module`].
    pub link: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub place: Place,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// An index in [`Function::temporals`].
    Temporal(usize),
    /// An index in [`Function::variables`].
    Variable(usize),
    Literal(u32, Type),
    /// An error only if the instruction runs.
    Undeclared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// `d = literal`
    Constant,
    /// `d = a`
    Copy,
    Unary(Unary),
    Binary(Binary),
    /// `%p = &variable`
    Address,
    /// `d = variable[i]`
    LoadElement,
    /// `variable[i] = a`
    StoreElement,
    /// `d = %p[i]`
    LoadIndexed,
    /// `%p[i] = a`
    StoreIndexed,
    /// `d = *%p`
    Load,
    /// `*%p = a`
    Store,
    /// `pushparam a`
    Push,
    /// `pushparam`
    Reserve,
    /// `popparam d`
    Pop,
    /// `popparam`
    Drop,
    Call,
    Return,
    Goto,
    IfFalse,
    Read(Type),
    Write(Type),
    WriteString,
    WriteLine,
    Halt,
    /// `endfunction`, which control must not reach.
    End,
    /// Stands for an instruction that names something undeclared.
    Undeclared,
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
    Equal,
    Less,
    LessOrEqual,
    And,
    Or,
    FloatAdd,
    FloatSubtract,
    FloatMultiply,
    FloatDivide,
    FloatEqual,
    FloatLess,
    FloatLessOrEqual,
}

impl Unary {
    pub const ALL: [(Self, &str); 4] = [
        (Self::Negate, "-"),
        (Self::FloatNegate, "-."),
        (Self::Not, "not"),
        (Self::ToFloat, "float"),
    ];
}

impl Binary {
    pub const ALL: [(Self, &str); 16] = [
        (Self::Add, "+"),
        (Self::Subtract, "-"),
        (Self::Multiply, "*"),
        (Self::Divide, "/"),
        (Self::Equal, "=="),
        (Self::Less, "<"),
        (Self::LessOrEqual, "<="),
        (Self::And, "and"),
        (Self::Or, "or"),
        (Self::FloatAdd, "+."),
        (Self::FloatSubtract, "-."),
        (Self::FloatMultiply, "*."),
        (Self::FloatDivide, "/."),
        (Self::FloatEqual, "==."),
        (Self::FloatLess, "<."),
        (Self::FloatLessOrEqual, "<=."),
    ];

    #[inline(always)]
    pub const fn takes_floats(self) -> bool {
        self as u8 >= Self::FloatAdd as u8
    }
}

impl Action {
    /// The keyword or operator that tells this action from the others of its form.
    pub fn word(self) -> &'static str {
        match self {
            Self::Unary(operator) => Unary::ALL[operator as usize].1,
            Self::Binary(operator) => Binary::ALL[operator as usize].1,
            Self::Read(kind) => ["readi", "readf", "readc"][kind as usize],
            Self::Write(kind) => ["writei", "writef", "writec"][kind as usize],
            Self::Push | Self::Reserve => "pushparam",
            Self::Pop | Self::Drop => "popparam",
            Self::IfFalse => "ifFalse",
            Self::Goto => "goto",
            Self::Call => "call",
            Self::Return => "return",
            Self::WriteString => "writes",
            Self::WriteLine => "writeln",
            Self::Halt => "halt",
            Self::End => "endfunction",
            Self::Address => "&",
            Self::Load | Self::Store => "*",
            Self::LoadElement | Self::StoreElement | Self::LoadIndexed | Self::StoreIndexed => "[]",
            Self::Constant | Self::Copy | Self::Undeclared => "=",
        }
    }

    pub fn is_push(self) -> bool {
        matches!(self, Self::Push | Self::Reserve)
    }

    pub fn is_load(self) -> bool {
        matches!(self, Self::Load | Self::LoadElement | Self::LoadIndexed)
    }

    pub fn is_store(self) -> bool {
        matches!(self, Self::Store | Self::StoreElement | Self::StoreIndexed)
    }

    pub fn is_pop(self) -> bool {
        matches!(self, Self::Pop | Self::Drop)
    }

    /// Whether the second operand is an index.
    pub fn is_indexed(self) -> bool {
        matches!(
            self,
            Self::LoadElement | Self::StoreElement | Self::LoadIndexed | Self::StoreIndexed
        )
    }

    /// Whether the instruction after it in the text can be the next to run.
    pub fn falls_through(self) -> bool {
        !matches!(self, Self::Goto | Self::Return | Self::Halt | Self::End)
    }

    pub fn ends_block(self) -> bool {
        self == Self::IfFalse || !self.falls_through()
    }

    /// Whether the first operand stands for its address, not its value.
    pub fn takes_address(self) -> bool {
        matches!(self, Self::Address | Self::LoadElement | Self::StoreElement)
    }
}

impl Instruction {
    /// The operands whose values are read.
    pub fn values(&self) -> &[Operand] {
        self.operands
            .get(usize::from(self.action.takes_address())..)
            .unwrap_or_default()
    }

    pub fn undeclared(&self) -> Option<&Operand> {
        self.operands
            .iter()
            .chain(&self.target)
            .find(|operand| operand.place == Place::Undeclared)
    }

    /// Whether it pushes what compilers push as room for a result.
    pub fn makes_room(&self) -> bool {
        self.action.is_push()
            && self
                .operands
                .iter()
                .all(|operand| matches!(operand.place, Place::Literal(0, _)))
    }

    /// The operand whose value it passes on unchanged.
    pub fn moved(&self) -> Option<&Operand> {
        use Action::{Constant, Copy, Push, Store, StoreElement, StoreIndexed};
        let moves = matches!(
            self.action,
            Constant | Copy | Push | Store | StoreElement | StoreIndexed
        );
        self.operands.last().filter(|_| moves)
    }

    pub fn reads(&self, place: Place) -> bool {
        self.values().iter().any(|operand| operand.place == place)
    }

    /// An operand that it reads or writes, and that is one of the frame's first `count` variables.
    pub fn among_first_variables(&self, count: u32) -> Option<&Operand> {
        self.values().iter().chain(&self.target).find(
            |operand| matches!(operand.place, Place::Variable(index) if index < count as usize),
        )
    }

    pub fn writes(&self, place: Place) -> bool {
        self.target.is_some_and(|target| target.place == place)
    }
}

impl Function {
    pub fn frame_words(&self) -> u32 {
        self.parameter_count.saturating_add(self.local_words)
    }

    pub fn declaration(&self, place: Place) -> Option<&Declaration> {
        match place {
            Place::Variable(index) => self.variables.get(index),
            _ => None,
        }
    }

    /// The declaration that holds the word at `offset` in a frame.
    pub fn owner_of(&self, offset: u32) -> Option<(usize, &Declaration)> {
        let index = self
            .variables
            .partition_point(|variable| variable.offset <= offset)
            .checked_sub(1)?;
        let owner = &self.variables[index];
        (offset - owner.offset < owner.words).then_some((index, owner))
    }

    /// Compilers name the parameter that carries the result `_result`, or something like it.
    pub fn has_result(&self) -> bool {
        self.variables
            .first()
            .is_some_and(|first| first.is_parameter && first.name.starts_with('_'))
    }
}

impl Module {
    pub fn text(&self, span: Span) -> &str {
        &self.text[span.bytes()]
    }

    pub fn span(&self, pc: usize) -> Span {
        self.instructions[pc].span
    }

    pub fn body(&self, function: &Function) -> &[Instruction] {
        &self.instructions[function.instructions.clone()]
    }

    pub fn function_index(&self, pc: usize) -> usize {
        self.functions
            .partition_point(|function| function.instructions.end <= pc)
    }

    pub fn function_at(&self, pc: usize) -> &Function {
        &self.functions[self.function_index(pc)]
    }

    pub fn callee(&self, call: usize) -> &Function {
        &self.functions[self.instructions[call].link]
    }

    /// The instruction that reads what the one at `pc` writes, if that comes soon with no
    /// conditional jump taken.
    pub fn first_use(&self, pc: usize) -> Option<&Instruction> {
        const REACH: usize = 100;
        let place = self.instructions[pc].target?.place;
        let mut next = pc + 1;
        for _ in 0..REACH {
            let instruction = &self.instructions[next];
            if instruction.reads(place) {
                return Some(instruction);
            }
            next = match instruction.action {
                Action::Goto => self.jump_target(instruction),
                action if action.falls_through() && !instruction.writes(place) => next + 1,
                _ => break,
            };
        }
        None
    }

    pub fn jump_target(&self, jump: &Instruction) -> usize {
        self.labels[jump.link].pc.index()
    }

    /// The labels that stand just before an instruction.
    pub fn labels_at(&self, pc: usize) -> Range<usize> {
        let before = |limit: usize| {
            self.labels
                .partition_point(|label| label.pc.index() < limit)
        };
        before(pc)..before(pc + 1)
    }
}
