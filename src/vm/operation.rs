//! What an instruction does, in the few terms that all machines share.

use super::{Form, Pc};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operation {
    /// Passes a value on unchanged: a constant, a copy, a load, a store, a push or a pop.
    Move,
    Compute(Operator),
    Jump(Pc),
    /// Goes to this instruction or to the next.
    Branch(Pc),
    /// Comes back to the next instruction. It names the function's first one, unless the function is built in or is
    /// chosen as the program runs.
    Call(Option<Pc>),
    Return,
    /// A jump, perhaps a conditional one, to a place that is known only as the program runs.
    ComputedJump,
    /// Ends the run, with or without a fault.
    Halt,
    Read(Form),
    /// `None` for a fixed text.
    Write(Option<Form>),
    /// Anything else that goes on to the next instruction.
    Other,
}

impl Operation {
    pub fn on_integers(symbol: &'static str) -> Self {
        Self::Compute(Operator {
            symbol,
            takes_floats: false,
        })
    }
}

/// An operator of arithmetic, comparison or logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    /// One of `+ - * / % == != < <= > >= and or not neg float`, whatever the machine's own spelling.
    pub symbol: &'static str,
    pub takes_floats: bool,
}
