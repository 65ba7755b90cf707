//! The runs of instructions that the executor does with one dispatch.
//!
//! A simple compiler turns `i = i + 1` into `%1 = 1`, `%2 = i + %1`, `i = %2`. The executor has a copy of its
//! instruction code for each row of [`TABLE`], with the actions and the kinds of operand known, so the
//! compiler of *this* program folds the tests away and keeps values in registers. Each instruction still
//! does all that it would alone, so a sequence can stop between any two with the state exact.

use std::collections::HashMap;

use super::encode::{Op, Slot};
use crate::machines::tcode::ir::Action::{self, *};
use crate::machines::tcode::ir::Binary::{self, *};
use crate::machines::tcode::ir::{Type, Unary};
use crate::vm::Pc;
use crate::vm::known::{Known, Numbered, each};

/// What a sequence knows about an operand, besides that it has a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Nothing.
    Any,
    /// It is a temporal, and its number fits 16 bits.
    Temp,
    Var,
    /// It is what the previous instruction wrote.
    Last,
}

use Mode::{Any, Last, Temp, Var};

/// An action, and the modes of the `d`, `a` and `b` of its [`Op`].
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub action: Action,
    pub d: Mode,
    pub a: Mode,
    pub b: Mode,
}

impl<const ID: u8> Known<Shape> for Numbered<ID> {
    const SHAPE: Option<Shape> = Some(TABLE.shapes[ID as usize]);
}

/// The shape that pads a row.
pub const NO_SHAPE: u8 = 0;

pub const LONGEST: usize = 8;
pub const ROWS: usize = 512;

#[derive(Clone, Copy, Debug)]
pub struct Sequence {
    /// Positions in [`Table::shapes`].
    ids: [u8; LONGEST],
    pub length: usize,
}

pub struct Table {
    pub rows: [Sequence; ROWS],
    count: usize,
    /// Each once.
    shapes: [Shape; 256],
    shape_count: usize,
    keys: [u32; 256],
}

/// An empty row, which hands control back to the caller of the executor.
pub const PAUSE: u16 = 0;
/// Another, for an instruction that is too rare to have a row: the executor looks at its action as it runs.
pub const GENERAL: u16 = ROWS as u16 - 1;

pub const TABLE: Table = {
    let rows = [Sequence {
        ids: [NO_SHAPE; LONGEST],
        length: 0,
    }; ROWS];
    let mut table = Table {
        rows,
        count: 1,
        shapes: [plain(End); 256],
        shape_count: 1,
        keys: [0; 256],
    };
    table.add_single_instructions();
    table.add_arithmetic();
    table.add_floats();
    table.add_conditions();
    table.add_loop_ends();
    table.add_arrays();
    table.add_calls();
    table.add_returns();
    assert!(table.count <= GENERAL as usize);
    table
};

const fn shape(action: Action, d: Mode, a: Mode, b: Mode) -> Shape {
    Shape { action, d, a, b }
}

const fn binary(operator: Binary, d: Mode, a: Mode, b: Mode) -> Shape {
    shape(Binary(operator), d, a, b)
}

pub const fn plain(action: Action) -> Shape {
    shape(action, Any, Any, Any)
}

/// `%1 = 5`
const LITERAL: Shape = shape(Constant, Temp, Any, Any);
/// `x = %last`
const ASSIGN: Shape = shape(Copy, Var, Last, Any);
/// `ifFalse %last goto L`
const BRANCH: Shape = shape(IfFalse, Any, Last, Any);
/// `%1 = not %last`
const NOT: Shape = shape(Unary(Unary::Not), Temp, Last, Any);
/// `pushparam %last`
const PASS: Shape = shape(Push, Any, Last, Any);
/// `%2 = i * %last`, as of an index by the size of an element
const SCALE: Shape = binary(Multiply, Temp, Any, Last);
/// `%1 = parameter`, which comes before each use of an array parameter
const FETCH: Shape = shape(Copy, Temp, Var, Any);

impl Table {
    const fn add(&mut self, shapes: &[Shape]) {
        self.add_joined(&[shapes]);
    }

