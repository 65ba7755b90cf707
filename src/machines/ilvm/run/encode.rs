//! The dense form of the statements, and the runs of them that compilers often emit.

use crate::machines::ilvm::ir::Action::{self, *};
use crate::machines::ilvm::ir::{Instruction, Limits, MAX_HEAP_WORDS, Module, Operand};
use crate::vm::fused::{Op, Ops, Sequenced, Table};

pub const NO_BLOCK: u32 = u32::MAX;
/// Blocks with numbers from 0 up to this are found by one look in a table.
const TABLED_BLOCKS: i32 = 1 << 20;

/// An [`Op`] has the slot of its target or the place that it goes to in `d`, and those of its sources in `a` and
/// `b`. A literal has a slot just as a register does, so no statement needs to tell them apart.
pub fn encode(module: &Module, limits: Limits) -> Ops<Action> {
    let slot = |operand: Option<Operand>| module.slot(operand?.place);
    let op = |instruction: &Instruction| {
        let is_allowed =
            limits.heap_words <= MAX_HEAP_WORDS && instruction.register_beyond(limits).is_none();
        let [a, b] = instruction.sources.map(|source| slot(source).unwrap_or(0));
        let d = slot(instruction.target).unwrap_or(instruction.link.0);
        Op::new(
            if is_allowed {
                instruction.action
            } else {
                Refused
            },
            d,
            a,
            b,
        )
    };
    Ops::new(module.instructions.iter().map(op).collect())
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

impl Sequenced for Action {
    const FILLER: Self = Refused;
    const SEQUENCES: Table<Self> = {
        const PLAIN: &[Action] = &[
            Copy, Add, Subtract, Multiply, Divide, Remainder, Load, Store,
        ];
        const COMMON: &[Action] = &[Copy, Add, Subtract, Load, Store];
        const TESTS: &[Action] = &[Equal, Less];
        Table::EMPTY
            .with(&[PLAIN])
            .with(&[&[Equal, Less, IfZero, Goto, GotoComputed]])
            .with(&[PLAIN, COMMON])
            .with(&[COMMON, &[Goto]])
            .with(&[&[Add, Subtract, Load], &[GotoComputed]])
            .with(&[&[Equal, Less, Subtract, Remainder, Load], &[IfZero]])
            .with(&[&[Copy, Add, Subtract, Load], TESTS, &[IfZero]])
            .with(&[&[Copy, Add, Multiply, Divide, Store], &[Copy, Add], &[Goto]])
            .with(&[&[Add, Store], &[Add], TESTS, &[IfZero]])
    };
}
