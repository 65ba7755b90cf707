//! tdbg is a debugger for teaching machines that steps backwards as easily as forwards.
//!
//! The product is the `tdbg` command, and [`main`] is this crate's whole public interface. Imports point one
//! way, from `cli` through `machine` to `source`; `docs/architecture.md`
//! gives the reasons.

mod cli;
#[expect(
    dead_code,
    unused_imports,
    reason = "snapshots, watchers and state views are there for the debugger"
)]
mod machine;
mod source;

pub use cli::main;
