//! The real binary over the Debug Adapter Protocol.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod breakpoints;
mod client;
#[path = "../common/mod.rs"]
mod common;
mod editors;
mod launching;
mod moving;
mod reference;
mod values;
