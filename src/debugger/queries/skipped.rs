//! A write that was skipped. When a value is only a default, such as the 0 that a flag starts with, no chain of
//! values leads to the mistake: the story is the jump that went past the instruction which would have changed it.

use super::flow::Flow;
use super::why::Slicer;
use super::why_not::Inquiry;
use super::{Explanation, Link, Origin};
use crate::debugger::replay::{Activation, Interrupted, Timeline};
use crate::debugger::{Expression, Scope};
use crate::vm::{Location, Pc, Program, Step};

/// How many steps before a value's use are searched for a skipped write.
const STEPS_SEARCHED: u64 = 20_000_000;
/// How many of the instructions that write one cell are tried.
const MAX_WRITERS: usize = 8;

/// Puts a skipped write into a tree that was asked for at `asked`, in place of the jumps that merely came last.
pub fn add_skipped_write(
    tree: &mut Explanation,
    asked: Step,
    timeline: &mut Timeline,
    program: &Program,
) -> Result<(), Interrupted> {
    let bookmark = timeline.bookmark();
    for node in tree.copies_of_default() {
        let cause = &tree.nodes[node];
        let used = cause
            .parent
            .and_then(|parent| tree.nodes[parent].origin.step());
        let Some(cell) = cause.cell else { continue };
        if let Some((jump, subject)) =
            find(cell, cause.origin, used.unwrap_or(asked), timeline, program)?
        {
            let mut branch =
                Slicer::new(timeline, &program.outline, subject).explain_instruction(jump)?;
            branch.drop_decisions();
            tree.drop_decisions();
            tree.graft(node, Link::Decision, branch);
            break;
        }
    }
    timeline.return_to(bookmark)
}

/// The step of the last jump that went past a write to `cell` before it was `used`, and words for that.
fn find(
    cell: Location,
    origin: Origin,
    used: Step,
    timeline: &mut Timeline,
    program: &Program,
) -> Result<Option<(Step, String)>, Interrupted> {
    let written = origin.step().map(|step| step + 1);
    if written == Some(used) {
        return Ok(None);
    }
    timeline.seek(written.unwrap_or(used))?;
    let scope = Scope::innermost(timeline.machine(), &program.outline);
    let Some(variable) = scope.machine.cell(cell) else {
        return Ok(None);
    };
    let name = scope.short_name(&variable);
    let within = variable
        .frame
        .map(|frame| Activation::of(scope.machine, frame));
    let scope = Scope {
        frame: variable.frame.unwrap_or(scope.frame),
        ..scope
    };
    let own = origin.moment().map(|at| at.pc);
    let writers: Vec<Pc> = writers(cell, within.is_some(), scope, program)
        .filter(|&pc| Some(pc) != own)
        .take(MAX_WRITERS)
        .collect();
    if writers.is_empty() {
        return Ok(None);
    }

    let start = written
        .or(within.map(|call| call.entered))
        .unwrap_or(Step::START);
    let steps = start.max(used - STEPS_SEARCHED)..used;
    let flow = Flow::of(program);
    let mut last = None;
    for writer in writers {
        let mut inquiry = Inquiry {
            timeline,
            program,
            places: vec![writer],
            within,
        };
        last = last.max(
            inquiry
                .last_refusal(&flow, steps.clone())?
                .map(|jump| (jump, writer)),
        );
    }
    Ok(last.map(|(jump, writer)| {
        let line = program.sources.describe(program.line(writer));
        (
            jump,
            format!("{line} would have set {name}, but was skipped"),
        )
    }))
}

/// The instructions that name `cell` as what they write. A name that is not an address is taken to mean that only in
/// the frame's own function, unless the machine has no frames to speak of.
fn writers<'a>(
    cell: Location,
    is_local: bool,
    scope: Scope<'a>,
    program: &'a Program,
) -> impl Iterator<Item = Pc> + 'a {
    let outline = &program.outline;
    let function = outline.function_at(scope.pc()).map(|function| function.pc);
    let is_register = cell.address().is_none();
    (0..outline.next_pc().0).map(Pc).filter(move |&pc| {
        let is_here = outline.function_at(pc).map(|function| function.pc) == function;
        let destination = (is_here || !is_local)
            .then(|| program.destination(pc))
            .flatten();
        destination
            .filter(|text| is_here || is_register || text.starts_with('*'))
            .and_then(|text| scope.place(&Expression::of(&text).ok()?).ok())
            .is_some_and(|place| place.location == cell && place.length.is_none())
    })
}
