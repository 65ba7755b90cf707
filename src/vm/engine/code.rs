//! A program as the engine runs it: each instruction marked with the longest sequence that starts there.
//!
//! A breakpoint costs nothing until it is hit, because it is patched into a copy of the code: its instruction is
//! marked as a pause, and the sequences that would run through it give way to shorter ones. A [`Hook`] is patched
//! in likewise.

use std::cmp::Reverse;
use std::hash::Hash;

use foldhash::HashMap;

use super::table::{COUNT, LONGEST, NO_ROW, PAUSE, TEST, Table, UNFUSABLE};
use crate::sorting;
use crate::vm::{Pc, Run};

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
    /// What was last asked for, and a copy of `entries` that has it.
    patches: Patches,
    patched: Vec<Entry<I>>,
    hooks: Vec<Hook>,
    started: Vec<usize>,
}

#[derive(Default)]
struct Patches {
    breakpoints: Vec<Pc>,
    /// Those of them that have a condition.
    tested: Vec<Pc>,
    is_counting: bool,
}

/// What an instruction that is marked `TEST` or `COUNT` needs.
#[derive(Clone, Copy, Default)]
pub(super) struct Hook {
    /// The marks that it would have had.
    pub row: u8,
    pub short_row: u8,
    /// A position in [`Run::conditions`].
    pub condition: u32,
    /// How often its row has begun since the counts were settled.
    pub starts: i64,
}

/// The code as one run has it.
pub(super) struct Patched<'a, I> {
    pub entries: &'a [Entry<I>],
    pub hooks: &'a mut [Hook],
    /// The indices of the hooks that have any starts.
    pub started: &'a mut Vec<usize>,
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
            patches: Patches::default(),
            patched: Vec::new(),
            hooks: Vec::new(),
            started: Vec::new(),
        }
    }

    pub fn at(&self, index: u32) -> I {
        self.entries[index as usize].instruction
    }

    /// The code with the breakpoints of `run`.
    #[inline(always)]
    pub(super) fn patched_for(&mut self, run: Run, is_counting: bool) -> Patched<'_, I> {
        let entries = if run.breakpoints.is_empty() && !is_counting {
            &self.entries
        } else {
            self.patch(run, is_counting);
            &self.patched
        };
        Patched {
            entries,
            hooks: &mut self.hooks,
            started: &mut self.started,
        }
    }

    fn patch(&mut self, run: Run, is_counting: bool) {
        // An instruction has room for one hook, so a run that counts stops at every breakpoint.
        let conditions = if is_counting { &[] } else { run.conditions };
        let tested = conditions.iter().map(|(pc, _)| pc);
        if self.patches.breakpoints == run.breakpoints
            && self.patches.tested.iter().eq(tested.clone())
            && self.patches.is_counting == is_counting
        {
            return;
        }
        self.patches = Patches {
            breakpoints: run.breakpoints.to_vec(),
            tested: tested.copied().collect(),
            is_counting,
        };
        self.patched.clone_from(&self.entries);
        self.add_pauses(run);
        if is_counting || !conditions.is_empty() {
            self.add_hooks();
        }
    }

    fn add_pauses(&mut self, run: Run) {
        let entries = &mut self.patched[..];
        for (index, entry) in entries.iter_mut().enumerate() {
            if run.breaks_at(entry.instruction.pc(index)) {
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

    /// Makes a test of each pause that is only a breakpoint with a condition, or else counts every row.
    fn add_hooks(&mut self) {
        let entries = &mut self.patched[..];
        self.hooks.resize(entries.len(), Hook::default());

        let mut matcher = Matcher::new();
        for (index, hook) in self.hooks.iter_mut().enumerate() {
            let Entry {
                row, instruction, ..
            } = self.entries[index];
            if self.patches.is_counting && entries[index].row > COUNT {
                hook.row = std::mem::replace(&mut entries[index].row, COUNT);
            } else if let Ok(condition) = self.patches.tested.binary_search(&instruction.pc(index))
                && row != PAUSE
            {
                hook.condition = condition as u32;
                entries[index] = Entry::marked(instruction, TEST);
                [hook.row, hook.short_row] = match row {
                    UNFUSABLE => [NO_ROW; 2],
                    _ => matcher.rows_at(entries, index).unwrap_or([NO_ROW; 2]),
                };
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

/// The places of the instructions that a row would do from `start`, and of more after those.
pub(super) fn row_from<I: Instruction>(
    entries: &[Entry<I>],
    start: usize,
) -> impl Iterator<Item = Pc> {
    let mut index = start;
    std::iter::from_fn(move || {
        let instruction = &entries.get(index)?.instruction;
        let next = instruction.successor(index);
        Some(instruction.pc(std::mem::replace(&mut index, next)))
    })
}

/// The instructions that a row would do from `start`, up to the first that must not be in one. A row may begin after
/// a test, but not run through one.
fn fusable_from<I: Instruction>(entries: &[Entry<I>], start: usize) -> impl Iterator<Item = &I> {
    let mut index = start;
    let mut is_first = true;
    std::iter::from_fn(move || {
        let entry = entries.get(index).filter(|entry| match entry.row {
            PAUSE | UNFUSABLE => false,
            TEST => is_first,
            _ => true,
        })?;
        index = entry.instruction.successor(index);
        is_first = false;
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
        sorting::by_key(&mut rows, |(number, shapes)| {
            Reverse((shapes.len(), *number))
        });
        Self {
            rows,
            by_opening: HashMap::default(),
        }
    }

    fn mark(&mut self, entries: &mut [Entry<I>], start: usize) {
        if let Some([row, short_row]) = self.rows_at(entries, start) {
            entries[start].row = row;
            entries[start].short_row = short_row;
        }
    }

    /// The row and the short row; `None` if the instruction may be in none.
    fn rows_at(&mut self, entries: &[Entry<I>], start: usize) -> Option<[u8; 2]> {
        let mut shapes = fusable_from(entries, start).map(I::shape);
        let opening @ [Some(_), _] = [shapes.next(), shapes.next()] else {
            return None;
        };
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
        Some([row, short_row])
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
