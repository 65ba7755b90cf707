//! The Hack CPU of nand2tetris, as the course's CPU emulator runs it.
//!
//! - `lower` assembles the tree into the `ir`, a ROM in which each instruction is a `word`. `halts`
//!   finds the loops that end a program, and `check` its likely mistakes.
//! - `encode` and `run` give the words to the engine. `state` is what a run changes, and `frames`
//!   recognises calls in it.
//! - `sanitize` makes findings, and `inspect` describes the state to the debugger.
//! - `translate` writes assembly for a program of the [`hack`](super::hack) VM, whose memory map,
//!   screen, keyboard and test scripts this machine shares. `compare` checks any translator's assembly
//!   against the VM code.
//! - `outward` says what each instruction does, in the terms that all machines share.

mod check;
mod compare;
mod encode;
mod frames;
mod halts;
mod inspect;
mod ir;
mod lower;
mod outward;
mod run;
#[cfg(test)]
mod sample;
mod sanitize;
mod state;
#[cfg(test)]
mod tests;
mod translate;
mod word;

use std::rc::Rc;

use self::word::{JumpTarget, OLD_A};
use crate::machines::extras::{Alias, Extras, Parameter, Reference, Translator};
use crate::machines::hack;
use crate::source::Diagnostic;
use crate::source::syntax::Grammar;
use crate::vm::{Code, Kind, Machine, Operation, Pc, Settings};

pub static KIND: Kind = Kind {
    name: "hack-asm",
    extensions: &["asm", "hack"],
    grammar: Grammar::new(
        || tree_sitter_hack_asm::LANGUAGE.into(),
        tree_sitter_hack_asm::HIGHLIGHTS_QUERY,
    ),
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

/// `VMTranslator` is the name that the course gives the translator that students write.
pub static EXTRAS: Extras = Extras {
    alias: Some(Alias {
        name: "VMTranslator",
        arguments: &["translate"],
        wording: None,
    }),
    parameters: &[Parameter::switch(
        OLD_A,
        "hack-asm: an instruction that sets A and jumps goes to the old A, as on the chip",
    )],
    translator: Some(Translator {
        help: "Translate Hack VM code to Hack assembly",
        extension: "asm",
        overwrite_error: "is the VM code itself, which the assembly would overwrite",
        translate: translate::translate,
        tests: translate::trials::files,
    }),
    references: &[Reference {
        program: &KIND,
        reference: &hack::KIND,
        lockstep: Some(compare::start),
        usual_setup: Some(compare::usual_setup),
    }],
    ..Extras::NONE
};

fn is_typical(line: &str) -> bool {
    const OPENINGS: [&str; 6] = ["@", "0;J", "D;J", "D=M", "M=D", "AM=M"];
    OPENINGS.iter().any(|opening| line.starts_with(opening))
        || word::Word::from_binary(line).is_some()
}

impl Code for ir::Rom {
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine> {
        let jump_target = JumpTarget::of(settings);
        Box::new(state::Computer::new(self, settings.sanitize, jump_target))
    }

    fn operation(&self, pc: Pc) -> Operation {
        outward::operation(self, pc)
    }

    fn destination(&self, pc: Pc) -> Option<String> {
        outward::destination(self, pc)
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::mistakes(self, JumpTarget::default())
            .into_values()
            .collect()
    }
}
