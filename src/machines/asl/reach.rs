//! What a run of some instructions can do that another expression might notice, through its calls too.

use std::collections::BTreeSet;
use std::ops::Range;

use super::ir::{Action, Area, Module, Operand};
use crate::sorting;

#[derive(Default)]
pub struct Reach {
    pub calls: bool,
    pub writes_output: bool,
    pub reads_input: bool,
    /// The arrays that it takes an element of, those that it passes, and those of them that the call can change.
    pub loaded: Vec<Operand>,
    pub passed: Vec<Operand>,
    pub changed: Vec<Operand>,
}

/// What a call of a function can do.
#[derive(Clone, Default, PartialEq)]
struct Summary {
    writes_output: bool,
    reads_input: bool,
    /// The parameters whose arrays it can change.
    changed: Vec<Operand>,
}

pub struct Summaries<'a> {
    module: &'a Module,
    functions: Vec<Summary>,
}

impl<'a> Summaries<'a> {
    /// A function's summary depends on those of its callees, so each change sends its callers back to the work list.
    pub fn of(module: &'a Module) -> Self {
        let count = module.functions.len();
        let mut callers = vec![Vec::new(); count];
        for (caller, function) in module.functions.iter().enumerate() {
            let body = module.instructions[function.instructions.clone()].iter();
            for call in body.filter(|one| one.action == Action::Call) {
                callers[module.calls[call.link as usize].callee].push(caller);
            }
        }
        let mut summaries = Self {
            module,
            functions: vec![Summary::default(); count],
        };
        let mut waiting: BTreeSet<usize> = sorting::tree(0..count);
        while let Some(index) = waiting.pop_first() {
            let summary = summaries.summarize(index);
            if summary != summaries.functions[index] {
                summaries.functions[index] = summary;
                waiting.extend(&callers[index]);
            }
        }
        summaries
    }

    fn summarize(&self, index: usize) -> Summary {
        let function = &self.module.functions[index];
        let Reach {
            writes_output,
            reads_input,
            mut changed,
            ..
        } = self.reach(function.instructions.clone());
        for instruction in &self.module.instructions[function.instructions.clone()] {
            match instruction.action {
                Action::Store | Action::ReadElement(_) => changed.push(instruction.a),
                Action::CopyArray => changed.push(instruction.target),
                _ => {}
            }
        }
        changed.retain(|array| array.area() == Area::Variable);
        sorting::by_key(&mut changed, |array| array.offset());
        changed.dedup();
        Summary {
            writes_output,
            reads_input,
            changed,
        }
    }

    pub fn reach(&self, pcs: Range<usize>) -> Reach {
        let mut reach = Reach::default();
        for instruction in &self.module.instructions[pcs] {
            match instruction.action {
                Action::Write(_) | Action::WriteString => reach.writes_output = true,
                Action::Read(_) | Action::ReadElement(_) => reach.reads_input = true,
                Action::Load => reach.loaded.push(instruction.a),
                Action::Call => {
                    let call = &self.module.calls[instruction.link as usize];
                    let summary = &self.functions[call.callee];
                    reach.calls = true;
                    reach.writes_output |= summary.writes_output;
                    reach.reads_input |= summary.reads_input;
                    let parameters = self.module.functions[call.callee].parameters();
                    for (parameter, &argument) in parameters.iter().zip(&call.arguments) {
                        if parameter.is_reference() {
                            reach.passed.push(argument);
                        }
                        if summary.changed.contains(&parameter.operand()) {
                            reach.changed.push(argument);
                        }
                    }
                }
                _ => {}
            }
        }
        reach
    }
}
