//! The reasons for which an instruction is not done.

use super::ir::Type;

/// Why the next instruction cannot be done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    BadAddress(i32),
    /// SP would get this value, with nothing to push onto or pop from.
    BadStack(i32),
    BadTarget(i32),
    Division,
    Impossible,
}

/// What the sanitizer wants to look into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspicion {
    /// The bytes at this address were not stored as one value of this type.
    Mixed(u16, Type),
    /// SP would get this value.
    Collision(i32),
    StrayReturn,
}

/// Why the engine came back. The instruction has had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Trap(Trap),
    Suspicious(Suspicion),
    /// A fused instruction leaves the matter to a single step.
    Declined,
    WantsInput,
    OutputFence,
}
