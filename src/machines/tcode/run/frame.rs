//! Gives a new frame its first state. That is much of the time of a call, so the usual cases call no function.

use std::cell::Cell;
use std::ops::Range;

use crate::machines::tcode::encode::{CHUNK, Callee, FEW, WINDOW};
use crate::machines::tcode::word::{Word, tag};

impl<W: Word> Callee<W> {
    /// `call` is the instruction that makes the frame.
    #[inline(always)]
    #[expect(clippy::needless_range_loop, reason = "`zip` would stay a call")]
    pub fn start_frame(&self, temporals: &[Cell<W>; WINDOW], locals: &[Cell<W>], call: usize) {
        for cell in &temporals[..FEW] {
            cell.set(W::undefined());
        }
        if !self.chunks.is_empty() {
            let rest = &temporals.as_chunks::<CHUNK>().0[self.first_chunk.into()..];
            for chunk in 0..self.chunks.len().min(rest.len()) {
                let words = self.chunks[chunk];
                for index in 0..CHUNK {
                    rest[chunk][index].set(words[index]);
                }
            }
        }
        if locals.is_empty() {
            return;
        }
        if self.has_few_locals {
            zero_few(locals);
        } else {
            self.start_locals(locals, call);
        }
    }

    #[cold]
    #[inline(never)]
    fn start_locals(&self, locals: &[Cell<W>], call: usize) {
        let cells = |stretch: &Range<u32>| &locals[stretch.start as usize..stretch.end as usize];
        for stretch in &self.scalars {
            cells(stretch).iter().for_each(|cell| cell.set(W::zeroed()));
        }
        if W::TRACKED {
            let stale = tag::STALE | tag::EXCUSED;
            let mark = |cell: &Cell<W>| cell.set(W::new(cell.get().bits(), stale, call));
            self.arrays.iter().flat_map(cells).for_each(mark);
        }
    }
}

/// Zeroes one to eight words, by stores that overlap.
#[inline(always)]
fn zero_few<W: Word>(cells: &[Cell<W>]) {
    if let Some(first) = cells.first_chunk::<4>()
        && let Some(last) = cells.last_chunk::<4>()
    {
        for cell in first {
            cell.set(W::zeroed());
        }
        for cell in last {
            cell.set(W::zeroed());
        }
    } else {
        cells[0].set(W::zeroed());
        cells[cells.len() / 2].set(W::zeroed());
        cells[cells.len() - 1].set(W::zeroed());
    }
}
