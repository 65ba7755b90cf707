//! A program as the engine runs it: each instruction marked with the longest sequence that starts there.
//!
//! A breakpoint costs nothing until it is hit, because it is patched into a copy of the code: its instruction is
//! marked as a pause, and the sequences that would run through it give way to shorter ones.

use std::cmp::Reverse;
use std::hash::Hash;

use foldhash::HashMap;

use super::table::{LONGEST, NO_ROW, PAUSE, Table, UNFUSABLE};
use crate::vm::Pc;

/// An instruction in a machine's dense form, with its names resolved to numbers.
pub trait Instruction: Copy + 'static {
    /// What a row of the table knows about an instruction.
    type Shape: Copy + Eq + Hash;

    const SEQUENCES: &'static Table<Self::Shape>;

    /// Under an observer, only rows this short are used. That spares compiling all the others again.
    const LONGEST_OBSERVED: usize = 2;

    fn shape(&self) -> Self::Shape;

    /// A row may know more than [`Instruction::shape`] tells, such as the kinds of operand. This strips that off, so
    /// that the two can be compared.
    fn generalize(shape: Self::Shape) -> Self::Shape {
        shape
    }

    /// Whether a row may do this instruction as `shape`, just after `previous`.
    fn fits(&self, shape: Self::Shape, _previous: Option<&Self>) -> bool {
        self.shape() == shape
    }

    /// Where a row goes on after this instruction, if that is at `index`. So a row can follow a jump.
    fn successor(&self, index: usize) -> usize {
        index + 1
    }

    /// The place in the program of the instruction at `index`. They differ if the dense form leaves out labels.
    fn pc(&self, index: usize) -> Pc {
        Pc(index as u32)
    }
}

/// An instruction packed into 14 bytes makes this 16, so that four fit a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Entry<I> {
    pub row: u8,
    /// The row to use under an observer.
    pub short_row: u8,
    pub instruction: I,
}

/// The instructions from some place on, as many as a row can need before it jumps.
pub type Window<I> = [Entry<I>; LONGEST];

/// `None` beyond the place after the last instruction.
#[inline(always)]
pub fn window<I>(entries: &[Entry<I>], index: usize) -> Option<&Window<I>> {
    // As a `u32`, the index cannot overflow in the sum, which leaves one check.
    let start = index as u32 as usize;
    entries.get(start..start + LONGEST)?.first_chunk()
}

pub struct ThreadedCode<I> {
    entries: Vec<Entry<I>>,
    /// The breakpoints last asked for, and a copy of `entries` that pauses at them.
    breakpoints: Vec<Pc>,
    patched: Vec<Entry<I>>,
}

impl<I: Instruction> ThreadedCode<I> {
    /// `end` stands after the last instruction. The engine always hands control back before those at `pauses`, and
    /// puts none of those at `unfusable` into a sequence.
    pub fn new(
        instructions: impl IntoIterator<Item = I>,
        end: I,
        pauses: impl IntoIterator<Item = usize>,
        unfusable: impl IntoIterator<Item = usize>,
    ) -> Self {
        let mut entries: Vec<Entry<I>> = instructions
            .into_iter()
            .map(|one| Entry::marked(one, NO_ROW))
            .collect();
        entries.extend([Entry::marked(end, PAUSE); LONGEST]);
        for index in unfusable {
            entries[index] = Entry::marked(entries[index].instruction, UNFUSABLE);
        }
        for index in pauses {
            entries[index] = Entry::marked(entries[index].instruction, PAUSE);
        }
        let mut matcher = Matcher::new();
        for index in 0..entries.len() {
            matcher.mark(&mut entries, index);
        }
        Self {
            entries,
            breakpoints: Vec::new(),
            patched: Vec::new(),
        }
    }

    pub fn at(&self, index: u32) -> I {
        self.entries[index as usize].instruction
    }

