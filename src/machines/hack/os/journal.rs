//! What one step of the OS has done, so that it can be undone, or told to an observer once it is whole.

use crate::machines::hack::ram::{self, LCL, Ram, THAT};
use crate::machines::hack::screen;
use crate::vm::{AccessKind, Observer};

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    /// The word goes into the next `Computed`.
    Read(u16),
    /// A write that comes from the step's operands and what was read since the last one. On the screen, it draws
    /// the pixels in `mask`.
    Computed {
        address: u16,
        old: u16,
        mask: u16,
    },
    /// A write that only builds or leaves a frame.
    Framing {
        address: u16,
        old: u16,
    },
    Key {
        old: u16,
    },
}

#[derive(Debug, Default)]
pub struct Journal {
    pub entries: Vec<Entry>,
    /// The words on the stack that the program handed over.
    pub operands: std::ops::Range<u16>,
    pub printed: Vec<u8>,
}

impl Journal {
    pub fn clear(&mut self) {
        self.entries.clear();
        self.printed.clear();
        self.operands = 0..0;
    }

    pub fn undo(&self, ram: &mut Ram) {
        for (address, old) in self
            .entries
            .iter()
            .rev()
            .filter_map(|entry| entry.overwrites())
        {
            ram[usize::from(address)] = old;
        }
    }

    pub fn report(&self, ram: &Ram, observer: &mut impl Observer) {
        let mut access = |kind, location, size| observer.access(kind, location, size);
        // Frames come first, so that no read seems to feed one; the result may then overwrite a word of one.
        let mut is_told = [false; THAT as usize + 1];
        for entry in &self.entries {
            let Entry::Framing { address, old } = *entry else {
                continue;
            };
            // A pointer that is back as it was has not been written, as far as the program can tell.
            if !(LCL..=THAT).contains(&address)
                || !std::mem::replace(&mut is_told[usize::from(address)], true)
                    && ram[usize::from(address)] != old
            {
                access(AccessKind::Write, ram::location(address), 1);
            }
        }
        let mut reads = Vec::new();
        for entry in &self.entries {
            match *entry {
                Entry::Read(address) => reads.push(address),
                Entry::Key { .. } => access(AccessKind::Input, ram::location(ram::KEYBOARD), 1),
                Entry::Computed { address, mask, .. } => {
                    let word = std::iter::once((ram::location(address), 1));
                    for (location, size) in word.chain(screen::pixel_runs(address, mask)) {
                        for source in self.operands.clone().chain(reads.iter().copied()) {
                            access(AccessKind::Read, ram::location(source), 1);
                        }
                        access(AccessKind::Write, location, size);
                    }
                    reads.clear();
                }
                Entry::Framing { .. } => {}
            }
        }
        // What is left goes into the output.
        for source in self
            .operands
            .clone()
            .filter(|_| !self.printed.is_empty())
            .chain(reads)
        {
            access(AccessKind::Read, ram::location(source), 1);
        }
    }
}

impl Entry {
    fn overwrites(self) -> Option<(u16, u16)> {
        match self {
            Self::Read(_) => None,
            Self::Computed { address, old, .. } | Self::Framing { address, old } => {
                Some((address, old))
            }
            Self::Key { old } => Some((ram::KEYBOARD, old)),
        }
    }
}
