//! The output that a program should write.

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

    pub(super) fn forms(&self) -> impl Iterator<Item = &[u8]> {
        self.forms.iter().map(Vec::as_slice)
    }

    /// No right output is longer.
    pub fn max_length(&self) -> usize {
        self.forms.iter().map(Vec::len).max().unwrap_or(0) + 1
    }
}
