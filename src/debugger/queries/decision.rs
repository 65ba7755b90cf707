//! Finding the conditional jump that led to an instruction.

use super::logbook::{Logbook, Logged};
use crate::debugger::Scope;
use crate::debugger::replay::{Activation, Interrupted, StopSet, Timeline, search};
use crate::vm::{FrameId, Outline, Step};

/// How many callers are searched for the jump.
const CALLERS_SEARCHED: usize = 8;
/// After passing over this many calls, it looks like a loop of them, which a plain search gets through sooner.
const CALLS_SKIPPED: usize = 16;

/// The step of the last conditional jump before `step`. Only the jumps of the calls that are running at `step` count,
/// not those of calls that have returned.
pub fn last_jump(
    timeline: &mut Timeline,
    outline: &Outline,
    logbook: &mut Logbook,
    step: Step,
) -> Result<Option<Step>, Interrupted> {
    if outline.branches.is_empty() {
        return Ok(None);
    }
    timeline.seek(step)?;
    let machine = timeline.machine();
    let outermost = machine.depth().saturating_sub(CALLERS_SEARCHED);
    let calls: Vec<_> = (outermost..machine.depth())
        .map(|frame| Activation::of(machine, FrameId(frame)))
        .collect();
    let counts = |logged: &Logged| {
        calls.contains(&logged.call) && outline.branches.binary_search(&logged.at.pc).is_ok()
    };

    let mut steps = calls[0].entered..step;
    for _ in 0..CALLS_SKIPPED {
        if steps.is_empty() {
            break;
        }
        logbook.log_before(timeline, steps.end)?;
        if let Some(jump) = logbook.find_last(&mut steps, counts) {
            return Ok(Some(jump.step));
        }
        // If the search is now inside a call that has returned since, it goes on from before that call.
        timeline.seek(steps.end)?;
        let machine = timeline.machine();
        let mut running =
            (outermost..machine.depth()).map(|frame| Activation::of(machine, FrameId(frame)));
        if let Some(returned) = running.find(|call| !calls.contains(call)) {
            steps.end = returned.entered;
        }
    }
    let mut jumps = StopSet::at(outline.branches.clone());
    let found = search::find_last(timeline, steps, &mut jumps, |machine, _| {
        let call = Activation::of(machine, machine.innermost());
        calls.contains(&call).then_some(())
    })?;
    Ok(found.map(|(jump, ())| jump))
}

/// What the next instruction, a conditional jump, will have decided.
pub fn in_words(scope: Scope) -> &'static str {
    match scope.machine.preview().jumps {
        Some(true) if scope.outline.has_statements() => "after a false condition",
        _ if scope.outline.has_statements() => "after a true condition",
        Some(true) => "after a jump taken",
        _ => "after a jump not taken",
    }
}
