//! Questions about a run. Nothing is logged while a program runs, so each is answered by replaying the run.

pub mod endless;
pub mod expect;
mod explanation;
pub mod history;
mod profile;
pub mod why;

pub use explanation::{Cause, Explanation, Link, Moment, Origin};
pub use profile::Profile;
