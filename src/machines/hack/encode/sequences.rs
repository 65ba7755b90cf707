//! The kinds of command, and the sequences of them that the engine does with one dispatch.

use self::Opcode::*;
use crate::vm::engine::{Table, numbered};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opcode {
    PushConstant,
    /// From a local or an argument.
    PushVariable,
    PushThis,
    PushThat,
    /// From a static, a temp or a pointer.
    PushFixed,
    PopVariable,
    PopThis,
    PopThat,
    PopFixed,
    SetThis,
    SetThat,
    Add,
    Sub,
    Neg,
    Eq,
    Gt,
    Lt,
    And,
    Or,
    Not,
    IfGoto,
    /// A call of the built-in `Math` with two arguments, which is how Jack multiplies and divides.
    Math,
    Goto,
    Function,
    Call,
    Return,
    /// A `goto` that closes the loop of `Sys.halt`, or one which can neither end nor change anything.
    Halt,
    /// An `if-goto` that closes the loop of `Sys.halt`.
    IfHalt,
    /// These four stand in for the plain ones where the sanitizer watches the heap, so that other runs pay nothing.
    CheckedPushThis,
    CheckedPushThat,
    CheckedPopThis,
    CheckedPopThat,
    /// Any command that the engine leaves to the machine: a call of the OS, or one that always faults.
    Service,
    End,
}

impl Opcode {
    /// The same command under the sanitizer.
    pub fn checked(self) -> Self {
        match self {
            PushThis => CheckedPushThis,
            PushThat => CheckedPushThat,
            PopThis => CheckedPopThis,
            PopThat => CheckedPopThat,
            other => other,
        }
    }
}

pub const SEQUENCES: Table<Opcode> = {
    const OPERANDS: &[Opcode] = &[PushVariable, PushConstant];
    const SUMS: &[Opcode] = &[Add, Sub];

    let mut table = Table::new();
    table.add_each(&[&[PushConstant, PushVariable, PushThis, PushThat, PushFixed]]);
    table.add_each(&[&[PopVariable, PopThis, PopThat, PopFixed, SetThis, SetThat]]);
    table.add_each(&[&[Add, Sub, Neg, Eq, Gt, Lt, And, Or, Not]]);
    table.add_each(&[&[IfGoto, Math, Goto, Function, Call, Return]]);

    // Expressions and assignments.
    table.add_each(&[&[PushVariable], OPERANDS]);
    table.add_each(&[&[PushVariable], OPERANDS, SUMS]);
    table.add_each(&[&[PushThis], &[PushConstant], SUMS]);
    table.add(&[PushThis, PushVariable, Add]);
    table.add(&[PushVariable, PushVariable, Add, PopVariable]);
    table.add_each(&[&[PushVariable], &[PushConstant], SUMS, &[PopVariable]]);
    table.add_each(&[OPERANDS, &[PopVariable]]);
    // Conditions.
    table.add_each(&[&[PushVariable], OPERANDS, &[Eq, Lt], &[IfGoto]]);
    table.add_each(&[
        &[PushVariable],
        &[PushConstant],
        &[Eq, Gt, Lt],
        &[Not],
        &[IfGoto],
    ]);
    table.add(&[PushVariable, PushVariable, Lt, Not, IfGoto]);
    table.add(&[Not, IfGoto]);
    // Arrays.
    table.add(&[PushVariable, PushVariable, Add, SetThat]);
    table.add(&[SetThat, PushThat]);
    table.add(&[PushConstant, PopThat]);
    table.add(&[PopFixed, SetThat, PushFixed, PopThat]);
    // Calls.
    table.add(&[Call, Function]);
    table.add(&[PushVariable, PushConstant, Sub, Call, Function]);
    table.add_each(&[&[PushVariable, PushConstant, Add], &[Call], &[Function]]);
    table.add_each(&[&[PushVariable, PushConstant, Add], &[Return]]);
    table.add(&[PushVariable, SetThis]);
    // Fields and arrays under the sanitizer.
    table.add_each(&[&[
        CheckedPushThis,
        CheckedPushThat,
        CheckedPopThis,
        CheckedPopThat,
    ]]);
    table.add_each(&[&[CheckedPushThis], &[PushConstant], SUMS]);
    table.add(&[CheckedPushThis, PushVariable, Add]);
    table.add(&[SetThat, CheckedPushThat]);
    table.add(&[PushConstant, CheckedPopThat]);
    table.add(&[PopFixed, SetThat, PushFixed, CheckedPopThat]);
    numbered!(table, |opcode| opcode as u64)
};
