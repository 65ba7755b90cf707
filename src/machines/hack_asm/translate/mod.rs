//! Hack VM code to Hack assembly.
//!
//! The code is small for two reasons. Between the commands of an expression the top of the stack
//! stays in D; at every label, jump and call it is in RAM, as the VM's standard mapping has it. And
//! what takes many instructions is written once, in `routines`.

mod commands;
mod listing;
mod names;
mod routines;
#[cfg(test)]
mod tests;
pub mod trials;

use std::collections::HashSet;

use self::commands::Writer;
use super::ir::{self, ROM_WORDS};
use crate::machines::extras::{Translation, Unit};
use crate::machines::hack::ir::{Action, Callee, Module, Segment, class_of};
use crate::machines::hack::{self, ram};
use crate::sorting;
use crate::source::{Diagnostic, Severity, Sources};

pub fn translate(sources: &Sources, unit: Unit) -> Translation {
    let mut diagnostics = Vec::new();
    let assembly = checked_module(sources, unit, &mut diagnostics)
        .and_then(|module| assembly(&module, sources, unit, &mut diagnostics));
    Translation {
        assembly,
        diagnostics,
    }
}

/// `None` if the VM code has errors.
fn checked_module(
    sources: &Sources,
    unit: Unit,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Module> {
    let trees = hack::KIND
        .grammar
        .parse_all(sources)
        .map_err(|error| diagnostics.push(*error))
        .ok()?;
    let (module, found) = hack::lower::module(sources, &trees);
    *diagnostics = found;
    // One file may well call the others.
    for unlinked in diagnostics
        .iter_mut()
        .filter(|one| unit == Unit::File && one.code == "undefined-function")
    {
        unlinked.severity = Severity::Warning;
    }
    diagnostics.extend(segment_errors(&module));
    sorting::by_key(diagnostics, Diagnostic::span);
    (!diagnostics.iter().any(Diagnostic::is_error)).then_some(module)
}

/// `None` if it does not fit in the ROM.
fn assembly(
    module: &Module,
    sources: &Sources,
    unit: Unit,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<String> {
    let mut writer = Writer::new(module);
    if unit == Unit::Folder {
        diagnostics.extend(writer.start_up());
    }
    diagnostics.extend(missing_os(module));
    let first_over = writer.commands(sources);
    let listing = writer.finish();
    if listing.words <= ROM_WORDS {
        return Some(listing.text);
    }
    let mut error = Diagnostic::error(
        "too-large",
        format!("the translation has {}", ir::overflow_text(listing.words)),
    );
    if let Some(span) = first_over {
        error = error.at(span, "the ROM is full here");
    }
    diagnostics.push(error);
    None
}

/// An index that the VM emulator would refuse as it runs has no address to translate it to.
fn segment_errors(module: &Module) -> impl Iterator<Item = Diagnostic> {
    let mut statics = HashSet::new();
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
                command
                    .span
                    .error("outside-segment", message)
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
    let class = |name: &str| format!("{}.vm", class_of(name));
    let files = sorting::distinct(calls.chain([first]).map(|call| class(&call.name)));
    let warning = first
        .span
        .warning("missing-os", "the CPU has no built-in Jack OS")
        .label("the program halts at a call like this")
        .help(format!("put {} in the program's folder", files.join(", ")));
    Some(warning)
}
