//! The dense form of the instructions.

mod sequences;

pub use sequences::Shape;

use super::ir::{self, Action, Expression, Mode};
use crate::vm::engine::{Instruction, Table, ThreadedCode};

#[derive(Clone, Copy)]
#[repr(C, packed(2))]
pub struct Op {
    pub shape: Shape,
    pub operands: [Expression; 3],
}

impl Op {
    const END: Self = Self {
        shape: sequences::int(Action::End, [Mode::Immediate; 3]),
        operands: [Expression::absolute(0); 3],
    };

    fn new(instruction: &ir::Instruction) -> Self {
        let mut op = Self::END;
        if instruction.help_if_invalid().is_some() {
            return op;
        }
        op.shape.action = instruction.action;
        op.shape.ty = instruction.ty;
        for (index, operand) in instruction.operands.iter().enumerate() {
            op.shape.modes[index] = operand.mode;
            op.operands[index] = operand.expression;
        }
        op
    }
}

impl Instruction for Op {
    type Shape = Shape;

    const SEQUENCES: &Table<Shape> = &sequences::SEQUENCES;
    /// A call with its arguments is this long.
    const LONGEST_OBSERVED: usize = 5;

    fn shape(&self) -> Shape {
        self.shape
    }

    fn fits(&self, shape: Shape, _: Option<&Self>) -> bool {
        self.shape == shape
            && (0..3).all(|index| !(shape.is_constant(index) && self.operands[index].is_relative()))
    }

    fn successor(&self, index: usize) -> usize {
        if self.shape.always_jumps() {
            self.operands[0].offset as u32 as usize
        } else {
            index + 1
        }
    }
}

/// The engine hands control back before each instruction in `pauses`.
pub fn encode(
    instructions: &[ir::Instruction],
    pauses: impl IntoIterator<Item = usize>,
) -> ThreadedCode<Op> {
    ThreadedCode::new(instructions.iter().map(Op::new), Op::END, pauses, [])
}
