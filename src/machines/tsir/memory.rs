//! The regions that `mem` hands out.
//!
//! The low half of an address is a position in one arena. Space is used again once a program has
//! gone through a fair amount, and then the high half counts the releases so far. So a pointer into
//! a released region never comes back to life, and most programs see only small addresses.

use std::marker::PhantomData;

use super::word::{Mark, Word};
use crate::vm::heap::{Block, Heap};
use crate::vm::{Loader, Pc, Saver};

pub const WORD_BYTES: u32 = 8;
/// For the live regions and the gaps between them.
pub const MAX_HEAP_BYTES: u32 = 256 << 20;
/// Far from the numbers that a program may use as an address by mistake.
const FIRST_ADDRESS: u32 = 1_000_000;
const WORDS_BEFORE_REUSE: u32 = 1 << 15;

#[derive(Clone, Copy, Debug)]
pub struct Address {
    /// In bytes from the start of the arena.
    pub offset: u32,
    /// The stamp of the region that it may be in.
    pub stamp: u64,
}

impl Address {
    #[inline(always)]
    pub fn new(address: i64) -> Self {
        Self {
            offset: (address as u32).wrapping_sub(FIRST_ADDRESS),
            stamp: (address as u64 >> 32) + 1,
        }
    }

    pub fn word(self) -> u32 {
        self.offset / WORD_BYTES
    }
}

pub fn start_of(region: &Block) -> i64 {
    i64::from(region.stamp - 1) << 32 | i64::from(FIRST_ADDRESS + region.start * WORD_BYTES)
}

pub fn bytes_in(region: &Block) -> u32 {
    region.words * WORD_BYTES - u32::from(region.slack)
}

pub struct Memory<W> {
    pub heap: Heap,
    pub words: Vec<i64>,
    /// For each word that is wholly in a live region, the stamp of that; otherwise 0.
    pub stamps: Vec<u16>,
    /// Empty unless `W` is tracked.
    pub marks: Vec<Mark>,
    /// No region has had this word or a later one.
    untouched: u32,
    releases: u32,
    word: PhantomData<W>,
}

impl<W: Word> Memory<W> {
    pub fn new() -> Self {
        Self {
            heap: Heap::default(),
            words: Vec::new(),
            stamps: Vec::new(),
            marks: Vec::new(),
            untouched: 0,
            releases: 0,
            word: PhantomData,
        }
    }

    /// `None` if there is no room.
    pub fn allocate(&mut self, bytes: u64, origin: Pc) -> Option<Block> {
        let bytes = u32::try_from(bytes)
            .ok()
            .filter(|&bytes| bytes <= MAX_HEAP_BYTES)?;
        let words = bytes.div_ceil(WORD_BYTES);
        // With a gap after each region, an index that is too large seldom lands in the next.
        let guard = words.clamp(8, 512);
        let start = match self.untouched + words + guard <= WORDS_BEFORE_REUSE {
            true => self.untouched,
            false => self.heap.live().first_fit(0, words + guard),
        };
        if start + words > MAX_HEAP_BYTES / WORD_BYTES {
            return None;
        }
        let stamp = if start >= self.untouched {
            1
        } else {
            2 + self.releases % (u32::from(u16::MAX) - 1)
        };
        let guard = guard as u16;
        let slack = (words * WORD_BYTES - bytes) as u16;
        let region = Block {
            start,
            words,
            guard,
            slack,
            stamp,
            origin: origin.0,
        };
        self.heap.allocate(region);
        self.untouched = self.untouched.max(region.reserved_end());

        let start = start as usize;
        let end = region.end() as usize;
        let kept = self.words.len();
        let stale = start.min(kept)..end.min(kept);
        self.words[stale.clone()].fill(0);
        if W::TRACKED {
            self.marks[stale].fill(Mark::FRESH);
        }
        self.fit_to_regions();
        self.stamps[start..start + (bytes / WORD_BYTES) as usize].fill(stamp as u16);
        Some(region)
    }

    pub fn release(&mut self, region: Block, by: Pc) {
        self.heap.release(region, by);
        self.releases = self.releases.wrapping_add(1);
        self.stamps[region.start as usize..region.end() as usize].fill(0);
        self.fit_to_regions();
    }

    /// Keeps no more of the arena than is in use, since snapshots would have to go through it.
    fn fit_to_regions(&mut self) {
        let length = self
            .heap
            .live()
            .end()
            .max(self.untouched.min(WORDS_BEFORE_REUSE)) as usize;
        self.words.resize(length, 0);
        self.stamps.resize(length, 0);
        self.marks
            .resize(if W::TRACKED { length } else { 0 }, Mark::FRESH);
    }

    /// The live region that has `address` or comes before it.
    pub fn region_before(&self, address: i64) -> Option<&Block> {
        let address = Address::new(address);
        self.heap
            .live()
            .around(address.word())
            .0
            .filter(|region| u64::from(region.stamp) == address.stamp)
    }

    /// The live region that has all of the `bytes` from `address` on.
    pub fn region_with(&self, address: i64, bytes: u32) -> Option<&Block> {
        self.region_before(address).filter(|region| {
            address >= start_of(region)
                && address - start_of(region) + i64::from(bytes) <= bytes_in(region).into()
        })
    }

    /// The word at any address that a live region has. It may reach into the gap after that.
    pub fn load(&self, address: i64) -> W {
        let (index, skipped) = split(address);
        let pair =
            u128::from(self.words[index] as u64) | u128::from(self.words[index + 1] as u64) << 64;
        let mark = match self.marks.get(index..index + 2) {
            Some(&[low, high]) => {
                let bytes =
                    u16::from_le_bytes([low.unwritten_bytes(), high.unwritten_bytes()]) >> skipped;
                low.or(high).with_unwritten_bytes(bytes as u8)
            }
            _ => Mark::WRITTEN,
        };
        W::new((pair >> (8 * skipped)) as i64, mark)
    }

    /// Writes at any address that a live region has, aligned or not.
    pub fn store(&mut self, address: i64, word: W) {
        let (index, skipped) = split(address);
        let spread = |bits: u64| u128::from(bits) << (8 * skipped);
        let bits = spread(word.value() as u64);
        let changed = spread(u64::MAX);
        for half in 0..2 {
            let part = |pair: u128| (pair >> (64 * half)) as i64;
            self.words[index + half] = self.words[index + half] & !part(changed) | part(bits);
            if let Some(mark) = self.marks.get_mut(index + half) {
                let part = |bytes: u8| (u16::from(bytes) << skipped).to_le_bytes()[half];
                let unwritten =
                    mark.unwritten_bytes() & !part(u8::MAX) | part(word.mark().unwritten_bytes());
                *mark = word.mark().or(*mark).with_unwritten_bytes(unwritten);
            }
        }
    }

    pub fn save(&self, saver: &mut Saver) {
        self.heap.save(saver);
        saver.value(&[self.untouched, self.releases]);
        saver.slice(&self.words);
        saver.slice(&self.stamps);
        saver.slice(&self.marks);
    }

    pub fn restore(&mut self, loader: &mut Loader) {
        self.heap.restore(loader);
        [self.untouched, self.releases] = loader.value();
        loader.vec(&mut self.words);
        loader.vec(&mut self.stamps);
        loader.vec(&mut self.marks);
    }
}

/// The word that `address` is in, and the bytes of it that come before.
fn split(address: i64) -> (usize, u32) {
    let address = Address::new(address);
    (address.word() as usize, address.offset % WORD_BYTES)
}
