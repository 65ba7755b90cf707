//! What can be wrong with a command, and where in it.

use std::ops::Range;

use super::replay::Interrupted;
use crate::source::report::Reporter;
use crate::source::{Diagnostic, FileId, Sources, Span};

pub type Result<T, E = CommandError> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ErrorKind {
    #[error("there is no {0} `{1}`")]
    Unknown(&'static str, String),
    #[error("`{0}` could be {candidates}", candidates = .1.join(" or "))]
    Ambiguous(String, Vec<&'static str>),
    #[error("expected {0}")]
    Expected(&'static str),
    #[error("did not expect `{0}`")]
    Unexpected(String),
    #[error("the expression is too long")]
    TooLong,
    #[error("`{0}` has no value yet")]
    Undefined(String),
    #[error("`{0}` is an array, not one value")]
    Array(String),
    #[error("`{0}` is a computed value, not a cell")]
    NotACell(String),
    #[error("`{0}` is not in memory, so it has no address")]
    NoAddress(String),
    #[error("index {0} is outside `{1}`, which has {2} elements")]
    OutOfBounds(i64, String, u32),
    #[error("there is no memory at address {0}")]
    NoMemory(i64),
    #[error("`{0}` is a real number, not an array or an address")]
    RealAsAddress(String),
    #[error("this program has no heap whose blocks are known")]
    NoHeap,
    #[error("division by zero")]
    DivisionByZero,
    #[error("`{0}` has no caller")]
    Outermost(String),
    #[error("the whole output has only {0} bytes")]
    ShortOutput(usize),
    #[error("the output has {0} bytes, and then {1}")]
    OutputHeldUp(usize, String),
    #[error("{0} has only {1} lines")]
    PastLastLine(String, usize),
    #[error("that is before the start of {0}")]
    BeforeFirstLine(String),
    #[error("there are no more instructions")]
    PastLastInstruction,
    #[error("there is no breakpoint at {0}")]
    NoBreakpointAt(String),
    #[error("there is no breakpoint or watch yet")]
    NoBreakpoints,
    #[error("`{0}` cannot be one of a breakpoint's commands")]
    NotAtBreakpoint(&'static str),
    #[error("the commands for the breakpoint lack their `end`")]
    NoEnd,
    #[error("the reference cannot be changed")]
    ReferenceFixed,
    #[error("there is no move to undo")]
    NothingToUndo,
    #[error("the program has errors, so it cannot run")]
    Broken,
    /// Not the fault of the command. It only passes through here, and reaches front ends as a reply.
    #[error(transparent)]
    Interrupted(#[from] Interrupted),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{kind}{}", .help.as_ref().map_or(String::new(), |help| format!("; {help}")))]
pub struct CommandError {
    pub kind: ErrorKind,
    /// The part of the command that is at fault; `0..0` for all of it.
    pub bytes: Range<usize>,
    pub help: Option<String>,
}

impl<K: Into<ErrorKind>> From<K> for CommandError {
    fn from(kind: K) -> Self {
        Self {
            kind: kind.into(),
            bytes: 0..0,
            help: None,
        }
    }
}

impl CommandError {
    /// Adds help, unless it has some already.
    pub fn or_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.help = self.help.or(help.into());
        self
    }

    /// The part of `command` to point at.
    pub fn place_in(&self, command: &str) -> Range<usize> {
        if self.bytes == (0..0) || command.get(self.bytes.clone()).is_none() {
            0..command.len()
        } else {
            self.bytes.clone()
        }
    }

    /// A report that points into `command`, shown as the line `number` of the file `name`.
    pub fn render(
        &self,
        command: &str,
        (name, number): (&str, usize),
        reporter: Reporter,
    ) -> String {
        // Empty lines before the command give it its line number.
        let before = "\n".repeat(number - 1);
        let place = self.place_in(command);
        let span = Span::new(
            FileId(0),
            before.len() + place.start..before.len() + place.end,
        );
        let diagnostic = Diagnostic::error("command", self.kind.to_string())
            .at(span, "")
            .maybe_help(self.help.clone());
        reporter.render(&diagnostic, &Sources::single(name, before + command))
    }
}
