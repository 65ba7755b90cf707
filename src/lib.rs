//! tdbg is a debugger for teaching machines that steps backwards as easily as forwards.
//!
//! The product is the `tdbg` command, and [`main`] is this crate's whole public interface. Imports point one
//! way, from the front ends through `testing`, `session`, `debugger`, `compare`, `machines` and `vm` to `source`;
//! `docs/architecture.md` gives the reasons.

mod cli;
mod compare;
mod dap;
mod debugger;
mod display;
mod machines;
mod session;
mod sorting;
mod source;
mod testing;
mod tui;
mod vm;

pub use cli::main;
