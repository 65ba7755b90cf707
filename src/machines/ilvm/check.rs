//! Finds the ILVM statements that would be faults. The machine objects only when it gets there, so
//! they are warnings.

use std::collections::HashSet;

use super::ir::{Action, Limits, Module, Place};
use crate::source::{Diagnostic, Span};

pub fn missing_blocks(module: &Module) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for instruction in &module.instructions {
        // Lowering has made a plain `Goto` of each one whose literal names a block.
        if instruction.action == Action::GotoComputed
            && let Some(operand) = instruction.sources[0]
            && let Place::Literal(number) = operand.place
        {
            warnings.push(as_warning(missing_block(number), operand.span));
        }
    }
    warnings
}

/// One warning for each register, where it is first named.
pub fn missing_registers(module: &Module, limits: Limits) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    module
        .instructions
        .iter()
        .filter_map(|instruction| instruction.register_beyond(limits))
        .filter(|&(number, _)| seen.insert(number))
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
    fault
        .into_warning()
        .at(span, "a fault if the run gets here")
}
