//! The machine's state.

mod cpu;
mod encode;
mod uncommon;
mod word;

use std::rc::Rc;

pub use uncommon::{MAX_LIVE_BLOCKS, MAX_PRINTED_ADDRESSES};
pub use word::{Plain, Stamp, Tracked, Word};

use self::cpu::Cpu;
use super::ir::{Action, Instruction, Limits, MAX_HEAP_WORDS, MAX_SLOTS, Module, Place};
use crate::vm::fused::{self, Exit, Interpreter, Op, Ops, Outcome, Position};
use crate::vm::heap::Heap;
use crate::vm::{Execute, Io, Loader, Observer, Run, Saver, Stop};

pub struct Ilvm<W> {
    pub module: Rc<Module>,
    pub limits: Limits,
    pub position: Position,
    /// The registers, and then the literals.
    pub slots: Vec<W>,
    register_count: usize,
    /// The part of the heap that has been in use; the rest is zero.
    pub words: Vec<W>,
    /// The stamp of the live block that has each of those words. Empty unless `W` is tracked.
    owners: Vec<Stamp>,
    pub heap: Heap,
    allocations: u32,
    ops: Ops<Action>,
    blocks: Vec<u32>,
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
            position: Position::before(module.block(0).unwrap_or_default()),
            slots,
            register_count: module.register_count(),
            words: Vec::new(),
            owners: Vec::new(),
            heap: Heap::default(),
            allocations: 0,
            ops: encode::encode(&module, limits),
            blocks: encode::block_table(&module),
            module,
        }
    }

    pub fn next_instruction(&self) -> &Instruction {
        &self.module.instructions[self.position.pc as usize]
    }

    fn next_op(&self) -> Op<Action> {
        self.ops.at(self.position.pc)
    }

    /// What the next statement works on. One that it lacks is arbitrary.
    pub fn sources(&self) -> [W; 2] {
        let Op { a, b, .. } = self.next_op();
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

    pub fn save_state(&self, saver: &mut Saver) {
        saver.value(&self.position);
        saver.value(&self.allocations);
        saver.slice(&self.slots[..self.register_count]);
        saver.slice(&self.words);
        saver.slice(&self.owners);
        self.heap.save(saver);
    }

    pub fn restore_state(&mut self, loader: &mut Loader) {
        self.position = loader.value();
        self.allocations = loader.value();
        loader.prefix(&mut self.slots);
        loader.vec(&mut self.words);
        loader.vec(&mut self.owners);
        self.heap.restore(loader);
    }
}

impl<W: Word> Interpreter for Ilvm<W> {
    fn position(&mut self) -> &mut Position {
        &mut self.position
    }

    #[inline(never)]
    fn common<O: Observer>(&mut self, io: &Io, run: Run, observer: &mut O) -> Exit {
        let Some(slots) = self.slots.first_chunk_mut() else {
            unreachable!("there are always as many slots")
        };
        // With one length for both, one check of an address does for both.
        let words = &mut self.words[..];
        let owners = &self.owners[..if W::TRACKED { words.len() } else { 0 }];
        let (register_count, blocks, findings) =
            (self.register_count as u32, &self.blocks[..], &io.findings);
        let mut cpu = Cpu {
            slots,
            register_count,
            words,
            owners,
            blocks,
            findings,
            observer,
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

impl<W: Word> Execute for Ilvm<W> {
    fn execute<O: Observer>(&mut self, io: &mut Io, run: Run, observer: &mut O) -> Stop {
        fused::interpret(self, io, run, observer)
    }
}
