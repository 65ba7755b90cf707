//! Lines that are faults when they are reached. They are put into words only when they are shown.

use super::instruction::{BUILT_INS, FORMS, MAX_ARGUMENTS};
use crate::machines::tsir::ir::Module;
use crate::source::printable::shorten;
use crate::source::{Diagnostic, Span, did_you_mean};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Problem {
    UnknownMnemonic,
    UnknownLabel,
    UnknownProcedure,
    TooFewOperands,
    TooManyArguments,
    NotRegister,
    /// It is neither a register nor a literal.
    NotValue,
    HugeLiteral,
}

#[derive(Clone, Copy, Debug)]
pub struct Mistake {
    pub problem: Problem,
    pub span: Span,
    pub statement: Span,
}

impl Mistake {
    /// Advice may take a search of the whole program, so it is only for what will be shown.
    pub fn describe(&self, module: &Module, with_advice: bool) -> Diagnostic {
        let word = shorten(module.sources.text(self.span), 60);
        let (code, message) = match self.problem {
            Problem::UnknownMnemonic => (
                "unknown-instruction",
                format!("`{word}` is not an instruction"),
            ),
            Problem::UnknownLabel => ("unknown-label", format!("there is no label `{word}`")),
            Problem::UnknownProcedure => (
                "unknown-procedure",
                format!("there is no procedure `{word}`"),
            ),
            Problem::TooFewOperands => ("operand", format!("`{word}` lacks an operand")),
            Problem::TooManyArguments => (
                "operand",
                format!("a call has at most {MAX_ARGUMENTS} arguments"),
            ),
            Problem::NotRegister => ("operand", format!("`{word}` is not a register")),
            Problem::NotValue => (
                "operand",
                format!("`{word}` is neither a register nor a decimal integer"),
            ),
            Problem::HugeLiteral => ("operand", format!("{word} does not fit in 64 bits")),
        };
        let fault = Diagnostic::error(code, message).at(self.span, "");
        if with_advice {
            self.advise(fault, module, &word)
        } else {
            fault
        }
    }

    fn advise(&self, fault: Diagnostic, module: &Module, word: &str) -> Diagnostic {
        let names = || {
            module
                .outline
                .labels
                .iter()
                .chain(&module.outline.functions)
                .map(|symbol| &*symbol.name)
        };
        let has_no_colon = |other: &&Mistake| {
            other.problem == Problem::UnknownMnemonic && module.sources.text(other.span) == word
        };
        match self.problem {
            Problem::UnknownMnemonic => fault.maybe_help(self.instead_of_mnemonic(module, word)),
            Problem::UnknownLabel | Problem::UnknownProcedure => {
                match module.wrong.iter().find(has_no_colon) {
                    Some(label) => fault
                        .at(label.span, "this lacks its colon")
                        .help(format!("write `{word}:`")),
                    None if names().any(|name| name.strip_suffix(':') == Some(word)) => {
                        fault.help(format!("write `proc {word}` without a colon"))
                    }
                    None if self.problem == Problem::UnknownLabel => {
                        fault.maybe_help(did_you_mean(word, names()))
                    }
                    None => fault
                        .help("the built-ins are `iget`, `iput`, `mem` and `rel`")
                        .maybe_help(did_you_mean(
                            word,
                            names().chain(BUILT_INS.map(|(name, _)| name)),
                        )),
                }
            }
            Problem::TooFewOperands => {
                let mnemonic = word.split([' ', ',']).next();
                fault.maybe_help(FORMS.iter().find(|(name, ..)| Some(*name) == mnemonic).map(
                    |form| {
                        match form {
                            ("call", ..) => {
                                "write `call PROCEDURE, r1, ...`; a built-in takes one register"
                                    .to_owned()
                            }
                            (name, _, operands) => format!("the form is `{name} {operands}`"),
                        }
                    },
                ))
            }
            Problem::NotRegister if word.parse::<i64>().is_ok() => fault.help(format!(
                "only `mov` takes a literal: put {word} in a register first"
            )),
            Problem::NotRegister | Problem::NotValue => {
                fault.help("a register is `r` and a number, such as `r12`")
            }
            Problem::TooManyArguments | Problem::HugeLiteral => fault,
        }
    }

    fn instead_of_mnemonic(&self, module: &Module, word: &str) -> Option<String> {
        let is_jumped_to = |other: &Mistake| {
            other.problem == Problem::UnknownLabel && module.sources.text(other.span) == word
        };
        let rest = module
            .sources
            .text(Span {
                start: self.span.end,
                ..self.statement
            })
            .trim_start();
        if matches!(word, "cmp!=" | "cmp<>") {
            Some(
                "tsvm has no such test and does nothing here; use `cmp=` and swap `jz` with `jnz`"
                    .to_owned(),
            )
        } else if rest.starts_with(':') || module.wrong.iter().any(is_jumped_to) {
            Some(format!(
                "a label ends in a colon, with no blank before it: `{word}:`"
            ))
        } else if word.contains([':', ',']) {
            Some("put a blank after a label's colon, and after a mnemonic".to_owned())
        } else if word.starts_with("//") {
            Some("a comment starts with `#`".to_owned())
        } else if word == "return" {
            Some("did you mean `ret`?".to_owned())
        } else {
            did_you_mean(word, FORMS.iter().map(|(name, ..)| *name).chain(["proc"])).or_else(|| {
                rest.is_empty()
                    .then(|| format!("if it is a label, write `{word}:`"))
            })
        }
    }
}
