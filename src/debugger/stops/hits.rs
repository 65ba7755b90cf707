//! How often the run has hit each breakpoint up to a step, however the user has moved about in it.
//!
//! A second machine finds the hits, following the run a little at a time, as the profile's does.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use super::{BreakpointId, BreakpointTable};
use crate::debugger::Scope;
use crate::debugger::replay::{Options, StopEvent, Tape, TimeSlice, Timeline, search};
use crate::vm::{Outline, Program, Step};

/// The hits of a breakpoint are counted up to this many.
pub const MAX_HITS: u64 = 1_000_000;
/// How long counting may keep a key waiting.
const MAX_BUSY_TIME: Duration = Duration::from_millis(25);

pub struct HitCounter {
    timeline: Timeline,
    /// The breakpoints that are still being counted, all enabled.
    table: BreakpointTable,
    /// For each breakpoint, the steps at which a run forwards would stop for it.
    hits: HashMap<BreakpointId, Vec<Step>>,
    /// The hits before this step are known.
    known: Step,
    slice: TimeSlice,
}

impl HitCounter {
    pub fn new(program: &Program, tape: &Tape, options: &Options, table: &BreakpointTable) -> Self {
        let without_history = Options {
            settings: options.settings,
            ..Options::default()
        };
        let mut table = table.clone();
        for breakpoint in table.all.values_mut() {
            breakpoint.spec.is_enabled = true;
        }
        Self {
            timeline: Timeline::new(program, tape.clone(), &without_history),
            hits: table.all.keys().map(|&id| (id, Vec::new())).collect(),
            table,
            known: Step::START,
            slice: TimeSlice::default(),
        }
    }

    pub fn counts_all_of(&self, table: &BreakpointTable) -> bool {
        table.all.keys().all(|id| self.hits.contains_key(id))
    }

    /// Those at `step` included; `None` until they are known.
    pub fn hits_by(&self, id: BreakpointId, step: Step) -> Option<u64> {
        let hits = self.hits.get(&id).filter(|_| step < self.known)?;
        Some(hits.partition_point(|&hit| hit <= step) as u64)
    }

    /// Counts towards the step `last` for a few milliseconds, and says whether there was anything to do.
    pub fn extend(&mut self, outline: &Outline, last: Step) -> bool {
        let is_behind = self.known <= last;
        let started = Instant::now();
        while self.known <= last && started.elapsed() < MAX_BUSY_TIME {
            self.count_slice(outline, last);
        }
        is_behind
    }

    fn count_slice(&mut self, outline: &Outline, last: Step) {
        let mut stops = self.table.stop_set();
        if stops.breakpoints.is_empty() && stops.watches.is_empty() {
            self.known = Step::MAX;
            return;
        }
        let steps = self.known..(last + 1).min(self.known + self.slice.0);
        let started = Instant::now();
        // Nobody listens to this timeline, so nothing interrupts it.
        _ = search::scan(
            &mut self.timeline,
            steps.clone(),
            &mut stops,
            |machine, _, event| {
                if machine.finished() && matches!(event, StopEvent::Breakpoint) {
                    return;
                }
                for hit in self.table.hits(&event, Scope::innermost(machine, outline)) {
                    let hits = self.hits.entry(hit.id).or_default();
                    hits.push(machine.step());
                    if hits.len() as u64 == MAX_HITS {
                        self.table.all.remove(&hit.id);
                    }
                }
            },
        );
        self.slice.adapt(steps.end - steps.start, started.elapsed());
        self.known = steps.end;
    }
}
