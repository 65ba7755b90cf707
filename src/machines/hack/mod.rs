//! The VM language of nand2tetris, as the course's Java emulator runs it.
//!
//! - [`lower`] turns the trees into the [`ir`], and `check` finds mistakes in that.
//! - `encode` makes a dense form of it, which `run` gives to the engine. `state` is what a run
//!   changes, `frames` is the calling convention, and `os` is the built-in Jack OS.
//! - A command that cannot be done is a `trap`, which `fault` puts into words.
//! - `inspect` describes the state to the debugger, and `script` plays the course's test scripts.
//! - [`ram`], [`screen`], [`font`], [`keyboard`] and [`platform`] are the computer around the VM,
//!   which [`hack_asm`](super::hack_asm) shares.
//! - `outward` says what each instruction does, in the terms that all machines share.

pub mod check;
pub mod encode;
mod fault;
pub mod font;
pub mod frames;
mod inspect;
pub mod ir;
pub mod keyboard;
pub mod lower;
mod os;
mod outward;
pub mod platform;
pub mod ram;
mod relative;
mod run;
#[cfg(test)]
pub mod sample;
pub mod screen;
mod script;
mod state;
#[cfg(test)]
mod tests;
mod trap;

use std::collections::HashMap;
use std::rc::Rc;

use crate::machines::extras::{Extras, Folders, OutputFile};
use crate::sorting;
use crate::source::Diagnostic;
use crate::source::syntax::Grammar;
use crate::vm::{Code, Kind, Machine, Operation, Pc, Settings, StackCode};

pub static KIND: Kind = Kind {
    name: platform::VM_NAME,
    extensions: &["vm"],
    grammar: Grammar::new(
        || tree_sitter_hack::LANGUAGE.into(),
        tree_sitter_hack::HIGHLIGHTS_QUERY,
    ),
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

/// A folder has a file for each class of a Jack program, and may bring its own classes of the OS.
pub static EXTRAS: Extras = Extras {
    folders: Some(Folders {
        extension: "vm",
        source_extension: "jack",
        entry_files: &["Main.vm", "Sys.vm"],
        replaces_built_in: os::Routine::is_class,
        advice: "compile its Jack classes first",
        split: split_into_classes,
    }),
    scripts: Some(script::SCRIPTS),
    ..Extras::NONE
};

/// A function must be in the file of its class, which is also what its statics belong to.
fn split_into_classes(text: &str) -> Vec<OutputFile> {
    let class_begun_by = |line: &str| {
        let mut words = line.split_whitespace();
        let function = words
            .next()
            .filter(|&word| word == "function")
            .and(words.next())?;
        Some(function.split_once('.')?.0.to_owned())
    };
    let first = text.lines().find_map(class_begun_by);
    let mut class = first.unwrap_or_else(|| "Program".into());
    let mut texts = HashMap::<String, String>::new();
    for line in text.split_inclusive('\n') {
        class = class_begun_by(line).unwrap_or(class);
        *texts.entry(format!("{class}.vm")).or_default() += line;
    }
    let files = sorting::distinct(texts).into_iter();
    files
        .map(|(name, text)| OutputFile { name, text })
        .collect()
}

fn is_typical(line: &str) -> bool {
    let mut words = line.split_whitespace();
    match (words.next(), words.next(), words.next()) {
        (Some("push" | "pop"), Some(segment), Some(_)) => ir::Segment::named(segment).is_some(),
        (Some("function" | "call"), Some(name), Some(count)) => {
            name.contains('.') && count.parse::<u16>().is_ok()
        }
        (first, ..) => first == Some("if-goto"),
    }
}

impl Code for ir::Module {
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine> {
        let mut vm = state::Vm::new(self, settings.sanitize);
        vm.tells_sites_apart = !settings.times_keys_by_count;
        Box::new(vm)
    }

    fn operation(&self, pc: Pc) -> Operation {
        outward::operation(self, pc)
    }

    fn destination(&self, pc: Pc) -> Option<String> {
        outward::destination(self, pc)
    }

    fn stack_code(&self) -> Option<StackCode> {
        Some(outward::stack_code(self))
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::warnings(self)
    }
}
