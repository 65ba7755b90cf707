//! The command language of the prompt, the keys, `-e` and `-x`.
//!
//! `table` declares every command. `moving`, `stopping` and `looking` carry them out, and return data that a front
//! end shows.

mod complete;
mod definition;
mod execute;
mod help;
mod looking;
mod moving;
mod stopping;
mod table;

pub use complete::complete;
use definition::lines;
pub use definition::{Arguments, Command, Group, SideEffect};
pub use execute::execute;
pub use help::TERMS;
pub use table::{GROUPS, overview as help};
