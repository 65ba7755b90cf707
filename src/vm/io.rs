//! All that a machine exchanges with the outside, held in memory.

use super::{Findings, Stop};

#[derive(Debug, Default)]
pub struct Io {
    pub input: Input,
    pub output: Output,
    pub findings: Findings,
    /// Nobody is at the keyboard, so a machine that has one takes all its keys from the input.
    pub is_unattended: bool,
    /// Someone is watching, so a run ends early, as if its budget were spent, after a step that
    /// asks to wait.
    pub is_paced: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub bytes: Vec<u8>,
    /// How many of the bytes have been read.
    pub position: usize,
    /// No more will come.
    pub closed: bool,
}

/// The next item of the input, after any white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Upcoming<T> {
    Ready(T),
    /// It depends on bytes that have not come yet.
    Pending,
    End,
}

impl Input {
    /// No number is this long, and a bound keeps reading linear when the input has no blanks.
    const MAX_WORD: usize = 4096;

    /// All the input that there will be.
    pub fn complete(bytes: Vec<u8>) -> Self {
        Self {
            bytes,
            position: 0,
            closed: true,
        }
    }

    /// The bytes up to the next white space.
    pub fn word(&self) -> Upcoming<&[u8]> {
        let rest = &self.bytes[self.next_start()..];
        let window = &rest[..rest.len().min(Self::MAX_WORD)];
        match window.iter().position(|&byte| is_space(byte)) {
            Some(length) => Upcoming::Ready(&window[..length]),
            None if !self.closed && window.len() < Self::MAX_WORD => Upcoming::Pending,
            None if window.is_empty() => Upcoming::End,
            None => Upcoming::Ready(window),
        }
    }

    pub fn byte(&self) -> Upcoming<u8> {
        match self.bytes.get(self.next_start()) {
            Some(&byte) => Upcoming::Ready(byte),
            None if self.closed => Upcoming::End,
            None => Upcoming::Pending,
        }
    }

    /// Passes the white space and then `length` bytes.
    pub fn take(&mut self, length: usize) {
        self.position = self.next_start() + length;
    }

    fn next_start(&self) -> usize {
        self.position
            + self.bytes[self.position..]
                .iter()
                .take_while(|&&byte| is_space(byte))
                .count()
    }
}

/// C's `isspace`, which unlike Rust's has the vertical tab.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// The output is kept once for the whole run. A replay writes the same bytes again, so going back
/// only moves `position`.
#[derive(Debug)]
pub struct Output {
    bytes: Vec<u8>,
    pub position: usize,
    /// A write that would end past this is refused.
    pub fence: usize,
}

impl Default for Output {
    fn default() -> Self {
        Self {
            bytes: Vec::new(),
            position: 0,
            fence: usize::MAX,
        }
    }
}

impl Output {
    /// Writes all of `bytes`, or none at the fence.
    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Stop> {
        let end = self.position + bytes.len();
        if end > self.fence && !bytes.is_empty() {
            return Err(Stop::OutputFence);
        }
        if end > self.bytes.len() {
            self.bytes.truncate(self.position);
            self.bytes.extend_from_slice(bytes);
        }
        self.position = end;
        Ok(())
    }

    /// Writes a number in decimal and a line end.
    pub fn write_line(&mut self, number: impl itoa::Integer) -> Result<(), Stop> {
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(number).as_bytes();
        let mut line = [b'\n'; 48];
        line[..digits.len()].copy_from_slice(digits);
        self.write(&line[..=digits.len()])
    }

    /// What has been written up to the present step.
    pub fn written(&self) -> &[u8] {
        &self.bytes[..self.position]
    }

    /// What has been written, and what later steps wrote before the debugger went back.
    pub fn known(&self) -> &[u8] {
        &self.bytes
    }

    pub fn forget_future(&mut self) {
        self.bytes.truncate(self.position);
    }

    /// For a run that never goes back.
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.position = 0;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_is_not_ready_until_its_end_is_known() {
        let mut input = Input {
            bytes: b" 12 3".to_vec(),
            ..Input::default()
        };
        assert_eq!(input.word(), Upcoming::Ready(&b"12"[..]));
        input.take(2);
        assert_eq!(
            (input.word(), input.byte()),
            (Upcoming::Pending, Upcoming::Ready(b'3'))
        );
        input.closed = true;
        assert_eq!(input.word(), Upcoming::Ready(&b"3"[..]));
        input.take(1);
        assert_eq!(input.word(), Upcoming::End);
    }
}
