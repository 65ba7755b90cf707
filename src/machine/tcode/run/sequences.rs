//! The runs of instructions that the executor does with one dispatch.
//!
//! A simple compiler turns `i = i + 1` into `%1 = 1`, `%2 = i + %1`, `i = %2`. The executor has a copy of its
//! instruction code for each row of [`TABLE`], with the actions and the kinds of operand known, so the
//! compiler of *this* program folds the tests away and keeps values in registers. Each instruction still
//! does all that it would alone, so a sequence can stop between any two with the state exact.

use super::encode::{Op, Slot};
use crate::machine::Pc;
use crate::machine::tcode::ir::Action::{self, *};
use crate::machine::tcode::ir::Binary::{self, *};
use crate::machine::tcode::ir::{Type, Unary};

/// What a sequence knows about an operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Nothing: it may even be an undefined temporal.
    Checked,
    /// It has a value.
    Any,
    /// It is a temporal with a value, and its number fits 16 bits.
    Temp,
    Var,
    /// It is what the previous instruction wrote.
    Last,
}

use Mode::{Any, Checked, Last, Temp, Var};

/// An action, and the modes of the `d`, `a` and `b` of its [`Op`].
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub action: Action,
    pub d: Mode,
    pub a: Mode,
    pub b: Mode,
}

/// What is known about an instruction when tdbg is compiled.
pub trait Known {
    const SHAPE: Option<Shape>;
}

pub struct Nothing;

impl Known for Nothing {
    const SHAPE: Option<Shape> = None;
}

/// Instruction `INDEX` in row `ROW` of the table.
pub struct Element<const ROW: usize, const INDEX: usize>;

impl<const ROW: usize, const INDEX: usize> Known for Element<ROW, INDEX> {
    const SHAPE: Option<Shape> = Some(TABLE.rows[ROW].shapes[INDEX]);
}

pub const LONGEST: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Sequence {
    pub shapes: [Shape; LONGEST],
    pub length: usize,
}

pub struct Table {
    pub rows: [Sequence; 256],
    count: usize,
}

/// An empty row, which hands control back to the caller of the executor.
pub const PAUSE: u8 = 0;
/// Another, for an instruction that is too rare to have a row: the executor looks at its action as it runs.
const GENERAL: u8 = u8::MAX;

pub const TABLE: Table = {
    let mut table =
        Table { rows: [Sequence { shapes: [Shape::alone(End); LONGEST], length: 0 }; 256], count: 1 };
    table.add_single_instructions();
    table.add_arithmetic();
    table.add_conditions();
    table.add_loop_ends();
    table.add_arrays();
    table.add_calls();
    assert!(table.count <= GENERAL as usize);
    table
};

const fn shape(action: Action, d: Mode, a: Mode, b: Mode) -> Shape {
    Shape { action, d, a, b }
}

const fn binary(operator: Binary, d: Mode, a: Mode, b: Mode) -> Shape {
    shape(Binary(operator), d, a, b)
}

