//! The fast path: a copy of the instruction code for each common run of instructions, with the actions and
//! addressing modes known.
//!
//! Each instruction in a row still does all that it would alone, so a run can stop between any two.

use std::collections::HashMap;

use super::cpu::{Cpu, Exit};
use super::{BP, PC, SP};
use crate::machine::pasm::ir::Action::{self, *};
use crate::machine::pasm::ir::Mode::{self, Direct as D, Immediate as I, Indirect as P};
use crate::machine::pasm::ir::{Expression, Instruction, Type};
use crate::machine::{Observer, Pc};

const LONGEST: usize = 3;
/// Each row costs build time.
const ROWS: usize = 160;

/// An empty row, which hands control back to the caller of the executor.
const PAUSE: u8 = 0;
/// Another, for an instruction that has no row: the executor looks at its shape as it runs.
const GENERAL: u8 = ROWS as u8 - 1;

/// An instruction without its numbers. An operand that it lacks counts as immediate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub action: Action,
    pub ty: Type,
    pub modes: [Mode; 3],
}

/// What is known about an instruction when tdbg is compiled.
pub trait Known {
    const SHAPE: Option<Shape>;
}

struct Nothing;

impl Known for Nothing {
    const SHAPE: Option<Shape> = None;
}

/// Instruction `INDEX` in row `ROW` of the table.
struct Element<const ROW: usize, const INDEX: usize>;

impl<const ROW: usize, const INDEX: usize> Known for Element<ROW, INDEX> {
    const SHAPE: Option<Shape> = Some(TABLE.rows[ROW].shapes[INDEX]);
}

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Op {
    /// The row of [`TABLE`] that starts here.
    row: u8,
    pub shape: Shape,
    pub operands: [Expression; 3],
}

impl Op {
    const END: Self = Self { row: GENERAL, shape: int(End, [I; 3]), operands: [Expression::absolute(0); 3] };

    /// The executor's code, which pauses before each of `pauses`.
    pub fn encode(instructions: &[Instruction], pauses: impl Iterator<Item = Pc>) -> Vec<Self> {
        let mut ops: Vec<Self> = instructions.iter().map(Self::new).chain([Self::END; LONGEST]).collect();
        for pc in pauses {
            ops.get_mut(pc.index()).into_iter().for_each(|op| op.row = PAUSE);
        }
        let rows: HashMap<&[Shape], u8> = (0..)
            .zip(&TABLE.rows[..TABLE.count])
            .map(|(index, row)| (&row.shapes[..row.length], index))
            .collect();
        for pc in 0..instructions.len() {
            let shapes: [Shape; LONGEST] = std::array::from_fn(|index| ops[pc + index].shape);
            let room = ops[pc..pc + LONGEST].iter().take_while(|op| op.row != PAUSE).count();
            if let Some(&row) = (1..=room).rev().find_map(|length| rows.get(&shapes[..length])) {
                ops[pc].row = row;
            }
        }
        ops
    }

    fn new(instruction: &Instruction) -> Self {
        let mut op = Self::END;
        if instruction.impossibility().is_some() {
            return op;
        }
        (op.shape.action, op.shape.ty) = (instruction.action, instruction.ty);
        for (index, operand) in instruction.operands.iter().enumerate() {
            (op.shape.modes[index], op.operands[index]) = (operand.mode, operand.expression);
        }
        op
    }

    /// All that a row at `pc` may need; `None` beyond the place after the last instruction.
    #[inline(always)]
    pub fn window(ops: &[Self], pc: usize) -> Option<&[Self; LONGEST]> {
        // The cast shows that the sum cannot overflow.
        let pc = pc as u32 as usize;
        ops.get(pc..pc + LONGEST)?.first_chunk()
    }
}

impl<O: Observer> Cpu<'_, '_, O, false> {
    /// Runs until the fuel is spent or something needs the caller. The first instruction is never a pause.
    pub fn run(&mut self) -> Result<(), Exit> {
        let (ops, interest) = (self.ops, self.observer.interest());
        let has_rows = ![PC, SP, BP].into_iter().any(|register| interest.covers(register, 1));
        loop {
            self.perform::<Nothing>(&ops[self.pc])?;
            if const { O::INLINED } && has_rows && self.hasten() {
                return Err(Exit::Observed);
            } else if self.fuel == 0 || ops[self.pc].row == PAUSE {
                return Ok(());
            }
        }
    }

    /// Runs rows on a copy that can stay in registers, and says whether the observer has stopped them.
    #[inline(never)]
    fn hasten(&mut self) -> bool {
        let Self { pc, sp, bp, fuel, ops, .. } = *self;
        let (memory, observer, context) = (&mut *self.memory, &mut *self.observer, &mut *self.context);
        let mut hasty = Cpu::<O, true> { pc, sp, bp, fuel, ops, memory, observer, context };
        let is_observed = hasty.run_rows() == Err(true);
        (self.pc, self.sp, self.bp, self.fuel) = (hasty.pc, hasty.sp, hasty.bp, hasty.fuel);
        is_observed
    }
}

