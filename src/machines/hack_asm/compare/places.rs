//! The places of a diagnostic: the assembly that ran, kept to what can be read at a glance, and its commands.

use std::ops::RangeInclusive;

use super::sides::Sides;
use super::texts::Texts;
use super::trace::Moment;
use crate::machines::hack::ir::Action;
use crate::source::{Diagnostic, Span};

/// Instructions further apart than this are in different pieces of code.
const WIDEST_GAP: usize = 24;
const MOST_LINES: usize = 54;

/// An error at the assembly that `ran`, which is shown around the instruction `focus`. If that is in a routine
/// elsewhere, the routine is a second place.
pub fn at_code(
    texts: &Texts,
    message: String,
    ran: &[Moment],
    focus: Option<usize>,
    label: &str,
) -> Diagnostic {
    let mut pcs: Vec<usize> = ran.iter().map(|moment| moment.pc).collect();
    let first = pcs.first().copied().unwrap_or(0);
    pcs.sort_unstable();
    let piece_with = |pc: usize| {
        let pieces = pcs.chunk_by(|before, after| after - before <= WIDEST_GAP);
        let mut pieces = pieces.map(|piece| piece[0]..=piece[piece.len() - 1]);
        pieces.find(|piece| piece.contains(&pc)).unwrap_or(pc..=pc)
    };
    let own = first..=*piece_with(first).end();
    let focus = focus.unwrap_or(first);
    let error = Diagnostic::error("differs", message).in_full();
    if own.contains(&focus) {
        return error.at(clipped(texts, own, focus, MOST_LINES), label);
    }
    let shared = *piece_with(focus).start()..=match focus < first {
        true => (first - 1).min(*piece_with(focus).end()),
        false => *piece_with(focus).end(),
    };
    let own = clipped(texts, own, first, MOST_LINES / 3);
    let shared = clipped(texts, shared, focus, MOST_LINES - MOST_LINES / 3);
    error
        .at(own, label)
        .at(shared, "and the code that it jumped to")
}

/// Leaves out the instructions furthest from `focus`.
fn clipped(texts: &Texts, pcs: RangeInclusive<usize>, focus: usize, most_lines: usize) -> Span {
    let line = |pc| texts.line_of(texts.instruction(pc));
    let (mut first, mut last) = pcs.into_inner();
    while line(last) - line(first) >= most_lines {
        if focus - first > last - focus {
            first += 1;
        } else {
            last -= 1;
        }
    }
    texts.instruction(first).to(texts.instruction(last))
}

/// What to say at the next command: `with 892 and 891 on top`.
pub fn operands_text(sides: &Sides) -> String {
    let [x, y] = sides.vm.operands().map(|word| word as i16);
    let action = sides
        .texts
        .module
        .command(sides.vm.position(sides.vm.now.op))
        .action;
    match action.pops() {
        2 if !matches!(action, Action::Call(..)) => format!("with {x} and {y} on top"),
        1 if !matches!(action, Action::Call(..)) => format!("with {y} on top"),
        _ => format!("with SP at {}", sides.vm.top()),
    }
}
