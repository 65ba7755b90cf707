//! ILVM, the intermediate-level virtual machine of UMass's compilers course, as its manual
//! describes it.
//!
//! - `lower` turns the tree into the `ir`, and `check` finds mistakes in that.
//! - `encode` makes a dense form of it, which `run` gives to the engine. `state` is what a run
//!   changes, and `word` is what each register or heap cell holds.
//! - `fault` and `sanitize` put what goes wrong into words.
//! - `inspect` describes the state to the debugger.
//! - `outward` says what each instruction does, in the terms that all machines share.

mod check;
mod encode;
mod fault;
mod inspect;
mod ir;
mod lower;
mod outward;
mod run;
#[cfg(test)]
mod sample;
mod sanitize;
mod state;
mod word;

use std::rc::Rc;

use crate::machines::extras::Extras;
use crate::source::Diagnostic;
use crate::source::syntax::Grammar;
use crate::vm::{Code, Kind, Machine, Operation, Pc, Settings};

pub static KIND: Kind = Kind {
    name: "ilvm",
    extensions: &["ilvm"],
    grammar: Grammar::new(
        || tree_sitter_ilvm::LANGUAGE.into(),
        tree_sitter_ilvm::HIGHLIGHTS_QUERY,
    ),
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

pub static EXTRAS: Extras = Extras {
    parameters: &[ir::HEAP_WORDS, ir::REGISTERS],
    ..Extras::NONE
};

/// The start of a block, an `ifz`, a `goto` or `exit`, or an assignment to a register.
fn is_typical(line: &str) -> bool {
    let line = line.split("//").next().unwrap_or(line).trim_end();
    let after = |word: &str| line.strip_prefix(word).map(str::trim_start);
    let in_number = |letter: char| letter.is_ascii_digit() || letter == '-';
    let after_numbered = |word: &str| {
        let rest = after(word)?.strip_prefix(in_number)?;
        Some(rest.trim_start_matches(in_number).trim_start())
    };
    after_numbered("block").is_some_and(|rest| rest.is_empty() || rest.starts_with('{'))
        || after("ifz").is_some_and(|rest| rest.contains('{'))
        || after("goto")
            .or(after("exit"))
            .is_some_and(|rest| rest.starts_with('(') && rest.contains(';'))
        || after_numbered("r").is_some_and(|rest| rest.starts_with('='))
}

impl Code for ir::Module {
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine> {
        let limits = ir::Limits::of(settings);
        if settings.sanitize {
            Box::new(state::Ilvm::<word::Tracked>::new(self, limits))
        } else {
            Box::new(state::Ilvm::<word::Plain>::new(self, limits))
        }
    }

    fn operation(&self, pc: Pc) -> Operation {
        outward::operation(self, pc)
    }

    fn destination(&self, pc: Pc) -> Option<String> {
        outward::destination(self, pc)
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::missing_blocks(self)
    }

    fn check_against(&self, settings: Settings) -> Vec<Diagnostic> {
        check::missing_registers(self, ir::Limits::of(settings))
    }
}
