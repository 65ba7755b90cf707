//! The machine's state.

mod cpu;
mod encode;
pub mod memory;
mod uncommon;
mod word;

use std::cell::Cell;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
pub use word::{Plain, Tracked, Word};

use self::cpu::{Context, Cpu};
use self::memory::Memory;
use super::ir::{Action, Instruction, MAX_FRAME, Module};
use crate::vm::fused::{self, Exit, Interpreter, Ops, Outcome, Position};
use crate::vm::{Execute, Io, Loader, Observer, Run, Saver, Step, Stop};

/// Frames, `main`'s included.
pub const MAX_DEPTH: usize = 1_000_000;
/// Of all frames together.
pub const MAX_REGISTERS: usize = 1 << 25;
const NO_RESULT: u32 = u32::MAX;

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
    result: u32,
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
    /// Has a whole window from the base of each frame.
    pub registers: Vec<W>,
    pub memory: Memory<W>,
    ops: Ops<Action>,
}

impl<W: Word> Tsvm<W> {
    pub fn new(module: Rc<Module>) -> Self {
        let size = module.layout(module.main).len();
        // The system hands out zeroed pages only as they are touched.
        let mut registers = bytemuck::zeroed_vec(2 * MAX_FRAME);
        registers[..size].fill(W::fresh());
        Self {
            position: Position::before(module.main),
            frames: vec![Activation {
                entered: 0,
                base: 0,
                size: size as u32,
                call: 0,
                result: NO_RESULT,
            }],
            registers,
            memory: Memory::new(),
            ops: encode::encode(&module),
            module,
        }
    }

    fn activation(&self) -> &Activation {
        &self.frames[self.frames.len() - 1]
    }

    pub fn next_instruction(&self) -> &Instruction {
        &self.module.instructions[self.position.pc as usize]
    }

    /// Where operand `index` of the next instruction is among the registers of all frames.
    fn operand_slot(&self, index: usize) -> usize {
        let operand = self.next_instruction().operands.start as usize + index;
        (self.activation().base + self.module.frames.slots[operand]) as usize
    }

    pub fn operand(&self, index: usize) -> W {
        self.registers[self.operand_slot(index)]
    }

    /// Makes room for a frame that starts at `base`.
    fn reserve_registers(&mut self, base: usize) {
        if self.registers.len() < base + MAX_FRAME {
            let length = (base + base / 2).min(MAX_REGISTERS) + MAX_FRAME;
            self.registers.reserve_exact(length - self.registers.len());
            self.registers.resize(length, W::zeroed());
        }
    }

    pub fn save_state(&self, saver: &mut Saver) {
        saver.value(&self.position);
        saver.slice(&self.frames);
        saver.slice(&self.registers[..self.activation().end() as usize]);
        self.memory.save(saver);
    }

    pub fn restore_state(&mut self, loader: &mut Loader) {
        self.position = loader.value();
        loader.vec(&mut self.frames);
        self.reserve_registers(self.activation().base as usize);
        loader.prefix(&mut self.registers);
        self.memory.restore(loader);
    }
}

impl<W: Word> Interpreter for Tsvm<W> {
    fn position(&mut self) -> &mut Position {
        &mut self.position
    }

    #[inline(never)]
    fn common<O: Observer>(&mut self, io: &Io, run: Run, observer: &mut O) -> Exit {
        let base = self.activation().base;
        let all_registers = Cell::from_mut(&mut self.registers[..]).as_slice_of_cells();
        let Some(registers) = cpu::window(all_registers, base) else {
            unreachable!("a frame has its window")
        };
        let (module, frames, findings) = (&*self.module, &mut self.frames, &io.findings);
        let context = &mut Context {
            all_registers,
            frames,
            slots: &module.frames.slots,
            module,
            findings,
        };
        // With one length for all three, one check of an index does for all.
        let stamps = &self.memory.stamps[..];
        let words = &mut self.memory.words[..stamps.len()];
        let marks = &mut self.memory.marks[..if W::TRACKED { stamps.len() } else { 0 }];
        let mut cpu = Cpu {
            registers,
            base,
            words,
            stamps,
            marks,
            observer,
            context,
        };
        fused::run_processor(
            &mut cpu,
            self.ops.pausing_at(run.breakpoints),
            &mut self.position,
            run.until,
        )
    }

    fn uncommon<O: Observer>(&mut self, io: &mut Io, observer: &mut O) -> Result<Outcome, Stop> {
        self.do_uncommon(io, observer)
    }
}

impl<W: Word> Execute for Tsvm<W> {
    fn execute<O: Observer>(&mut self, io: &mut Io, run: Run, observer: &mut O) -> Stop {
        fused::interpret(self, io, run, observer)
    }
}
