//! The state of the Hack VM: the RAM, what the emulator knows of each call besides, and the
//! built-in OS.

use std::collections::BTreeMap;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::check::stack::{self, StackMistake};
use super::encode::Encoded;
use super::frames::{Activation, MAX_DEPTH};
use super::ir::{Callee, Command, Module, Start};
use super::keyboard::CycleDetector;
use super::os::{Blocks, Journal, Os, Routine};
use super::ram::{Ram, SP, STACK};
use crate::vm::Step;

/// What the next step is.
pub mod mode {
    pub const COMMAND: u16 = 0;
    /// The hidden call of the built-in `Sys.init`.
    pub const BOOT: u16 = 1;
    /// A built-in function takes a key.
    pub const KEY: u16 = 2;
    /// There is none: the OS has halted.
    pub const HALTED: u16 = 3;
    /// There is none: the program is in a loop that does nothing.
    pub const IDLE: u16 = 4;
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub step: Step,
    /// The next command, by its index in the [`Encoded`] program.
    pub op: u32,
    pub innermost: u16,
    pub mode: u16,
}

pub struct Vm {
    pub module: Rc<Module>,
    pub registers: Registers,
    pub ram: Box<Ram>,
    pub frames: Box<[Activation; MAX_DEPTH]>,
    pub os: Os,
    pub sanitize: bool,
    /// What the sanitizer looks into when the run gets there, by position.
    pub stack_mistakes: BTreeMap<usize, StackMistake>,
    /// `None` unless the sanitizer watches the heap.
    pub blocks: Option<Blocks>,
    pub encoded: Encoded,
    /// What a call of each [`Routine`] reaches.
    pub callees: Vec<Callee>,
    pub journal: Journal,
    pub cycle_detector: CycleDetector,
    /// Whether a listed key waits for a second poll from the same place, or only for a second poll.
    pub tells_sites_apart: bool,
    /// The entries of all journals so far. Like the detector, it serves only runs that never go back.
    pub effort: u64,
}

impl Vm {
    pub fn new(module: Rc<Module>, sanitize: bool) -> Self {
        let stack_mistakes = if sanitize {
            stack::mistakes(&module)
        } else {
            BTreeMap::new()
        };
        let blocks = (sanitize && module.uses_built_in_heap()).then(Blocks::default);
        let encoded = Encoded::new(&module, blocks.is_some(), stack_mistakes.keys().copied());
        let callees: Vec<Callee> = Routine::ALL
            .iter()
            .map(|&routine| module.resolve(routine))
            .collect();
        let (position, mode) = match (module.start, callees[Routine::Main as usize]) {
            (Start::At(position), _) => (position, mode::COMMAND),
            (Start::Boot, Callee::Function(main)) => {
                (module.functions[main].commands.start, mode::BOOT)
            }
            (Start::Boot, _) => (0, mode::BOOT),
        };
        let mut vm = Self {
            module,
            registers: Registers {
                op: encoded.landings[position],
                mode,
                ..Registers::default()
            },
            ram: bytemuck::zeroed_box(),
            frames: bytemuck::zeroed_box(),
            os: Os::default(),
            sanitize,
            stack_mistakes,
            blocks,
            encoded,
            callees,
            journal: Journal::default(),
            cycle_detector: CycleDetector::default(),
            tells_sites_apart: true,
            effort: 0,
        };
        vm.ram[usize::from(SP)] = STACK.start;
        vm.frames[0].arguments = Activation::UNCALLED;
        vm
    }

    pub fn word(&self, address: u16) -> u16 {
        self.ram[usize::from(address)]
    }

    /// The position of a frame's next command, or of the call that it is waiting for.
    pub fn position(&self, frame: usize) -> usize {
        let is_innermost = frame == usize::from(self.registers.innermost);
        let op = if is_innermost {
            self.registers.op
        } else {
            self.frames[frame].call
        };
        self.encoded
            .code
            .at(op)
            .pc
            .index()
            .min(self.module.commands.len() - 1)
    }

    pub fn next_position(&self) -> usize {
        self.position(self.registers.innermost.into())
    }

    /// Whether the last command has been passed, with no halt.
    pub fn has_run_out(&self) -> bool {
        self.registers.op == self.encoded.end
    }

    pub fn next_command(&self) -> &Command {
        &self.module.commands[self.next_position()]
    }
}
