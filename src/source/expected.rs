//! The output that a program should write.

use std::path::Path;

use super::decode::{self, ReadError};

/// An expected-output file, both as its bytes and as the text that it held before an editor or a
/// shell gave it another encoding or other line ends. Output is right if it equals either.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expected {
    forms: Vec<Vec<u8>>,
}

/// Where output stops being right.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Agreement<'a> {
    /// The form that agrees longest.
    pub expected: &'a [u8],
    pub length: usize,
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

    /// A single line end after the expected text is no difference, since editors drop the last one.
    pub fn compare(&self, actual: &[u8]) -> Agreement<'_> {
        let agreements = self.forms.iter().map(|expected| {
            let common = expected
                .iter()
                .zip(actual)
                .take_while(|(wanted, got)| wanted == got)
                .count();
            let adds_line_end = common == expected.len()
                && expected.last().is_some_and(|&last| last != b'\n')
                && actual[common..] == *b"\n";
            Agreement {
                expected,
                length: common + usize::from(adds_line_end),
            }
        });
        agreements
            .max_by_key(|one| (one.length, one.length >= one.expected.len()))
            .unwrap_or_default()
    }

    pub fn matches(&self, actual: &[u8]) -> bool {
        let Agreement { expected, length } = self.compare(actual);
        length == actual.len() && length >= expected.len()
    }

    /// No right output is longer.
    pub fn max_length(&self) -> usize {
        self.forms.iter().map(Vec::len).max().unwrap_or(0) + 1
    }
}

#[cfg(test)]
mod tests {
    use super::Expected;

    #[test]
    fn saved_forms_match_but_wrong_output_does_not() {
        let matches =
            |expected: &[u8], actual: &[u8]| Expected::new(expected.to_vec()).matches(actual);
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
