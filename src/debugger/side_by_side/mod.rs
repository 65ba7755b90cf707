//! A program side by side with its reference.
//!
//! The reference has a [`Debugger`](super::Debugger) of its own, so that all which can be done with one run can be
//! done with either. When one side moves, the other is taken to the matching step.
//!
//! - `meetings` keeps a window of the steps at which the two have done the same things, and `stretch` finds more
//!   such steps between two of those.
//! - `reference` has the state, and makes one side follow the other.
//! - `commands` gives each command to its side, and `stops` ends a move at the other side's breakpoints.
//! - `marks` finds what to point out: the values that differ, and the instructions of a statement.
//! - `words` says where the two stand.

mod commands;
mod marks;
mod meetings;
mod reference;
mod stops;
mod stretch;
#[cfg(test)]
mod tests;
mod words;

pub use reference::{Reference, Standing};
