//! What second machines count while the user is idle: how often each instruction ran, and each breakpoint was hit.

use crate::debugger::queries::Profile;
use crate::debugger::replay::Timeline;
use crate::debugger::stops::{BreakpointTable, HitCounter};
use crate::debugger::{BreakpointId, Options};
use crate::vm::{Program, Step};

/// Each is `None` until there is something to count, and again once its counts no longer hold.
#[derive(Default)]
pub struct Tallies {
    pub profile: Option<Profile>,
    pub hit_counter: Option<HitCounter>,
}

impl Tallies {
    /// Does a few milliseconds of profiling, and says whether there was any to do.
    pub fn extend_profile(
        &mut self,
        program: &Program,
        timeline: &Timeline,
        options: &Options,
    ) -> bool {
        let tape = timeline.tape();
        let furthest = timeline.furthest_while_small();
        if self.profile.is_none() && furthest > Step::START {
            self.profile = Profile::new(program, options.settings, tape);
        }
        self.profile
            .as_mut()
            .is_some_and(|profile| profile.extend(tape, furthest))
    }

    /// Does a few milliseconds of counting hits, and says whether there was any to do.
    pub fn count_hits(
        &mut self,
        program: &Program,
        timeline: &Timeline,
        options: &Options,
        table: &BreakpointTable,
    ) -> bool {
        let last = timeline.step().min(timeline.furthest_while_small());
        self.hit_counter
            .take_if(|counter| !counter.counts_all_of(table));
        let new = || HitCounter::new(program, timeline.tape(), options, table);
        self.hit_counter
            .get_or_insert_with(new)
            .extend(&program.outline, last)
    }

    pub fn hits_by(&self, id: BreakpointId, step: Step) -> Option<u64> {
        self.hit_counter.as_ref()?.hits_by(id, step)
    }
}
