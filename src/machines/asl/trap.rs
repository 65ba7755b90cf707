//! The reasons for which an instruction is not done.

/// Why the engine came back. The instruction has had no effect.
#[derive(Clone, Copy)]
pub enum Exit {
    /// A fused instruction leaves the matter to a single step.
    Declined,
    WantsInput,
    OutputFence,
    Open(Open),
    Trap(Trap),
}

/// Something that ASL leaves open, which the sanitizer reports.
#[derive(Clone, Copy)]
pub enum Open {
    UnsetElement,
    MissingResult,
    NanOrder,
    OddBool,
}

#[derive(Clone, Copy)]
pub enum Trap {
    Bounds,
    Division,
    BadInput,
    StackOverflow,
}
