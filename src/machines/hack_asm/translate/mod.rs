//! Hack VM code to Hack assembly.
//!
//! The code is small for two reasons. Between the commands of an expression the top of the stack stays in D;
//! at every label, jump and call it is in RAM, as the VM's standard mapping has it. And what takes many
//! instructions is written once, in `routines`.

mod commands;
mod listing;
mod names;
mod routines;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use self::listing::Listing;
use self::names::Names;
use self::routines::Routine;
use super::ir::{self, ROM_WORDS};
use crate::machines::hack::ir::{Action, Callee, Module, Segment};
use crate::machines::hack::{self, ram};
use crate::source::{Diagnostic, Severity, Sources, Span};

/// What was named: only a folder is a whole program, which gets start-up code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    File,
    Folder,
}

pub struct Translation {
    /// `None` if a diagnostic is an error.
    pub assembly: Option<String>,
    pub diagnostics: Vec<Diagnostic>,
}

struct Translator<'a> {
    module: &'a Module,
    names: Names,
    listing: Listing,
    /// The top of the stack is in D, and SP does not count it.
    is_top_in_d: bool,
    routines: BTreeSet<Routine>,
}

pub fn translate(sources: &Sources, unit: Unit) -> Translation {
    let (module, mut diagnostics) = match hack::KIND.grammar.parse_all(sources) {
        Ok(trees) => hack::lower::module(sources, &trees),
        Err(error) => {
            return Translation {
                assembly: None,
                diagnostics: vec![*error],
            };
        }
    };
    // One file may well call the others.
    for unlinked in diagnostics
        .iter_mut()
        .filter(|one| unit == Unit::File && one.code == "undefined-function")
    {
        unlinked.severity = Severity::Warning;
    }
    diagnostics.extend(segment_errors(&module));
    diagnostics.sort_by_key(Diagnostic::span);
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Translation {
            assembly: None,
            diagnostics,
        };
    }

    let (names, listing) = (Names::new(&module), Listing::default());
    let mut translator = Translator {
        module: &module,
        names,
        listing,
        is_top_in_d: false,
        routines: BTreeSet::new(),
    };
    if unit == Unit::Folder {
        diagnostics.extend(translator.start_up());
    }
    diagnostics.extend(missing_os(&module));
    let first_over = translator.commands(sources);
    translator.routines();

    let (words, Listing { text, .. }) = (translator.listing.words, translator.listing);
    if words > ROM_WORDS {
        let error = Diagnostic::error(
            "too-large",
            format!("the translation has {}", ir::excess(words)),
        );
        diagnostics.push(
            first_over
                .into_iter()
                .fold(error, |error, span| error.at(span, "the ROM is full here")),
        );
    }
    Translation {
        assembly: (words <= ROM_WORDS).then_some(text),
        diagnostics,
    }
}

impl Translator<'_> {
    /// Gives a warning if the folder has no `Sys.init`.
    fn start_up(&mut self) -> Option<Diagnostic> {
        let is_defined = |name: &&str| {
            self.module
                .functions
                .iter()
                .any(|function| function.name == *name)
        };
        let first = ["Sys.init", "Main.main"].into_iter().find(is_defined);
        if let Some(function) = first {
            self.listing.comment(&format!(
                "start-up: SP = {}, call {function} 0",
                ram::STACK.start
            ));
            self.listing
                .add(&format!("@{} D=A @SP M=D", ram::STACK.start));
            self.call(function, 0, "$start");
            self.halt();
        }
        let consequence = match first {
            Some("Sys.init") => return None,
            Some(_) => "the start-up code calls `Main.main`",
            None => "there is no start-up code",
        };
        Some(Diagnostic::warning(
            "no-sys-init",
            format!("no file defines `Sys.init`, so {consequence}"),
        ))
    }

    /// Gives the first command that does not fit in the ROM.
    fn commands(&mut self, sources: &Sources) -> Option<Span> {
        let (mut position, mut first_over) = (0, None);
        while let Some(command) = self.module.commands.get(position) {
            let count = 1 + usize::from(self.constant_operand(position).is_some());
            for command in &self.module.commands[position..position + count] {
                self.listing.comment(&sources.excerpt(command.span));
            }
            self.command(position);
            position += count;
            first_over = first_over.or((self.listing.words > ROM_WORDS).then_some(command.span));
        }
        self.store_top();
        first_over
    }
}

/// An index that the VM emulator would refuse as it runs has no address to translate it to.
fn segment_errors(module: &Module) -> impl Iterator<Item = Diagnostic> {
    let mut statics = BTreeSet::new();
    module
        .commands
        .iter()
        .enumerate()
        .filter_map(move |(position, command)| {
            let (Action::Push(segment, index) | Action::Pop(segment, index)) = command.action
            else {
                return None;
            };
            let message = match segment {
                Segment::Pointer | Segment::Temp
                    if module.fixed_address(position, segment, index).is_none() =>
                {
                    format!("there is no `{} {index}`", segment.name())
                }
                Segment::Static
                    if statics.insert((command.span.file, index))
                        && statics.len() == ram::STATICS.len() + 1 =>
                {
                    format!(
                        "this is one static more than the {} that fit below the stack",
                        ram::STATICS.len()
                    )
                }
                _ => return None,
            };
            let help = (segment != Segment::Static)
                .then(|| "`pointer` has the cells 0 and 1, and `temp` has 0 to 7".into());
            Some(
                Diagnostic::error("outside-segment", message)
                    .at(command.span, "")
                    .maybe_help(help),
            )
        })
}

fn missing_os(module: &Module) -> Option<Diagnostic> {
    let mut calls = module
        .commands
        .iter()
        .filter(|one| matches!(one.action, Action::Call(Callee::BuiltIn(_), _)));
    let first = calls.next()?;
    let class = |name: &str| format!("{}.vm", name.split('.').next().unwrap_or(name));
    let files: BTreeSet<String> = calls.chain([first]).map(|call| class(&call.name)).collect();
    let warning = Diagnostic::warning("missing-os", "the CPU has no built-in Jack OS")
        .at(first.span, "the program halts at a call like this")
        .help(format!(
            "put {} in the program's folder",
            files.into_iter().collect::<Vec<_>>().join(", ")
        ));
    Some(warning)
}
