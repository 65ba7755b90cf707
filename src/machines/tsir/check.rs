//! The lines that would be faults. tsvm minds them only when it gets there, so they are warnings unless the run
//! is sure to.

use super::ir::{Action, Module};
use crate::source::report::MAX_SHOWN;
use crate::source::{Diagnostic, Severity};
use crate::vm::Pc;

pub fn wrong_lines(module: &Module) -> Vec<Diagnostic> {
    let certain = first_certain_fault(module);
    let wrong = module
        .instructions
        .iter()
        .enumerate()
        .filter(|(_, one)| one.action == Action::Wrong);
    let uncertain = wrong.filter(|&(pc, _)| Some(pc) != certain).enumerate();
    let mut found: Vec<Diagnostic> = uncertain
        .map(|(rank, (_, one))| module.wrong[one.link as usize].describe(module, rank < MAX_SHOWN))
        .collect();
    let end = module.instructions.len() - 1;
    if certain != Some(end) && can_reach(module, end) {
        found.push(missing_return(module));
    }
    for warning in &mut found {
        warning.severity = Severity::Warning;
        warning.labels[0].text = "a fault if the run gets here".into();
    }
    found.extend(certain.map(|pc| module.fault_at(Pc(pc as u32))));
    found.extend(falls_into_procedures(module));
    found
}

pub fn missing_return(module: &Module) -> Diagnostic {
    let (outline, end) = (
        &module.outline,
        Pc(module.outline.instructions.len() as u32),
    );
    let last_name = outline
        .labels
        .last()
        .into_iter()
        .chain(outline.functions.last())
        .find(|name| name.pc == end);
    Diagnostic::error("missing-return", "control runs off the end of the file")
        .at(
            last_name.map_or(outline.span(end), |name| name.span),
            "nothing follows this",
        )
        .help(format!("end `{}` with `ret`", outline.function_name(end)))
}

/// Follows the run from its start for as long as no test decides where it goes.
fn first_certain_fault(module: &Module) -> Option<usize> {
    const STEPS: usize = 100_000;
    let (mut pc, mut callers) = (module.main.index(), Vec::new());
    for _ in 0..STEPS {
        let instruction = &module.instructions[pc];
        pc = match instruction.action {
            Action::Wrong | Action::End => return Some(pc),
            Action::JumpIfZero | Action::JumpUnlessZero => return None,
            Action::Jump => instruction.link as usize,
            Action::Call => {
                callers.push(pc + 1);
                instruction.link as usize
            }
            Action::Return => callers.pop()?,
            _ => pc + 1,
        };
    }
    None
}

fn can_reach(module: &Module, pc: usize) -> bool {
    module.frames.layout_of[pc] != super::ir::NO_LAYOUT
}

/// That is allowed, but a compiler seldom means it.
fn falls_into_procedures(module: &Module) -> impl Iterator<Item = Diagnostic> {
    module.outline.functions.windows(2).filter_map(|pair| {
        let (procedure, next) = (&pair[0], &pair[1]);
        let last = next
            .pc
            .index()
            .checked_sub(1)
            .filter(|&last| last >= procedure.pc.index())?;
        let instruction = &module.instructions[last];
        let falls =
            instruction.action != Action::Jump && instruction.successors(last).next().is_some();
        (falls && can_reach(module, last)).then(|| {
            let message = format!(
                "`{}` has no `ret` here, so it runs on into `{}`",
                procedure.name, next.name
            );
            Diagnostic::warning("missing-return", message)
                .at(module.outline.span(Pc(last as u32)), "")
        })
    })
}
