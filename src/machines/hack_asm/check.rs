//! Warns of Hack instructions that assemble, but are hardly meant.

use std::collections::BTreeMap;

use super::ir::{Reference, Rom};
use super::word::JumpTarget;
use crate::sorting;
use crate::source::report::MAX_SHOWN;
use crate::source::{Diagnostic, did_you_mean};
use crate::vm::Pc;

/// Each by the instruction at which a run would meet it.
pub fn mistakes(rom: &Rom, jump_target: JumpTarget) -> BTreeMap<Pc, Diagnostic> {
    let found =
        (0..rom.words.len()).filter_map(|pc| Some((Pc(pc as u32), mistake(rom, pc, jump_target)?)));
    sorting::tree(found.take(MAX_SHOWN + 1))
}

fn mistake(rom: &Rom, pc: usize, jump_target: JumpTarget) -> Option<Diagnostic> {
    let word = rom.words[pc];
    let span = rom.outline.instructions[pc];
    // Whoever asks for the old A knows of the difference.
    if word.jumps_and_writes_a() && jump_target == JumpTarget::NewA {
        let warning = span
            .warning("jump-writes-a", "this instruction both sets A and jumps")
            .label("the Java emulator jumps to the new A, but the chip and the web IDE to the old one")
            .help("set A in one instruction, and jump in the next; or give `--old-a` to jump as the chip does");
        return Some(warning);
    }
    let load = rom.outline.instructions[pc.checked_sub(1)?];
    match rom.references[pc - 1] {
        Reference::Variable(index) if word.may_jump() => {
            let (name, address) = &rom.variables[index];
            let warning = span
                .warning("undefined-label", format!("there is no label `{name}`"))
                .label(format!("so this jumps to instruction {address}"))
                .at(load, format!("this is a variable, at address {address}"))
                .help("to jump to the address that a variable holds, write `A=M` first");
            Some(warning.maybe_help(did_you_mean(
                name,
                rom.outline.labels.iter().map(|label| &*label.name),
            )))
        }
        Reference::Label if word.uses_m() => {
            let warning = span
                .warning("label-as-variable", "`M` is used while A holds a label")
                .label(format!("this is RAM[{}]", rom.words[pc - 1].0))
                .at(load, "an address in the ROM");
            Some(warning.help(
                "for the label's address, use `A`; to test a variable, load it into `D` first",
            ))
        }
        _ => None,
    }
}
