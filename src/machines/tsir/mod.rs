//! TSIR, the intermediate code of the TSLANG compilers course, as `tsvm` runs it.
//!
//! - `lower` turns the tree into the `ir`, and `check` finds mistakes in that.
//! - `encode` makes a dense form of it, which `run` gives to the engine. `state` and `memory` are
//!   what a run changes, and `word` is what each register holds.
//! - `fault` and `sanitize` put what goes wrong into words.
//! - `inspect` describes the state to the debugger.
//! - `outward` says what each instruction does, in the terms that all machines share.

mod check;
mod encode;
mod fault;
mod inspect;
mod ir;
mod lower;
mod memory;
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
use crate::vm::{Code, Counts, FrameLayout, Kind, Machine, Operation, Pc, Settings, Symbol};

pub static KIND: Kind = Kind {
    name: "tsir",
    extensions: &["tsir"],
    grammar: Grammar::new(
        || tree_sitter_tsir::LANGUAGE.into(),
        tree_sitter_tsir::HIGHLIGHTS_QUERY,
    ),
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

pub static EXTRAS: Extras = Extras {
    counts_help: Some(
        "For TSIR: print tsvm's counts of instructions, steps, calls and jumps on stderr",
    ),
    ..Extras::NONE
};

fn is_typical(line: &str) -> bool {
    let is_register = |word: &str| {
        word.strip_prefix('r')
            .is_some_and(|number| number.parse::<u64>().is_ok())
    };
    let code = line.split('#').next().unwrap_or(line);
    code.split(';')
        .take(2)
        .enumerate()
        .any(|(index, statement)| {
            let mut words = statement
                .split([' ', '\t', ','])
                .filter(|word| !word.is_empty());
            match (words.next(), words.next(), words.next()) {
                // After a `;`, which starts a comment on other machines, only code that has
                // registers counts.
                (Some("proc"), Some(name), _) => index == 0 && !name.starts_with(['=', '[']),
                (Some("call"), _, Some(operand)) => is_register(operand),
                (Some("mov" | "ld" | "st" | "jz" | "jnz"), Some(operand), _) => {
                    is_register(operand)
                }
                _ => false,
            }
        })
}

impl Code for ir::Module {
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine> {
        if settings.sanitize {
            Box::new(state::Tsvm::<word::Tracked>::new(self))
        } else {
            Box::new(state::Tsvm::<word::Plain>::new(self))
        }
    }

    fn operation(&self, pc: Pc) -> Operation {
        outward::operation(self, pc)
    }

    fn destination(&self, pc: Pc) -> Option<String> {
        outward::destination(self, pc)
    }

    /// Registers have no names, so only calls and returns can be compared.
    fn layouts(&self) -> Vec<FrameLayout> {
        let layout = |procedure: &Symbol| FrameLayout {
            name: procedure.name.clone(),
            ..FrameLayout::default()
        };
        self.outline.functions.iter().map(layout).collect()
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::diagnostics(self)
    }

    fn reference_counts(&self, counts: &Counts) -> Option<String> {
        let total = |is_counted: fn(ir::Action) -> bool| -> u64 {
            let counted = self
                .instructions
                .iter()
                .zip(&counts.0)
                .filter(|(one, _)| is_counted(one.action));
            counted.map(|(_, count)| count).sum()
        };
        let steps = total(|_| true);
        let calls = total(ir::Action::is_call);
        let jumps = total(ir::Action::is_jump);
        Some(format!(
            "{}\t{steps}\t{calls}\t{jumps}\n",
            self.outline.instructions.len()
        ))
    }
}