    const fn add_joined(&mut self, parts: &[&[Shape]]) {
        let mut row = self.rows[self.count];
        each!(part in parts => each!(shape in part => {
            row.ids[row.length] = self.id_of(shape);
            row.length += 1;
        }));
        self.rows[self.count] = row;
        self.count += 1;
    }

    const fn id_of(&mut self, shape: Shape) -> u8 {
        let (key, mut id) = (shape.key(), 1);
        while id < self.shape_count && self.keys[id] != key {
            id += 1;
        }
        if id == self.shape_count {
            (self.shapes[id], self.keys[id], self.shape_count) = (shape, key, id + 1);
        }
        id as u8
    }

    /// Adds a binary operation and `tail`; then again with a literal set first as the right operand, and with
    /// that again for the commonest left operand, a variable. Of rows of one length, the last that fits is used.
    const fn add_with_literal(&mut self, operation: Shape, tail: &[Shape]) {
        self.add_joined(&[&[operation], tail]);
        self.add_joined(&[
            &[
                LITERAL,
                Shape {
                    b: Last,
                    ..operation
                },
            ],
            tail,
        ]);
        if matches!(operation, Shape { a: Any, action: Binary(operator), .. } if !operator.takes_floats())
        {
            self.add_joined(&[
                &[
                    LITERAL,
                    Shape {
                        a: Var,
                        b: Last,
                        ..operation
                    },
                ],
                tail,
            ]);
        }
    }

    const fn add_single_instructions(&mut self) {
        each!(action in [
            Constant, Copy, Address, LoadElement, StoreElement, LoadIndexed, StoreIndexed, Load, Store, Push,
            Reserve, Pop, Drop, Call, Return, Goto, IfFalse, Write(Type::Integer), Write(Type::Character), WriteString, WriteLine,
        ] => self.add(&[plain(action)]));
        each!(operator in Unary::ALL => self.add(&[plain(Unary(operator.0))]));
        each!(operator in Binary::ALL => self.add(&[plain(Binary(operator.0))]));
    }

    const fn add_arithmetic(&mut self) {
        self.add(&[LITERAL]);
        self.add(&[LITERAL, LITERAL]);
        self.add(&[LITERAL, ASSIGN]);
        self.add(&[LITERAL, shape(Unary(Unary::ToFloat), Temp, Last, Any)]);
        self.add(&[FETCH]);
        self.add(&[shape(Copy, Var, Var, Any)]);
        each!(operator in [Add, Subtract, Multiply, Divide] => self.add_with_literal(binary(operator, Temp, Any, Any), &[]));
        each!(operator in [Add, Subtract, Multiply, Divide] => {
            self.add_with_literal(binary(operator, Temp, Any, Any), &[ASSIGN]);
        });
        // An element of a matrix: `i * 10 + j`.
        self.add_with_literal(
            binary(Multiply, Temp, Any, Any),
            &[binary(Add, Temp, Last, Any)],
        );
        // A remainder: `a - a / b * b`.
        let remainder = [
            binary(Multiply, Temp, Last, Any),
            binary(Subtract, Temp, Any, Last),
        ];
        let [times, minus] = remainder;
        each!(tail in [&remainder as &[Shape], &[times, minus, ASSIGN], &[times, minus, LITERAL, binary(Equal, Temp, Any, Last), BRANCH]] => {
            self.add_with_literal(binary(Divide, Temp, Any, Any), tail);
        });
        self.add(&[
            binary(Multiply, Temp, Any, Any),
            binary(Add, Temp, Any, Last),
            ASSIGN,
        ]);
    }

