//! Searching a run by replaying it with a [`StopSet`]. A search leaves the timeline at whatever step it got to.

use std::ops::Range;

use super::{Activity, Interrupted, StopEvent, StopSet, Timeline};
use crate::vm::condition::Condition;
use crate::vm::{Location, Machine, Step, Stop};

/// Replays the instructions of `steps`, or as many as the run has. `visit` is told of each event, and of the
/// step before its instruction.
pub fn scan(
    timeline: &mut Timeline,
    steps: Range<Step>,
    stops: &mut StopSet,
    mut visit: impl FnMut(&dyn Machine, Step, StopEvent),
) -> Result<(), Interrupted> {
    timeline.seek(steps.start)?;
    // A finding pauses the machine without a step, and its instruction must not be visited twice.
    let mut has_moved = true;
    while timeline.step() < steps.end {
        let from = timeline.step();
        let machine = timeline.machine();
        if has_moved && stops.breakpoints.binary_search(&machine.pc()).is_ok() {
            visit(machine, from, StopEvent::Breakpoint);
        }
        let stop = timeline.advance_to_stop(steps.end, stops);
        has_moved = timeline.step() > from;
        if has_moved && let Some(event) = stops.access_event() {
            visit(timeline.machine(), timeline.step() - 1, event);
        }
        if !matches!(
            stop,
            Stop::Budget | Stop::Breakpoint | Stop::Observed | Stop::Finding(_)
        ) {
            break;
        }
        timeline.report(Activity::Searching)?;
    }
    Ok(())
}

/// The last event in `steps` that `accept` takes, with its step. A machine cannot run backwards, so this scans
/// the stretches between snapshots, latest first, until one has such an event.
pub fn find_last<T>(
    timeline: &mut Timeline,
    mut steps: Range<Step>,
    stops: &mut StopSet,
    mut accept: impl FnMut(&dyn Machine, StopEvent) -> Option<T>,
) -> Result<Option<(Step, T)>, Interrupted> {
    let mut last = None;
    while last.is_none() && !steps.is_empty() {
        let start = timeline.snapshot_before(steps.end - 1).max(steps.start);
        scan(timeline, start..steps.end, stops, |machine, step, event| {
            if let Some(found) = accept(machine, event) {
                last = Some((step, found));
            }
        })?;
        steps.end = start;
    }
    Ok(last)
}

/// The step of the first event in `steps`. A scan cannot end early, so this goes in stretches that double.
pub fn find_first(
    timeline: &mut Timeline,
    steps: Range<Step>,
    stops: &mut StopSet,
) -> Result<Option<Step>, Interrupted> {
    let mut stretch = steps.start..steps.end.min(steps.start + 1024);
    let mut first = None;
    while first.is_none() && !stretch.is_empty() {
        scan(timeline, stretch.clone(), stops, |_, step, _| {
            first = first.or(Some(step))
        })?;
        if timeline.step() < stretch.end {
            break;
        }
        stretch = stretch.end..steps.end.min(stretch.end + (stretch.end - steps.start));
    }
    Ok(first)
}

/// The step before the last instruction in `steps` that writes to any of `cells`.
pub fn last_write(
    timeline: &mut Timeline,
    mut steps: Range<Step>,
    cells: impl IntoIterator<Item = Range<Location>>,
) -> Result<Option<Step>, Interrupted> {
    // With a condition that never holds, the machine only notes each write, and does not pause.
    let mut stops = StopSet::on_writes(cells);
    for watch in &mut stops.watches {
        watch.conditions.push((Condition::never(), None));
    }
    let mut last = None;
    while last.is_none() && !steps.is_empty() {
        let start = timeline.snapshot_before(steps.end - 1).max(steps.start);
        scan(timeline, start..steps.end, &mut stops, |_, step, _| {
            last = Some(step)
        })?;
        last = last.max(stops.watcher.last_passed);
        steps.end = start;
    }
    Ok(last)
}
