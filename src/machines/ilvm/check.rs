//! The statements that would be faults. ILVM minds them only when it gets there, so they are warnings.

use std::collections::HashSet;

use super::ir::{Action, Limits, Module, Operand, Place};
use crate::source::{Diagnostic, Severity, Span};

pub fn missing_blocks(module: &Module) -> Vec<Diagnostic> {
    let gotos = module
        .instructions
        .iter()
        .filter(|instruction| instruction.action == Action::GotoComputed);
    let warnings = gotos.filter_map(|goto| match goto.sources[0]? {
        Operand {
            place: Place::Literal(number),
            span,
        } => Some(as_warning(missing_block(number), span)),
        _ => None,
    });
    warnings.collect()
}

/// One warning for each register, where it is first named.
pub fn missing_registers(module: &Module, limits: Limits) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    let missing = module
        .instructions
        .iter()
        .filter_map(|instruction| instruction.register_beyond(limits));
    let firsts = missing.filter(|&(number, _)| seen.insert(number));
    firsts
        .map(|(number, span)| as_warning(missing_register(number, limits), span))
        .collect()
}

pub fn missing_block(number: i32) -> Diagnostic {
    Diagnostic::error("unknown-block", format!("there is no block {number}"))
}

pub fn missing_register(number: u32, limits: Limits) -> Diagnostic {
    let present = limits
        .registers
        .checked_sub(1)
        .map_or("none".to_owned(), |last| format!("r0 to r{last}"));
    Diagnostic::error(
        "unknown-register",
        format!("there is no r{number}; the machine has {present}"),
    )
    .help(format!(
        "`-r {}` gives it enough registers for this",
        u64::from(number) + 1
    ))
}

fn as_warning(fault: Diagnostic, span: Span) -> Diagnostic {
    Diagnostic {
        severity: Severity::Warning,
        ..fault
    }
    .at(span, "a fault if the run gets here")
}
