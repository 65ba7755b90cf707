//! A TSIR program with its names resolved.

use std::ops::Range;

use crate::source::{Sources, Span};
use crate::vm::{Outline, Pc};

/// The registers that one frame may have. Their numbers do not matter.
pub const MAX_FRAME: usize = 1 << 20;
/// The layout of instructions that cannot be reached.
pub const NO_LAYOUT: u32 = 0;

/// tsvm reads 32 operands, and the procedure's name is one.
pub const MAX_ARGUMENTS: usize = 31;

/// Each mnemonic with its operands: a letter for each register, `s` for a register or literal, and
/// capitals for a name.
pub const FORMS: [(&str, Action, &str); 20] = [
    ("mov", Action::Copy, "d, s"),
    ("add", Action::Add, "d, a, b"),
    ("sub", Action::Subtract, "d, a, b"),
    ("mul", Action::Multiply, "d, a, b"),
    ("div", Action::Divide, "d, a, b"),
    ("mod", Action::Remainder, "d, a, b"),
    ("cmp<", Action::Less, "d, a, b"),
    ("cmp<=", Action::LessOrEqual, "d, a, b"),
    ("cmp>", Action::Less, "d, a, b"),
    ("cmp>=", Action::LessOrEqual, "d, a, b"),
    ("cmp=", Action::Equal, "d, a, b"),
    ("cmp==", Action::Equal, "d, a, b"),
    ("ld", Action::Load, "d, p"),
    ("st", Action::Store, "v, p"),
    ("jmp", Action::Jump, "LABEL"),
    ("jz", Action::JumpIfZero, "c, LABEL"),
    ("jnz", Action::JumpUnlessZero, "c, LABEL"),
    ("call", Action::Call, "PROCEDURE"),
    ("ret", Action::Return, ""),
    ("nop", Action::Nop, ""),
];

pub const BUILT_INS: [(&str, Action); 4] = [
    ("iget", Action::Get),
    ("iput", Action::Put),
    ("mem", Action::Allocate),
    ("rel", Action::Release),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Literal,
    Copy,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// Also `cmp>`, with its sources swapped.
    Less,
    LessOrEqual,
    Equal,
    Load,
    Store,
    Jump,
    JumpIfZero,
    JumpUnlessZero,
    Call,
    Return,
    Nop,
    Get,
    Put,
    Allocate,
    Release,
    /// Stands for a [`Mistake`], and is a fault when it is reached.
    Invalid,
    /// What follows the last instruction.
    End,
}

impl Action {
    pub fn is_call(self) -> bool {
        matches!(
            self,
            Self::Call | Self::Get | Self::Put | Self::Allocate | Self::Release
        )
    }

    pub fn is_branch(self) -> bool {
        matches!(self, Self::JumpIfZero | Self::JumpUnlessZero)
    }

    pub fn is_jump(self) -> bool {
        self == Self::Jump || self.is_branch()
    }

    /// Whether the instruction after it can be the next to run in its frame.
    pub fn falls_through(self) -> bool {
        !matches!(self, Self::Jump | Self::Return | Self::Invalid | Self::End)
    }

    /// Whether its first register is only written.
    pub fn has_destination(self) -> bool {
        use Action::*;
        !matches!(
            self,
            Store | JumpIfZero | JumpUnlessZero | Call | Return | Put | Allocate | Release
        )
    }
}

/// A mention of a register. `ret` mentions r0 without naming it.
#[derive(Clone, Copy, Debug)]
pub struct Operand {
    pub number: u64,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Instruction {
    pub action: Action,
    /// Its part of [`Module::operands`].
    pub operands: Range<u32>,
    /// The literal, the instruction that it goes to, or the index in [`Module::mistakes`].
    pub link: i64,
}

impl Instruction {
    pub fn operand_indices(&self) -> Range<usize> {
        self.operands.start as usize..self.operands.end as usize
    }

    /// The instructions that can come next in the same frame.
    pub fn successors(&self, pc: usize) -> impl Iterator<Item = usize> + use<> {
        self.action
            .falls_through()
            .then_some(pc + 1)
            .into_iter()
            .chain(self.action.is_jump().then_some(self.link as usize))
    }
}

/// Which registers each frame has, and where.
#[derive(Debug, Default)]
pub struct Frames {
    /// The numbers of a frame's registers, sorted. A register's slot is its index here.
    pub layouts: Vec<Vec<u64>>,
    /// By instruction.
    pub layout_of: Vec<u32>,
    /// By operand.
    pub slots: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    UnknownMnemonic,
    UnknownLabel,
    UnknownProcedure,
    TooFewOperands,
    TooManyArguments,
    NotRegister,
    /// It is neither a register nor a literal.
    NotValue,
    HugeLiteral,
}

/// A statement that cannot be run. It is put into words only if it is shown.
#[derive(Clone, Copy, Debug)]
pub struct Mistake {
    pub problem: Problem,
    /// The word at fault.
    pub span: Span,
    pub statement: Span,
}

pub struct Module {
    pub sources: Sources,
    pub outline: Outline,
    /// The last is [`Action::End`], which the outline does not have.
    pub instructions: Vec<Instruction>,
    pub operands: Vec<Operand>,
    pub frames: Frames,
    pub main: Pc,
    pub mistakes: Vec<Mistake>,
}

impl Module {
    pub fn layout(&self, pc: Pc) -> &[u64] {
        &self.frames.layouts[self.frames.layout_of[pc.index()] as usize]
    }

    pub fn slots(&self, pc: Pc) -> &[u32] {
        &self.frames.slots[self.instructions[pc.index()].operand_indices()]
    }
}