const fn plain(action: Action) -> Shape {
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
/// `%1 = parameter`, which comes before each use of an array parameter
const FETCH: Shape = shape(Copy, Temp, Var, Any);

/// `for` over an array, which a `const fn` cannot have.
macro_rules! each {
    ($item:ident in $array:expr => $body:expr) => {{
        let (array, mut index) = ($array, 0);
        while index < array.len() {
            let $item = array[index];
            $body;
            index += 1;
        }
    }};
}

impl Table {
    const fn add(&mut self, shapes: &[Shape]) {
        let row = &mut self.rows[self.count];
        row.shapes.split_at_mut(shapes.len()).0.copy_from_slice(shapes);
        row.length = shapes.len();
        self.count += 1;
    }

    /// Adds `head`, which must be a binary operation, and `tail`; then again with a literal set first.
    const fn add_with_literal(&mut self, head: Shape, tail: &[Shape]) {
        let mut shapes = [head; LONGEST];
        shapes.split_at_mut(2).1.split_at_mut(tail.len()).0.copy_from_slice(tail);
        self.add(shapes.split_at(2 + tail.len()).0.split_at(1).1);
        (shapes[0], shapes[1].b) = (LITERAL, Last);
        self.add(shapes.split_at(2 + tail.len()).0);
    }

    const fn add_single_instructions(&mut self) {
        each!(action in [
            Constant, Copy, Address, LoadElement, StoreElement, LoadIndexed, StoreIndexed, Load, Store, Push,
            Reserve, Pop, Drop, Call, Return, Goto, IfFalse, Write(Type::Integer), Write(Type::Character), WriteString,
        ] => self.add(&[Shape::alone(action)]));
        each!(operator in Unary::ALL => self.add(&[Shape::alone(Unary(operator.0))]));
        each!(operator in Binary::ALL => self.add(&[Shape::alone(Binary(operator.0))]));
    }

    const fn add_arithmetic(&mut self) {
        self.add(&[LITERAL, ASSIGN]);
        self.add(&[FETCH]);
        each!(operator in [Add, Subtract, Multiply, Divide, FloatAdd, FloatSubtract, FloatMultiply, FloatDivide] => {
            self.add(&[LITERAL, binary(operator, Temp, Any, Last)]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[ASSIGN]);
        });
        // An element of a matrix: `i * 10 + j`.
        self.add_with_literal(binary(Multiply, Temp, Any, Any), &[binary(Add, Temp, Last, Any)]);
        // A remainder: `a - a / b * b`.
        let remainder = [binary(Multiply, Temp, Last, Any), binary(Subtract, Temp, Any, Last)];
        self.add_with_literal(binary(Divide, Temp, Any, Any), &remainder);
        self.add(&[binary(Multiply, Temp, Any, Any), binary(Add, Temp, Any, Last), ASSIGN]);
        self.add(&[binary(FloatMultiply, Temp, Any, Any), binary(FloatAdd, Temp, Any, Last), ASSIGN]);
    }

    const fn add_conditions(&mut self) {
        each!(operator in [Equal, Less, LessOrEqual] => {
            self.add(&[LITERAL, binary(operator, Temp, Any, Last)]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[BRANCH]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[NOT, BRANCH]);
            self.add(&[LITERAL, binary(operator, Temp, Last, Any), BRANCH]);
        });
        each!(operator in [And, Or, FloatLess, FloatLessOrEqual] => self.add(&[binary(operator, Temp, Any, Any), BRANCH]));
        self.add(&[shape(Unary(Unary::Not), Temp, Any, Any), BRANCH]);
        self.add(&[shape(Copy, Any, Any, Any), plain(Goto)]);
    }

    /// The last statement of a `while`, the jump back, and the test there.
    const fn add_loop_ends(&mut self) {
        each!(step in [Add, Subtract] => self.add_with_literal(binary(step, Temp, Var, Any), &[ASSIGN, plain(Goto)]));
        each!(test in [Less, LessOrEqual] => {
            let (step, back) = (binary(Add, Temp, Var, Any), plain(Goto));
            self.add_with_literal(step, &[ASSIGN, back, binary(test, Temp, Var, Any), BRANCH]);
            self.add_with_literal(step, &[ASSIGN, back, LITERAL, binary(test, Temp, Var, Last), BRANCH]);
            self.add(&[binary(Add, Var, Var, Any), back, binary(test, Temp, Var, Any), BRANCH]);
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
        });
        each!(store in [StoreElement, StoreIndexed] => self.add(&[LITERAL, shape(store, Last, Any, Any)]));
        self.add(&[FETCH, shape(LoadIndexed, Temp, Last, Any)]);
        self.add(&[FETCH, shape(StoreIndexed, Any, Last, Any)]);
        self.add(&[binary(Add, Temp, Any, Any), shape(Load, Any, Last, Any)]);
        self.add(&[binary(Add, Temp, Any, Any), shape(Store, Any, Last, Any)]);
    }

    const fn add_calls(&mut self) {
        each!(operator in [Add, Subtract] => {
            self.add_with_literal(binary(operator, Temp, Any, Any), &[PASS]);
            self.add_with_literal(binary(operator, Temp, Any, Any), &[PASS, plain(Call)]);
        });
        self.add(&[LITERAL, PASS]);
        self.add(&[plain(Reserve), plain(Push)]);
        self.add(&[plain(Push), plain(Push)]);
        self.add(&[plain(Push), plain(Call)]);
        self.add(&[plain(Drop), plain(Drop)]);
        self.add(&[plain(Drop), plain(Pop)]);
        self.add(&[plain(Drop), plain(Pop), plain(Reserve)]);
        self.add(&[shape(Copy, Var, Any, Any), plain(Return)]);
        self.add(&[LITERAL, ASSIGN, plain(Return)]);
        self.add(&[binary(Add, Temp, Any, Any), ASSIGN, plain(Return)]);
    }
}

impl Shape {
    /// Fits every instruction with this action.
    pub const fn alone(action: Action) -> Self {
        shape(action, Checked, Checked, Checked)
    }

    fn fits(self, op: &Op, last: Option<Slot>) -> bool {
        let fits = |mode: Mode, slot: Slot| match mode {
            Checked => true,
            Any => op.is_proven,
            Temp => op.is_proven && slot.is_temporal() && slot.index() <= u16::MAX.into(),
            Var => !slot.is_temporal(),
            Last => last == Some(slot),
        };
        self.action == op.action && fits(self.d, op.d) && fits(self.a, op.a) && fits(self.b, op.b)
    }
}

impl Sequence {
    /// The positions that it would run from `start`, following a `goto`.
    fn positions(&self, ops: &[Op], start: usize) -> impl Iterator<Item = usize> {
        let next =
            |&pc: &usize| ops.get(pc).map(|op| if op.action == Goto { op.d.0 as usize } else { pc + 1 });
        std::iter::successors(Some(start), next).take(self.length)
    }

    fn fits(&self, ops: &[Op], start: usize) -> bool {
        let mut last = None;
        self.shapes
            .iter()
            .zip(self.positions(ops, start))
            .all(|(shape, pc)| ops.get(pc).is_some_and(|op| shape.fits(op, last.replace(op.d))))
    }
}

/// Gives each instruction the longest sequence that starts there.
pub fn choose(ops: &mut [Op]) {
    let mut rows: Vec<(u8, &Sequence)> = (0..GENERAL).zip(&TABLE.rows[..TABLE.count]).skip(1).collect();
    rows.sort_by_key(|&(index, row)| std::cmp::Reverse((row.length, index)));
    for pc in 0..ops.len() {
        let mut candidates = rows.iter().filter(|(_, row)| row.shapes[0].action == ops[pc].action);
        ops[pc].sequence = candidates.find(|(_, row)| row.fits(ops, pc)).map_or(GENERAL, |&(index, _)| index);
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
        } else if table.rows[usize::from(ops[pc].sequence)].positions(ops, pc).any(is_pause) {
            ops[pc].sequence = GENERAL;
        }
    }
}
