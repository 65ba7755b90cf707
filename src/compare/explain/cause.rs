//! What a diagnosis says besides its headline.

use crate::source::{Label, Span};
use crate::vm::Step;

/// The place in each file that matters most.
pub struct Cause {
    pub in_program: Label,
    pub in_reference: Label,
    /// The mistake in the compiler. It is given only where the two runs show it, and names no line or variable, so
    /// that failures with one cause have the same help.
    pub help: Option<String>,
    /// Of the program, if the runs part before the event that shows it.
    pub step: Option<Step>,
    pub certainty: Certainty,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// It fits what happened, but so might another mistake.
    Likely,
    Sure,
    /// It is sure, and lies within the code for one value, so the other lines that ran need not be shown.
    Exact,
}

impl Cause {
    pub fn new(in_program: Label, in_reference: Label) -> Self {
        Self {
            in_program,
            in_reference,
            help: None,
            step: None,
            certainty: Certainty::Likely,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    pub fn parting_at(self, step: Step) -> Self {
        Self {
            step: Some(step),
            ..self
        }
    }

    pub fn with(self, certainty: Certainty) -> Self {
        Self { certainty, ..self }
    }
}

pub fn label(span: Span, text: impl Into<String>) -> Label {
    Label {
        span,
        text: text.into(),
    }
}
