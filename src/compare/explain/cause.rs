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
    /// Whether the two runs leave no doubt about it. Otherwise it fits them, but so might another mistake.
    pub is_sure: bool,
    /// Whether it is a jump, a return or an `else` that is missing, whatever the values.
    pub is_omission: bool,
    /// The program's entries for one value, if it lies within those. The other lines that ran are then not shown.
    pub slice: Option<Vec<usize>>,
}

impl Cause {
    pub fn new(in_program: Label, in_reference: Label) -> Self {
        Self {
            in_program,
            in_reference,
            help: None,
            step: None,
            is_sure: false,
            is_omission: false,
            slice: None,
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

    pub fn sure(self) -> Self {
        Self {
            is_sure: true,
            ..self
        }
    }

    pub fn omission(self) -> Self {
        Self {
            is_omission: true,
            ..self.sure()
        }
    }

    pub fn within(self, slice: &[usize]) -> Self {
        Self {
            slice: Some(slice.into()),
            ..self.sure()
        }
    }
}

pub fn label(span: Span, text: impl Into<String>) -> Label {
    Label {
        span,
        text: text.into(),
    }
}
