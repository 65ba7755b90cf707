//! A piece of a command that remembers where it is, so that an error can point into the command.

use std::ops::Range;
use std::str::FromStr;

use super::{CommandError, ErrorKind, Result};

/// A part of a command line, without blanks around it.
#[derive(Clone, Copy, Debug)]
pub struct Spanned<'a> {
    pub text: &'a str,
    /// The offset of `text` in the line.
    pub start: usize,
}

impl<'a> Spanned<'a> {
    pub fn new(line: &'a str) -> Self {
        Self {
            text: line,
            start: 0,
        }
        .part(0..line.len())
    }

    pub fn is_empty(self) -> bool {
        self.text.is_empty()
    }

    /// The part at `bytes`, which count from the start of this one.
    pub fn part(self, bytes: Range<usize>) -> Self {
        let text = self.text[bytes.clone()].trim_start();
        Self {
            text: text.trim_end(),
            start: self.start + bytes.end - text.len(),
        }
    }

    /// The part from the byte `start` on.
    pub fn skip(self, start: usize) -> Self {
        self.part(start..self.text.len())
    }

    /// What is before and after `separator`.
    pub fn around(self, separator: Range<usize>) -> (Self, Self) {
        (self.part(0..separator.start), self.skip(separator.end))
    }

    /// The first word, and what follows it.
    pub fn first_and_rest(self) -> (Self, Self) {
        let end = self
            .text
            .find(char::is_whitespace)
            .unwrap_or(self.text.len());
        self.around(end..end)
    }

    /// The name of a command, and what follows it. A form needs no blank before it, as in `p/x`.
    pub fn name_and_rest(self) -> (Self, Self) {
        let end = self
            .text
            .find(|next: char| next.is_whitespace() || matches!(next, '/' | ';'));
        let end = end.unwrap_or(self.text.len());
        self.around(end..end)
    }

    pub fn words(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let (first, rest) = self.first_and_rest();
            self = rest;
            (!first.is_empty()).then_some(first)
        })
    }

    /// What is before and after the word `if`.
    pub fn split_condition(self) -> (Self, Option<Self>) {
        let Some(word) = self.words().skip(1).find(|word| word.text == "if") else {
            return (self, None);
        };
        let at = word.start - self.start;
        let (target, condition) = self.around(at..at + word.text.len());
        (target, Some(condition))
    }

    /// An error that points at this text.
    pub fn error(self, kind: ErrorKind) -> CommandError {
        CommandError {
            bytes: self.start..self.start + self.text.len(),
            ..kind.into()
        }
    }

    /// "expected `what`"
    pub fn expected(self, what: &'static str) -> CommandError {
        self.error(ErrorKind::Expected(what))
    }

    /// An error of a kind that quotes this text.
    pub fn quoted_in(self, kind: fn(String) -> ErrorKind) -> CommandError {
        self.error(kind(self.text.into()))
    }

    /// "there is no `kind`" of this name.
    pub fn unknown(self, kind: &'static str) -> CommandError {
        self.error(ErrorKind::Unknown(kind, self.text.to_owned()))
    }

    pub fn required(self, what: &'static str) -> Result<Self> {
        if self.is_empty() {
            Err(self.expected(what))
        } else {
            Ok(self)
        }
    }

    pub fn number<N: FromStr>(self, what: &'static str) -> Result<N> {
        self.text.parse().map_err(|_| self.expected(what))
    }

    /// How many times to do something; once if it is left out.
    pub fn count(self) -> Result<u64> {
        if self.is_empty() {
            Ok(1)
        } else {
            self.number("a count from 1")
                .map(std::num::NonZero::<u64>::get)
        }
    }

    /// Without the double quotes around it, if it has them.
    pub fn unquoted(self) -> &'a str {
        self.text
            .strip_prefix('"')
            .and_then(|text| text.strip_suffix('"'))
            .unwrap_or(self.text)
    }
}
