//! Where the user wants a run to stop. As in gdb, a watchpoint is one kind of breakpoint, and all kinds share
//! their numbers, conditions and ignore counts.

mod breakpoint;
mod conditions;
pub mod places;
mod restore;
mod table;

pub use breakpoint::{Anchor, Breakpoint, BreakpointId, BreakpointKind, BreakpointSpec, Trigger};
pub use restore::{Unrestored, restore};
pub use table::{BreakpointTable, Hit};
