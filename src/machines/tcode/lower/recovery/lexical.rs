//! Bad lines with characters that belong to no token of t-code.

use super::line::{BadLine, syntax_error, unexpected};
use crate::machines::tcode::lower::error_productions::foreign_comment;
use crate::source::{Diagnostic, Syntax};

impl<'a> BadLine<'a> {
    pub fn block_comment(&self) -> Option<Diagnostic> {
        let opening = self
            .tokens
            .windows(2)
            .find(|pair| self.text[pair[0].span().bytes().start..].starts_with("/*"))?;
        Some(foreign_comment(opening[0].to(opening[1])).help("write `;;;` on each of its lines"))
    }

    pub fn quotes(&self) -> Option<Diagnostic> {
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
                _ => return None,
            };
            Some(syntax_error(
                stray.span().to(self.span_from(0)),
                message,
                help,
            ))
        })
    }

    /// Brackets and operators are left to the rules that know what they were meant for.
    pub fn stray_character(&self) -> Option<Diagnostic> {
        let is_foreign = |stray: &Syntax| {
            !stray
                .text()
                .starts_with(['(', ')', '!', '^', '|', '.', '~'])
        };
        if self.position("(").is_some() {
            return None;
        }
        let stray = self.strays().find(is_foreign)?;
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
