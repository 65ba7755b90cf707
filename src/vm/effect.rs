//! What a run does that its source could see: calls, returns and writes to variables.
//!
//! Temporals, pushes and jumps are left out, since two correct compilers differ in those. A machine reports
//! effects in its own addresses, and its [`FrameLayout`]s give them their names.

use super::{Form, Place, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Followed by an [`Effect::Argument`] for each of the function's parameters.
    Call {
        /// An index in the program's [`FrameLayout`]s.
        function: u32,
        /// The address that the offsets of the new frame count from.
        base: u32,
    },
    Argument {
        bits: i32,
    },
    /// In place of that, where the machine knows that a word is an address and its layout cannot say so.
    AddressArgument {
        address: u32,
    },
    Write {
        address: u32,
        bits: i32,
        novelty: Novelty,
    },
    /// In place of that, in [stack code](super::StackCode).
    Store {
        place: Place,
        index: u16,
        address: u32,
        bits: i32,
        novelty: Novelty,
    },
    /// `None` if the machine knows that no result was given.
    Return {
        result: Option<i32>,
    },
}

/// What a write does to its cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Novelty {
    /// It gives the cell another value, or its first one.
    New,
    /// The value was there already.
    Same,
    /// It copies a cell that nothing had written, so any value is as good.
    Unspecified,
}

/// The effects of a stretch of a run, each with the step just before its instruction.
#[derive(Debug, Default)]
pub struct Effects(pub Vec<(Step, Effect)>);

impl Effects {
    /// Room for an effect of each step that the engine takes in one go.
    pub(super) const SPARE: usize = 4096;
}

/// Where a function keeps its variables. The outermost frame starts at address 0, and has no call and no return.
#[derive(Clone, Debug, Default)]
pub struct FrameLayout {
    pub name: String,
    /// In the order of their offsets, so the result and the parameters come first.
    pub variables: Vec<Declared>,
    /// How the function's result is read, if it has one.
    pub result: Option<Form>,
}

/// One variable of a [`FrameLayout`].
#[derive(Clone, Debug)]
pub struct Declared {
    pub name: String,

    pub purpose: Purpose,
    pub offset: u32,
    pub words: u32,
    /// Of its elements, if it is an array. A parameter's one word is then the array's address.
    pub length: Option<u32>,
    /// `None` if the program does not say.
    pub form: Option<Form>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// A parameter that is only room for the function's result.
    Result,
    Parameter,
    Local,
}
