//! Breakpoints and watches that could not be carried over to a new version of the program.
//!
//! The file may have been half written, or a watch's function may not have been called yet, so they are kept
//! and tried again.

use crate::debugger::{Debugger, Unrestored};
use crate::source::Sources;

/// How many versions of the program back a breakpoint is still tried again.
const MAX_VERSIONS: usize = 4;

/// For each earlier version, oldest first, its unrestored breakpoints and its text.
#[derive(Default)]
pub struct PendingBreakpoints(Vec<(Vec<Unrestored>, Sources)>);

impl PendingBreakpoints {
    pub fn add(&mut self, unrestored: Vec<Unrestored>, sources: Sources) {
        self.0.push((unrestored, sources));
        self.0.retain(|(unrestored, _)| !unrestored.is_empty());
        self.0.drain(..self.0.len().saturating_sub(MAX_VERSIONS));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Unrestored> {
        self.0.iter().flat_map(|(unrestored, _)| unrestored)
    }

    /// Those that fail again stay pending.
    pub fn retry(&mut self, debugger: &mut Debugger, is_due: impl Fn(&Unrestored) -> bool) {
        for (pending, sources) in &mut self.0 {
            let due: Vec<_> = pending
                .extract_if(.., |unrestored| is_due(unrestored))
                .map(|unrestored| (unrestored.id, unrestored.spec))
                .collect();
            if !due.is_empty() {
                pending.extend(debugger.restore_breakpoints(due, sources));
            }
        }
    }
}
