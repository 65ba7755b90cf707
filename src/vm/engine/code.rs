//! A program as the engine runs it: each instruction marked with the longest sequence that starts there.
//!
//! A breakpoint costs nothing until it is hit, because it is patched into a copy of the code: its instruction is
//! marked as a pause, and the sequences that would run through it give way to shorter ones.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::hash::Hash;

use super::table::{LONGEST, NO_ROW, PAUSE, Table, UNFUSABLE};
use crate::vm::Pc;

/// An instruction in a machine's dense form, with its names resolved to numbers.
pub trait Instruction: Copy + 'static {
    /// What a row of the table knows about an instruction.
    type Shape: Copy + Eq + Hash;

    const SEQUENCES: &'static Table<Self::Shape>;

    /// Under a watch, only rows this short are used. That spares compiling all the others a second time.
    const LONGEST_WATCHED: usize = 2;

    fn shape(&self) -> Self::Shape;

    /// For rows that know more than [`Instruction::shape`] tells: `shape` without that knowledge.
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

    /// For a dense form that leaves something out: what the program calls the instruction at `index`.
    fn pc(&self, index: usize) -> Pc {
        Pc(index as u32)
    }
}

/// An instruction packed into 14 bytes makes this 16, so that four fit a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub struct Entry<I> {
    pub row: u8,
    /// The row to use under a watch.
    pub watched_row: u8,
    pub instruction: I,
}

/// The instructions from some place on, as many as a row can need before it jumps.
pub type Window<I> = [Entry<I>; LONGEST];

/// `None` beyond the place after the last instruction.
#[inline(always)]
pub fn window<I>(ops: &[Entry<I>], index: usize) -> Option<&Window<I>> {
    // As a `u32`, the index cannot overflow in the sum, which leaves one check.
    let start = index as u32 as usize;
    ops.get(start..start + LONGEST)?.first_chunk()
}

pub struct ThreadedCode<I> {
    ops: Vec<Entry<I>>,
    /// The breakpoints last asked for, and a copy of `ops` that pauses at them.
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
        let mut ops: Vec<Entry<I>> = instructions
            .into_iter()
            .map(|one| Entry::marked(one, NO_ROW))
            .collect();
        ops.extend([Entry::marked(end, PAUSE); LONGEST]);
        for index in unfusable {
            ops[index] = Entry::marked(ops[index].instruction, UNFUSABLE);
        }
        for index in pauses {
            ops[index] = Entry::marked(ops[index].instruction, PAUSE);
        }
        let mut matcher = Matcher::new();
        for index in 0..ops.len() {
            matcher.mark(&mut ops, index);
        }
        Self {
            ops,
            breakpoints: Vec::new(),
            patched: Vec::new(),
        }
    }

    pub fn at(&self, index: u32) -> I {
        self.ops[index as usize].instruction
    }

    /// `breakpoints` are sorted.
    pub(super) fn pausing_at(&mut self, breakpoints: &[Pc]) -> &[Entry<I>] {
        if breakpoints.is_empty() {
            return &self.ops;
        }
        if self.breakpoints != breakpoints {
            self.patch(breakpoints);
        }
        &self.patched
    }

    fn patch(&mut self, breakpoints: &[Pc]) {
        self.breakpoints = breakpoints.to_vec();
        self.patched.clone_from(&self.ops);
        let ops = &mut self.patched[..];
        for (index, op) in ops.iter_mut().enumerate() {
            if breakpoints.binary_search(&op.instruction.pc(index)).is_ok() {
                *op = Entry::marked(op.instruction, PAUSE);
            }
        }
        let mut matcher = Matcher::new();
        for index in 0..ops.len() {
            let length = I::SEQUENCES.rows[usize::from(ops[index].row)].length;
            if fusable_from(ops, index).take(length).count() < length {
                matcher.mark(ops, index);
            }
        }
    }

    #[cfg(test)]
    pub fn rows(&self) -> Vec<u8> {
        self.ops.iter().map(|op| op.row).collect()
    }
}

impl<I> Entry<I> {
    fn marked(instruction: I, row: u8) -> Self {
        Self {
            row,
            watched_row: row,
            instruction,
        }
    }
}

/// The instructions that a row would do from `start`, up to the first that must not be in one.
fn fusable_from<I: Instruction>(ops: &[Entry<I>], start: usize) -> impl Iterator<Item = &I> {
    let mut index = start;
    std::iter::from_fn(move || {
        let op = ops
            .get(index)
            .filter(|op| !matches!(op.row, PAUSE | UNFUSABLE))?;
        index = op.instruction.successor(index);
        Some(&op.instruction)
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
            by_opening: HashMap::new(),
        }
    }

    fn mark(&mut self, ops: &mut [Entry<I>], start: usize) {
        let mut shapes = fusable_from(ops, start).map(I::shape);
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
        let [row, watched_row] = [LONGEST, I::LONGEST_WATCHED].map(|longest| {
            let mut candidates = candidates.iter().map(|&index| &rows[index]);
            let found = candidates
                .find(|(_, shapes)| shapes.len() <= longest && row_fits(shapes, ops, start));
            found.map_or(NO_ROW, |&(number, _)| number)
        });
        ops[start].row = row;
        ops[start].watched_row = watched_row;
    }
}

fn row_fits<I: Instruction>(shapes: &[I::Shape], ops: &[Entry<I>], start: usize) -> bool {
    let mut instructions = fusable_from(ops, start);
    let mut previous = None;
    shapes.iter().all(|&shape| {
        instructions
            .next()
            .is_some_and(|one| one.fits(shape, previous.replace(one)))
    })
}
