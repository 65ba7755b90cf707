//! What a command returns. It is data, which each front end shows in its own way.

use std::path::PathBuf;

use super::{Comparison, Explanation, Reason, Writes};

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
    Request(Request),
}

/// Where a new run comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Restart {
    SameProgram,
    Reloaded,
    Loaded,
}

/// A command that needs files or the process, and so is left to the debugger's owner to carry out.
#[derive(Debug)]
pub enum Request {
    Save(Option<PathBuf>),
    Load(PathBuf),
    Expect(Option<PathBuf>),
    Reload,
    Quit,
}
