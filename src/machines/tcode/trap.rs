//! The reasons for which an instruction is not done.

/// Why the engine came back. The instruction has had no effect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// A fused instruction leaves the matter to a single step.
    Declined,
    WantsInput,
    OutputFence,
    /// The memory in use must first be extended to this address.
    NeedsMemory(u32),
    NeedsTemporals,
    NeedsFrames,
    /// The call has fewer words on the whole stack than parameters, and its callee is not ready for that.
    ShortCall,
    Suspicious(Suspicion),
    Trap(Trap),
}

/// What the sanitizer should look into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suspicion {
    NotInteger,
    NotFloat,
    Bounds,
    /// It takes the address of a parameter that holds one.
    Parameter,
    Stack,
    Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trap {
    UndefinedTemporal,
    Undeclared,
    BadAddress(i32),
    StackOverflow,
    StackUnderflow,
    /// It names a parameter that lies below address 0.
    MissingArgument,
    TooDeep,
    Division,
    BadInput,
    Halt,
    MissingReturn,
}
