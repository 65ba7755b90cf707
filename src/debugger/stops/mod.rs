//! Where the user wants a run to stop. As in gdb, a watchpoint is one kind of breakpoint, and all kinds share
//! their numbers, conditions and ignore counts.

mod breakpoint;
mod conditions;
mod every_call;
mod hits;
pub mod places;
mod restore;
mod script_end;
mod table;
#[cfg(test)]
mod tests;

pub use breakpoint::{
    Anchor, Breakpoint, BreakpointId, BreakpointKind, BreakpointSpec, Calls, Touch, Trigger,
};
pub use hits::{HitCounter, MAX_HITS};
pub use restore::{Unrestored, restore};
pub use script_end::{ExpectedCell, ScriptEnd};
pub use table::{BreakpointTable, Halt, Hit};
