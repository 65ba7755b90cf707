//! The bookkeeping of a heap: which blocks are live, where there is room, and where each block was
//! allocated and released. It counts in words; the machine keeps what they hold.

mod block;
mod tree;

use std::collections::HashSet;

pub use self::block::{Block, Release};
use self::tree::Tree;
use super::{Loader, MAX_BLOCKS_LISTED, Pc, Saver};

/// At least this many of the latest releases are remembered.
const RELEASES_KEPT: usize = 4096;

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

    /// Keeps the latest releases, and of the older ones the last for each pair of places, since a
    /// pointer that has long been stale mostly comes from code that seldom runs.
    fn forget_releases(&mut self) {
        let latest = self.releases.split_off(self.releases.len() - RELEASES_KEPT);
        let mut seen = HashSet::new();
        let mut previous = None;
        self.releases.reverse();
        self.releases.retain(|release| {
            let places = (release.block.origin, release.by);
            // Comparing with the previous pair first saves hashing the long runs that a loop makes.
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

    /// As many of the live blocks as the debugger lists.
    pub fn listed(&self) -> impl Iterator<Item = &Block> {
        self.blocks().take(MAX_BLOCKS_LISTED)
    }

    /// The live block that `fits`, if the heap is small enough to be sure that no other does.
    pub fn only(&self, fits: impl Fn(&Block) -> bool) -> Option<&Block> {
        let mut fitting = self.listed().filter(|block| fits(block));
        let first = fitting.next()?;
        (fitting.next().is_none() && self.blocks().nth(MAX_BLOCKS_LISTED).is_none())
            .then_some(first)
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
        let mut heap = Heap::default();
        let mut live = Vec::new();
        let mut taken = [false; 2000];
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
