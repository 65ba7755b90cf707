//! The state of a run: a stack of frames in memory, and a stack of registers.

use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::doubts::{self, Doubt};
use super::ir::{Action, Area, Instruction, MEMORY_WORDS, Module, Operand};
use crate::vm::engine::{Position, ThreadedCode};
use crate::vm::{Location, Step};

/// Frames, `main`'s included.
pub const MAX_DEPTH: usize = 1_000_000;
/// Memory, the literals and the registers lie in one array, in that order, so that any operand is found in the same
/// way: at an offset from the base of its area. A cell of memory has its address as its index.
pub const CELLS: usize = 2 * MEMORY_WORDS as usize;

/// 32 bits, or else [`Word::UNSET`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Word(u64);

impl Word {
    /// An element that was never written. It reads as 0.
    pub const UNSET: Self = Self(1 << 32);

    #[inline(always)]
    pub fn new(bits: u32) -> Self {
        Self(bits.into())
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0 as u32
    }
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Activation {
    pub entered: Step,
    /// The instruction that made it.
    pub call: u32,
    /// The address of its first word, and that after its last.
    pub base: u32,
    pub end: u32,
    /// The cell of its first register.
    pub registers: u32,
}

impl Activation {
    /// The first cell of each [`Area`].
    #[inline(always)]
    pub fn bases(&self) -> [u32; 4] {
        [MEMORY_WORDS, self.registers, self.base, self.base]
    }

    pub fn cell_of(&self, operand: Operand) -> u32 {
        self.bases()[operand.area_index()] + operand.offset()
    }
}

#[inline(always)]
pub fn location_of(cell: u32) -> Location {
    match cell.checked_sub(MEMORY_WORDS) {
        Some(slot) => Location::register(slot.into()),
        None => Location::memory(cell.into()),
    }
}

pub struct Interpreter {
    pub module: Rc<Module>,
    pub position: Position,
    /// Never empty.
    pub frames: Vec<Activation>,
    /// [`CELLS`] of them. A call sets its whole frame, and a statement each register before it reads that, so the
    /// cells above the two stacks mean nothing.
    pub cells: Vec<Word>,
    pub code: ThreadedCode<Instruction>,
    pub sanitizes: bool,
    /// What the sanitizer must look into before an instruction, in the order of those.
    pub doubts: Vec<(usize, Doubt)>,
}

impl Interpreter {
    pub fn new(module: Rc<Module>, sanitizes: bool) -> Self {
        let main = &module.functions[module.main];
        // The system hands out zeroed pages only as they are touched.
        let mut cells: Vec<Word> = bytemuck::zeroed_vec(CELLS);
        for array in &main.arrays {
            cells[array.start as usize..array.end as usize].fill(Word::UNSET);
        }
        for (cell, literal) in cells[MEMORY_WORDS as usize..]
            .iter_mut()
            .zip(&module.literals)
        {
            *cell = Word::new(literal.bits as u32);
        }
        let doubts = if sanitizes {
            doubts::find(&module)
        } else {
            Vec::new()
        };
        Self {
            position: Position::before(main.instructions.start as u32),
            frames: vec![Activation {
                end: main.words,
                registers: MEMORY_WORDS + module.literals.len() as u32,
                ..Activation::default()
            }],
            cells,
            code: ThreadedCode::new(
                module.instructions.iter().copied(),
                Instruction::new(Action::Leave),
                doubts.iter().map(|&(pc, _)| pc),
                [],
            ),
            sanitizes,
            doubts,
            module,
        }
    }

    pub fn activation(&self) -> &Activation {
        &self.frames[self.frames.len() - 1]
    }

    pub fn next_pc(&self) -> usize {
        self.position.pc as usize
    }

    pub fn next_instruction(&self) -> &Instruction {
        &self.module.instructions[self.next_pc()]
    }

    /// The bits of an operand in the running call; for an array, its address.
    pub fn bits(&self, operand: Operand) -> u32 {
        let cell = self.activation().cell_of(operand);
        match operand.area() {
            Area::Array => cell,
            _ => self.cells[cell as usize].bits(),
        }
    }

    /// The address of the element that an instruction of the running statement works on, if that is in range.
    pub fn element(&self, instruction: &Instruction) -> Option<u32> {
        let index = self.bits(instruction.b);
        (index < instruction.link).then(|| self.bits(instruction.a) + index)
    }
}
