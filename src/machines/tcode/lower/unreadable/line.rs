//! A line that does not parse. The rules that explain it are tried from the most to the least specific.

use super::Context;
use crate::source::syntax::Syntax;
use crate::source::{Diagnostic, Span, printable};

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
    pub fn explain(&self) -> Diagnostic {
        let rules: [fn(&Self) -> Option<Diagnostic>; 10] = [
            Self::block_comment,
            Self::function_line,
            Self::quotes,
            Self::section_line,
            Self::keyword_as_name,
            Self::declaration,
            Self::stray_character,
            Self::signed_operand,
            Self::statement,
            Self::assignment,
        ];
        rules
            .into_iter()
            .find_map(|rule| rule(self))
            .unwrap_or_else(|| unexpected(self.culprit))
    }

    /// Empty past the end of the line.
    pub fn word(&self, index: usize) -> &'a str {
        self.tokens.get(index).map_or("", |token| token.text())
    }

    pub fn position(&self, word: &str) -> Option<usize> {
        self.tokens.iter().position(|token| token.text() == word)
    }

    /// From a token, which must exist, to the end of the line.
    pub fn span_from(&self, index: usize) -> Span {
        self.tokens[index]
            .span()
            .to(self.tokens[self.tokens.len() - 1].span())
    }

    pub fn text_from(&self, index: usize) -> &'a str {
        if index < self.tokens.len() {
            &self.text[self.span_from(index).bytes()]
        } else {
            ""
        }
    }

    fn block_comment(&self) -> Option<Diagnostic> {
        let opening = self
            .tokens
            .windows(2)
            .find(|pair| self.text[pair[0].span().bytes().start..].starts_with("/*"))?;
        let error = Diagnostic::error("invalid-comment", "a comment starts with three semicolons");
        Some(
            error
                .at(opening[0].span().to(opening[1].span()), "")
                .help("write `;;;` on each of its lines"),
        )
    }

    fn quotes(&self) -> Option<Diagnostic> {
        self.strays().find_map(|stray| {
            let (message, help) = match stray.text().chars().next()? {
                '"' => (
                    "this string is not closed",
                    "end it with `\"`; a quote inside it is `\\\"`",
                ),
                '\'' => (
                    "single quotes hold one character",
                    "write `'a'`; for text, `writes \"text\"`",
                ),
                '“' | '”' | '‘' | '’' => (
                    "these quotes are typographic",
                    "write the plain `\"` or `'`",
                ),
                _ => return None,
            };
            Some(syntax(stray.span().to(self.span_from(0)), message, help))
        })
    }

    /// Brackets and operators are left to the rules that know what they were meant for.
    fn stray_character(&self) -> Option<Diagnostic> {
        let is_foreign = |stray: &Syntax| {
            !stray
                .text()
                .starts_with(['(', ')', '!', '^', '|', '.', '~'])
        };
        let stray = self
            .strays()
            .find(is_foreign)
            .filter(|_| self.position("(").is_none())?;
        let help = match stray.text().chars().next()? {
            ',' => {
                "t-code has no commas: a float has a point, and operands stand around their operator"
            }
            '?' => "the compiler seems to have had no code for this instruction",
            _ => "names have only ASCII letters, digits and `_`, and temporals start with `%`",
        };
        Some(unexpected(stray).help(help))
    }

    /// The characters that are part of no token.
    fn strays(&self) -> impl Iterator<Item = Syntax<'a>> {
        self.tokens
            .iter()
            .copied()
            .filter(|token| token.node.is_error())
    }
}

pub fn syntax(span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax", message).at(span, "").help(help)
}

pub fn unexpected(token: Syntax) -> Diagnostic {
    let message = match token.text() {
        "" => "something is missing here".to_owned(),
        text => format!("`{}` cannot come here", printable::shorten(text, 30)),
    };
    syntax(
        token.span(),
        message,
        "check this line and the one before it",
    )
}
