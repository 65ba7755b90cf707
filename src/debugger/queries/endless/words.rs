//! Saying why a loop is endless, in terms of the condition that should have ended it.

use std::collections::HashMap;

use super::EndlessLoop;
use super::round::{self, Executed};
use crate::debugger::Scope;
use crate::debugger::replay::{Interrupted, Timeline, search};
use crate::sorting;
use crate::source::Diagnostic;
use crate::source::printable::counted;
use crate::vm::{AccessKind, Outline, Pc, Program, Step};

const NAMES_LISTED: usize = 4;
const OTHER_EXITS_SHOWN: usize = 2;

/// Goes to the jump that should leave the loop, or else to the one that closes it.
pub fn explain(
    endless: &EndlessLoop,
    timeline: &mut Timeline,
    program: &Program,
) -> Result<Diagnostic, Interrupted> {
    let outline = &program.outline;
    let round = &endless.round;
    let exits = exits(round, outline);
    let index = exits
        .first()
        .copied()
        .unwrap_or_else(|| closing_jump(round));
    let step = endless.start + index as u64;
    timeline.seek(step)?;

    let mut origin = None;
    let reason = if exits.is_empty() {
        "no conditional jump leads out of it".to_owned()
    } else {
        let line = program.sources.describe(program.line(round[index].pc));
        let stale = match round[index].reads[..] {
            [only] if !endless.may_write(&only.extent()) => Some(only),
            _ => None,
        };
        if let Some(cell) = stale
            && let Some(written) = search::last_write(timeline, Step::START..step, [cell.extent()])?
        {
            timeline.seek(written)?;
            origin = Some(timeline.machine().pc());
        }
        timeline.seek(step)?;
        // A register holds a condition that was worked out earlier. A jump that reads memory may compare it itself.
        let cause = if stale.is_some_and(|cell| cell.location.slot().is_some()) {
            "is never computed again".to_owned()
        } else {
            why_unchanged(
                endless,
                index,
                Scope::innermost(timeline.machine(), outline),
            )
        };
        format!("the condition on {line} {cause}")
    };
    let message = if endless.polls {
        "this loop cannot end unless a key is pressed".to_owned()
    } else {
        format!("this loop cannot end: {reason}")
    };

    let label = match timeline.machine().preview().jumps {
        _ if exits.is_empty() => "it goes round again here",
        Some(true) if outline.has_statements() => "this is always false",
        _ if outline.has_statements() => "this is always true",
        Some(true) => "this always jumps",
        _ => "this never jumps",
    };
    let mut problem =
        Diagnostic::error("endless-loop", message).at(outline.span(round[index].pc), label);
    if let Some(pc) = origin {
        problem = problem.at(outline.span(pc), "its value was last set here");
    }
    for &other in exits.iter().skip(1).take(OTHER_EXITS_SHOWN) {
        problem = problem.at(
            outline.span(round[other].pc),
            "this always goes the same way too",
        );
    }
    program.add_call_stack(&mut problem, timeline.machine());
    Ok(problem)
}

/// The positions in `round` of the conditional jumps that always go one way, the likeliest exit first: one that
/// closes the loop, and otherwise the first in the outermost function.
fn exits(round: &[Executed], outline: &Outline) -> Vec<usize> {
    let mut jumps: HashMap<Pc, (usize, bool)> = HashMap::new();
    for (index, executed) in round.iter().enumerate() {
        if outline.branches.binary_search(&executed.pc).is_ok() {
            let (first, is_one_way) = jumps.entry(executed.pc).or_insert((index, true));
            *is_one_way &= round[*first].next == executed.next;
        }
    }
    let one_way = jumps.into_values().filter(|&(_, is_one_way)| is_one_way);
    let mut exits: Vec<usize> = one_way.map(|(index, _)| index).collect();
    let closing = round[closing_jump(round)].pc;
    sorting::by_key(&mut exits, |&index| {
        let Executed { pc, depth, .. } = round[index];
        (pc != closing, depth, pc)
    });
    exits
}

/// The position in `round` of the jump that goes furthest back within the outermost function.
fn closing_jump(round: &[Executed]) -> usize {
    let rank = |&index: &usize| {
        let Executed {
            pc, next, depth, ..
        } = round[index];
        let depth_before = round[(index + round.len() - 1) % round.len()].depth;
        (
            depth.max(depth_before),
            next > pc,
            next,
            std::cmp::Reverse(pc),
        )
    };
    (0..round.len()).min_by_key(rank).unwrap_or(0)
}

/// What is to be said of the condition of the jump at `index`, before which the machine of `scope` is.
fn why_unchanged(endless: &EndlessLoop, index: usize, scope: Scope) -> String {
    let mut round = endless.round.clone();
    round.rotate_left(index + 1);
    let jump = endless.round[index].pc;
    let inputs = round::inputs(
        &round,
        |executed, read| executed.pc == jump && executed.reads[read].kind == AccessKind::Read,
        |source| source.kind == AccessKind::Read,
    );
    let cells: Vec<_> = inputs
        .starts()
        .filter_map(|cell| scope.machine.cell(cell))
        .collect();
    let mut names: Vec<String> = cells
        .iter()
        .take(NAMES_LISTED)
        .map(|cell| format!("`{}`", scope.short_name(cell)))
        .collect();
    if cells.len() > NAMES_LISTED {
        names.push(counted(cells.len() - NAMES_LISTED, "other cell"));
    }
    let names = match &names[..] {
        [] => return "has the same value every time".to_owned(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    };
    if !cells.iter().any(|cell| endless.may_write(&cell.extent())) {
        format!("depends only on {names}, which the loop never changes")
    } else if endless.rounds == 1 {
        format!("depends only on {names}, which each round leaves as it was")
    } else {
        let rounds = endless.rounds;
        format!("depends only on {names}, whose values repeat every {rounds} rounds")
    }
}
