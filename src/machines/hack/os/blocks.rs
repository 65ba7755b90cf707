//! The sanitizer's record of the blocks that the built-in allocator has given out and taken back.
//! The heap's own headers would not do: they forget a released block, and a program can overwrite
//! them.
//!
//! A Jack program may use any address that it likes, as the course's tests do with RAM[8000], and
//! `&` and `|` make it read past an array's end. So only three things are held against it: using a
//! released block, writing just outside a block, and releasing what is no block.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::machines::hack::ram::{HEAP, Ram};
use crate::vm::{Loader, Saver};

/// The words before each block, which hold the allocator's list.
pub const HEADER_WORDS: u16 = 2;

/// The marks of words that are in no live block. The others have their block's address.
const UNUSED: u16 = 0;
const BORDER: u16 = 1;
const RELEASED: u16 = 2;

/// What the allocator does.
#[derive(Clone, Copy, Debug)]
pub enum HeapEvent {
    Cleared,
    Allocated { start: u16, size: u16 },
    Released { start: u16 },
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Block {
    pub start: u16,
    /// As it was asked for.
    pub size: u16,
    /// These two are positions of the program's calls.
    pub allocated_at: u32,
    pub released_at: u32,
}

impl Block {
    const LIVE: u32 = u32::MAX;

    pub fn words(self) -> Range<u16> {
        self.start..self.start.saturating_add(self.size)
    }

    pub fn is_released(self) -> bool {
        self.released_at != Self::LIVE
    }

    /// With the block's own header, and the next one's.
    fn bordered(self) -> Range<u16> {
        self.start.saturating_sub(HEADER_WORDS)..self.words().end.saturating_add(HEADER_WORDS)
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Misuse {
    DoubleFree(Block),
    /// It releases an address at which no block starts, though one may be around it.
    BadFree(u16, Option<Block>),
    UseAfterFree(u16, Block),
    /// It writes to an address past the end of one block, or before the start of one, or both.
    Overflow {
        address: u16,
        past: Option<Block>,
        before: Option<Block>,
    },
}

/// A mark for each word, by which the engine tells at a glance that an access is sound. A mark may
/// outlive its block, so it takes [`Blocks`] to tell that one is not.
#[derive(Clone, Copy)]
pub struct Marks<'a>(&'a Ram);

impl Marks<'_> {
    /// For a run whose heap is not watched.
    pub const NONE: Self = Self(&[UNUSED; _]);

    #[inline(always)]
    pub fn allow_read(self, address: u16) -> bool {
        self.0[usize::from(address)] != RELEASED
    }

    /// `base` is the address that `address` is counted from.
    #[inline(always)]
    pub fn allow_write(self, base: u16, address: u16) -> bool {
        let mark = self.0[usize::from(address)];
        mark == self.0[usize::from(base)] && !matches!(mark, BORDER | RELEASED)
    }
}

pub struct Blocks {
    /// By rising address. A released block stays until some of its room is given out again.
    list: Vec<Block>,
    marks: Box<Ram>,
}

impl Default for Blocks {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            marks: bytemuck::zeroed_box(),
        }
    }
}

impl Blocks {
    pub fn marks(&self) -> Marks<'_> {
        Marks(&self.marks)
    }

    /// `position` is that of the program's call.
    pub fn record(&mut self, event: HeapEvent, position: u32) {
        match event {
            HeapEvent::Cleared => {
                self.list.clear();
                self.mark(HEAP, UNUSED);
            }
            HeapEvent::Allocated { start, size } => {
                let block = Block {
                    start,
                    size,
                    allocated_at: position,
                    released_at: Block::LIVE,
                };
                let room = block.bordered();
                let first = self
                    .list
                    .partition_point(|old| old.words().end <= room.start);
                let end = self.list.partition_point(|old| old.start < room.end);
                let replaced: Vec<Block> = self.list.splice(first..end, [block]).collect();
                for old in replaced {
                    self.mark(old.words(), UNUSED);
                }
                self.mark(room, BORDER);
                self.mark(block.words(), start);
            }
            HeapEvent::Released { start } => {
                if let Ok(index) = self.list.binary_search_by_key(&start, |block| block.start)
                    && !self.list[index].is_released()
                {
                    self.list[index].released_at = position;
                    self.mark(self.list[index].words(), RELEASED);
                }
            }
        }
    }

    pub fn judge_read(&self, address: u16) -> Option<Misuse> {
        if self.marks().allow_read(address) {
            return None;
        }
        Some(Misuse::UseAfterFree(address, self.holding(address)?))
    }

    /// `base` is the address that `address` is counted from.
    pub fn judge_write(&self, base: u16, address: u16) -> Option<Misuse> {
        if self.marks().allow_write(base, address) || !HEAP.contains(&address) {
            return None;
        }
        let live = |address| self.holding(address).filter(|block| !block.is_released());
        let overflow = |past, before| Misuse::Overflow {
            address,
            past,
            before,
        };
        match (live(base), self.holding(address)) {
            (Some(own), _) => (!own.words().contains(&address)).then(|| overflow(Some(own), None)),
            (None, Some(_)) => self.judge_read(address),
            (None, None) => {
                let past = (1..=HEADER_WORDS).find_map(|distance| live(address - distance));
                let before = (1..=HEADER_WORDS).find_map(|distance| live(address + distance));
                past.or(before).map(|_| overflow(past, before))
            }
        }
    }

    pub fn judge_release(&self, address: u16) -> Option<Misuse> {
        match self.holding(address) {
            Some(block) if block.start == address => {
                block.is_released().then_some(Misuse::DoubleFree(block))
            }
            around => Some(Misuse::BadFree(address, around)),
        }
    }

    pub fn save(&self, saver: &mut Saver) {
        saver.slice(&self.list);
        saver.slice(&self.marks[..HEAP.end.into()]);
    }

    pub fn restore(&mut self, loader: &mut Loader) {
        loader.vec(&mut self.list);
        loader.prefix(&mut self.marks[..]);
    }

    fn holding(&self, address: u16) -> Option<Block> {
        let begun = self.list.partition_point(|block| block.start <= address);
        let last = self.list[..begun].last().copied();
        last.filter(|block| block.words().contains(&address))
    }

    fn mark(&mut self, words: Range<u16>, mark: u16) {
        let clip = |address: u16| usize::from(address.clamp(HEAP.start, HEAP.end));
        self.marks[clip(words.start)..clip(words.end)].fill(mark);
    }
}
