//! Where the user's moves began, for `undo`.

use crate::vm::Step;

/// How many moves can be taken back.
const MAX_MOVES: usize = 1000;

#[derive(Default)]
pub struct UndoStack(Vec<Step>);

impl UndoStack {
    pub fn push(&mut self, origin: Step) {
        self.0.drain(..self.0.len().saturating_sub(MAX_MOVES));
        self.0.push(origin);
    }

    pub fn pop(&mut self) -> Option<Step> {
        self.0.pop()
    }

    /// Makes the last move, if it began at `step`, a part of the one that led there.
    pub fn join_at(&mut self, step: Step) {
        self.0
            .pop_if(|origin| *origin == step && step > Step::START);
    }

    /// For when the run is no longer the same from `step` on.
    pub fn forget_from(&mut self, step: Step) {
        self.0.retain(|&origin| origin < step);
    }
}
