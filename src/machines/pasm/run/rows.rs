//! The runs of instructions that the executor does with one dispatch.
//!
//! It has a copy of the instruction code for each row of [`TABLE`], with the actions and addressing modes known.
//! Each instruction still does all that it would alone, so a run can stop between any two. A row follows a `jump`
//! or a `call`, and is left where a conditional jump is taken.

use crate::machines::pasm::ir::Action::{self, *};
use crate::machines::pasm::ir::Mode::{self, Direct as D, Immediate as I, Indirect as P};
use crate::machines::pasm::ir::Type;
use crate::vm::known::{Known, Numbered, each};

pub const LONGEST: usize = 5;

/// An empty row, which hands control back to the caller of the executor.
pub const PAUSE: u8 = 0;
/// Another, for an instruction that has no row: the executor looks at its shape as it runs.
pub const GENERAL: u8 = u8::MAX;

/// An instruction without its numbers. An operand that it lacks counts as immediate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub action: Action,
    pub ty: Type,
    pub modes: [Mode; 3],
}

impl Shape {
    /// Whether a row goes on at its target.
    pub const fn leads_away(self) -> bool {
        matches!(self.action, Jump | Call)
    }

    /// Whether a row takes operand `index` to be a plain integer. Only a push and a sum start from `#bp-8`.
    pub const fn is_constant(self, index: usize) -> bool {
        matches!((self.modes[index], self.ty), (I, Type::Int))
            && !(index == 0 && matches!(self.action, Push | Add))
    }

    /// A number to compare, since `==` is not `const`.
    const fn key(self) -> u64 {
        let [a, b, c] = self.modes;
        u64::from_le_bytes([
            self.action as u8,
            self.ty as u8,
            a as u8,
            b as u8,
            c as u8,
            0,
            0,
            0,
        ])
    }
}

/// A shape has the number of the row that holds it alone.
impl<const ID: u8> Known<Shape> for Numbered<ID> {
    const SHAPE: Option<Shape> = Some(TABLE.rows[ID as usize].shapes[0]);
}

/// The number that pads a row.
pub const NO_SHAPE: u8 = PAUSE;

#[derive(Clone, Copy)]
pub struct Row {
    shapes: [Shape; LONGEST],
    /// For [`Numbered`].
    pub ids: [u8; LONGEST],
    pub length: usize,
}

pub struct Table {
    pub rows: [Row; 256],
    count: usize,
}

const fn int(action: Action, modes: [Mode; 3]) -> Shape {
    Shape {
        action,
        ty: Type::Int,
        modes,
    }
}

const fn real(action: Action, modes: [Mode; 3]) -> Shape {
    Shape {
        action,
        ty: Type::Real,
        modes,
    }
}

pub const TABLE: Table = {
    let empty = Row {
        shapes: [END; LONGEST],
        ids: [NO_SHAPE; LONGEST],
        length: 0,
    };
    let mut table = Table {
        rows: [empty; 256],
        count: 1,
    };
    table.add_moves();
    table.add_arithmetic();
    table.add_conditions();
    table.add_calls();
    assert!(table.count <= GENERAL as usize);
    table
};

pub const END: Shape = int(End, [I; 3]);
const JUMP: Shape = int(Jump, [I; 3]);
const COPY: Shape = int(Mov, [D, D, I]);
const SET: Shape = int(Mov, [I, D, I]);
const BRANCHES: [Action; 6] = [Je, Jne, Jl, Jle, Jg, Jge];

impl Table {
    pub fn numbered_rows(&self) -> impl Iterator<Item = (u8, &[Shape])> {
        (0..)
            .zip(&self.rows[..self.count])
            .skip(1)
            .map(|(number, row)| (number, &row.shapes[..row.length]))
    }

    /// Each of several shapes must have a row of its own already.
    const fn add(&mut self, shapes: &[Shape]) {
        let mut row = self.rows[self.count];
        each!(shape in shapes => {
            let id = if shapes.len() == 1 { self.count } else { self.row_of(shape) };
            (row.shapes[row.length], row.ids[row.length]) = (shape, id as u8);
            row.length += 1;
        });
        self.rows[self.count] = row;
        self.count += 1;
    }

    const fn row_of(&self, shape: Shape) -> usize {
        let mut id = 1;
        while self.rows[id].length != 1 || self.rows[id].shapes[0].key() != shape.key() {
            id += 1;
        }
        id
    }