    const fn add_floats(&mut self) {
        let (product, convert) = (
            binary(FloatMultiply, Temp, Any, Any),
            shape(Unary(Unary::ToFloat), Temp, Any, Any),
        );
        each!(operator in [FloatAdd, FloatSubtract, FloatMultiply, FloatDivide] => {
            self.add_with_literal(binary(operator, Temp, Any, Any), &[]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[ASSIGN]);
            self.add(&[convert, binary(operator, Temp, Any, Any)]);
            self.add(&[LITERAL, Shape { a: Last, ..convert }, binary(operator, Temp, Any, Any)]);
        });
        // A product, and what is done with it.
        each!(tail in [&[] as &[Shape], &[ASSIGN]] => {
            each!(operator in [FloatAdd, FloatSubtract] => {
                self.add_joined(&[&[product, binary(operator, Temp, Any, Last)], tail]);
                self.add_joined(&[&[product, product, binary(operator, Temp, Any, Last)], tail]);
            });
            each!(operator in [FloatAdd, FloatSubtract, FloatMultiply] => {
                self.add_joined(&[&[product, binary(operator, Temp, Last, Any)], tail]);
                self.add_joined(&[&[LITERAL, product, binary(operator, Temp, Last, Any)], tail]);
            });
        });
    }

    const fn add_conditions(&mut self) {
        each!(operator in [Equal, Less, LessOrEqual] => {
            self.add(&[LITERAL, binary(operator, Temp, Any, Last)]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[BRANCH]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[NOT, BRANCH]);
            self.add(&[LITERAL, binary(operator, Temp, Last, Any), BRANCH]);
            self.add(&[binary(operator, Temp, Var, Var), BRANCH]);
        });
        each!(operator in [FloatLess, FloatLessOrEqual] => {
            self.add_with_literal(binary(operator, Temp, Any, Any), &[BRANCH]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[NOT, BRANCH]);
        });
        // `and` and `or` work out both sides, the second just before them.
        each!(operator in [And, Or] => {
            let join = binary(operator, Temp, Any, Last);
            self.add(&[binary(operator, Temp, Any, Any), BRANCH]);
            self.add(&[shape(Unary(Unary::Not), Temp, Any, Any), join, BRANCH]);
            each!(test in [Equal, Less, LessOrEqual, FloatLess, FloatLessOrEqual] => {
                self.add(&[binary(test, Temp, Any, Any), join, BRANCH]);
                self.add(&[LITERAL, binary(test, Temp, Any, Last), join, BRANCH]);
            });
        });
        self.add(&[shape(Unary(Unary::Not), Temp, Any, Any), BRANCH]);
        self.add(&[plain(Copy), plain(Goto)]);
        self.add(&[LITERAL, ASSIGN, plain(Goto)]);
    }

    /// The last statement of a `while`, the jump back, and the test there.
    const fn add_loop_ends(&mut self) {
        each!(step in [Add, Subtract] => self.add_with_literal(binary(step, Temp, Var, Any), &[ASSIGN, plain(Goto)]));
        each!(test in [Less, LessOrEqual] => {
            let (step, back) = (binary(Add, Temp, Var, Any), plain(Goto));
            self.add_with_literal(step, &[ASSIGN, back, binary(test, Temp, Var, Any), BRANCH]);
            self.add_with_literal(step, &[ASSIGN, back, LITERAL, binary(test, Temp, Var, Last), BRANCH]);
            self.add_with_literal(binary(Add, Var, Var, Any), &[back, binary(test, Temp, Var, Any), BRANCH]);
        });
    }

