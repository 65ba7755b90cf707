//! The Jack OS's `Memory` class: a first-fit allocator over a list of blocks.
//!
//! A block has a header of two words: its size if it is free or else 0, and the address of the next
//! block's header.

use std::ops::Range;

use super::blocks::{HEADER_WORDS, HeapEvent};
use super::journal::Entry;
use super::{DONE, Kernel, Next, OsError, Outcome};
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::{HEAP, Ram};

const HEADER: i32 = HEADER_WORDS as i32;
const START: i32 = HEAP.start as i32;
const END: i32 = HEAP.end as i32;

/// The words of each block that is in use, as far as the list is whole.
pub fn live_blocks(ram: &Ram) -> impl Iterator<Item = Range<u16>> {
    let next = |block: u16| {
        Some(ram[usize::from(block) + 1]).filter(|&next| block < next && next <= HEAP.end)
    };
    let blocks = std::iter::successors(Some(HEAP.start), move |&block| next(block));
    let live = blocks.filter(|&block| ram[usize::from(block)] == 0);
    live.filter_map(move |block| Some(block + HEADER_WORDS..next(block)?))
}

impl Kernel<'_> {
    pub(super) fn clear_heap(&mut self) -> Outcome {
        self.announce(HeapEvent::Cleared);
        self.write_header(START, END - START - HEADER, END)?;
        Ok(DONE)
    }

    pub(super) fn allocate(&mut self, size: i16) -> Outcome {
        let size = i32::from(size);
        if size < 1 {
            return Ok(Next::Fail(5));
        }
        let mut block = START;
        while block < END {
            let (free_words, mut next) = self.header(block)?;
            if free_words >= size {
                self.announce(HeapEvent::Allocated {
                    start: (block + HEADER) as u16,
                    size: size as u16,
                });
                if free_words > size + HEADER {
                    let rest = block + HEADER + size;
                    self.write_header(rest, free_words - size - HEADER, next)?;
                    next = rest;
                }
                self.write_header(block, 0, next)?;
                return Ok(Next::Return((block + HEADER) as i16));
            }
            block = next;
        }
        Ok(Next::Fail(6))
    }

    pub(super) fn free(&mut self, object: i16) -> Outcome {
        self.announce(HeapEvent::Released {
            start: object as u16,
        });
        let block = i32::from(object) - HEADER;
        let mut next = i32::from(self.read(block + 1)?);
        if next < END && self.read(next)? != 0 {
            next = self.read(next + 1)?.into();
        }
        self.write_header(block, next - block - HEADER, next)?;
        Ok(DONE)
    }

    /// Comes before the work on the headers, which the sanitizer must not take for the program's.
    fn announce(&mut self, event: HeapEvent) {
        self.journal.entries.push(Entry::Heap(event));
    }

    /// The search is not reported as reads: `why` would list every block in the heap.
    fn header(&self, block: i32) -> Result<(i32, i32), OsError> {
        let [free_words, next] =
            [block, block + 1].map(|address| i32::from(self.peek(address as u16) as i16));
        if next > block {
            Ok((free_words, next))
        } else {
            Err(OsError::BrokenHeap(block as u16))
        }
    }

    fn write_header(&mut self, block: i32, free_words: i32, next: i32) -> Result<(), OsError> {
        self.write(block, free_words as i16)?;
        self.write(block + 1, next as i16)
    }
}