    /// `breakpoints` are sorted.
    pub(super) fn pausing_at(&mut self, breakpoints: &[Pc]) -> &[Entry<I>] {
        if breakpoints.is_empty() {
            return &self.entries;
        }
        if self.breakpoints != breakpoints {
            self.patch(breakpoints);
        }
        &self.patched
    }

    fn patch(&mut self, breakpoints: &[Pc]) {
        self.breakpoints = breakpoints.to_vec();
        self.patched.clone_from(&self.entries);
        let entries = &mut self.patched[..];
        for (index, entry) in entries.iter_mut().enumerate() {
            if breakpoints
                .binary_search(&entry.instruction.pc(index))
                .is_ok()
            {
                *entry = Entry::marked(entry.instruction, PAUSE);
            }
        }
        let mut matcher = Matcher::new();
        for index in 0..entries.len() {
            let length = I::SEQUENCES.rows[usize::from(entries[index].row)].length;
            if fusable_from(entries, index).take(length).count() < length {
                matcher.mark(entries, index);
            }
        }
    }

    #[cfg(test)]
    pub fn rows(&self) -> Vec<u8> {
        self.entries.iter().map(|entry| entry.row).collect()
    }
}

impl<I> Entry<I> {
    fn marked(instruction: I, row: u8) -> Self {
        Self {
            row,
            short_row: row,
            instruction,
        }
    }
}

/// The instructions that a row would do from `start`, up to the first that must not be in one.
fn fusable_from<I: Instruction>(entries: &[Entry<I>], start: usize) -> impl Iterator<Item = &I> {
    let mut index = start;
    std::iter::from_fn(move || {
        let entry = entries
            .get(index)
            .filter(|entry| !matches!(entry.row, PAUSE | UNFUSABLE))?;
        index = entry.instruction.successor(index);
        Some(&entry.instruction)
    })
}

/// Finds the longest row that fits at a place.
struct Matcher<I: Instruction> {
    /// The number and shapes of each row, the preferred ones first.
    rows: Vec<(u8, Vec<I::Shape>)>,
    /// Only a few of `rows` suit any two instructions, so those are listed once for each pair that occurs.
    by_opening: HashMap<[Option<I::Shape>; 2], Vec<usize>>,
}

impl<I: Instruction> Matcher<I> {
    fn new() -> Self {
        let mut rows: Vec<_> = I::SEQUENCES.sequences().collect();
        rows.sort_by_key(|(number, shapes)| Reverse((shapes.len(), *number)));
        Self {
            rows,
            by_opening: HashMap::default(),
        }
    }

    fn mark(&mut self, entries: &mut [Entry<I>], start: usize) {
        let mut shapes = fusable_from(entries, start).map(I::shape);
        let opening @ [Some(_), _] = [shapes.next(), shapes.next()] else {
            return;
        };
        drop(shapes);
        let rows = &self.rows;
        let candidates = self.by_opening.entry(opening).or_insert_with(|| {
            let suits = |shapes: &[I::Shape]| {
                shapes
                    .iter()
                    .zip(opening)
                    .all(|(&shape, one)| Some(I::generalize(shape)) == one)
            };
            (0..rows.len())
                .filter(|&index| suits(&rows[index].1))
                .collect()
        });
        let fitting = candidates.iter().map(|&index| &rows[index]);
        let mut fitting = fitting
            .filter(|(_, shapes)| row_fits(shapes, entries, start))
            .peekable();
        let row = fitting.peek().map_or(NO_ROW, |&&(number, _)| number);
        let short = fitting.find(|(_, shapes)| shapes.len() <= I::LONGEST_OBSERVED);
        let short_row = short.map_or(NO_ROW, |&(number, _)| number);
        entries[start].row = row;
        entries[start].short_row = short_row;
    }
}

fn row_fits<I: Instruction>(shapes: &[I::Shape], entries: &[Entry<I>], start: usize) -> bool {
    let mut instructions = fusable_from(entries, start);
    let mut previous = None;
    shapes.iter().all(|&shape| {
        instructions
            .next()
            .is_some_and(|one| one.fits(shape, previous.replace(one)))
    })
}
