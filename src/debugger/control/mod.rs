//! Run control: stepping and continuing, forwards and backwards, until there is a [`Reason`] to stop.

pub mod pacing;
mod reason;
mod run_control;

pub use pacing::Pacing;
pub use reason::Reason;
pub use run_control::{Goal, RunControl, RunPlan};