    const fn add_arrays(&mut self) {
        each!(load in [LoadElement, LoadIndexed] => {
            self.add(&[shape(load, Temp, Any, Any), ASSIGN]);
            self.add(&[shape(load, Temp, Any, Any), BRANCH]);
            self.add(&[shape(load, Temp, Any, Any), NOT, BRANCH]);
            let element = shape(load, Temp, Any, Last);
            self.add_with_literal(binary(Add, Temp, Any, Any), &[element]);
            self.add_with_literal(binary(Subtract, Temp, Any, Any), &[element]);
            self.add_with_literal(binary(Multiply, Temp, Any, Any), &[binary(Add, Temp, Last, Any), element]);
            self.add(&[LITERAL, SCALE, element]);
            each!(test in [Equal, Less, LessOrEqual] => {
                self.add(&[shape(load, Temp, Any, Any), binary(test, Temp, Any, Any), BRANCH]);
            });
            self.add(&[shape(load, Temp, Any, Any), binary(Add, Temp, Any, Last), ASSIGN]);
        });
        let element = shape(LoadIndexed, Temp, Any, Last);
        self.add(&[FETCH, LITERAL, SCALE, element]);
        each!(operator in [Add, Subtract] => {
            self.add(&[FETCH, LITERAL, binary(operator, Temp, Any, Last), element]);
            self.add(&[FETCH, LITERAL, binary(operator, Temp, Any, Last), LITERAL, SCALE, element]);
        });
        self.add(&[FETCH, LITERAL, SCALE, binary(Add, Temp, Last, Any), element]);
        self.add(&[FETCH, LITERAL, SCALE]);
        each!(store in [StoreElement, StoreIndexed] => self.add(&[LITERAL, shape(store, Last, Any, Any)]));
        self.add(&[FETCH, shape(LoadIndexed, Temp, Last, Any)]);
        self.add(&[FETCH, shape(LoadIndexed, Temp, Last, Any), ASSIGN]);
        self.add(&[FETCH, shape(StoreIndexed, Any, Last, Any)]);
        self.add(&[binary(Add, Temp, Any, Any), shape(Load, Any, Last, Any)]);
        self.add(&[binary(Add, Temp, Any, Any), shape(Store, Any, Last, Any)]);
    }

    /// The room for the result, the arguments, and the call.
    const fn add_calls(&mut self) {
        let (reserve, push, call) = (plain(Reserve), plain(Push), plain(Call));
        each!(operator in [Add, Subtract] => {
            self.add_with_literal(binary(operator, Temp, Any, Any), &[PASS]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[PASS, call]);
            self.add(&[reserve, LITERAL, binary(operator, Temp, Var, Last), PASS]);
            self.add(&[reserve, LITERAL, binary(operator, Temp, Var, Last), PASS, call]);
        });
        each!(argument in [LITERAL, FETCH, shape(Address, Temp, Any, Any)] => self.add(&[argument, PASS]));
        self.add(&[LITERAL, PASS, call]);
        self.add(&[push, call]);
        self.add(&[shape(Push, Any, Temp, Any), call]);
        each!(first in [reserve, push] => {
            self.add(&[first, push]);
            self.add(&[first, push, call]);
            self.add(&[first, push, push, call]);
        });
    }

    /// The callee's last statement, and the caller's taking the arguments and the result off the stack.
    const fn add_returns(&mut self) {
        let (drop, pop, leave) = (plain(Drop), shape(Pop, Temp, Any, Any), plain(Return));
        self.add(&[shape(Copy, Var, Any, Any), leave]);
        self.add(&[shape(Copy, Var, Any, Any), plain(Goto), leave]);
        self.add(&[LITERAL, ASSIGN, leave]);
        self.add_with_literal(binary(Add, Temp, Any, Any), &[ASSIGN, leave]);
        self.add(&[drop, drop]);
        self.add(&[drop, drop, drop]);
        self.add(&[drop, plain(Pop)]);
        self.add(&[drop, pop]);
        self.add(&[drop, drop, pop]);
        each!(tail in [&[ASSIGN] as &[Shape], &[ASSIGN, leave], &[PASS, plain(Call)], &[BRANCH]] => {
            self.add_joined(&[&[drop, pop], tail]);
            self.add_joined(&[&[drop, drop, pop], tail]);
        });
        each!(operator in [Add, Multiply] => self.add(&[drop, pop, binary(operator, Temp, Any, Last), ASSIGN, leave]));
    }
}

impl Shape {
    /// A number to compare, since `==` is not `const`.
    const fn key(self) -> u32 {
        let action = match self.action {
            Constant => 0,
            Copy => 1,
            Address => 2,
            LoadElement => 3,
            StoreElement => 4,
            LoadIndexed => 5,
            StoreIndexed => 6,
            Load => 7,
            Store => 8,
            Push => 9,
            Reserve => 10,
            Pop => 11,
            Drop => 12,
            Call => 13,
            Return => 14,
            Goto => 15,
            IfFalse => 16,
            WriteString => 17,
            WriteLine => 18,
            Write(kind) => 32 + kind as u8,
            Unary(operator) => 64 + operator as u8,
            Binary(operator) => 96 + operator as u8,
            // A read has taken its input by the time that a watch would refuse it.
            Read(_) | Halt | End | Undeclared => panic!("this action cannot be in a sequence"),
        };
        u32::from_le_bytes([action, self.d as u8, self.a as u8, self.b as u8])
    }

