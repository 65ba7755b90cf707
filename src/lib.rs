//! tdbg is a debugger for teaching machines that steps backwards as easily as forwards.
//!
//! The product is the `tdbg` command, and [`main`] is this crate's whole public interface. Imports point one
//! way, from the front ends through `session`, `debugger` and `machine` to `source`; `docs/architecture.md`
//! gives the reasons.

mod cli;
mod dap;
mod debugger;
mod display;
mod machine;
mod session;
mod source;
mod tui;

pub use cli::main;
