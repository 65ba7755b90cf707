//! Which instructions the sanitizer has objected to.
//!
//! An instruction gets one finding at most, since a second is nearly always the same mistake seen
//! again. This is not machine state: going back does not undo it, so a replay repeats no finding.

use foldhash::HashSet;

use super::{Pc, Stop};
use crate::source::Diagnostic;

#[derive(Debug, Default)]
pub struct Findings(HashSet<Pc>);

impl Findings {
    /// Stops the run with what `find` has to say about the instruction at `pc`, unless that has had
    /// its finding.
    pub fn report(
        &mut self,
        pc: Pc,
        find: impl FnOnce(&Self) -> Option<Diagnostic>,
    ) -> Result<(), Stop> {
        if self.has(pc) {
            return Ok(());
        }
        find(self).map_or(Ok(()), |finding| Err(self.add(pc, finding)))
    }

    /// For an instruction that has not had one.
    pub fn add(&mut self, pc: Pc, finding: Diagnostic) -> Stop {
        self.0.insert(pc);
        Stop::Finding(Box::new(finding))
    }

    #[inline(never)]
    pub fn has(&self, pc: Pc) -> bool {
        self.0.contains(&pc)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// Lets an instruction have a finding again, once the run in which it had one is gone.
    pub fn remove(&mut self, pc: &Pc) {
        self.0.remove(pc);
    }
}
