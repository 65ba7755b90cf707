//! t-code, the three-address code of UPC's compilers course, as the course's `tvm` runs it.
//!
//! `lower` turns the tree into the [`ir`], `check` analyses that, and `run` executes a dense form of it.

mod check;
mod fault;
mod inspect;
mod ir;
mod lower;
mod mistakes;
mod run;
#[cfg(test)]
mod sample;
mod sanitize;
mod state;
mod trace;

use std::rc::Rc;

use crate::source::Diagnostic;
use crate::source::syntax::Grammar;
use crate::vm::{Code, Kind, Machine, Settings};

static GRAMMAR: Grammar = Grammar::new(
    || tree_sitter_tcode::LANGUAGE.into(),
    tree_sitter_tcode::HIGHLIGHTS_QUERY,
);

pub static KIND: Kind = Kind {
    name: "tcode",
    extensions: &["t"],
    grammar: &GRAMMAR,
    is_typical,
    lower: lower::lower,
    #[cfg(test)]
    sample: sample::sample,
};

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
            Box::new(run::Tvm::<run::Tracked>::new(self))
        } else {
            Box::new(run::Tvm::<run::Plain>::new(self))
        }
    }

    fn check(&self) -> Vec<Diagnostic> {
        check::warnings(self)
    }
}
