//! A RAM that remembers its latest writes, so that they can be compared or undone.

use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::Ram;

#[derive(Clone)]
pub struct Memory {
    pub words: Box<Ram>,
    /// Each address that was written since the two sides last agreed, with its old word.
    journal: Vec<(u16, u16)>,
}

impl Memory {
    pub fn new() -> Self {
        Self {
            words: bytemuck::zeroed_box(),
            journal: Vec::new(),
        }
    }

    /// In the order of the writes, with repeats.
    #[inline(always)]
    pub fn written(&self) -> impl DoubleEndedIterator<Item = u16> {
        self.journal.iter().map(|&(address, _)| address)
    }

    pub fn has_written(&self, address: u16) -> bool {
        self.written().any(|one| one == address)
    }

    /// The word as it was when the two sides last agreed.
    pub fn before(&self, address: u16) -> u16 {
        let first = self.journal.iter().find(|&&(one, _)| one == address);
        first.map_or(self.peek(address), |&(_, old)| old)
    }

    #[inline(always)]
    pub fn keep(&mut self) {
        self.journal.clear();
    }

    pub fn undo(&mut self) {
        while let Some((address, old)) = self.journal.pop() {
            self.words[usize::from(address)] = old;
        }
    }
}

impl Bus for Memory {
    #[inline(always)]
    fn peek(&self, address: u16) -> u16 {
        self.words[usize::from(address)]
    }

    #[inline(always)]
    fn load(&mut self, address: u16) -> u16 {
        self.peek(address)
    }

    #[inline(always)]
    fn store(&mut self, address: u16, value: u16) {
        let old = std::mem::replace(&mut self.words[usize::from(address)], value);
        self.journal.push((address, old));
    }
}
