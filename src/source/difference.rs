//! Judging a program's output: where and how it first departs from what is expected.

use super::expected::Expected;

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
        let agreement = expected.compare(output);
        let byte = agreement.length;
        let kind = match (byte < output.len(), byte < agreement.expected.len()) {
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
            expected: agreement.expected,
        }
    }
}
