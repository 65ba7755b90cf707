//! What one step of the OS has done, so that it can be undone, or told to an observer once it is
//! whole.

use super::blocks::{Blocks, HeapEvent, Misuse};
use crate::machines::hack::ram::{self, LCL, Ram, THAT};
use crate::machines::hack::screen;
use crate::vm::{AccessKind, Observer};

#[derive(Clone, Copy, Debug)]
pub enum Entry {
    /// A read whose word goes into the next `DataWrite`.
    Read(u16),
    /// A write that comes from the step's operands and what was read since the last one. On the
    /// screen, it draws the pixels in `mask`.
    DataWrite { address: u16, old: u16, mask: u16 },
    /// A write that only builds or leaves a frame.
    FrameWrite { address: u16, old: u16 },
    /// A change of the key that is held down.
    Key { old: u16 },
    /// What the allocator is about to do. The rest of the step touches only headers and new blocks.
    Heap(HeapEvent),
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
        for &entry in self.entries.iter().rev() {
            match entry {
                Entry::Read(_) | Entry::Heap(_) => {}
                Entry::DataWrite { address, old, .. } | Entry::FrameWrite { address, old } => {
                    ram[usize::from(address)] = old
                }
                Entry::Key { old } => ram[usize::from(ram::KEYBOARD)] = old,
            }
        }
    }

    /// The first thing that the step does wrong with `blocks`, which are as they were before it.
    pub fn misuse(&self, blocks: &Blocks) -> Option<Misuse> {
        for &entry in &self.entries {
            let misuse = match entry {
                Entry::Read(address) => blocks.judge_read(address),
                Entry::DataWrite { address, .. } => blocks.judge_write(address, address),
                Entry::Heap(HeapEvent::Released { start }) => return blocks.judge_release(start),
                Entry::Heap(_) => return None,
                Entry::FrameWrite { .. } | Entry::Key { .. } => None,
            };
            if misuse.is_some() {
                return misuse;
            }
        }
        None
    }

    /// `position` is that of the step's command.
    pub fn update(&self, blocks: &mut Blocks, position: u32) {
        for &entry in &self.entries {
            if let Entry::Heap(event) = entry {
                blocks.record(event, position);
            }
        }
    }

    /// Tells `observer` of the accesses, with each write just after the reads that it comes from,
    /// as `why` expects.
    pub fn report(&self, ram: &Ram, observer: &mut impl Observer) {
        let mut access = |kind, location, size| observer.access(kind, location, size);
        // Frames come first, so that no read seems to feed one; the result may then overwrite a
        // word of one.
        let mut is_reported = [false; THAT as usize + 1];
        for entry in &self.entries {
            let Entry::FrameWrite { address, old } = *entry else {
                continue;
            };
            // A pointer that is back as it was has not been written, as far as the program can
            // tell.
            if !(LCL..=THAT).contains(&address)
                || !std::mem::replace(&mut is_reported[usize::from(address)], true)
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
                Entry::DataWrite { address, mask, .. } => {
                    let word = std::iter::once((ram::location(address), 1));
                    for (location, size) in word.chain(screen::pixel_runs(address, mask)) {
                        for source in self.operands.clone().chain(reads.iter().copied()) {
                            access(AccessKind::Read, ram::location(source), 1);
                        }
                        access(AccessKind::Write, location, size);
                    }
                    reads.clear();
                }
                Entry::FrameWrite { .. } | Entry::Heap(_) => {}
            }
        }
        // What is left goes into the output.
        let operands = if self.printed.is_empty() {
            0..0
        } else {
            self.operands.clone()
        };
        for source in operands.chain(reads) {
            access(AccessKind::Read, ram::location(source), 1);
        }
    }
}
