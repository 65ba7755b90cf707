//! What a command returns. It is data, which each front end shows in its own way.

use std::path::PathBuf;
use std::rc::Rc;

use super::{BreakpointId, Comparison, Explanation, Reason, Side, Writes};
use crate::vm::Outcome;

#[derive(Debug)]
pub enum Reply {
    Moved(Reason),
    /// A new run has begun, with these notes for the user.
    Restarted(Restart, Vec<String>),
    Lines(Vec<String>),
    Output(Vec<u8>),
    Why(Explanation),
    Writes(Writes),
    Compared(Box<Comparison>),
    /// Of the comparison with the reference.
    Outcome(Rc<Outcome>),
    Request(Request),
}

impl Reply {
    /// Whether it is that of a command which may have moved.
    pub fn has_moved(&self) -> bool {
        matches!(
            self,
            Self::Moved(_)
                | Self::Restarted(..)
                | Self::Why(_)
                | Self::Compared(_)
                | Self::Outcome(_)
        )
    }
}

/// Where a new run comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restart {
    SameProgram,
    Reloaded,
    Loaded,
}

/// A command that needs files, the process or the reference, and so is left to the debugger's owner to carry out.
#[derive(Debug)]
pub enum Request {
    Save(Option<PathBuf>),
    Load(PathBuf),
    Expect(Option<PathBuf>),
    Against(Option<PathBuf>),
    DropReference,
    /// With `None`, the other one.
    Side(Option<Side>),
    /// A command for the reference, with blanks in place of the words before it.
    OnReference(String),
    Instructions,
    /// The commands that follow are for these breakpoints.
    Record(Vec<BreakpointId>),
    Reload,
    Quit,
}
