//! The test scripts (`.tst`) of nand2tetris, for its VM and its CPU alike.
//!
//! A script loads a program, sets cells, steps, and prints a table of cells, which it compares line
//! by line with a `.cmp` file. `parse` reads it, and `player` does what it says to an `emulator`.

mod ast;
mod column;
mod emulator;
mod error;
mod parse;
mod player;
mod variable;

use crate::machines::extras::Scripts;

pub const SCRIPTS: Scripts = Scripts {
    description: "a Hack .tst script",
    extension: "tst",
    own_extensions: &["tst", "cmp"],
    protected_extensions: &["vm", "asm", "hack", "jack", "hdl", "tst", "cmp"],
    is_for_a_program,
    test: player::test,
    set_up: player::set_up,
};

/// The course's folders also hold scripts for its hardware simulator.
fn is_for_a_program(text: &str) -> bool {
    let words = || parse::tokens(text).map(|token| token.text.to_lowercase());
    let is_program = |word: &str| word.ends_with(".vm") || word.ends_with(".asm");
    !words().any(|word| word.ends_with(".hdl"))
        && words().any(|word| word == "vmstep" || word == "ticktock" || is_program(&word))
}
