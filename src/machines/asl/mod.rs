//! ASL, the source language of UPC's compilers course. Students compile it to t-code, whose reference it is.
//!
//! - `lower` checks the types and turns the tree into the `ir`, which has an instruction for each operator.
//! - `run` gives that to the engine, with the `sequences`. `state` is what a run changes.
//! - `fault` says why an instruction cannot be done, and `sanitize` where a run relies on what ASL leaves open.
//!   `doubts` picks the instructions for it to pause at, by what calls can `reach`.
//! - `outward` describes the program to a comparison, and `inspect` the state to the debugger.

mod doubts;
mod fault;
mod inspect;
mod ir;
mod lower;
mod outward;
mod reach;
mod run;
#[cfg(test)]
mod sample;
mod sanitize;
mod sequences;
mod state;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub mod translator;
mod trap;

use std::rc::Rc;

use crate::source::syntax::Grammar;
use crate::vm::{Code, FrameLayout, Kind, Machine, Operation, Pc, Settings};

pub static KIND: Kind = Kind {
    name: "asl",
    extensions: &["asl"],
    grammar: Grammar::new(
        || tree_sitter_asl::LANGUAGE.into(),
        tree_sitter_asl::HIGHLIGHTS_QUERY,
    ),
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

fn is_typical(line: &str) -> bool {
    let code = line.split("//").next().unwrap_or(line);
    code.trim_end() == "func main()" || code.split([' ', '\t', ';']).any(|word| word == "endfunc")
}

impl Code for ir::Module {
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine> {
        Box::new(state::Interpreter::new(self, settings.sanitize))
    }

    fn operation(&self, pc: Pc) -> Operation {
        outward::operation(self, pc)
    }

    fn destination(&self, pc: Pc) -> Option<String> {
        outward::destination(self, pc)
    }

    fn layouts(&self) -> Vec<FrameLayout> {
        outward::layouts(self)
    }
}
