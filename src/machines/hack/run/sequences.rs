//! The runs of commands that the executor does with one dispatch.
//!
//! The executor has a copy of its command code for each row of [`TABLE`], so values pass from one command to the
//! next in registers. Each command still does all that it would alone, so a run can stop between any two.

use super::encode::Op;
use super::encode::Opcode::{self, *};
use crate::vm::Pc;

pub const LONGEST: usize = 5;
pub const ROWS: usize = 128;

/// An empty row, which hands control back to the caller of the executor.
pub const PAUSE: u8 = ROWS as u8 - 1;

#[derive(Clone, Copy)]
pub struct Sequence {
    pub opcodes: [Opcode; LONGEST],
    pub length: usize,
}

impl Sequence {
    pub const fn ends_in_call(&self) -> bool {
        self.length > 0 && matches!(self.opcodes[self.length - 1], Call)
    }
}

pub struct Table {
    pub rows: [Sequence; ROWS],
    count: usize,
}

/// The first rows are the single commands, each at the number of its opcode. Only the last command of a row may
/// jump.
pub const TABLE: Table = {
    const OPERANDS: &[Opcode] = &[PushVariable, PushConstant];
    const SUMS: &[Opcode] = &[Add, Sub];
    const TESTS: &[Opcode] = &[Eq, Gt, Lt];

    let mut table = Table {
        rows: [Sequence {
            opcodes: [End; LONGEST],
            length: 0,
        }; ROWS],
        count: 0,
    };
    table.add(&[&[PushConstant, PushVariable, PushThis, PushThat, PushFixed]]);
    table.add(&[&[PopVariable, PopThis, PopThat, PopFixed, SetThis, SetThat]]);
    table.add(&[&[Add, Sub, Neg, Eq, Gt, Lt, And, Or, Not]]);
    table.add(&[&[IfGoto, Math, Goto, Function, Call, Return, Halt, Other, End]]);
    assert!(table.count == End as usize + 1);

    // Expressions and assignments.
    table.add(&[&[PushVariable], OPERANDS]);
    table.add(&[&[PushVariable, PushThis], OPERANDS, SUMS]);
    table.add(&[&[PushVariable], OPERANDS, SUMS, &[PopVariable]]);
    table.add(&[OPERANDS, &[PopVariable, PopThat]]);
    // Conditions.
    table.add(&[&[PushVariable], OPERANDS, TESTS, &[IfGoto]]);
    table.add(&[&[PushVariable], OPERANDS, TESTS, &[Not], &[IfGoto]]);
    table.add(&[&[Not], &[IfGoto]]);
    // Arrays.
    table.add(&[&[PushVariable], &[PushVariable], &[Add], &[SetThat]]);
    table.add(&[&[SetThat], &[PushThat]]);
    table.add(&[&[PopFixed], &[SetThat], &[PushFixed], &[PopThat]]);
    // Calls.
    table.add(&[&[PushVariable], &[PushConstant], SUMS, &[Call]]);
    table.add(&[&[PushVariable, PushConstant, Add], &[Call, Return]]);
    table.add(&[&[PushVariable], &[SetThis]]);
    assert!(table.count <= PAUSE as usize);
    table
};

impl Table {
    /// Adds a row for each way to take one opcode from every list.
    const fn add(&mut self, choices: &[&[Opcode]]) {
        let mut way = 0;
        loop {
            let mut row = Sequence {
                opcodes: [End; LONGEST],
                length: 0,
            };
            let mut rest = way;
            while row.length < choices.len() {
                let list = choices[row.length];
                row.opcodes[row.length] = list[rest % list.len()];
                rest /= list.len();
                row.length += 1;
            }
            if rest > 0 {
                return;
            }
            self.rows[self.count] = row;
            self.count += 1;
            way += 1;
        }
    }
}

/// Gives each op the longest sequence that runs past no breakpoint.
pub fn mark(ops: &mut [Op], breakpoints: &[Pc]) {
    let mut starting_with = vec![Vec::new(); End as usize + 1];
    for (number, row) in TABLE.rows.into_iter().enumerate().take(TABLE.count) {
        starting_with[row.opcodes[0] as usize].push((number as u8, row));
    }
    for index in 0..ops.len() {
        let window = &ops[index..ops.len().min(index + LONGEST)];
        let clear = window
            .iter()
            .take_while(|op| breakpoints.binary_search(&op.pc).is_err())
            .count();
        let fits = |row: &Sequence| {
            row.length <= clear
                && window
                    .iter()
                    .zip(&row.opcodes[..row.length])
                    .all(|(op, &one)| op.opcode == one)
        };
        let rows = starting_with[window[0].opcode as usize]
            .iter()
            .filter(|(_, row)| fits(row));
        ops[index].sequence = rows
            .max_by_key(|(_, row)| row.length)
            .map_or(PAUSE, |&(number, _)| number);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_single_command_has_the_row_of_its_opcode() {
        for (number, row) in TABLE.rows.iter().enumerate().take(End as usize + 1) {
            assert_eq!((row.opcodes[0] as usize, row.length), (number, 1));
        }
        assert_eq!(size_of::<Op>(), 16);
    }
}
