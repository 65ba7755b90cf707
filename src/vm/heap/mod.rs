//! The bookkeeping of a heap: which blocks are live, where there is room, and where each block was allocated
//! and released. It counts in words; the machine keeps what they hold.

mod tree;

use std::collections::HashSet;

use bytemuck::{Pod, Zeroable};

use self::tree::Tree;
use super::{Loader, MAX_BLOCKS_LISTED, Outline, Pc, Saver};
use crate::source::{Diagnostic, Sources};

/// At least this many of the latest releases are remembered.
const RELEASES_KEPT: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Block {
    pub start: u32,
    pub words: u32,
    /// The words after it that no other block may have.
    pub guard: u16,
    /// The bytes at the end of its last word that were not asked for.
    pub slack: u16,
    /// Tells it from other blocks that have had its addresses.
    pub stamp: u32,
    /// The instruction that allocated it.
    pub origin: u32,
}

impl Block {
    pub fn end(&self) -> u32 {
        self.start + self.words
    }

    pub fn reserved_end(&self) -> u32 {
        self.end() + u32::from(self.guard)
    }

    pub fn contains(&self, word: u32) -> bool {
        (self.start..self.end()).contains(&word)
    }

    /// `malloc@12`, after the line that allocated it.
    pub fn name(&self, allocator: &str, outline: &Outline, sources: &Sources) -> String {
        format!(
            "{allocator}@{}",
            sources.line(outline.span(Pc(self.origin))).number
        )
    }

    /// Adds the place of its allocation to a diagnostic.
    pub fn explain(&self, diagnostic: Diagnostic, outline: &Outline) -> Diagnostic {
        diagnostic.at(outline.span(Pc(self.origin)), "it was allocated here")
    }
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Release {
    pub block: Block,
    by: u32,
}

impl Release {
    /// Adds the places of the allocation and the release to a diagnostic; `verb` is the machine's word for it.
    pub fn explain(&self, diagnostic: Diagnostic, outline: &Outline, verb: &str) -> Diagnostic {
        self.block
            .explain(diagnostic, outline)
            .at(outline.span(Pc(self.by)), format!("it was {verb} here"))
    }
}

#[derive(Default)]
pub struct Heap {
    live: Tree,
    /// Oldest first.
    releases: Vec<Release>,
}

impl Heap {
    pub fn live(&self) -> &Tree {
        &self.live
    }

    /// `block` must lie in a gap.
    pub fn allocate(&mut self, block: Block) {
        self.live.insert(block);
    }

    pub fn release(&mut self, block: Block, by: Pc) {
        self.live.remove(block.start);
        if self.releases.len() >= 4 * RELEASES_KEPT {
            self.forget_releases();
        }
        self.releases.push(Release { block, by: by.0 });
    }

    /// Keeps the latest releases, and of the older ones the last for each pair of places, since a pointer that
    /// has long been stale mostly comes from code that seldom runs.
    fn forget_releases(&mut self) {
        let latest = self.releases.split_off(self.releases.len() - RELEASES_KEPT);
        let mut seen = HashSet::new();
        let mut previous = None;
        self.releases.reverse();
        self.releases.retain(|release| {
            let places = (release.block.origin, release.by);
            previous.replace(places) != Some(places)
                && seen.len() < RELEASES_KEPT
                && seen.insert(places)
        });
        self.releases.reverse();
        self.releases.extend(latest);
    }

    pub fn block_at(&self, word: u32) -> Option<&Block> {
        self.live
            .around(word)
            .0
            .filter(|block| block.contains(word))
    }

    /// The live blocks, in the order of their addresses.
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        let (at_zero, first) = self.live.around(0);
        std::iter::successors(at_zero.or(first), |block| self.live.around(block.start).1)
    }

    pub fn listed(&self) -> impl Iterator<Item = &Block> {
        self.blocks().take(MAX_BLOCKS_LISTED)
    }

    /// The live block that `fits`, if the heap is small enough to be sure that no other does.
    pub fn only(&self, fits: impl Fn(&Block) -> bool) -> Option<&Block> {
        let mut fitting = self.listed().filter(|block| fits(block));
        fitting
            .next()
            .filter(|_| fitting.next().is_none() && self.blocks().nth(MAX_BLOCKS_LISTED).is_none())
    }

    /// The latest release of a block that `fits`, if it is still remembered.
    pub fn last_release(&self, fits: impl Fn(&Block) -> bool) -> Option<&Release> {
        self.releases
            .iter()
            .rev()
            .find(|release| fits(&release.block))
    }

    pub fn save(&self, saver: &mut Saver) {
        self.live.save(saver);
        saver.slice(&self.releases);
    }

    pub fn restore(&mut self, loader: &mut Loader) {
        self.live.restore(loader);
        loader.vec(&mut self.releases);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn block(start: u32, words: u32, origin: u32) -> Block {
        Block {
            start,
            words,
            origin,
            ..Block::default()
        }
    }

    #[test]
    fn it_agrees_with_a_plain_list_of_words() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut heap, mut live, mut taken) = (Heap::default(), Vec::new(), [false; 2000]);
        let mut most = 0;
        for _ in 0..3000 {
            if live.len() > random.usize(..100) {
                let gone: Block = live.swap_remove(random.usize(..live.len()));
                heap.release(gone, Pc(0));
                taken[gone.start as usize..gone.end() as usize].fill(false);
                assert_eq!(heap.block_at(gone.start), None);
                continue;
            }
            let words = random.usize(1..12);
            let start = (1..)
                .find(|&start| !taken[start..start + words].contains(&true))
                .unwrap();
            assert_eq!(heap.live().first_fit(1, words as u32), start as u32);
            let new = block(start as u32, words as u32, 0);
            heap.allocate(new);
            live.push(new);
            taken[start..start + words].fill(true);

            most = most.max(live.len());
            assert_eq!(heap.live().has_reached(most), live.len() == most);
            let before = taken[..start].iter().filter(|&&is_taken| is_taken).count() as u32;
            assert_eq!(heap.live().words_before(new.start), before);
            assert_eq!(
                heap.live().nth_word(before + new.words - 1),
                Some((&new, new.words - 1))
            );
        }
        live.sort_by_key(|block| block.start);
        assert!(heap.blocks().eq(&live));
    }

    #[test]
    fn a_lone_release_outlasts_many_from_a_loop() {
        let mut heap = Heap::default();
        for round in 0..10 * RELEASES_KEPT {
            let one = block(1, 1, if round == 0 { 7 } else { 20 });
            heap.allocate(one);
            heap.release(one, Pc(30));
        }
        assert!(heap.releases.len() <= 4 * RELEASES_KEPT);
        assert!(heap.last_release(|block| block.origin == 7).is_some());
    }
}
