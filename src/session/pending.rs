//! Breakpoints and watches that could not be carried over to a new version of the program.
//!
//! The file may have been half written, or a watch's function may not have been called yet, so they are kept
//! and tried again.

use crate::debugger::{Debugger, Lost};
use crate::source::Sources;

/// How many versions of the program back a point is still tried again.
const MAX_VERSIONS: usize = 4;

/// For each earlier version, oldest first, its lost points and its text.
#[derive(Default)]
pub struct PendingPoints(Vec<(Vec<Lost>, Sources)>);

impl PendingPoints {
    pub fn add(&mut self, lost: Vec<Lost>, sources: Sources) {
        self.0.push((lost, sources));
        self.0.retain(|(lost, _)| !lost.is_empty());
        self.0.drain(..self.0.len().saturating_sub(MAX_VERSIONS));
    }

    pub fn iter(&self) -> impl Iterator<Item = &Lost> {
        self.0.iter().flat_map(|(lost, _)| lost)
    }

    /// Those that fail again stay pending.
    pub fn retry(&mut self, debugger: &mut Debugger, is_due: impl Fn(&Lost) -> bool) {
        for (pending, sources) in &mut self.0 {
            let due: Vec<_> = pending
                .extract_if(.., |lost| is_due(lost))
                .map(|lost| (lost.id, lost.spec))
                .collect();
            if !due.is_empty() {
                pending.extend(debugger.adopt(due, sources));
            }
        }
    }
}
