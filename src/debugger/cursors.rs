//! Where `list` and `x` have got to, so that each can go on from there.

use std::ops::Range;

use crate::source::FileId;
use crate::vm::{Form, FrameId, Step};

/// The lines that were listed last.
#[derive(Clone)]
pub struct Listed {
    pub file: FileId,
    pub numbers: Range<usize>,
    /// Once the user has left this step or frame, `list` starts from the new one.
    pub during: (Step, FrameId),
}

/// How the last `x` read, and where it ended. The next one goes on from there.
#[derive(Clone, Copy)]
pub struct Examined {
    pub count: usize,
    pub reading: Reading,
    /// An address, or for instructions a position in the program.
    pub next: i64,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Reading {
    /// With `None`, each in its own form.
    Cells(Option<Form>),
    Strings,
    Instructions,
}
