//! Static analysis of t-code: what a function's control flow shows without running it.
//!
//! [`flow`] builds the control-flow graph. On it, [`temporals`] finds reads of unset temporals, and
//! [`stack`] and [`order`] find calls whose pushes and pops are wrong. [`arrays`] needs no graph.

mod arrays;
mod flow;
mod order;
mod stack;
mod temporals;

pub use arrays::without_index;
pub use stack::StackUse;

use self::flow::{Conditions, Flow};
use super::ir::Module;
use super::mistakes::{missing_return, oversized_frame};
use crate::source::Diagnostic;

pub fn warnings(module: &Module) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for (index, function) in module.functions.iter().enumerate() {
        if let Some(warning) = oversized_frame(function) {
            // Other functions may never be called.
            warnings.push(if index == module.main {
                warning.into_error()
            } else {
                warning
            });
        }
        let flow = Flow::new(module, function, Conditions::Folded);
        warnings.extend(temporals::warnings(module, function, &flow));
        for (_, finding) in stack::analyse(module, function, &flow).findings {
            warnings.push(finding);
        }
        warnings.extend(flow.reaches_end().then(|| missing_return(module, function)));
    }
    warnings.extend(
        without_index(module)
            .into_iter()
            .map(|(_, finding)| finding),
    );
    warnings
}

/// For each instruction, whether it may read a temporal that is not set.
pub fn unproven_reads(module: &Module) -> Vec<bool> {
    let mut unproven = vec![false; module.instructions.len()];
    for function in &module.functions {
        // A debugger can `set` a condition, so a proof may not count on which way a jump goes.
        match temporals::unset_reads(
            module,
            function,
            &Flow::new(module, function, Conditions::Unknown),
        ) {
            Some(reads) => reads.iter().for_each(|read| unproven[read.pc] = true),
            None => unproven[function.instructions.clone()].fill(true),
        }
    }
    unproven
}

pub fn stack_use(module: &Module) -> StackUse {
    let mut all = StackUse::default();
    for function in &module.functions {
        let one = stack::analyse(
            module,
            function,
            &Flow::new(module, function, Conditions::Folded),
        );
        all.findings.extend(one.findings);
        all.result_pushes.extend(one.result_pushes);
    }
    all
}
