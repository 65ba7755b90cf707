//! Random programs for property tests: loose instructions, or a recursion translated from the VM.

use std::fmt::Write;

use fastrand::Rng;

use super::translate::{Unit, translate};
use super::word::{COMPUTATIONS, JUMPS};
use crate::source::Sources;
use crate::vm::Sample;

pub fn sample(rng: &mut Rng) -> Sample {
    let text = if rng.u32(..4) == 0 {
        recursion(rng)
    } else {
        loose(rng)
    };
    Sample {
        text,
        input: "some keys\n".repeat(20),
    }
}

fn recursion(rng: &mut Rng) -> String {
    let (depth, operator) = (rng.u32(..6), ["add", "sub", "or", "gt"][rng.usize(..4)]);
    let recurse = "push argument 0; push constant 1; sub; call Sys.f 1";
    let commands = format!(
        "function Sys.init 0; push constant {depth}; call Sys.f 1; pop static 0; label END; goto END; \
         function Sys.f 1; push argument 0; push constant 2; lt; if-goto LEAF; {recurse}; {recurse}; {operator}; return; \
         label LEAF; push argument 0; return"
    );
    let sources = Sources::single("Sys.vm", commands.replace("; ", "\n"));
    translate(&sources, Unit::Folder)
        .assembly
        .unwrap_or_default()
}

fn loose(rng: &mut Rng) -> String {
    let mut text = String::new();
    for block in 0..rng.u32(1..8) {
        _ = writeln!(text, "@{}\nD=A\n@rounds\nM=D\n(LOOP{block})", rng.u32(1..6));
        for statement in 0..rng.u32(1..12) {
            let place = ["x", "y", "R3", "R4", "300", "16384", "16417", "KBD"][rng.usize(..8)];
            _ = writeln!(
                text,
                "@{place}\n{}",
                computing(rng, &["M", "D", "MD", "AD", "AM"])
            );
            match rng.u32(..40) {
                0 => _ = writeln!(text, "{}", computing(rng, &["D"])),
                1..10 => {
                    let (label, jump) = (
                        format!("SKIP{block}.{statement}"),
                        JUMPS[rng.usize(..JUMPS.len())],
                    );
                    _ = writeln!(text, "@{label}\nD;{jump}\n@x\nM=M+1\n({label})");
                }
                _ => {}
            }
        }
        _ = writeln!(text, "@rounds\nMD=M-1\n@LOOP{block}\nD;JGT");
    }
    text + ["", "(END)\n@END\n0;JMP\n"][rng.usize(..2)]
}

fn computing(rng: &mut Rng, destinations: &[&str]) -> String {
    let computation = COMPUTATIONS[rng.usize(..COMPUTATIONS.len())].0;
    let source = if rng.u32(..4) == 0 { "A" } else { "M" };
    format!(
        "{}={}",
        destinations[rng.usize(..destinations.len())],
        computation.replace('A', source)
    )
}
