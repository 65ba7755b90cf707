//! tdbg is a debugger for teaching machines that steps backwards as easily as forwards.
//!
//! The product is the `tdbg` command, and [`main`] is this crate's whole public interface. Imports point one
//! way, from `cli` through `debugger` and `machine` to `source`; `docs/architecture.md`
//! gives the reasons.

mod cli;
#[allow(dead_code, unused_imports)]
mod debugger;
mod display;
#[expect(dead_code, reason = "the state views and highlights are there for the screen")]
mod machine;
#[allow(dead_code, unused_imports)]
mod session;
mod source;

pub use cli::main;
