//! The memory-to-memory machine of the Pascal compilers course at Lodz University of Technology, as
//! the course's `vm` runs it.
//!
//! - `lower` turns the tree into the `ir`, `layout` infers its variables, and `check` follows the
//!   stack's height through it. `ending` looks for a way past its last instruction.
//! - `encode` makes a dense form of it, which `run` gives to the engine. `state` and `memory` are
//!   what a run changes, and `arithmetic` has the operators.
//! - `trap` lists why an instruction is not done, which `fault` and `sanitize` put into words.
//! - `inspect` describes the state to the debugger.
//! - `outward` says what each instruction does, in the terms that all machines share.

mod arithmetic;
mod check;
mod encode;
mod ending;
mod fault;
mod inspect;
mod ir;
mod layout;
mod lower;
mod memory;
mod outward;
mod run;
#[cfg(test)]
mod sample;
mod sanitize;
mod state;
#[cfg(test)]
mod tests;
mod trap;

use std::rc::Rc;

use crate::source::Diagnostic;
use crate::source::syntax::Grammar;
use crate::vm::{Code, Kind, Machine, Operation, Pc, Settings};

pub static KIND: Kind = Kind {
    name: "pasm",
    extensions: &["asm", "pasm"],
    grammar: Grammar::new(
        || tree_sitter_pasm::LANGUAGE.into(),
        tree_sitter_pasm::HIGHLIGHTS_QUERY,
    ),
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

/// A mnemonic with a type suffix or an immediate operand, or a bare `exit`.
fn is_typical(line: &str) -> bool {
    let code = line.split(';').next().unwrap_or(line);
    let code = code.rsplit(':').next().unwrap_or(code).trim_start();
    let (word, rest) = code.split_at(code.bytes().take_while(u8::is_ascii_alphabetic).count());
    let has_mark = match rest.trim_start().as_bytes() {
        [b'.', b'i' | b'r' | b'I' | b'R', after @ ..] => {
            !after.first().is_some_and(u8::is_ascii_alphabetic)
        }
        [b'#', next, ..] => !next.is_ascii_whitespace(),
        [] => word.eq_ignore_ascii_case("exit"),
        _ => false,
    };
    has_mark && ir::Action::named(word).is_some()
}

impl Code for ir::Module {
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine> {
        Box::new(state::Vm::new(self, settings.sanitize))
    }

    fn operation(&self, pc: Pc) -> Operation {
        outward::operation(self, pc)
    }

    fn destination(&self, pc: Pc) -> Option<String> {
        outward::destination(self, pc)
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::mistakes(self)
            .into_values()
            .chain(ending::warning(self))
            .collect()
    }
}
