//! The state of ILVM: registers and a heap, and no calls.

use std::rc::Rc;

use super::encode::{self, Op};
use super::ir::{Instruction, Limits, MAX_HEAP_WORDS, MAX_SLOTS, Module, Place};
use super::word::{Stamp, Word};
use crate::vm::engine::{Position, ThreadedCode};
use crate::vm::heap::Heap;

pub const MAX_LIVE_BLOCKS: usize = 4_000_000;
pub const MAX_PRINTED_ADDRESSES: i32 = 1 << 20;

pub struct Ilvm<W> {
    pub module: Rc<Module>,
    pub limits: Limits,
    pub position: Position,
    /// The registers, and then the literals.
    pub slots: Vec<W>,
    pub register_count: usize,
    /// The part of the heap that has been in use; the rest is zero.
    pub words: Vec<W>,
    /// The stamp of the live block that has each of those words. Empty unless `W` is tracked.
    pub owners: Vec<Stamp>,
    pub heap: Heap,
    pub allocations: u32,
    pub code: ThreadedCode<Op>,
    pub blocks: Vec<u32>,
}

impl<W: Word> Ilvm<W> {
    pub fn new(module: Rc<Module>, limits: Limits) -> Self {
        // The system hands out zeroed pages only as they are touched.
        let mut slots = bytemuck::zeroed_vec(MAX_SLOTS);
        for (slot, place) in slots.iter_mut().zip(&module.places) {
            if let &Place::Literal(value) = place {
                *slot = W::number(value);
            }
        }
        Self {
            limits,
            position: Position::before(module.block(0).unwrap_or_default().0),
            slots,
            register_count: module.register_count(),
            words: Vec::new(),
            owners: Vec::new(),
            heap: Heap::default(),
            allocations: 0,
            code: encode::encode(&module, limits),
            blocks: encode::block_table(&module),
            module,
        }
    }

    pub fn next_instruction(&self) -> &Instruction {
        &self.module.instructions[self.position.pc as usize]
    }

    /// What the next statement works on. One that it lacks is arbitrary.
    pub fn sources(&self) -> [W; 2] {
        let Op { a, b, .. } = self.code.at(self.position.pc);
        [a, b].map(|slot| self.slots[slot as usize])
    }

    pub fn heap_words(&self) -> u32 {
        self.limits.heap_words.min(MAX_HEAP_WORDS) as u32
    }

    pub fn use_heap_to(&mut self, end: u32) {
        const GRAIN: u32 = 1024;
        let length = self
            .words
            .len()
            .max(end.next_multiple_of(GRAIN).min(self.heap_words()) as usize);
        self.words.resize(length, W::zeroed());
        self.owners
            .resize(if W::TRACKED { length } else { 0 }, Stamp::NONE);
    }
}