/// An error says only whether the observer was the reason. An instruction that stops for any other has done
/// nothing, and the general path will find out why.
impl<O: Observer> Cpu<'_, '_, O, true> {
    /// Goes on while there is a row to run, and fuel for the longest.
    #[inline(always)]
    fn run_rows(&mut self) -> Result<(), bool> {
        while self.fuel >= LONGEST as u64
            && let Some(window) = Op::window(self.ops, self.pc)
        {
            seq_macro::seq!(ROW in 0..160 {
                match window[0].row {
                    #(ROW => if const { TABLE.rows[ROW].length == 0 } { break } else { self.row::<ROW>(window)? },)*
                    _ => break,
                }
            });
        }
        Ok(())
    }

    /// All that depends on `ROW` is constant, so this unrolls into the instructions of that row.
    #[inline]
    fn row<const ROW: usize>(&mut self, window: &[Op; LONGEST]) -> Result<(), bool> {
        seq_macro::seq!(INDEX in 0..3 {
            if const { INDEX < TABLE.rows[ROW].length }
                && self.perform::<Element<ROW, INDEX>>(&window[INDEX]).map_err(is_observed)?
            {
                return Ok(());
            }
        });
        Ok(())
    }
}

#[inline(always)]
fn is_observed(exit: Exit) -> bool {
    matches!(exit, Exit::Observed)
}

#[derive(Clone, Copy)]
struct Row {
    shapes: [Shape; LONGEST],
    length: usize,
}

struct Table {
    rows: [Row; ROWS],
    count: usize,
}

const fn int(action: Action, modes: [Mode; 3]) -> Shape {
    Shape { action, ty: Type::Int, modes }
}

const fn real(action: Action, modes: [Mode; 3]) -> Shape {
    Shape { action, ty: Type::Real, modes }
}

/// `for` over an array, which constant evaluation lacks.
macro_rules! each {
    ($item:pat in $items:expr => $body:expr) => {{
        let mut index = 0;
        while index < $items.len() {
            let $item = $items[index];
            $body;
            index += 1;
        }
    }};
}

const TABLE: Table = {
    let mut table = Table { rows: [Row { shapes: [Op::END.shape; LONGEST], length: 0 }; ROWS], count: 1 };
    table.add_moves();
    table.add_arithmetic();
    table.add_conditions();
    table.add_calls();
    assert!(table.count <= GENERAL as usize);
    table
};

const JUMP: Shape = int(Jump, [I; 3]);
const COPY: Shape = int(Mov, [D, D, I]);
const SET: Shape = int(Mov, [I, D, I]);
const BRANCHES: [Action; 6] = [Je, Jne, Jl, Jle, Jg, Jge];

impl Table {
    const fn add(&mut self, shapes: &[Shape]) {
        let row = &mut self.rows[self.count];
        each!(shape in shapes => {
            row.shapes[row.length] = shape;
            row.length += 1;
        });
        self.count += 1;
    }

    const fn add_moves(&mut self) {
        each!(a in [I, D, P] => each!(d in [D, P] => {
            self.add(&[int(Mov, [a, d, I])]);
            self.add(&[real(Mov, [a, d, I])]);
        }));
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
        each!(base in [I, D] => self.add(&[int(Sub, [D, I, D]), int(Mul, [D, I, D]), int(Add, [base, D, D])]));
    }

    const fn add_conditions(&mut self) {
        self.add(&[JUMP]);
        each!(action in BRANCHES => {
            each!(a in [D, P] => each!(b in [D, I, P] => self.add(&[int(action, [a, b, I])])));
            each!(b in [D, I] => self.add(&[real(action, [D, b, I])]));
        });
        // A comparison makes 0 or 1, which is then tested.
        self.add(&[SET, int(Je, [D, I, I])]);
        // The end of a counting loop.
        each!(action in [Jl, Jle] => each!(step in [D, I] => each!(limit in [D, I] => {
            self.add(&[int(Add, [D, step, D]), int(action, [D, limit, I])]);
        })));
    }

    const fn add_calls(&mut self) {
        let [push, call, enter, incsp] =
            [int(Push, [I; 3]), int(Call, [I; 3]), int(Enter, [I; 3]), int(IncSp, [I; 3])];
        let [leave, back] = [int(Leave, [I; 3]), int(Return, [I; 3])];
        each!(shape in [push, int(Push, [D, I, I]), call, enter, incsp, leave, back] => self.add(&[shape]));
        self.add(&[push, call]);
        self.add(&[push, push, call]);
        self.add(&[leave, back]);
        each!(a in [D, P] => self.add(&[int(Mov, [a, P, I]), leave, back]));
    }
}
