//! The reasons for which a command faults.

/// Why a command cannot be done. It is one byte, which keeps leaving the engine cheap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    StackOverflow,
    StackUnderflow,
    /// SP has been set to an address outside the stack.
    BadStackPointer,
    OutsideSegment,
    BadPointer,
    MissingReturn,
    NowhereToReturn,
    BadReturnAddress,
    BadResultAddress,
    /// The command faults whatever the state is.
    Certain,
}
