//! The test scripts (`.tst`) of nand2tetris, for its VM and its CPU alike.
//!
//! A script loads a program, sets cells, steps, and prints a table of cells, which it compares line
//! by line with a `.cmp` file. `parse` reads it, and `player` does what it says to an `emulator`.
//! `survey` tells beforehand whether it is a test at all, and what its program is.

mod ast;
mod column;
mod emulator;
mod error;
mod parse;
mod player;
mod quota;
mod survey;
mod variable;

use crate::machines::extras::Scripts;

pub const SCRIPTS: Scripts = Scripts {
    description: "a Hack .tst script",
    extension: "tst",
    own_extensions: &["tst", "cmp", "hdl"],
    protected_extensions: &["vm", "asm", "hack", "jack", "hdl", "tst", "cmp"],
    is_own_output,
    survey: survey::survey,
    test: player::test,
    set_up: player::set_up,
};

/// The heading of a table of cells.
fn is_own_output(text: &str) -> bool {
    let heading = text.lines().next().unwrap_or_default();
    heading.starts_with('|') && heading.contains("RAM[")
}
