//! The sequences of instructions that the engine does with one dispatch. A row follows a `jump` or a `call`.

use crate::machines::pasm::ir::Action::{self, *};
use crate::machines::pasm::ir::Mode::{self, Direct as D, Immediate as I, Indirect as P};
use crate::machines::pasm::ir::Type;
use crate::vm::engine::{self, each, numbered};

/// An instruction without its numbers. An operand that it lacks counts as immediate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub action: Action,
    pub ty: Type,
    pub modes: [Mode; 3],
}

impl Shape {
    pub fn always_jumps(self) -> bool {
        matches!(self.action, Jump | Call)
    }

    /// Whether a row takes operand `index` to be a plain integer. Only a push and a sum start from `#bp-8`.
    #[inline(always)]
    pub fn is_constant(self, index: usize) -> bool {
        matches!((self.modes[index], self.ty), (I, Type::Int))
            && !(index == 0 && matches!(self.action, Push | Add))
    }
}

type Table = engine::Table<Shape>;

pub const SEQUENCES: Table = {
    let mut table = Table::new();
    add_moves(&mut table);
    add_arithmetic(&mut table);
    add_conditions(&mut table);
    add_calls(&mut table);
    numbered!(table, |shape| {
        let Shape {
            action,
            ty,
            modes: [a, b, c],
        } = shape;
        u64::from_le_bytes([action as u8, ty as u8, a as u8, b as u8, c as u8, 0, 0, 0])
    })
};

pub const fn int(action: Action, modes: [Mode; 3]) -> Shape {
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

const JUMP: Shape = int(Jump, [I; 3]);
const COPY: Shape = int(Mov, [D, D, I]);
const SET: Shape = int(Mov, [I, D, I]);

const fn add_moves(table: &mut Table) {
    each!(from in [I, D, P] => each!(to in [D, P] => {
        table.add(&[int(Mov, [from, to, I])]);
        table.add(&[real(Mov, [from, to, I])]);
    }));
    table.add(&[JUMP]);
    table.add_each(&[&[SET, COPY], &[JUMP]]);
    each!(from in [I, D] => table.add(&[int(IntToReal, [from, D, I])]));
    table.add(&[real(RealToInt, [D, D, I])]);
}

const fn add_arithmetic(table: &mut Table) {
    each!(action in [Add, Sub, Mul, Div, Mod] => each!((a, b) in [(D, D), (D, I), (P, I)] => {
        table.add(&[int(action, [a, b, D])]);
    }));
    each!(action in [Add, Sub, Mul] => each!((a, b) in [(D, P), (P, D), (P, P), (I, D)] => {
        table.add(&[int(action, [a, b, D])]);
    }));
    each!(action in [Add, Sub, Mul, Div] => each!((a, b) in [(D, D), (D, I), (P, D), (P, P)] => {
        table.add(&[real(action, [a, b, D])]);
    }));
    table.add_each(&[&[int(And, [D; 3]), int(Or, [D; 3]), int(Not, [D, D, I])]]);
    // `x := x + 1` goes through a temporary.
    each!(b in [D, I] => table.add(&[int(Add, [D, b, D]), COPY]));
    // The address of an element: the index less the lower bound, times the size, plus the base.
    each!(base in [I, D] => {
        table.add(&[int(Sub, [D, I, D]), int(Mul, [D, I, D]), int(Add, [base, D, D])]);
    });
}

const fn add_conditions(table: &mut Table) {
    each!(action in [Je, Jne, Jl, Jle, Jg, Jge] => {
        each!((a, b) in [(D, D), (D, I), (P, D), (P, I), (P, P)] => table.add(&[int(action, [a, b, I])]));
        each!(b in [D, I] => table.add(&[real(action, [D, b, I])]));
    });
    // A comparison makes 0 or 1, which is then tested.
    let test = int(Je, [D, I, I]);
    table.add(&[SET, test]);
    table.add(&[SET, JUMP, test]);
    // The end of a counting loop, whose test is there or back at its start; and a loop that fills an array.
    let steps = &[int(Add, [D, D, D]), int(Add, [D, I, D])];
    let tests = &[int(Jl, [D, D, I]), int(Jle, [D, D, I])];
    table.add_each(&[steps, tests]);
    table.add_each(&[steps, &[COPY], &[JUMP], tests]);
    table.add(&[int(Add, [D, I, D]), COPY, JUMP, int(Jl, [D, I, I])]);
    table.add_each(&[&[int(Mov, [I, P, I])], steps, &[int(Jl, [D, D, I])]]);
}

const fn add_calls(table: &mut Table) {
    let push = int(Push, [I; 3]);
    let pass = int(Push, [D, I, I]);
    let incsp = int(IncSp, [I; 3]);
    let call = &[int(Call, [I; 3]), int(Enter, [I; 3])];
    let leave = &[int(Leave, [I; 3]), int(Return, [I; 3])];
    table.add_each(&[&[push, pass, incsp, call[0], call[1], leave[0], leave[1]]]);
    table.add(call);
    table.add_joined(&[&[push], call]);
    table.add_joined(&[&[push, push], call]);
    // An argument is made in a temporary, whose address is pushed, as that of the result is after it.
    each!(first in [push, pass, SET, int(Sub, [P, I, D])] => table.add_joined(&[&[first, push, push], call]));
    table.add_each(&[&[SET, int(Add, [P, I, D]), int(Sub, [P, I, D])], &[push]]);
    table.add_each(&[&[incsp], &[COPY, int(Mov, [D, P, I])]]);
    table.add(leave);
    table.add_joined(&[&[JUMP], leave]);
    each!(from in [D, P] => table.add_joined(&[&[int(Mov, [from, P, I]), JUMP], leave]));
    each!(result in [int(Mov, [D, P, I]), int(Mov, [P, P, I]), int(Mov, [I, P, I]), int(Add, [D, D, P])] => {
        table.add_joined(&[&[result], leave]);
    });
}
