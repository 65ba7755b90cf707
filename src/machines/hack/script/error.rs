//! Why a test script stops before its end.

use std::rc::Rc;

use crate::machines::extras::{Failure, ScriptRun};
use crate::source::{Diagnostic, Span};
use crate::vm::Program;

pub type Result<T = (), E = Error> = std::result::Result<T, E>;

pub enum Error {
    /// A mistake in the script itself.
    Script(Box<Diagnostic>),
    /// The program does not load, or faults.
    Program(Box<Diagnostic>, Rc<Program>),
    /// A line of output is not the expected one.
    Mismatch(Failure),
}

impl Error {
    pub fn at(span: Span, message: impl Into<String>) -> Self {
        Self::Script(span.error("script", message).into())
    }

    pub fn explain(self, run: ScriptRun) -> Failure {
        match self {
            Self::Script(mistake) => Failure::of(&mistake, run.script, run.reporter),
            Self::Program(fault, program) => Failure::of(&fault, &program.sources, run.reporter),
            Self::Mismatch(failure) => failure,
        }
    }
}
