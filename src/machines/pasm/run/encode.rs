//! The dense form of a program: each instruction with the longest row of the table that starts there.

use std::collections::HashMap;

use super::rows::{END, GENERAL, LONGEST, PAUSE, Shape, TABLE};
use crate::machines::pasm::ir::{Expression, Instruction};
use crate::vm::Pc;

#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub struct Op {
    pub row: u8,
    pub shape: Shape,
    pub operands: [Expression; 3],
}

/// All that a row may need before it jumps.
pub type Window = [Op; LONGEST];

impl Op {
    const END: Self = Self {
        row: GENERAL,
        shape: END,
        operands: [Expression::absolute(0); 3],
    };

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

    fn suits_rows(&self) -> bool {
        self.row != PAUSE
            && (0..3)
                .all(|index| !(self.shape.is_constant(index) && self.operands[index].is_relative()))
    }
}

/// The executor's code, which pauses before each of `pauses`.
pub fn encode(instructions: &[Instruction], pauses: impl Iterator<Item = Pc>) -> Vec<Op> {
    let mut ops: Vec<Op> = instructions
        .iter()
        .map(Op::new)
        .chain([Op::END; LONGEST])
        .collect();
    for pc in pauses {
        ops.get_mut(pc.index())
            .into_iter()
            .for_each(|op| op.row = PAUSE);
    }
    let rows: HashMap<&[Shape], u8> = TABLE
        .numbered_rows()
        .map(|(number, shapes)| (shapes, number))
        .collect();
    let mut shapes = Vec::new();
    for start in 0..instructions.len() {
        let successor = |&pc: &usize| {
            if ops[pc].shape.leads_away() {
                instructions[pc].target()
            } else {
                Some(pc + 1)
            }
        };
        let way = std::iter::successors(Some(start), |pc| {
            successor(pc).filter(|&next| next < instructions.len())
        });
        shapes.clear();
        shapes.extend(
            way.take(LONGEST)
                .take_while(|&pc| ops[pc].suits_rows())
                .map(|pc| ops[pc].shape),
        );
        if let Some(&row) = (1..=shapes.len())
            .rev()
            .find_map(|length| rows.get(&shapes[..length]))
        {
            ops[start].row = row;
        }
    }
    ops
}

/// `None` beyond the place after the last instruction.
#[inline(always)]
pub fn window(ops: &[Op], pc: usize) -> Option<&Window> {
    // The cast shows that the sum cannot overflow.
    let pc = pc as u32 as usize;
    ops.get(pc..pc + LONGEST)?.first_chunk()
}
