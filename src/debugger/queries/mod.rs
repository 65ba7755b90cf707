//! Questions about a run. Nothing is logged while a program runs, so each is answered by replaying the run.

mod decision;
pub mod endless;
pub mod expect;
mod explanation;
mod flow;
pub mod history;
mod logbook;
mod profile;
pub mod remark;
pub mod rounds;
pub mod skipped;
pub mod why;
pub mod why_not;

pub use explanation::{Cause, Explanation, Link, Moment, Origin};
pub use profile::Profile;
pub use rounds::Loop;
