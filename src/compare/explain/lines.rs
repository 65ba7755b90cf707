//! Choosing the few lines of the program that a diagnosis shows.

use super::side::Side;
use crate::source::Span;
use crate::vm::{Pc, Program};

/// As many as a person takes in at a glance.
const MAX_LINES: usize = 16;
/// Code that is missing belongs just after the last agreement, so that end of the way is shown too.
const FIRST_STEPS_SHOWN: usize = 5;

/// The stretches of the text that ran since the last agreement.
pub fn since_agreement(side: &Side) -> Vec<Span> {
    let most_telling_first = [side.focus]
        .into_iter()
        .chain(side.slice.iter().rev().copied())
        .chain(side.window().take(FIRST_STEPS_SHOWN))
        .chain(side.window().rev());
    as_many_as_fit(side, most_telling_first)
}

pub fn of_value(side: &Side, slice: &[usize]) -> Vec<Span> {
    as_many_as_fit(side, slice.iter().rev().copied())
}

fn as_many_as_fit(side: &Side, entries: impl Iterator<Item = usize>) -> Vec<Span> {
    let program = side.program();
    let mut chosen = Vec::new();
    for pc in entries.map(|index| side.at(index).pc) {
        let Err(position) = chosen.binary_search(&pc) else {
            continue;
        };
        chosen.insert(position, pc);
        if line_count(program, &chosen) > MAX_LINES && chosen.len() > 1 {
            chosen.remove(position);
            break;
        }
    }
    stretches(program, &chosen)
}

/// `instructions` are in ascending order.
fn stretches(program: &Program, instructions: &[Pc]) -> Vec<Span> {
    let outline = &program.outline;

    let is_next = |&one: &Pc, &next: &Pc| {
        let [before, after] = [one, next].map(|pc| outline.span(pc));
        one.0 + 1 == next.0 && before.file == after.file && before.start <= after.start
    };
    let runs = instructions.chunk_by(is_next);
    runs.map(|run| outline.span(run[0]).to(outline.span(run[run.len() - 1])))
        .collect()
}

fn line_count(program: &Program, instructions: &[Pc]) -> usize {
    let lines = |span: Span| {
        let source = &program.sources[span.file];
        source.line_at(span.end as usize) + 1 - source.line_at(span.start as usize)
    };
    stretches(program, instructions)
        .into_iter()
        .map(lines)
        .sum()
}
