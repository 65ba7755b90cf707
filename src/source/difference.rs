//! Judging a program's output: where and how it first departs from what is expected.

use std::path::Path;

use super::decode::{self, ReadError};

/// An expected-output file, both as its bytes and as the text that it held before an editor or a
/// shell gave it another encoding or other line ends. Output is right if it equals either.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expected {
    forms: Vec<Vec<u8>>,
}

impl Expected {
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        Ok(Self::new(decode::read_bytes(path, decode::MAX_DATA_BYTES)?))
    }

    pub fn new(bytes: Vec<u8>) -> Self {
        let text = decode::text(&bytes).into_bytes();
        let mut forms = vec![bytes, text];
        forms.dedup();
        Self { forms }
    }

    /// As the file had them.
    pub fn bytes(&self) -> &[u8] {
        &self.forms[0]
    }

    /// No right output is longer.
    pub fn max_length(&self) -> usize {
        self.forms.iter().map(Vec::len).max().unwrap_or(0) + 1
    }
}

/// The first wrong or missing byte of some output.
pub struct Difference<'a> {
    pub kind: DifferenceKind,
    pub byte: usize,
    /// That byte's line, counted from 1, and the byte that the line starts at.
    pub line: usize,
    pub line_start: usize,
    /// The form of the expected output that agrees longest.
    pub expected: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DifferenceKind {
    /// There is none, and `byte` is the end of the output.
    Matches,
    Differs,
    TooLong,
    /// All of the output is right, which is no failure while the program is still running.
    TooShort,
}

impl<'a> Difference<'a> {
    pub fn between(expected: &'a Expected, output: &[u8]) -> Self {
        // Of the file's forms, the one that agrees longest counts, and of two such, one that is complete.
        let (expected, byte) = expected
            .forms
            .iter()
            .map(|form| (&form[..], agreed_length(form, output)))
            .max_by_key(|&(form, length)| (length, length >= form.len()))
            .unwrap_or_default();
        let kind = match (byte < output.len(), byte < expected.len()) {
            (false, false) => DifferenceKind::Matches,
            (true, true) => DifferenceKind::Differs,
            (true, false) => DifferenceKind::TooLong,
            (false, true) => DifferenceKind::TooShort,
        };
        let agreed = &output[..byte];
        Self {
            kind,
            byte,
            line: memchr::memchr_iter(b'\n', agreed).count() + 1,
            line_start: memchr::memrchr(b'\n', agreed).map_or(0, |at| at + 1),
            expected,
        }
    }
}

/// How much of `output` is right. A single line end after the expected text is, since editors drop the last one.
fn agreed_length(expected: &[u8], output: &[u8]) -> usize {
    let common = expected
        .iter()
        .zip(output)
        .take_while(|(wanted, got)| wanted == got)
        .count();
    let adds_line_end = common == expected.len()
        && expected.last().is_some_and(|&last| last != b'\n')
        && output[common..] == *b"\n";
    common + usize::from(adds_line_end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn saved_forms_match_but_wrong_output_does_not() {
        let matches = |expected: &[u8], actual: &[u8]| {
            Difference::between(&Expected::new(expected.to_vec()), actual).kind
                == DifferenceKind::Matches
        };
        assert!(matches(b"\xef\xbb\xbf1\r\n2", b"1\n2\n"));
        assert!(matches(b"\xe9\n", "é\n".as_bytes()) && matches(b"\xe9\r\n", b"\xe9\r\n"));
        assert!(
            !matches(b"1\n", b"1")
                && !matches(b"1\n", b"1\n\n")
                && !matches(b"", b"\n")
                && !matches(b"1", b"1\n2")
        );
    }
}
