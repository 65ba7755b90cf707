//! The live blocks of a heap, as a treap: a search tree by address, kept balanced by giving each
//! node a random priority that is above those of its children.
//!
//! Each node also sums up its subtree. The sums find the first gap that fits, and the block that
//! has the n-th live word, in logarithmic time. The nodes lie in one flat list, so that a snapshot
//! shares the pages that did not change.

use bytemuck::{Pod, Zeroable};

use super::block::Block;
use crate::vm::{Loader, Saver};

/// An index among the nodes. Node 0 stays zero and stands for the empty tree.
type Link = u32;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Node {
    block: Block,
    left: Link,
    right: Link,
    /// Where the first block of the subtree starts and its last one ends.
    start: u32,
    end: u32,
    /// The widest gap between two of its blocks.
    widest: u32,
    /// The words in all its blocks.
    words: u32,
    /// It makes a node 48 bytes, which a snapshot packs to a third.
    padding: u32,
}

pub struct Tree {
    nodes: Vec<Node>,
    root: Link,
    /// The nodes to use again, linked through `left`.
    free_list: Link,
}

impl Default for Tree {
    fn default() -> Self {
        Self {
            nodes: vec![Node::zeroed()],
            root: 0,
            free_list: 0,
        }
    }
}

impl Tree {
    /// The end of the last block.
    pub fn end(&self) -> u32 {
        self.node(self.root).end
    }

    /// Whether it has `count` blocks, given that it has never had more.
    pub fn has_reached(&self, count: usize) -> bool {
        self.free_list == 0 && self.nodes.len() > count
    }

    pub fn words(&self) -> u32 {
        self.node(self.root).words
    }

    /// The start of the lowest gap of `size` words from `floor` on. That after the last block has
    /// no end.
    pub fn first_fit(&self, floor: u32, size: u32) -> u32 {
        let mut link = self.root;
        let mut gap_start = floor;
        while link != 0 {
            let node = self.node(link);
            let left = self.node(node.left);
            if node.left != 0 && (left.start - gap_start).max(left.widest) >= size {
                link = node.left;
            } else if node.block.start - gap_start.max(left.end) >= size {
                return gap_start.max(left.end);
            } else {
                gap_start = node.block.reserved_end();
                link = node.right;
            }
        }
        gap_start
    }

    /// The last block that starts at or before `word`, and the first that starts after it.
    pub fn around(&self, word: u32) -> (Option<&Block>, Option<&Block>) {
        let mut link = self.root;
        let mut before = None;
        let mut after = None;
        while link != 0 {
            let node = self.node(link);
            if node.block.start <= word {
                before = Some(&node.block);
                link = node.right;
            } else {
                after = Some(&node.block);
                link = node.left;
            }
        }
        (before, after)
    }

    /// Counting the words of all blocks in order, the block that has word `index` and its place
    /// there.
    pub fn nth_word(&self, mut index: u32) -> Option<(&Block, u32)> {
        let mut link = self.root;
        while link != 0 {
            let node = self.node(link);
            match index.checked_sub(self.node(node.left).words) {
                None => link = node.left,
                Some(offset) if offset < node.block.words => return Some((&node.block, offset)),
                Some(offset) => {
                    index = offset - node.block.words;
                    link = node.right;
                }
            }
        }
        None
    }

    /// The words in the blocks that start before `start`.
    pub fn words_before(&self, start: u32) -> u32 {
        let mut link = self.root;
        let mut words = 0;
        while link != 0 {
            let node = self.node(link);
            if node.block.start < start {
                words += self.node(node.left).words + node.block.words;
                link = node.right;
            } else {
                link = node.left;
            }
        }
        words
    }

    pub fn insert(&mut self, block: Block) {
        let node = Node {
            block,
            ..Node::zeroed()
        };
        let link = match self.free_list {
            0 => {
                self.nodes.push(node);
                self.nodes.len() as Link - 1
            }
            link => {
                self.free_list = std::mem::replace(&mut self.nodes[link as usize], node).left;
                link
            }
        };
        self.root = self.insert_below(self.root, link);
    }

    fn insert_below(&mut self, link: Link, new: Link) -> Link {
        let Node {
            block,
            mut left,
            mut right,
            ..
        } = *self.node(link);
        let start = self.node(new).block.start;
        if link == 0 || priority(new) > priority(link) {
            (left, right) = self.split(link, start);
            return self.set_children(new, left, right);
        }
        if start < block.start {
            left = self.insert_below(left, new);
        } else {
            right = self.insert_below(right, new);
        }
        self.set_children(link, left, right)
    }

    pub fn remove(&mut self, start: u32) {
        self.root = self.remove_below(self.root, start);
    }

    fn remove_below(&mut self, link: Link, start: u32) -> Link {
        let Node {
            block, left, right, ..
        } = *self.node(link);
        if link == 0 {
            0
        } else if start < block.start {
            let left = self.remove_below(left, start);
            self.set_children(link, left, right)
        } else if start > block.start {
            let right = self.remove_below(right, start);
            self.set_children(link, left, right)
        } else {
            self.nodes[link as usize].left = std::mem::replace(&mut self.free_list, link);
            self.join(left, right)
        }
    }

    /// The blocks that start before `start`, and the others.
    fn split(&mut self, link: Link, start: u32) -> (Link, Link) {
        let Node {
            block, left, right, ..
        } = *self.node(link);
        if link == 0 {
            (0, 0)
        } else if block.start < start {
            let (below, rest) = self.split(right, start);
            (self.set_children(link, left, below), rest)
        } else {
            let (below, rest) = self.split(left, start);
            (below, self.set_children(link, rest, right))
        }
    }

    /// Merges two trees, where all blocks of `low` come before those of `high`.
    fn join(&mut self, low: Link, high: Link) -> Link {
        if low == 0 || high == 0 {
            low.max(high)
        } else if priority(low) > priority(high) {
            let right = self.join(self.node(low).right, high);
            self.set_children(low, self.node(low).left, right)
        } else {
            let left = self.join(low, self.node(high).left);
            self.set_children(high, left, self.node(high).right)
        }
    }

    /// Gives a node its children, and sums them up.
    fn set_children(&mut self, link: Link, left: Link, right: Link) -> Link {
        let block = self.node(link).block;
        let low = self.node(left);
        let high = self.node(right);
        let mut node = Node {
            block,
            left,
            right,
            start: block.start,
            end: block.reserved_end(),
            widest: low.widest.max(high.widest),
            words: low.words + block.words + high.words,
            padding: 0,
        };
        if left != 0 {
            node.widest = node.widest.max(node.start - low.end);
            node.start = low.start;
        }
        if right != 0 {
            node.widest = node.widest.max(high.start - node.end);
            node.end = high.end;
        }
        self.nodes[link as usize] = node;
        link
    }

    fn node(&self, link: Link) -> &Node {
        &self.nodes[link as usize]
    }

    pub fn save(&self, saver: &mut Saver) {
        saver.value(&[self.root, self.free_list]);
        saver.slice(&self.nodes);
    }

    pub fn restore(&mut self, loader: &mut Loader) {
        [self.root, self.free_list] = loader.value();
        loader.vec(&mut self.nodes);
    }
}

/// As good as random, and the same in every run.
fn priority(link: Link) -> u32 {
    let mixed = link.wrapping_mul(0x9e37_79b9);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b)
}
