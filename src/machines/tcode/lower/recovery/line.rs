//! A line that does not parse, as tokens. The rules that explain it are methods in the files beside
//! this one.

use super::context::Context;
use crate::source::{Diagnostic, Span, Syntax, printable};

pub struct BadLine<'a> {
    /// Never empty.
    pub tokens: &'a [Syntax<'a>],
    /// Where the parser gave up.
    pub culprit: Syntax<'a>,
    /// What the spans of the tokens refer to.
    pub text: &'a str,
    pub context: Context,
}

impl<'a> BadLine<'a> {
    /// Empty past the end of the line.
    pub fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text())
    }

    pub fn position(&self, word: &str) -> Option<usize> {
        self.tokens.iter().position(|token| token.text() == word)
    }

    /// From a token, which must exist, to the end of the line.
    pub fn span_from(&self, index: usize) -> Span {
        self.tokens[index].to(self.tokens[self.tokens.len() - 1])
    }

    pub fn text_from(&self, index: usize) -> &'a str {
        if index < self.tokens.len() {
            &self.text[self.span_from(index).bytes()]
        } else {
            ""
        }
    }

    /// A syntax error from a token to the end of the line.
    pub fn error_from(
        &self,
        index: usize,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Diagnostic {
        syntax_error(self.span_from(index), message, help)
    }
}

pub fn syntax_error(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    span.error("syntax", message).help(help)
}

pub fn unexpected(token: Syntax) -> Diagnostic {
    let message = match token.text() {
        "" => "something is missing here".to_owned(),
        text => format!("`{}` cannot come here", printable::shorten(text, 30)),
    };
    syntax_error(
        token.span(),
        message,
        "check this line and the one before it",
    )
}
