//! The dense form of the statements, and the sequences of them that compilers often emit.

use super::ir::Action::{self, *};
use super::ir::{Limits, MAX_HEAP_WORDS, Module, Operand};
use crate::vm::engine::{Instruction, Table, ThreadedCode, numbered};

pub const NO_BLOCK: u32 = u32::MAX;
/// Blocks with numbers from 0 up to this are found by one look in a table.
const TABLED_BLOCKS: i32 = 1 << 20;

/// `d` is the slot of a statement's target, or the place that it goes to, and `a` and `b` are the slots of its
/// sources. A literal has a slot just as a register does, so no statement needs to tell them apart.
#[derive(Clone, Copy)]
#[repr(C, packed(2))]
pub struct Op {
    pub action: Action,
    pub d: u32,
    pub a: u32,
    pub b: u32,
}

impl Instruction for Op {
    type Shape = Action;

    const SEQUENCES: &Table<Action> = &{
        let mut table = Table::new();
        table.add_each(&[&[
            Copy, Add, Subtract, Multiply, Divide, Remainder, Load, Store,
        ]]);
        table.add_each(&[&[Equal, Less, IfZero, Goto, GotoComputed]]);
        table.add_each(&[&[Copy], &[Add, Subtract, Store, Goto]]);
        table.add_each(&[&[Add], &[Copy, Add, Load, Store, Goto]]);
        table.add_each(&[&[Subtract], &[Copy, Subtract, Store, Goto, GotoComputed]]);
        table.add_each(&[&[Multiply, Remainder], &[Add, Subtract]]);
        table.add_each(&[&[Multiply, Divide], &[Store]]);
        table.add_each(&[&[Load], &[Add, Load, GotoComputed]]);
        table.add_each(&[&[Store], &[Copy, Add, Subtract, Load, Store]]);
        table.add_each(&[&[Equal, Less, Remainder, Load], &[IfZero]]);
        table.add_each(&[&[Add], &[Equal, Less], &[IfZero]]);
        table.add_each(&[&[Copy, Add], &[Copy], &[Goto]]);
        table.add_each(&[&[Copy, Divide, Store], &[Add], &[Goto]]);
        table.add(&[Add, Add, Less, IfZero]);
        table.add_each(&[&[Store], &[Add], &[Equal, Less], &[IfZero]]);
        // The end of a loop's body, and the test at its head.
        table.add(&[Goto, Less, IfZero]);
        table.add(&[Add, Goto, Less, IfZero]);
        table.add(&[Store, Add, Goto, Less, IfZero]);
        numbered!(table, |action| action as u64)
    };

    fn shape(&self) -> Action {
        self.action
    }

    fn successor(&self, index: usize) -> usize {
        if self.action == Goto {
            self.d as usize
        } else {
            index + 1
        }
    }
}

pub fn encode(module: &Module, limits: Limits) -> ThreadedCode<Op> {
    let slot = |operand: Option<Operand>| module.slot(operand?.place);
    let ops = module.instructions.iter().map(|instruction| {
        let is_allowed =
            limits.heap_words <= MAX_HEAP_WORDS && instruction.register_beyond(limits).is_none();
        let action = if is_allowed {
            instruction.action
        } else {
            Refused
        };
        let [a, b] = instruction.sources.map(|source| slot(source).unwrap_or(0));
        let d = slot(instruction.target).unwrap_or(instruction.link.0);
        Op { action, d, a, b }
    });
    ThreadedCode::new(
        ops,
        Op {
            action: Refused,
            d: 0,
            a: 0,
            b: 0,
        },
        [],
        [],
    )
}

/// The first statement of each block, by its number.
pub fn block_table(module: &Module) -> Vec<u32> {
    let mut table = Vec::new();
    for &(number, pc) in module
        .blocks
        .iter()
        .filter(|(number, _)| (0..TABLED_BLOCKS).contains(number))
    {
        table.resize(number as usize, NO_BLOCK);
        table.push(pc.0);
    }
    table
}
