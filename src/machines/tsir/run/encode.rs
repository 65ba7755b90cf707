//! The dense form of the instructions, and the runs of them that compilers often emit.

use crate::machines::tsir::ir::Action::{self, *};
use crate::machines::tsir::ir::Module;
use crate::vm::Pc;
use crate::vm::fused::{Op, Ops, Sequenced, Table};

/// A call's `b` has the size of the new frame in its low bits, and the number of arguments above.
pub const FRAME_BITS: u32 = 24;

/// An [`Op`] has the slots of its registers in the order of the text, and where it goes in `b`. The exceptions:
/// a literal is in `a` and `b`, and a call has the callee in `d` and its first operand's index in `a`.
pub fn encode(module: &Module) -> Ops<Action> {
    let op = |(pc, instruction): (u32, &crate::machines::tsir::ir::Instruction)| {
        let slot = |index: usize| module.slots(Pc(pc)).get(index).copied().unwrap_or(0);
        let (action, link) = (instruction.action, instruction.link);
        match action {
            Literal => Op::new(action, slot(0), link as u32, (link >> 32) as u32),
            Jump | JumpIfZero | JumpUnlessZero => Op::new(action, slot(0), 0, link as u32),
            Call => {
                let (size, count) = (
                    module.layout(Pc(link as u32)).len(),
                    instruction.operands.len(),
                );
                Op::new(
                    action,
                    link as u32,
                    instruction.operands.start,
                    (count << FRAME_BITS | size) as u32,
                )
            }
            _ => Op::new(action, slot(0), slot(1), slot(2)),
        }
    };
    Ops::new((0..).zip(&module.instructions).map(op).collect())
}

impl Sequenced for Action {
    const FILLER: Self = End;
    const SEQUENCES: Table<Self> = {
        const PLAIN: &[Action] = &[Literal, Copy, Add, Subtract, Multiply, Load, Store];
        const TESTS: &[Action] = &[Less, LessOrEqual, Equal];
        const BRANCHES: &[Action] = &[JumpIfZero, JumpUnlessZero];
        Table::EMPTY
            .with(&[PLAIN])
            .with(&[TESTS])
            .with(&[BRANCHES])
            .with(&[&[Divide, Remainder, Jump, Call, Return, Nop]])
            .with(&[
                &[Literal, Copy, Add, Subtract, Multiply, Load],
                &[Copy, Add, Subtract, Multiply, Load, Store],
            ])
            .with(&[&[Literal], &[Literal, Divide, Remainder]])
            .with(&[&[Copy, Add, Store], &[Jump]])
            .with(&[&[Literal, Copy, Subtract], &[Call]])
            .with(&[&[Copy, Add], &[Return]])
            .with(&[&[Subtract, Load], BRANCHES])
            .with(&[TESTS, BRANCHES])
            .with(&[&[Literal, Add, Load], TESTS, BRANCHES])
            .with(&[&[Literal], &[Add, Subtract], &[Copy, Jump, Call]])
            .with(&[&[Multiply], &[Add], &[Load, Store]])
            .with(&[&[Literal], &[Multiply], &[Add], &[Load, Store]])
            .with(&[&[Store], &[Add], &[Less, LessOrEqual], BRANCHES])
    };
}
