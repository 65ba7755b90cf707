//! Finds, before a run, the instructions at which the sanitizer must look at more than their operands.

use super::ir::{Action, Area, ElementTarget, Module};
use super::reach::{Reach, Summaries};
use crate::sorting;
use crate::source::Span;

pub enum Doubt {
    /// The instruction has an escape or a letter that compilers disagree on.
    Character(Span),
    /// It uses the element that `load` took before `call`, which may have changed that. Some compilers load late.
    Held { load: usize, call: usize },
    /// It starts a statement with a call in its target's index. Some compilers evaluate the value first.
    Sides(ElementTarget, Box<[Reach; 2]>),
}

/// In the order of their instructions.
pub fn find(module: &Module) -> Vec<(usize, Doubt)> {
    let summaries = Summaries::of(module);
    let characters = module.odd_characters.iter();
    let mut doubts: Vec<_> = characters
        .map(|&(pc, span)| (pc, Doubt::Character(span)))
        .collect();

    // For each instruction, the last call before it that can change an array.
    let changes = |pc: usize| !summaries.reach(pc..pc + 1).changed.is_empty();
    let mut last = None;
    let changers: Vec<Option<usize>> = (0..module.instructions.len())
        .map(|pc| {
            let before = last;
            last = Some(pc).filter(|&pc| changes(pc)).or(last);
            before
        })
        .collect();
    let held = |load: usize, user: usize| {
        let is_load = module.instructions[load].action == Action::Load;
        let call = changers[user].filter(|&call| is_load && call > load)?;
        Some((user, Doubt::Held { load, call }))
    };

    for statement in &module.outline.statements {
        let start = statement.pc.index();
        let fillers: Vec<usize> = module.fillers(start).collect();
        for user in module.statement(start) {
            let inputs = module.inputs(&module.instructions[user]).into_iter();
            let registers = inputs.filter(|input| input.area() == Area::Register);
            doubts.extend(
                registers.filter_map(|register| held(fillers[register.offset() as usize], user)),
            );
        }
    }
    for target in &module.element_targets {
        let store = target.value.end - 1;
        if changers[store].is_some_and(|call| target.value.contains(&call)) {
            doubts.extend(target.index.clone().filter_map(|load| held(load, store)));
        }
        let sides = [&target.index, &target.value].map(|pcs| summaries.reach(pcs.clone()));
        if sides[0].calls {
            doubts.push((
                target.index.start,
                Doubt::Sides(target.clone(), sides.into()),
            ));
        }
    }
    sorting::by_key(&mut doubts, |&(pc, _)| pc);
    doubts
}
