//! t-code, the three-address code of UPC's compilers course, as the course's `tvm` runs it.
//!
//! - `lower` turns the tree into the `ir`, and `check` analyses that.
//! - `encode` makes a dense form of it, which `run` gives to the engine. `state` is what a run
//!   changes, and `word` is what each cell holds. `short_call` sees to calls with too few words.
//! - `trap` lists why an instruction is not done, which `fault` and `sanitize` put into words.
//!   `mistakes` has the messages that they share with `check`.
//! - For the sanitizer, `suspects` picks the instructions to pause at, and `trail` finds how a
//!   wrong value got where it is.
//! - `outward` describes the program to a comparison.
//! - `inspect` describes the state to the debugger, and `trace` prints it as `tvm --debug` does.

mod check;
mod encode;
mod fault;
mod inspect;
mod ir;
mod lower;
mod mistakes;
mod outward;
mod run;
#[cfg(test)]
mod sample;
mod sanitize;
mod short_call;
mod state;
mod suspects;
mod trace;
mod trail;
mod trap;
mod word;

use std::rc::Rc;

use crate::machines::asl;
use crate::machines::extras::{Alias, Extras, Reference, Wording};
use crate::source::Diagnostic;
use crate::source::report::MAX_SHOWN;
use crate::source::syntax::Grammar;
use crate::vm::{Code, FrameLayout, Kind, Machine, Operation, Pc, Settings};

pub static KIND: Kind = Kind {
    name: "tcode",
    extensions: &["t"],
    grammar: Grammar::new(
        || tree_sitter_tcode::LANGUAGE.into(),
        tree_sitter_tcode::HIGHLIGHTS_QUERY,
    ),
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

/// Installed as `tvm`, tdbg runs programs for the course's scripts.
pub static EXTRAS: Extras = Extras {
    alias: Some(Alias {
        name: "tvm",
        arguments: &["run", "--machine", "tcode"],
        wording: Some(Wording {
            load_errors: tvm_load_errors,
            fault: tvm_fault,
        }),
    }),
    references: &[Reference {
        program: &KIND,
        reference: &asl::KIND,
        lockstep: None,
        usual_setup: None,
    }],
    ..Extras::NONE
};

/// tvm lists errors only if the whole program parses.
fn tvm_load_errors(errors: &[Diagnostic]) -> String {
    let texts = errors
        .iter()
        .map(|error| error.reference_text.as_deref().unwrap_or_default());
    if !texts.clone().all(|text| text.starts_with("ERROR")) {
        return "There are syntax errors.\n".to_owned();
    }
    texts.take(MAX_SHOWN).collect::<Vec<_>>().join("\n") + "\nCan not execute.\n"
}

fn tvm_fault(fault: &Diagnostic) -> Option<&str> {
    match fault.code {
        "step-limit" => Some("VM_CRASH: Step limit reached."),
        _ => fault.reference_text.as_deref(),
    }
}

fn is_typical(line: &str) -> bool {
    const OPENINGS: [&str; 9] = [
        "%",
        ";;;",
        "endfunction",
        "endvars",
        "endparams",
        "pushparam",
        "popparam",
        "ifFalse",
        "writeln",
    ];
    let mut words = line.split_whitespace();
    OPENINGS.iter().any(|opening| line.starts_with(opening))
        || (words.next(), words.next()) == (Some("function"), Some("main"))
        || line.ends_with(" endfunction")
}

impl Code for ir::Module {
    fn start(self: Rc<Self>, settings: Settings) -> Box<dyn Machine> {
        if settings.sanitize {
            Box::new(state::Tvm::<word::Tracked>::new(self))
        } else {
            Box::new(state::Tvm::<word::Plain>::new(self))
        }
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::warnings(self)
    }

    fn operation(&self, pc: Pc) -> Operation {
        outward::operation(self, pc)
    }

    fn destination(&self, pc: Pc) -> Option<String> {
        let target = self.instructions[pc.index()].target?;
        Some(self.text(target.span).to_owned())
    }

    fn layouts(&self) -> Vec<FrameLayout> {
        outward::layouts(self)
    }
}
