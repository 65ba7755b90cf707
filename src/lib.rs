//! tdbg is a debugger for teaching machines that steps backwards as easily as forwards.
//!
//! The product is the `tdbg` command, and [`main`] is this crate's whole public interface. Imports point one
//! way, from `cli` and `tui` through `session`, `debugger` and `machine` to `source`; `docs/architecture.md`
//! gives the reasons.

mod cli;
mod machine;
mod source;

pub use cli::main;
