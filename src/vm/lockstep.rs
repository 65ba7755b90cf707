//! The contract for running a program beside its reference: what it should do, as its source or as another
//! compiler's output.
//!
//! `compare` has the general way, by events. A machine that needs another declares its own [`Lockstep`].

use std::rc::Rc;

use super::{Input, Location, Program, Settings, Step, Value};
use crate::source::{Diagnostic, FileId, Sources, Span};

/// A program and its reference.
pub struct Pair {
    pub program: Rc<Program>,
    pub reference: Rc<Program>,
    /// The program's files and then the reference's, so that one diagnostic can point into both.
    pub sources: Sources,
}

impl Pair {
    pub fn new(program: Rc<Program>, reference: Rc<Program>) -> Self {
        Self {
            sources: program.sources.followed_by(&reference.sources),
            program,
            reference,
        }
    }

    /// Whether the reference is the program's source, and not another program for its machine.
    pub fn has_source(&self) -> bool {
        self.program.kind.name != self.reference.kind.name
    }

    /// Where a span of the reference is in [`Pair::sources`]. The program's spans hold as they are.
    pub fn in_reference(&self, span: Span) -> Span {
        let earlier_files = self.program.sources.iter().len() as u32;
        Span {
            file: FileId(earlier_files + span.file.0),
            ..span
        }
    }

    /// The reverse of [`Pair::in_reference`]; `None` for a span of the program.
    pub fn of_reference(&self, span: Span) -> Option<Span> {
        let earlier_files = self.program.sources.iter().len() as u32;
        let file = FileId(span.file.0.checked_sub(earlier_files)?);
        Some(Span { file, ..span })
    }

    /// Moves all the places of one of the reference's own diagnostics into [`Pair::sources`].
    pub fn about_reference(&self, mut diagnostic: Diagnostic) -> Diagnostic {
        for label in diagnostic.labels.iter_mut().chain(&mut diagnostic.stack) {
            label.span = self.in_reference(label.span);
        }
        diagnostic
    }
}

/// All that the two runs get from outside.
#[derive(Clone, Debug)]
pub struct Conditions {
    /// If it is not closed, the comparison ends when both wait for more.
    pub input: Input,
    /// As in [`Io`](super::Io).
    pub is_unattended: bool,
    /// What a test script or the user puts into the program's cells, in the order of their steps.
    pub assignments: Vec<Assignment>,
    pub settings: Settings,
    /// Of the program. Runs that get this far agree so far.
    pub max_steps: Step,
}

/// A value that is put in a cell from outside.
#[derive(Clone, Debug)]
pub struct Assignment {
    pub step: Step,
    pub name: String,
    pub location: Location,
    pub value: Value,
}

/// A step of each run, at which the two have done the same things.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Meeting {
    pub program: Step,
    pub reference: Step,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Both ended in the same way.
    Agree,
    /// They agreed until a step limit.
    AgreeSoFar,
    /// They agreed until the input ran out.
    WantsInput,
    /// They part where the reference's language leaves the behaviour open, so the program is not to blame.
    LeftOpen,
    Differ,
    /// One of the two has errors, or they cannot be compared for another reason.
    NotCompared,
}

/// How a comparison ended.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub verdict: Verdict,
    /// Just before the instructions where the two part, or else as far as they were compared.
    pub at: Meeting,
    /// How much was found to agree, as in `12 calls, 40 changes and 7 bytes of output`.
    pub extent: String,
    /// With their places in [`Pair::sources`], the one that matters most first. Runs that agree may have warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Outcome {
    /// The [`Outcome::extent`] of runs that have had no event.
    pub const NOTHING: &str = "nothing";
}

/// Two runs that go forwards together, from their first steps. Nothing is kept of their past, so memory does not
/// grow with their length.
pub trait Lockstep {
    /// Compares until the program has passed `until`, or until there is an outcome, after which it is not called
    /// again. The meetings on the way are added to `meetings`, in order; neither step ever goes down. They may go
    /// past [`Outcome::at`], since a difference can be known to matter only later.
    fn advance(&mut self, until: Step, meetings: Option<&mut Vec<Meeting>>) -> Option<Outcome>;

    /// What must be put in the reference's cells for a run of it alone to be the one that is compared. It is known
    /// before the first `advance`.
    fn reference_setup(&self) -> Vec<Assignment> {
        Vec::new()
    }
}
