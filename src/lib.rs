//! tdbg is a debugger for teaching machines that steps backwards as easily as forwards.
//!
//! The product is the `tdbg` command, and [`main`] is this crate's whole public interface. Imports point one
//! way, from `cli` through `debugger` and `machine` to `source`; `docs/architecture.md`
//! gives the reasons.

mod cli;
mod debugger;
mod display;
#[expect(dead_code, reason = "the state views and highlights are there for the screen")]
mod machine;
mod source;

pub use cli::main;
