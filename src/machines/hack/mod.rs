//! The VM language of nand2tetris, as the course's Java emulator runs it.
//!
//! `lower` turns the trees into the [`ir`], `run` executes a dense form of that, and `os` is the built-in Jack OS.
//! [`script`] runs the course's test scripts.

mod check;
mod fault;
pub mod font;
mod frames;
mod inspect;
pub mod ir;
pub mod lower;
mod os;
pub mod platform;
pub mod ram;
mod run;
#[cfg(test)]
pub mod sample;
pub mod screen;
pub mod script;
mod state;
#[cfg(test)]
mod tests;
mod trap;
pub mod typist;

use std::rc::Rc;

use crate::source::Diagnostic;
use crate::source::syntax::Grammar;
use crate::vm::{Code, Kind, Machine, Settings};

static GRAMMAR: Grammar = Grammar::new(
    || tree_sitter_hack::LANGUAGE.into(),
    tree_sitter_hack::HIGHLIGHTS_QUERY,
);

/// A folder's files with this extension are one program.
pub const EXTENSION: &str = "vm";

pub static KIND: Kind = Kind {
    name: "hack",
    extensions: &[EXTENSION],
    grammar: &GRAMMAR,
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

pub fn is_os_class(name: &str) -> bool {
    os::Routine::is_class(name)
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
        Box::new(run::Vm::new(self, settings))
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::warnings(self)
    }
}
