//! A program of the Pascal machine, with its labels resolved.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::source::{Span, look_up};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Real,
}

impl Type {
    pub const fn size(self) -> u32 {
        match self {
            Self::Int => 4,
            Self::Real => 8,
        }
    }

    pub fn described(self) -> &'static str {
        match self {
            Self::Int => "an integer",
            Self::Real => "a real",
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Int => ".i",
            Self::Real => ".r",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Mov,
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    And,
    Or,
    Not,
    IntToReal,
    RealToInt,
    Jump,
    Je,
    Jne,
    Jl,
    Jle,
    Jg,
    Jge,
    Push,
    IncSp,
    Call,
    Return,
    Enter,
    Leave,
    Read,
    Write,
    Exit,
    /// Stands after the last instruction, and for one that the machine cannot do.
    End,
}

/// What an instruction does with an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Usage {
    Source,
    Destination,
    Target,
}

impl Action {
    /// In the order of the variants.
    pub const MNEMONICS: [(&str, Self); 27] = [
        ("mov", Self::Mov),
        ("add", Self::Add),
        ("sub", Self::Sub),
        ("mul", Self::Mul),
        ("div", Self::Div),
        ("mod", Self::Mod),
        ("and", Self::And),
        ("or", Self::Or),
        ("not", Self::Not),
        ("inttoreal", Self::IntToReal),
        ("realtoint", Self::RealToInt),
        ("jump", Self::Jump),
        ("je", Self::Je),
        ("jne", Self::Jne),
        ("jl", Self::Jl),
        ("jle", Self::Jle),
        ("jg", Self::Jg),
        ("jge", Self::Jge),
        ("push", Self::Push),
        ("incsp", Self::IncSp),
        ("call", Self::Call),
        ("return", Self::Return),
        ("enter", Self::Enter),
        ("leave", Self::Leave),
        ("read", Self::Read),
        ("write", Self::Write),
        ("exit", Self::Exit),
    ];

    pub fn named(word: &str) -> Option<Self> {
        look_up(&Self::MNEMONICS, &word.to_ascii_lowercase())
    }

