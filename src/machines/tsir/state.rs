//! The state of tsvm: a stack of frames with their registers, and the regions of memory.

use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::encode::{Op, encode};
use super::ir::{Instruction, MAX_FRAME, Module};
use super::memory::Memory;
use super::word::Word;
use crate::vm::Step;
use crate::vm::engine::{Position, ThreadedCode};

/// Frames, `main`'s included.
pub const MAX_DEPTH: usize = 1_000_000;
/// Of all frames together.
pub const MAX_REGISTERS: usize = 1 << 25;
pub const NO_RESULT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Activation {
    pub entered: Step,
    /// Where its registers start among those of all frames.
    pub base: u32,
    pub size: u32,
    /// The instruction that made it.
    pub call: u32,
    /// The caller's slot for what it returns.
    pub result: u32,
}

impl Activation {
    #[inline(always)]
    pub fn end(&self) -> u32 {
        self.base + self.size
    }
}

pub struct Tsvm<W> {
    pub module: Rc<Module>,
    pub position: Position,
    /// Never empty.
    pub frames: Vec<Activation>,
    /// Those of all frames. At least [`MAX_FRAME`] follow the base of each, so that the engine can
    /// index them without a check.
    pub registers: Vec<W>,
    pub memory: Memory<W>,
    pub code: ThreadedCode<Op>,
}

impl<W: Word> Tsvm<W> {
    pub fn new(module: Rc<Module>) -> Self {
        let size = module.layout(module.main).len();
        // The system hands out zeroed pages only as they are touched.
        let mut registers = bytemuck::zeroed_vec(2 * MAX_FRAME);
        registers[..size].fill(W::fresh());
        Self {
            position: Position::before(module.main.0),
            frames: vec![Activation {
                entered: Step::START,
                base: 0,
                size: size as u32,
                call: 0,
                result: NO_RESULT,
            }],
            registers,
            memory: Memory::new(),
            code: encode(&module),
            module,
        }
    }

    pub fn activation(&self) -> &Activation {
        &self.frames[self.frames.len() - 1]
    }

    pub fn next_instruction(&self) -> &Instruction {
        &self.module.instructions[self.position.pc as usize]
    }

    /// Where operand `index` of the next instruction is among the registers of all frames.
    pub fn operand_slot(&self, index: usize) -> usize {
        let operand = self.next_instruction().operands.start as usize + index;
        (self.activation().base + self.module.frames.slots[operand]) as usize
    }

    pub fn operand(&self, index: usize) -> W {
        self.registers[self.operand_slot(index)]
    }

    /// Makes room for a frame that starts at `base`.
    pub fn reserve_registers(&mut self, base: usize) {
        if self.registers.len() < base + MAX_FRAME {
            let length = (base + base / 2).min(MAX_REGISTERS) + MAX_FRAME;
            self.registers.reserve_exact(length - self.registers.len());
            self.registers.resize(length, W::zeroed());
        }
    }
}
