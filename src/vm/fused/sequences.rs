//! The runs of instructions that are done with one dispatch.
//!
//! The executor has a copy of its instruction code for each row of a machine's [`Table`]. Each instruction still
//! does all that it would alone, so a sequence can stop between any two with the state exact.

use crate::vm::Pc;

pub const LONGEST: usize = 4;
pub const ROWS: usize = 128;
/// An empty row, which hands control back for a breakpoint.
pub const PAUSE: u8 = 0;
/// Another, for an instruction without a row: the executor looks at its action as it runs.
const GENERAL: u8 = ROWS as u8 - 1;

/// An instruction in its dense form. What `d`, `a` and `b` hold is up to the machine.
#[derive(Clone, Copy, Debug)]
pub struct Op<A> {
    pub(super) sequence: u8,
    pub action: A,
    pub d: u32,
    pub a: u32,
    pub b: u32,
}

impl<A> Op<A> {
    pub fn new(action: A, d: u32, a: u32, b: u32) -> Self {
        Self {
            sequence: GENERAL,
            action,
            d,
            a,
            b,
        }
    }
}

/// A machine's kinds of instruction.
pub trait Sequenced: Copy + PartialEq + 'static {
    /// Only the last action of a row may jump.
    const SEQUENCES: Table<Self>;
    /// One that no row has.
    const FILLER: Self;
}

pub struct Table<A> {
    rows: [[Option<A>; LONGEST]; ROWS],
    count: usize,
}

impl<A: Copy + PartialEq> Table<A> {
    pub const EMPTY: Self = Self {
        rows: [[None; LONGEST]; ROWS],
        count: PAUSE as usize + 1,
    };

    /// Adds a row for each way to pick one action from each of `choices`.
    pub const fn with(self, choices: &[&[A]]) -> Self {
        self.completing([None; LONGEST], 0, choices)
    }

    const fn completing(
        mut self,
        mut row: [Option<A>; LONGEST],
        length: usize,
        choices: &[&[A]],
    ) -> Self {
        if length == choices.len() {
            assert!(self.count < GENERAL as usize);
            self.rows[self.count] = row;
            self.count += 1;
            return self;
        }
        let mut index = 0;
        while index < choices[length].len() {
            row[length] = Some(choices[length][index]);
            self = self.completing(row, length + 1, choices);
            index += 1;
        }
        self
    }

    /// The longest row that `ops` starts with.
    fn longest_row(&self, ops: &[Op<A>]) -> u8 {
        let actions = || ops.iter().map(|op| op.action);
        let rows = (0..GENERAL)
            .zip(&self.rows[..self.count])
            .filter(|(_, row)| row[0] == Some(ops[0].action));
        let lengths = rows.map(|(index, row)| (row.iter().flatten().count(), index, row));
        let fitting = lengths
            .filter(|&(length, _, row)| row.iter().flatten().copied().eq(actions().take(length)));
        fitting
            .max_by_key(|&(length, ..)| length)
            .map_or(GENERAL, |(_, index, _)| index)
    }
}

/// Place `INDEX` in row `ROW` of a table. Its constants depend on no observer, so rustc works them out only once.
pub struct Element<A, const ROW: usize, const INDEX: usize>(A);

impl<A: Sequenced, const ROW: usize, const INDEX: usize> Element<A, ROW, INDEX> {
    pub const EXISTS: bool = A::SEQUENCES.rows[ROW][INDEX].is_some();
    /// Arbitrary if the row is shorter.
    pub const ACTION: A = match A::SEQUENCES.rows[ROW][INDEX] {
        Some(action) => action,
        None => A::FILLER,
    };
}

/// A program's instructions, each marked with the longest sequence that starts there.
pub struct Ops<A> {
    all: Vec<Op<A>>,
    /// The breakpoints last asked for, and the code that pauses at them.
    guarded: (Vec<Pc>, Vec<Op<A>>),
}

impl<A: Sequenced> Ops<A> {
    pub fn new(mut all: Vec<Op<A>>) -> Self {
        // With these after the last instruction, a sequence can start anywhere.
        all.extend([Op::new(A::FILLER, 0, 0, 0); LONGEST]);
        let table = A::SEQUENCES;
        for pc in 0..all.len() {
            all[pc].sequence = table.longest_row(&all[pc..]);
        }
        Self {
            all,
            guarded: Default::default(),
        }
    }

    pub fn at(&self, pc: u32) -> Op<A> {
        self.all[pc as usize]
    }

    /// The code with a pause at each of `breakpoints`, and no sequence that runs through one.
    #[inline]
    pub fn pausing_at(&mut self, breakpoints: &[Pc]) -> &[Op<A>] {
        if breakpoints.is_empty() {
            return &self.all;
        }
        if self.guarded.0 != breakpoints {
            self.guard(breakpoints);
        }
        &self.guarded.1
    }

    fn guard(&mut self, breakpoints: &[Pc]) {
        let (table, mut ops) = (A::SEQUENCES, self.all.clone());
        for pause in breakpoints
            .iter()
            .map(|pc| pc.index())
            .filter(|&pause| pause < self.all.len())
        {
            ops[pause].sequence = PAUSE;
            for pc in (pause.saturating_sub(LONGEST - 1)..pause).rev() {
                if ops[pc].sequence == PAUSE {
                    break;
                }
                ops[pc].sequence = table.longest_row(&ops[pc..pause]);
            }
        }
        self.guarded = (breakpoints.to_vec(), ops);
    }
}
