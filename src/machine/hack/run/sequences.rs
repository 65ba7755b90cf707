//! The runs of commands that the executor does with one dispatch.
//!
//! The executor has a copy of its command code for each row of [`TABLE`], so values pass from one command to the
//! next in registers. Each command still does all that it would alone, so a run can stop between any two.

use super::encode::Op;
use super::encode::Opcode::{self, *};
use crate::machine::Pc;

pub const LONGEST: usize = 5;
pub const ROWS: usize = 192;

/// An empty row, which hands control back to the caller of the executor.
pub const PAUSE: u8 = ROWS as u8 - 1;

#[derive(Clone, Copy)]
pub struct Sequence {
    pub opcodes: [Opcode; LONGEST],
    pub length: usize,
}

pub struct Table {
    pub rows: [Sequence; ROWS],
    count: usize,
}

/// The first rows are the single commands, each at the number of its opcode. Only the last command of a row may
/// jump.
pub const TABLE: Table = {
    const VARIABLES: &[Opcode] = &[PushLocal, PushArgument, PushThis];
    const OPERANDS: &[Opcode] = &[PushLocal, PushArgument, PushConstant];
    const SUMS: &[Opcode] = &[Add, Sub];
    const TESTS: &[Opcode] = &[Eq, Gt, Lt];

    let mut table = Table { rows: [Sequence { opcodes: [End; LONGEST], length: 0 }; ROWS], count: 0 };
    table.add(&[&[PushConstant, PushLocal, PushArgument, PushThis, PushThat, PushFixed]]);
    table.add(&[&[PopLocal, PopArgument, PopThis, PopThat, PopFixed, SetThis, SetThat]]);
    table.add(&[&[Add, Sub, Neg, Eq, Gt, Lt, And, Or, Not]]);
    table.add(&[&[Goto, IfGoto, Function, Call, Return, Halt, Other, End]]);
    assert!(table.count == End as usize + 1);

    // Expressions and assignments.
    table.add(&[VARIABLES, OPERANDS]);
    table.add(&[VARIABLES, OPERANDS, SUMS]);
    table.add(&[&[PushLocal], OPERANDS, SUMS, &[PopLocal]]);
    table.add(&[OPERANDS, &[Add, Sub, And]]);
    table.add(&[OPERANDS, &[PopLocal, PopThis, PopThat]]);
    table.add(&[SUMS, &[PopLocal, PopThis]]);
    // Conditions.
    table.add(&[&[PushLocal, PushArgument], OPERANDS, TESTS, &[IfGoto]]);
    table.add(&[&[PushLocal, PushArgument], OPERANDS, TESTS, &[Not], &[IfGoto]]);
    table.add(&[TESTS, &[IfGoto]]);
    table.add(&[TESTS, &[Not], &[IfGoto]]);
    table.add(&[&[Not], &[IfGoto]]);
    table.add(&[&[PopLocal, PopThat, PopFixed], &[Goto]]);
    // Arrays.
    table.add(&[&[PushLocal, PushArgument], &[PushLocal, PushArgument], &[Add], &[SetThat]]);
    table.add(&[&[Add], &[SetThat], &[PushThat]]);
    table.add(&[&[SetThat], &[PushThat]]);
    table.add(&[&[PushThat], &[IfGoto]]);
    table.add(&[&[PopFixed], &[SetThat], &[PushFixed], &[PopThat]]);
    // Calls.
    table.add(&[OPERANDS, &[Call, Return]]);
    table.add(&[&[PushLocal, PushArgument], &[PushConstant], SUMS, &[Call]]);
    table.add(&[SUMS, &[Return]]);
    table.add(&[&[Function], &[PushArgument], &[SetThis]]);
    assert!(table.count <= PAUSE as usize);
    table
};

impl Table {
    /// Adds a row for each way to take one opcode from every list.
    const fn add(&mut self, choices: &[&[Opcode]]) {
        let mut way = 0;
        loop {
            let mut row = Sequence { opcodes: [End; LONGEST], length: 0 };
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
        let clear = window.iter().take_while(|op| breakpoints.binary_search(&op.pc).is_err()).count();
        let fits = |row: &Sequence| {
            row.length <= clear
                && window.iter().zip(&row.opcodes[..row.length]).all(|(op, &one)| op.opcode == one)
        };
        let rows = starting_with[window[0].opcode as usize].iter().filter(|(_, row)| fits(row));
        ops[index].sequence = rows.max_by_key(|(_, row)| row.length).map_or(PAUSE, |&(number, _)| number);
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