    const fn add_moves(&mut self) {
        each!(a in [I, D, P] => each!(d in [D, P] => {
            self.add(&[int(Mov, [a, d, I])]);
            self.add(&[real(Mov, [a, d, I])]);
        }));
        self.add(&[JUMP]);
        each!(shape in [SET, COPY] => self.add(&[shape, JUMP]));
        each!(a in [I, D] => self.add(&[int(IntToReal, [a, D, I])]));
        self.add(&[real(RealToInt, [D, D, I])]);
    }

    const fn add_arithmetic(&mut self) {
        each!(action in [Add, Sub, Mul] => each!((a, b) in [(D, D), (D, I), (D, P), (P, D), (P, I), (P, P), (I, D)] => {
            self.add(&[int(action, [a, b, D])]);
        }));
        each!(action in [Div, Mod] => each!(a in [D, P] => each!(b in [D, I] => self.add(&[int(action, [a, b, D])]))));
        each!(action in [Add, Sub, Mul, Div] => each!((a, b) in [(D, D), (D, I), (P, D), (P, P)] => {
            self.add(&[real(action, [a, b, D])]);
        }));
        each!(action in [And, Or] => self.add(&[int(action, [D; 3])]));
        self.add(&[int(Not, [D, D, I])]);
        self.add(&[int(Add, [D, D, P])]);
        // `x := x + 1` goes through a temporary.
        each!(b in [D, I] => self.add(&[int(Add, [D, b, D]), COPY]));
        self.add(&[int(Add, [D, I, D]), COPY, JUMP]);
        // The address of an element: the index less the lower bound, times the size, plus the base.
        each!(base in [I, D] => each!(index in [D, P] => {
            self.add(&[int(Sub, [index, I, D]), int(Mul, [D, I, D]), int(Add, [base, D, D])]);
        }));
    }

    const fn add_conditions(&mut self) {
        each!(action in BRANCHES => {
            each!(a in [D, P] => each!(b in [D, I, P] => self.add(&[int(action, [a, b, I])])));
            each!(b in [D, I] => self.add(&[real(action, [D, b, I])]));
        });
        // A comparison makes 0 or 1, which is then tested.
        let test = int(Je, [D, I, I]);
        self.add(&[SET, test]);
        self.add(&[SET, JUMP, test]);
        // The end of a counting loop, whose test is there or back at its start; and a loop that fills an array.
        each!(step in [D, I] => each!(limit in [D, I] => {
            each!(action in [Jl, Jle] => self.add(&[int(Add, [D, step, D]), int(action, [D, limit, I])]));
            self.add(&[int(Mov, [I, P, I]), int(Add, [D, step, D]), int(Jl, [D, limit, I])]);
            each!(action in [Jl, Jle] => self.add(&[int(Add, [D, step, D]), COPY, JUMP, int(action, [D, limit, I])]));
        }));
    }

    const fn add_calls(&mut self) {
        let [push, pass, call, enter] = [
            int(Push, [I; 3]),
            int(Push, [D, I, I]),
            int(Call, [I; 3]),
            int(Enter, [I; 3]),
        ];
        let [incsp, leave, back] = [int(IncSp, [I; 3]), int(Leave, [I; 3]), int(Return, [I; 3])];
        each!(shape in [push, pass, call, enter, incsp, leave, back] => self.add(&[shape]));
        self.add(&[call, enter]);
        self.add(&[push, call, enter]);
        // An argument is made in a temporary, whose address is pushed, as that of the result is after it.
        each!(first in [push, pass] => {
            self.add(&[first, push, call, enter]);
            self.add(&[first, push, push, call, enter]);
        });
        each!(argument in [SET, int(Add, [D, I, D]), int(Add, [P, I, D]), int(Sub, [D, I, D]), int(Sub, [P, I, D])] => {
            self.add(&[argument, push]);
            self.add(&[argument, push, push, call, enter]);
        });
        each!(result in [COPY, int(Mov, [D, P, I])] => self.add(&[incsp, result]));
        each!(action in [Add, Sub] => self.add(&[incsp, int(action, [D, D, D])]));
        self.add(&[leave, back]);
        self.add(&[JUMP, leave, back]);
        each!(result in [int(Mov, [D, P, I]), int(Mov, [P, P, I]), int(Mov, [I, P, I]), int(Add, [D, D, P])] => {
            self.add(&[result, leave, back]);
            self.add(&[result, JUMP, leave, back]);
        });
    }
}
