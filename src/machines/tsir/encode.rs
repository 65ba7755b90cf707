//! The dense form of the instructions, and the sequences of them that compilers often emit.

use super::ir::Action::{self, *};
use super::ir::Module;
use crate::vm::Pc;
use crate::vm::engine::{Instruction, Table, ThreadedCode, numbered};

/// A call's `b` has the size of the new frame in its low bits, and the number of arguments above.
pub const FRAME_BITS: u32 = 24;

/// The slots of an instruction's registers in the order of the text, and where it jumps in `b`. The exceptions: a
/// literal is in `a` and `b`, and a call has the callee in `d` and its first operand's index in `a`.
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
        const TESTS: &[Action] = &[Less, LessOrEqual, Equal];
        const BRANCHES: &[Action] = &[JumpIfZero, JumpUnlessZero];
        let mut table = Table::new();
        table.add_each(&[&[
            Literal, Copy, Add, Subtract, Multiply, Divide, Remainder, Load, Store,
        ]]);
        table.add_each(&[&[Less, LessOrEqual, Equal, JumpIfZero, JumpUnlessZero]]);
        table.add_each(&[&[Jump, Call, Return, Nop]]);
        table.add_each(&[
            &[Literal],
            &[Literal, Copy, Add, Multiply, Load, Store, Call],
        ]);
        table.add_each(&[&[Copy], &[Copy, Subtract, Load, Store, Jump, Call, Return]]);
        table.add_each(&[&[Add], &[Copy, Add, Multiply, Load, Store, Jump, Return]]);
        table.add_each(&[&[Subtract], &[Copy, Load, Call]]);
        table.add(&[Multiply, Copy]);
        table.add_each(&[TESTS, BRANCHES]);
        table.add_each(&[&[Literal], &[Less, Equal], BRANCHES]);
        table.add_each(&[&[Literal], &[Add], &[Copy, Jump]]);
        table.add(&[Literal, Subtract, Call]);
        table.add(&[Add, Less, JumpUnlessZero]);
        table.add(&[Store, Add, Less, JumpUnlessZero]);
        numbered!(table, |action| action as u64)
    };

    fn shape(&self) -> Action {
        self.action
    }
}

pub fn encode(module: &Module) -> ThreadedCode<Op> {
    let ops = (0..).zip(&module.instructions).map(|(pc, instruction)| {
        let slot = |index: usize| module.slots(Pc(pc)).get(index).copied().unwrap_or(0);
        let link = instruction.link;
        let [d, a, b] = match instruction.action {
            Literal => [slot(0), link as u32, (link >> 32) as u32],
            Jump | JumpIfZero | JumpUnlessZero => [slot(0), 0, link as u32],
            Call => {
                let size = module.layout(Pc(link as u32)).len();
                let count = instruction.operands.len();
                [
                    link as u32,
                    instruction.operands.start,
                    (count << FRAME_BITS | size) as u32,
                ]
            }
            _ => [slot(0), slot(1), slot(2)],
        };
        Op {
            action: instruction.action,
            d,
            a,
            b,
        }
    });
    ThreadedCode::new(
        ops,
        Op {
            action: End,
            d: 0,
            a: 0,
            b: 0,
        },
        [],
        [],
    )
}