    fn fits(self, op: &Op, last: Option<Slot>) -> bool {
        let fits = |mode: Mode, slot: Slot| match mode {
            Any => true,
            Temp => slot.is_temporal() && slot.index() <= u16::MAX.into(),
            Var => !slot.is_temporal(),
            Last => last == Some(slot),
        };
        self.action == op.action && fits(self.d, op.d) && fits(self.a, op.a) && fits(self.b, op.b)
    }
}

impl Sequence {
    /// The shape at `index`, if the row is cut to `length`.
    pub const fn id(&self, index: usize, length: usize) -> u8 {
        if index < length {
            self.ids[index]
        } else {
            NO_SHAPE
        }
    }

    pub fn shapes(&self) -> impl Iterator<Item = Shape> {
        let table = &TABLE;
        self.ids[..self.length]
            .iter()
            .map(|&id| table.shapes[usize::from(id)])
    }

    /// The positions that it would run from `start`, following a `goto`.
    fn positions(&self, ops: &[Op], start: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(start), |&pc| Some(successor(ops, pc))).take(self.length)
    }

    fn fits(&self, ops: &[Op], unproven: &[bool], start: usize) -> bool {
        let mut last = None;
        self.shapes()
            .zip(self.positions(ops, start))
            .all(|(shape, pc)| {
                unproven.get(pc) == Some(&false)
                    && ops
                        .get(pc)
                        .is_some_and(|op| shape.fits(op, last.replace(op.d)))
            })
    }
}

fn successor(ops: &[Op], pc: usize) -> usize {
    ops.get(pc)
        .filter(|op| op.action == Goto)
        .map_or(pc + 1, |goto| goto.d.0 as usize)
}

/// Gives each instruction the longest sequence that starts there. None has an instruction that may read a temporal
/// before it is set.
pub fn choose(ops: &mut [Op], unproven: &[bool]) {
    let mut rows: Vec<(u16, &Sequence)> = (0..GENERAL).zip(&TABLE.rows).collect();
    rows.sort_by_key(|&(index, row)| std::cmp::Reverse((row.length, index)));
    // Only a few rows suit any two actions in a row.
    let mut by_opening: HashMap<[Action; 2], Vec<_>> = HashMap::new();
    for pc in 0..ops.len() {
        let opening = [
            ops[pc].action,
            ops.get(successor(ops, pc)).map_or(End, |op| op.action),
        ];
        let suits = |(_, row): &(u16, &Sequence)| {
            row.length > 0
                && row
                    .shapes()
                    .zip(opening)
                    .all(|(shape, action)| shape.action == action)
        };
        let suitable = by_opening
            .entry(opening)
            .or_insert_with(|| rows.iter().copied().filter(suits).collect());
        ops[pc].sequence = suitable
            .iter()
            .find(|(_, row)| row.fits(ops, unproven, pc))
            .map_or(GENERAL, |&(index, _)| index);
    }
}

/// Makes the executor pause before each of `pauses`, which are sorted, and breaks up the sequences that would
/// run through one.
pub fn pause_at(ops: &mut [Op], pauses: &[Pc]) {
    if pauses.is_empty() {
        return;
    }
    let is_pause = |pc: usize| pauses.binary_search(&Pc(pc as u32)).is_ok();
    let table = &TABLE;
    for pc in 0..ops.len() {
        if is_pause(pc) {
            ops[pc].sequence = PAUSE;
        } else if table.rows[usize::from(ops[pc].sequence)]
            .positions(ops, pc)
            .any(is_pause)
        {
            ops[pc].sequence = GENERAL;
        }
    }
}
