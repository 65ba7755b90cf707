//! The sequences of instructions that take one dispatch.

use super::ir::Action::{self, *};
use super::ir::Binary::*;
use super::ir::{self, Basic, Unary::*};
use crate::vm::engine::{Instruction, Table, each, numbered};

impl Instruction for ir::Instruction {
    type Shape = Action;

    /// The table is small, so a watch can have nearly all of it.
    const LONGEST_OBSERVED: usize = 4;

    const SEQUENCES: &Table<Action> = &{
        const TESTS: &[Action] = &[
            Integers(Equal),
            Integers(NotEqual),
            Integers(Less),
            Integers(LessOrEqual),
            Integers(Greater),
            Integers(GreaterOrEqual),
        ];
        let mut table = Table::new();
        each!((_, operator) in ir::Binary::ALL => match operator {
            And | Or => table.add(&[Bools(operator)]),
            Remainder => table.add(&[Integers(operator)]),
            _ => table.add_each(&[&[Integers(operator), Floats(operator)]]),
        });
        table.add_each(&[&[
            Unary(Negate),
            Unary(FloatNegate),
            Unary(Not),
            Unary(ToFloat),
        ]]);
        table.add_each(&[&[Copy, Load, Store, Jump, Branch, Call, Return, Leave]]);
        table.add_each(&[&[Write(Basic::Int), Write(Basic::Char), WriteString]]);
        table.add_each(&[TESTS, &[Branch]]);
        table.add_each(&[&[Integers(Add)], &[Load, Store, Jump, Return]]);
        table.add(&[Integers(Subtract), Call]);
        table.add(&[Integers(Multiply), Integers(Add), Load]);
        table.add_each(&[&[Floats(Multiply)], &[Floats(Add)]]);
        // The end of a counted loop, and its test.
        table.add_each(&[
            &[Integers(Add)],
            &[Jump],
            &[Integers(Less), Integers(LessOrEqual)],
            &[Branch],
        ]);
        // The same, for a loop that fills an array.
        table.add_each(&[
            &[Store],
            &[Integers(Add)],
            &[Jump],
            &[Integers(Less), Integers(LessOrEqual)],
            &[Branch],
        ]);
        numbered!(table, |action| key(action))
    };

    fn shape(&self) -> Action {
        self.action
    }

    fn successor(&self, index: usize) -> usize {
        if self.action == Jump {
            self.link as usize
        } else {
            index + 1
        }
    }
}

/// A different number for each action.
const fn key(action: Action) -> u64 {
    match action {
        Unary(operator) => 100 + operator as u64,
        Integers(operator) => 200 + operator as u64,
        Floats(operator) => 300 + operator as u64,
        Bools(operator) => 400 + operator as u64,
        Read(basic) => 500 + basic as u64,
        ReadElement(basic) => 600 + basic as u64,
        Write(basic) => 700 + basic as u64,
        Copy => 0,
        Load => 1,
        Store => 2,
        CopyArray => 3,
        WriteString => 4,
        Jump => 5,
        Branch => 6,
        Call => 7,
        Return => 8,
        Leave => 9,
        FallOff => 10,
    }
}
