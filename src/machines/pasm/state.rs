//! The state of the Pascal machine: three registers and one memory, with the globals at its bottom
//! and the stack at its top.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::check;
use super::encode::{Op, encode};
use super::ir::{Instruction, Mode, Module, Type, Usage};
use super::memory::{self, Memory};
use crate::source::Diagnostic;
use crate::vm::engine::{Position, ThreadedCode};
use crate::vm::{Location, Pc};

pub const PC: Location = Location::register(0);
pub const SP: Location = Location::register(1);
pub const BP: Location = Location::register(2);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub sp: i32,
    pub bp: i32,
}

/// The bytes that the panes show as one value.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    pub at: usize,
    pub ty: Type,
}

impl Cell {
    pub fn end(self) -> usize {
        self.at + self.ty.size() as usize
    }
}

pub struct Vm {
    pub module: Rc<Module>,
    pub code: ThreadedCode<Op>,
    pub position: Position,
    pub registers: Registers,
    pub memory: Box<Memory>,
    /// 0 or 1, so that a snapshot can hold it. As with a C++ stream,
    /// every read after a failed one does nothing.
    pub input_failed: u8,
    pub sanitize: bool,
    /// The cells of memory as they are now, worked out when a pane first asks.
    pub cells: OnceCell<Vec<Cell>>,
    /// Mistakes seen in the text, which the sanitizer reports when the run gets to them.
    pub mistakes: BTreeMap<Pc, Diagnostic>,
}

impl Vm {
    pub fn new(module: Rc<Module>, sanitize: bool) -> Self {
        let mistakes = if sanitize {
            check::mistakes(&module)
        } else {
            BTreeMap::new()
        };
        Self {
            code: encode(&module.instructions, mistakes.keys().map(|pc| pc.index())),
            position: Position::default(),
            registers: Registers {
                sp: memory::SIZE as i32,
                bp: 0,
            },
            memory: Memory::new(globals_end(&module)),
            input_failed: 0,
            sanitize,
            cells: OnceCell::new(),
            mistakes,
            module,
        }
    }

    /// `None` after the last one.
    pub fn next_instruction(&self) -> Option<&Instruction> {
        self.module.instructions.get(self.position.pc as usize)
    }
}

/// The address after the last cell that an instruction stores into by its address.
fn globals_end(module: &Module) -> i32 {
    let operands = module
        .instructions
        .iter()
        .flat_map(|instruction| &instruction.operands);
    let stored = operands.filter(|operand| {
        (operand.usage, operand.mode) == (Usage::Destination, Mode::Direct)
            && !operand.expression.is_relative()
    });
    let ends = stored.filter_map(|one| {
        Some(memory::index(one.expression.offset, one.ty)? as i32 + one.ty.size() as i32)
    });
    ends.max().unwrap_or(0)
}
