//! What the comparison by events needs for [stack code](crate::vm::StackCode), which declares no variables.
//!
//! Its events are calls with their arguments, returns with their results, and stores to statics, fields and elements.
//! Stores to locals and arguments are never a difference by themselves. Once two runs have parted they are compared
//! again with those too, which leads back from a wrong call to the statement that made its value.
//!
//! - `pairing` says which functions of the two sides are the same, and `numbering` which variables.
//! - `follower` turns effects into events, and `leeway` lets unequal ones match.

pub mod follower;
pub mod leeway;

mod numbering;
pub mod pairing;
