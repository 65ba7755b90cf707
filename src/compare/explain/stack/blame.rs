//! What a diagnosis of stack code has found.

use super::trail::Term;
use crate::source::Span;

pub struct Blame<'a> {
    pub ours: Mark<'a>,
    pub theirs: Mark<'a>,
    /// In place of the one that the two events give.
    pub headline: Option<String>,
    /// The mistake in the compiler, where the two texts show it.
    pub help: Option<String>,
    pub standing: Standing,
}

/// An instruction that a diagnosis points to.
pub struct Mark<'a> {
    pub term: Term<'a>,
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// The runs differ here, but the cause may lie elsewhere.
    Symptom,
    /// The two texts differ here.
    Mistake,
    /// They do, in a way that the language allows.
    LeftOpen,
}

impl<'a> Term<'a> {
    pub fn mark(self, text: impl Into<String>) -> Mark<'a> {
        Mark {
            term: self,
            span: self.span(),
            text: text.into(),
        }
    }

    /// For code that is missing between the instruction before and this one.
    pub fn mark_gap(self, text: impl Into<String>) -> Mark<'a> {
        let before = self
            .trail
            .statements
            .start()
            .max(self.index.saturating_sub(1));
        Mark {
            span: self.trail.span(before).to(self.span()),
            ..self.mark(text)
        }
    }

    /// With what it gives or stores.
    pub fn mark_value(self) -> Mark<'a> {
        self.mark(self.working())
    }
}

impl<'a> Blame<'a> {
    pub fn mistake(ours: Mark<'a>, theirs: Mark<'a>) -> Self {
        Self {
            ours,
            theirs,
            headline: None,
            help: None,
            standing: Standing::Mistake,
        }
    }

    pub fn symptom(ours: Mark<'a>, theirs: Mark<'a>) -> Self {
        Self {
            standing: Standing::Symptom,
            ..Self::mistake(ours, theirs)
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    pub fn headline(self, headline: impl Into<String>) -> Self {
        Self {
            headline: Some(headline.into()),
            ..self
        }
    }

    pub fn left_open(self, headline: impl Into<String>) -> Self {
        Self {
            standing: Standing::LeftOpen,
            ..self.headline(headline)
        }
    }
}
