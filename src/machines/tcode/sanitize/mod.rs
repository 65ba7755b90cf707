//! Turns suspicions into findings.
//!
//! A running instruction only makes cheap tests on [`Tracked`](super::word::Tracked) words. When
//! one fails, or the run comes to an instruction that is suspect from its text alone, the code here
//! looks at the whole state.

mod calls;
mod pointers;
mod unset;
mod values;

use super::ir::Place;
use super::state::Tvm;
use super::trail::{Move, Query, Source, Trails};
use super::trap::Suspicion;
use super::word::Word;
use crate::source::Diagnostic;
use crate::vm::{Inspect, Io, Stop};

/// Explaining one can take a walk through the whole program, and nobody reads this many.
const MAX_FINDINGS: usize = 1000;

impl<W: Word> Tvm<W> {
    /// Stops the run if the next instruction deserves a finding. `None` is a suspicion from the
    /// text.
    pub fn examine(&self, suspicion: Option<Suspicion>, io: &mut Io) -> Result<(), Stop> {
        io.findings.report(self.pc(), |findings| match suspicion {
            _ if findings.count() >= MAX_FINDINGS => None,
            None => self.static_warning().or_else(|| self.parameter_as_array()),
            Some(Suspicion::NotInteger) => self.wrong_value(false),
            Some(Suspicion::NotFloat) => self.wrong_value(true),
            Some(Suspicion::Bounds) => self.bad_access(),
            Some(Suspicion::Parameter) => self.parameter_as_array(),
            Some(Suspicion::Stack) => self.imbalance(findings),
            Some(Suspicion::Depth) => Some(self.too_deep_for_tvm()),
        })
    }

    fn static_warning(&self) -> Option<Diagnostic> {
        let warnings = &self.suspects.static_warnings;
        let index = warnings
            .binary_search_by_key(&self.pc(), |&(pc, _)| pc)
            .ok()?;
        Some(warnings[index].1.clone())
    }

    /// How `word`, which an operand of the next instruction has, came from the instruction that
    /// made it.
    fn trail_of(&self, word: W, place: Place) -> Vec<Move<'_>> {
        let Some(origin) = word.origin() else {
            return Vec::new();
        };
        self.trail(
            self.pc().index(),
            place,
            Source::Origin(origin, word.passers()),
        )
    }

    /// How the value that `place` has at `pc` came from a source; see [`Trails::find`].
    fn trail(&self, pc: usize, place: Place, source: Source) -> Vec<Move<'_>> {
        const CALLS_FOLLOWED: usize = 1000;
        let callers = self.callers.iter().rev().take(CALLS_FOLLOWED);
        let mut open_calls: Vec<usize> = callers.map(|caller| caller.pc as usize).collect();
        open_calls.sort_unstable();
        let query = Query {
            pc,
            place,
            open_calls: &open_calls,
            source,
        };
        self.trails
            .get_or_init(|| Trails::new(&self.module))
            .find(&self.module, &query)
    }
}
