//! The instructions that the sanitizer suspects from their text alone, before the program runs.

use std::collections::HashMap;

use super::ir::{Action, Function, Module, Operand};
use super::{check, mistakes};
use crate::sorting;
use crate::source::Diagnostic;
use crate::vm::Pc;

#[derive(Default)]
pub struct Suspects {
    /// The instructions to look at each time that they run, sorted.
    pub pauses: Vec<Pc>,
    /// Those that make an extra test as they run: the pushes that make room for a result,
    /// and each `&` of a parameter.
    pub flagged: Vec<usize>,
    /// What `check` says, to be reported if the run gets there. Sorted.
    pub static_warnings: Vec<(Pc, Diagnostic)>,
}

impl Suspects {
    pub fn new(module: &Module) -> Self {
        let stack = check::stack_use(module);
        let mut static_warnings = module.traps.clone();
        for (pc, finding) in stack
            .findings
            .into_iter()
            .chain(check::without_index(module))
        {
            static_warnings.push((Pc(pc as u32), finding));
        }
        for function in &module.functions {
            static_warnings.extend(ambiguous_jumps(module, function));
        }
        sorting::by_key(&mut static_warnings, |&(pc, _)| pc);

        // `&p` is right if `p` is a plain value, so it gets a test as it runs instead of a pause.
        let (mut flagged, indexings): (Vec<usize>, Vec<usize>) = (0..module.instructions.len())
            .filter(|&pc| addresses_parameter(module, pc))
            .partition(|&pc| module.instructions[pc].action == Action::Address);
        flagged.extend(stack.result_pushes);
        let mut pauses: Vec<Pc> = indexings.into_iter().map(|pc| Pc(pc as u32)).collect();
        pauses.extend(static_warnings.iter().map(|&(pc, _)| pc));
        pauses.sort_unstable();
        Self {
            pauses,
            flagged,
            static_warnings,
        }
    }
}

/// The jumps to a label that the function defines again further down, unless it is at the same
/// place.
fn ambiguous_jumps(module: &Module, function: &Function) -> Vec<(Pc, Diagnostic)> {
    let labels = module.labels[function.labels.clone()].iter();
    let last: HashMap<&str, _> = labels.map(|label| (label.name.as_str(), label)).collect();
    let finding = |pc: usize| {
        let jump = Some(&module.instructions[pc])
            .filter(|one| matches!(one.action, Action::Goto | Action::IfFalse))?;
        let first = &module.labels[jump.link];
        let again = last
            .get(first.name.as_str())
            .filter(|again| again.pc != first.pc)?;
        let finding = mistakes::duplicate_label(&first.name, first.span, again.span);
        Some((Pc(pc as u32), finding.at(jump.span, "also this one")))
    };
    function.instructions.clone().filter_map(finding).collect()
}

/// Whether an instruction takes the address of a parameter, other than to load the address that it
/// holds.
pub fn addresses_parameter(module: &Module, pc: usize) -> bool {
    let instruction = &module.instructions[pc];
    let is_parameter = |operand: &Operand| {
        module
            .function_at(pc)
            .declaration(operand.place)
            .is_some_and(|one| one.is_parameter)
    };
    let loads_it = || {
        let Some((target, next)) = instruction.target.zip(module.first_use(pc)) else {
            return false;
        };
        let is_base = !next.action.takes_address() && next.operands[0].place == target.place;
        match instruction.action {
            Action::Address => is_base && next.action == Action::Load,
            _ => {
                is_base
                    && (next.action.is_indexed()
                        || matches!(next.action, Action::Load | Action::Store))
            }
        }
    };
    instruction.action.takes_address() && is_parameter(&instruction.operands[0]) && !loads_it()
}
