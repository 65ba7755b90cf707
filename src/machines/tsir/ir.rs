//! A TSIR program with its names resolved.

use std::ops::Range;

use crate::source::{Diagnostic, Sources, Span};
use crate::vm::{Outline, Pc};

/// The registers that one frame may have. Their numbers do not matter.
pub const MAX_FRAME: usize = 1 << 20;
/// The layout of instructions that cannot be reached.
pub const NO_LAYOUT: u32 = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    /// A line that is a fault when it is reached.
    Wrong,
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
    /// The literal, the instruction that it goes to, or the index in [`Module::wrong`].
    pub link: i64,
}

impl Instruction {
    pub fn operand_indices(&self) -> Range<usize> {
        self.operands.start as usize..self.operands.end as usize
    }

    /// The instructions that can come next in the same frame.
    pub fn successors(&self, pc: usize) -> impl Iterator<Item = usize> + use<> {
        let goes_on = !matches!(
            self.action,
            Action::Jump | Action::Return | Action::Wrong | Action::End
        );
        goes_on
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

pub struct Module {
    pub sources: Sources,
    pub outline: Outline,
    /// The last is [`Action::End`], which the outline does not have.
    pub instructions: Vec<Instruction>,
    pub operands: Vec<Operand>,
    pub frames: Frames,
    pub main: Pc,
    pub wrong: Vec<super::lower::Mistake>,
}

impl Module {
    pub fn layout(&self, pc: Pc) -> &[u64] {
        &self.frames.layouts[self.frames.layout_of[pc.index()] as usize]
    }

    pub fn slots(&self, pc: Pc) -> &[u32] {
        &self.frames.slots[self.instructions[pc.index()].operand_indices()]
    }

    /// The fault of an [`Action::Wrong`] or [`Action::End`].
    pub fn fault_at(&self, pc: Pc) -> Diagnostic {
        let instruction = &self.instructions[pc.index()];
        match instruction.action {
            Action::Wrong => self.wrong[instruction.link as usize].describe(self, true),
            _ => super::check::missing_return(self),
        }
    }
}
