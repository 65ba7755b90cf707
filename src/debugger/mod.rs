//! The debugger, for any machine. Each module uses only those above it in this list:
//!
//! - [`replay`] takes a run to any of its steps, by snapshots and replay.
//! - [`error`] and [`spanned`] let an error point into the command that caused it.
//! - [`expression`] parses and evaluates what the user types after `print`, and [`display`] adds a form to it.
//! - [`stops`] holds the breakpoints and watchpoints, and judges their hits.
//! - [`control`] moves forwards and backwards until there is a reason to stop.
//! - [`queries`] answers `why`, `why not`, `history` and `expect`, and finds endless loops.
//! - [`facade`] has [`Debugger`], which owns the state of all these and the [`cursors`], and [`reply`] has what it returns.
//! - [`describe`] puts the state and the replies into words.
//! - [`command`] is the command language.
//! - [`side_by_side`] moves a second debugger, that of a reference, together with the first.

pub mod command;
mod control;
mod cursors;
pub mod describe;
mod display;
mod error;
mod expression;
mod facade;
#[cfg(test)]
pub mod properties;
mod queries;
pub mod replay;
mod reply;
mod side;
mod side_by_side;
mod spanned;
mod stops;

pub use control::{Pacing, Reason};
pub use display::Display;
use error::Result;
pub use error::{CommandError, ErrorKind};
pub use expression::{Expression, Scope};
pub use facade::Debugger;
pub use queries::expect::Comparison;
pub use queries::history::Writes;
pub use queries::{Cause, Explanation, Link, Loop, Origin};
pub use replay::{Activity, Change, Effect, Event, Options, Tape, Target};
pub use reply::{Reply, Request, Restart};
pub use side::Side;
pub use side_by_side::{Reference, Standing};
pub use spanned::Spanned;
pub use stops::{
    Anchor, Breakpoint, BreakpointId, BreakpointKind, BreakpointSpec, ExpectedCell, Halt, MAX_HITS,
    ScriptEnd, Trigger, Unrestored, places,
};
