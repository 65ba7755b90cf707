//! A machine's table of sequences, which other interpreters call superinstructions.
//!
//! A simple compiler turns `i = i + 1` into the same three instructions every time. A row of the table lists their
//! *shapes*: what they have in common wherever they occur, such as the operator and the addressing modes. The engine
//! gets a function for each row, in which the shapes are constants, so the row takes one dispatch and no decoding.
//! Each instruction still does all that it would alone, so a run can stop between any two.
//!
//! The table is built in `const` code, which has no `for`, no `==` on enums and no `Vec`.

/// The most instructions in a row.
pub const LONGEST: usize = 8;

/// As many as a `u8` can number, so that the dispatch needs no bounds check.
pub const ROWS: usize = 256;

// The first rows are empty. An instruction marked with one of the first three ends the fast path.
/// The outer loop must look at the instruction before it runs, as at a breakpoint.
pub const PAUSE: u8 = 0;
/// No row starts with the instruction.
pub const NO_ROW: u8 = 1;
/// The instruction needs checks that a sequence leaves out, so no row may contain it.
pub const UNFUSABLE: u8 = 2;
/// A breakpoint's condition is tested before the instruction's own row.
pub const TEST: u8 = 3;
/// The instruction's own row is counted before it runs.
pub const COUNT: u8 = 4;

#[derive(Clone, Copy)]
pub struct Row<Shape> {
    pub shapes: [Option<Shape>; LONGEST],
    /// The position of each shape in [`Table::shapes`].
    pub numbers: [usize; LONGEST],
    pub length: usize,
}

pub struct Table<Shape> {
    pub rows: [Row<Shape>; ROWS],
    row_count: usize,
    /// Each shape once. The rows that share a shape share its code, which shortens the build.
    pub shapes: [Option<Shape>; ROWS],
    keys: [u64; ROWS],
    shape_count: usize,
}

/// `for` over an array or a slice, in `const` code.
macro_rules! each {
    ($item:pat in $array:expr => $body:expr) => {{
        let array = $array;
        let mut index = 0;
        while index < array.len() {
            let $item = array[index];
            $body;
            index += 1;
        }
    }};
}

/// Finishes a table by numbering its shapes. `$key` is a `u64` that tells `$shape` from every other shape.
macro_rules! numbered {
    ($table:ident, |$shape:ident| $key:expr) => {{
        let mut place = 0;
        while place < $table.places() {
            if let Some($shape) = $table.shape_at(place) {
                $table.number(place, $key);
            }
            place += 1;
        }
        $table
    }};
}

pub(crate) use {each, numbered};

impl<Shape: Copy> Table<Shape> {
    pub const fn new() -> Self {
        let empty = Row {
            shapes: [None; LONGEST],
            numbers: [0; LONGEST],
            length: 0,
        };
        Self {
            rows: [empty; ROWS],
            row_count: COUNT as usize + 1,
            shapes: [None; ROWS],
            keys: [0; ROWS],
            shape_count: 0,
        }
    }

    /// Adds a row. Only its last instruction may jump, unless [`Instruction::successor`](super::Instruction) says
    /// where to. Of two rows of one length that fit, the later is used. An instruction that takes input before it
    /// guards its write must be in no row, since declining would lose that input.
    pub const fn add(&mut self, shapes: &[Shape]) {
        self.add_joined(&[shapes]);
    }

    /// Adds one row, made of `parts` one after the other.
    pub const fn add_joined(&mut self, parts: &[&[Shape]]) {
        let row = &mut self.rows[self.row_count];
        each!(part in parts => each!(shape in part => {
            row.shapes[row.length] = Some(shape);
            row.length += 1;
        }));
        self.row_count += 1;
    }

    /// Adds a row for each way to take one shape from every list. So one list alone gives rows of one instruction.
    pub const fn add_each(&mut self, lists: &[&[Shape]]) {
        let mut ways = 1;
        each!(list in lists => ways *= list.len());
        let mut way = 0;
        while way < ways {
            // The digits of `way`, each in the base of its list's length, pick the shapes.
            let mut digits = way;
            way += 1;
            let row = &mut self.rows[self.row_count];
            each!(list in lists => {
                row.shapes[row.length] = Some(list[digits % list.len()]);
                row.length += 1;
                digits /= list.len();
            });
            self.row_count += 1;
        }
    }

    /// For [`numbered`], which goes through the places of all rows in order.
    pub const fn places(&self) -> usize {
        self.row_count * LONGEST
    }

    pub const fn shape_at(&self, place: usize) -> Option<Shape> {
        self.rows[place / LONGEST].shapes[place % LONGEST]
    }

    pub const fn number(&mut self, place: usize, key: u64) {
        let mut number = 0;
        while number < self.shape_count && self.keys[number] != key {
            number += 1;
        }
        if number == self.shape_count {
            self.shapes[number] = self.shape_at(place);
            self.keys[number] = key;
            self.shape_count += 1;
        }
        self.rows[place / LONGEST].numbers[place % LONGEST] = number;
    }

    /// The shapes of each row that has any, with the row's number.
    pub fn sequences(&self) -> impl Iterator<Item = (u8, Vec<Shape>)> {
        let rows = (0..=u8::MAX)
            .zip(&self.rows)
            .filter(|(_, row)| row.length > 0);
        rows.map(|(number, row)| (number, row.shapes.into_iter().flatten().collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_multiplied_out_and_share_their_shapes() {
        let mut table = Table::new();
        table.add_each(&[&['a', 'b'], &['c'], &['a', 'd']]);
        let table = numbered!(table, |letter| letter as u64);
        let mut rows: Vec<String> = table
            .sequences()
            .map(|(_, row)| row.iter().collect())
            .collect();
        rows.sort();
        assert_eq!(rows, ["aca", "acd", "bca", "bcd"]);
        assert_eq!(table.shape_count, 4);
        for row in table.rows {
            assert!(
                (0..row.length).all(|index| table.shapes[row.numbers[index]] == row.shapes[index])
            );
        }
    }
}
