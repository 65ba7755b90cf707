//! What tdbg has to say about a program, as plain data.

use super::Span;

/// A result whose error is boxed, since a diagnostic is large.
pub type Checked<T> = Result<T, Box<Diagnostic>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// Worth knowing, and never a failure.
    Note,
    Warning,
    Error,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: &'static str,
    pub message: String,
    /// The place itself first, then related places.
    pub labels: Vec<Label>,
    /// What to write instead.
    pub help: Option<String>,
    /// The calls that led here, innermost first.
    pub stack: Vec<Label>,
    /// Whether each place is drawn with all its lines, in whichever file. Otherwise only the first lines of those
    /// in its own file are.
    pub is_in_full: bool,
    /// What the machine's reference prints for this, where scripts may look for it.
    pub reference_text: Option<String>,
    /// What the reference adds to the program's own output for this.
    pub reference_output: Option<String>,
}

impl Span {
    pub fn error(self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(code, message).at(self, "")
    }

    pub fn warning(self, code: &'static str, message: impl Into<String>) -> Diagnostic {
        self.error(code, message).into_warning()
    }
}

impl Diagnostic {
    pub fn new(severity: Severity, code: &'static str, message: impl Into<String>) -> Self {
        Self {
            severity,
            code,
            message: elide_middle(message.into()),
            labels: vec![],
            help: None,
            stack: vec![],
            is_in_full: false,
            reference_text: None,
            reference_output: None,
        }
    }

    pub fn error(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, message)
    }

    pub fn warning(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, message)
    }

    /// Adds a place; the first one added is where the diagnostic is.
    pub fn at(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label {
            span,
            text: elide_middle(text.into()),
        });
        self
    }

    /// Sets the text under the diagnostic's own place, which it must already have.
    pub fn label(mut self, text: impl Into<String>) -> Self {
        self.labels[0].text = elide_middle(text.into());
        self
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help.into()))
    }

    /// Replaces the help, if there is a better one.
    pub fn maybe_help(mut self, help: Option<String>) -> Self {
        self.help = help.map(elide_middle).or(self.help);
        self
    }

    pub fn in_full(self) -> Self {
        Self {
            is_in_full: true,
            ..self
        }
    }

    pub fn reference_text(mut self, text: impl Into<String>) -> Self {
        self.reference_text = Some(text.into());
        self
    }

    /// For what was only a warning until the program got there.
    pub fn into_error(self) -> Self {
        Self {
            severity: Severity::Error,
            ..self
        }
    }

    /// For a fault that is found before the run, which may never get there.
    pub fn into_warning(self) -> Self {
        Self {
            severity: Severity::Warning,
            ..self
        }
    }

    pub fn span(&self) -> Option<Span> {
        self.labels.first().map(|label| label.span)
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// `error[code]: message`
    pub fn headline(&self) -> String {
        format!(
            "{}[{}]: {}",
            self.severity.name(),
            self.code,
            super::printable::line(&self.message)
        )
    }
}

/// A name or a string in a program can be megabytes long, so the middle of a long text is left out.
fn elide_middle(text: String) -> String {
    const KEPT: usize = 300;
    if text.len() <= 3 * KEPT {
        return text;
    }
    let head = text.floor_char_boundary(KEPT);
    let tail = text.floor_char_boundary(text.len() - KEPT);
    format!("{}…{}", &text[..head], &text[tail..])
}
