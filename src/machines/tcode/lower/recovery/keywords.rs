//! The words of t-code, and those that people write in their place.

use crate::source::{did_you_mean, look_up};

/// Each keyword that starts an instruction, and how to use it.
const INSTRUCTIONS: [(&str, &str); 16] = [
    (
        "label",
        "write `label NAME :`, with only letters, digits and `_` in the name, and no digit first",
    ),
    ("goto", "write `goto LABEL`"),
    (
        "ifFalse",
        "write `ifFalse %1 goto LABEL`, with the condition computed into `%1` first",
    ),
    (
        "call",
        "push each argument with `pushparam`, write `call NAME`, and then `popparam` for each",
    ),
    (
        "return",
        "write `return` alone; a result goes before it, in `_result = %1`",
    ),
    ("halt", "write `halt` or `halt \"text\"`"),
    (
        "pushparam",
        "write `pushparam %1`, or `pushparam` alone as room for a result",
    ),
    (
        "popparam",
        "write `popparam %1`, or `popparam` alone to drop the word",
    ),
    ("readi", "write `readi %1`"),
    ("readf", "write `readf %1`"),
    ("readc", "write `readc %1`"),
    ("writei", "write `writei %1`; for text, `writes \"text\"`"),
    ("writef", "write `writef %1`; for text, `writes \"text\"`"),
    ("writec", "write `writec %1`; for text, `writes \"text\"`"),
    (
        "writes",
        "write `writes \"text\"`; for a value, `writei`, `writef` or `writec`",
    ),
    (
        "writeln",
        "write `writeln` alone, after the instruction that writes the value",
    ),
];

pub const TYPES: [&str; 4] = ["integer", "float", "character", "boolean"];

const OTHERS: [&str; 10] = [
    "function",
    "endfunction",
    "params",
    "endparams",
    "vars",
    "endvars",
    "array",
    "and",
    "or",
    "not",
];

pub fn usage(word: &str) -> Option<&'static str> {
    look_up(&INSTRUCTIONS, word)
}

pub fn is_reserved(word: &str) -> bool {
    usage(word).is_some() || TYPES.contains(&word) || OTHERS.contains(&word)
}

/// What to write for an instruction that does not exist, if the word looks like one.
pub fn instead_of(word: &str) -> Option<String> {
    let known = match word.to_lowercase().as_str() {
        "write" | "print" | "writeb" => {
            "write `writei` for integers and booleans, `writef`, `writec` or `writes`"
        }
        "read" | "readb" => "write `readi` for integers and booleans, `readf` or `readc`",
        "if" | "iftrue" => {
            "the only conditional jump is `ifFalse %1 goto LABEL`; negate with `not` first"
        }
        "jump" | "jmp" => "write `goto LABEL`",
        "push" | "param" => "write `pushparam`",
        "pop" => "write `popparam`",
        "nop" | "noop" => "leave it out",
        _ => return did_you_mean(word, INSTRUCTIONS.map(|(keyword, _)| keyword)),
    };
    Some(known.to_owned())
}
