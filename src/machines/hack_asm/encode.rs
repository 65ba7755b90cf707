//! Machine words as the engine's instructions, and the sequences of them that it does with one dispatch.

use self::Shape::*;
use super::word::Word;
use crate::vm::engine::{Instruction, Table, numbered};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// `@value`
    Load,
    /// The other three compute. This one never jumps.
    Compute,
    Branch,
    Jump,
}

impl Instruction for Word {
    type Shape = Shape;

    const SEQUENCES: &Table<Shape> = &{
        let mut table = Table::new();
        table.add_each(&[&[Load, Compute, Branch, Jump]]);
        table.add_each(&[&[Load], &[Compute, Branch, Jump]]);
        table.add(&[Load, Compute, Compute]);
        numbered!(table, |shape| shape as u64)
    };

    #[inline(always)]
    fn shape(&self) -> Shape {
        if self.constant().is_some() {
            Load
        } else if self.always_jumps() {
            Jump
        } else if self.may_jump() {
            Branch
        } else {
            Compute
        }
    }
}