    pub fn mnemonic(self) -> &'static str {
        Self::MNEMONICS
            .get(self as usize)
            .map_or("", |(name, _)| name)
    }

    pub fn is_branch(self) -> bool {
        matches!(
            self,
            Self::Je | Self::Jne | Self::Jl | Self::Jle | Self::Jg | Self::Jge
        )
    }

    /// Whether a conditional jump is taken.
    #[inline(always)]
    pub fn holds<N: PartialOrd>(self, a: N, b: N) -> bool {
        match self {
            Self::Je => a == b,
            Self::Jne => a != b,
            Self::Jl => a < b,
            Self::Jle => a <= b,
            Self::Jg => a > b,
            _ => a >= b,
        }
    }

    pub const fn usages(self) -> &'static [Usage] {
        use Action::*;
        use Usage::*;
        match self {
            Mov | Not | IntToReal | RealToInt => &[Source, Destination],
            Add | Sub | Mul | Div | Mod | And | Or => &[Source, Source, Destination],
            Je | Jne | Jl | Jle | Jg | Jge => &[Source, Source, Target],
            Jump | Call => &[Target],
            Push | IncSp | Enter | Write => &[Source],
            Read => &[Destination],
            Return | Leave | Exit | End => &[],
        }
    }

    /// The type of an instruction that needs no suffix, which is the only one that it works with.
    pub fn only_type(self) -> Option<Type> {
        use Action::*;
        match self {
            And | Or | Not | IntToReal | Jump | IncSp | Call | Return | Enter | Leave | Exit => {
                Some(Type::Int)
            }
            RealToInt => Some(Type::Real),
            _ => None,
        }
    }

    /// The type of an operand, when the instruction has the type `suffix`.
    pub fn operand_type(self, suffix: Type, usage: Usage) -> Type {
        match (self, usage) {
            (_, Usage::Target) | (Self::RealToInt, Usage::Destination) => Type::Int,
            (Self::IntToReal, Usage::Destination) => Type::Real,
            _ => suffix,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mode {
    /// `#e`
    #[default]
    Immediate,
    /// `e`
    Direct,
    /// `*e`
    Indirect,
}

/// `N` or `bp+N`, in a form that needs no branch to evaluate; or the two halves of a real literal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Expression {
    pub offset: i32,
    bp_mask: i32,
}

impl Expression {
    pub const fn absolute(offset: i32) -> Self {
        Self { offset, bp_mask: 0 }
    }

    pub fn relative(offset: i32) -> Self {
        Self {
            offset,
            bp_mask: -1,
        }
    }

    pub fn real(number: f64) -> Self {
        let [offset, bp_mask] = bytemuck::cast(number);
        Self { offset, bp_mask }
    }

    #[inline(always)]
    pub fn is_relative(self) -> bool {
        self.bp_mask != 0
    }

    #[inline(always)]
    pub fn value(self, bp: i32) -> i32 {
        (bp & self.bp_mask).wrapping_add(self.offset)
    }

    #[inline(always)]
    pub fn as_real(self) -> f64 {
        bytemuck::cast([self.offset, self.bp_mask])
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub mode: Mode,
    pub expression: Expression,
    /// The expression is written as a label.
    pub is_label: bool,
    pub usage: Usage,
    pub ty: Type,
    pub span: Span,
}

impl Operand {
    /// The number in `#N` or `#label`.
    pub fn constant(&self) -> Option<i32> {
        (self.mode == Mode::Immediate && self.ty == Type::Int && !self.expression.is_relative())
            .then_some(self.expression.offset)
    }

    /// `bp-8` or `12`, without the mode.
    pub fn expression_text(&self) -> String {
        match self.expression.offset {
            offset if self.expression.is_relative() => relative_name(offset),
            address => address.to_string(),
        }
    }
}

pub fn relative_name(offset: i32) -> String {
    format!("bp{offset:+}")
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub action: Action,
    pub ty: Type,
    pub operands: Vec<Operand>,
    pub span: Span,
    pub comment: Option<Span>,
}

impl Instruction {
    /// Where a jump or call goes, if that is written in it.
    pub fn target(&self) -> Option<usize> {
        self.operands
            .last()
            .filter(|last| last.usage == Usage::Target)?
            .constant()?
            .try_into()
            .ok()
    }

    /// The bytes of an `enter` or `incsp`, if they are written in it.
    pub fn amount(&self) -> Option<i32> {
        self.operands.first()?.constant()
    }

    /// What to write instead of an instruction that the machine loads but cannot do.
    pub fn help_if_invalid(&self) -> Option<String> {
        let mnemonic = self.action.mnemonic();
        match self.action.only_type() {
            Some(only) if only != self.ty => Some(format!("write `{mnemonic}{}`", only.suffix())),
            _ if self.action == Action::Read && self.operands.first()?.mode == Mode::Immediate => {
                Some("`read` needs a cell to store into; leave out the `#`".into())
            }
            _ => None,
        }
    }
}

/// Above BP are the saved BP and the return address, and then the arguments.
const FIRST_ARGUMENT: i32 = 8;

/// A variable, as far as the instructions that use it tell.
#[derive(Clone, Debug, Default)]
pub struct Slot {
    /// That of the variable, if any instruction reads or writes it.
    pub ty: Option<Type>,
    pub name: Option<String>,
    /// The cell holds the address of the variable.
    pub is_reference: bool,
}

impl Slot {
    pub fn cell_type(&self) -> Type {
        self.ty.filter(|_| !self.is_reference).unwrap_or(Type::Int)
    }
}

/// The variables of a frame by their distance from BP, or the global ones by their address.
#[derive(Debug, Default)]
pub struct Layout(pub BTreeMap<i32, Slot>);

impl Layout {
    /// Pascal ignores case.
    pub fn find(&self, name: &str) -> Option<(i32, &Slot)> {
        let has_name = |slot: &Slot| {
            slot.name
                .as_ref()
                .is_some_and(|known| known.eq_ignore_ascii_case(name))
        };
        let (&offset, slot) = self.0.iter().find(|(_, slot)| has_name(slot))?;
        Some((offset, slot))
    }

    /// In the order in which they are pushed.
    pub fn arguments(&self) -> impl Iterator<Item = (i32, &Slot)> {
        self.0
            .range(FIRST_ARGUMENT..)
            .rev()
            .map(|(&offset, slot)| (offset, slot))
    }

    /// How far the function reaches into what its caller pushed.
    pub fn argument_bytes(&self) -> i32 {
        let reach =
            |(offset, slot): (i32, &Slot)| offset - FIRST_ARGUMENT + slot.cell_type().size() as i32;
        self.arguments().next().map_or(0, reach)
    }
}

/// The instructions from one called label up to the next.
#[derive(Debug)]
pub struct Function {
    pub name: String,
    pub instructions: Range<usize>,
    /// Its cells, by their distance from BP.
    pub layout: Layout,
}

#[derive(Debug)]
pub struct Module {
    pub instructions: Vec<Instruction>,
    /// The first starts at 0, and each reaches up to the next.
    pub functions: Vec<Function>,
    /// The cells that are named by their address.
    pub globals: Layout,
}

impl Module {
    pub fn function_index(&self, pc: usize) -> usize {
        self.functions
            .partition_point(|function| function.instructions.start <= pc)
            - 1
    }

    pub fn function_at(&self, pc: usize) -> &Function {
        &self.functions[self.function_index(pc)]
    }

    /// The place after the program counts as its last instruction.
    pub fn span(&self, pc: usize) -> Span {
        self.instructions
            .get(pc)
            .or(self.instructions.last())
            .map(|one| one.span)
            .unwrap_or_default()
    }
}
