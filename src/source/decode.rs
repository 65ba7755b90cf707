//! The one place where the bytes of a file become text, however an editor or a shell saved them.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const MIB: u64 = 1 << 20;
/// For programs, scripts and configs: some twenty times a program of 100,000 lines.
pub const MAX_TEXT_BYTES: u64 = 32 * MIB;
/// For input, expected output and saved sessions.
pub const MAX_DATA_BYTES: u64 = 256 * MIB;

/// The path that stands for the standard input. Only the command line gives it, for a `-`.
pub const STDIN: &str = "<stdin>";

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read {}: {}", .0.display(), describe(.1))]
    Io(PathBuf, io::Error),
    #[error("{} is larger than the limit of {} MiB", .0.display(), .1 / MIB)]
    TooLarge(PathBuf, u64),
    #[error("{} is a binary file, not text: it has a zero byte on line {}", .0.display(), .1)]
    Binary(PathBuf, usize),
}

/// An I/O error without its `(os error 2)`.
pub fn describe(error: &io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}

pub fn read_text(path: &Path, limit: u64) -> Result<String, ReadError> {
    checked_text(path, &read_bytes(path, limit)?)
}

/// The [`text`] of a file's bytes, unless they are binary.
pub fn checked_text(path: &Path, bytes: &[u8]) -> Result<String, ReadError> {
    let text = text(bytes);
    match text.split_once('\0') {
        Some((before, _)) => Err(ReadError::Binary(path.into(), before.split('\n').count())),
        None => Ok(text),
    }
}

/// Reads a program's input; see [`input`].
pub fn read_input(path: &Path) -> Result<Vec<u8>, ReadError> {
    Ok(input(&read_bytes(path, MAX_DATA_BYTES)?).into_owned())
}

pub fn read_bytes(path: &Path, limit: u64) -> Result<Vec<u8>, ReadError> {
    let mut bytes = Vec::new();
    let read = if path == STDIN {
        io::stdin().take(limit + 1).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
    };
    read.map_err(|error| ReadError::Io(path.into(), error))?;
    if bytes.len() as u64 > limit {
        Err(ReadError::TooLarge(path.into(), limit))
    } else {
        Ok(bytes)
    }
}

/// Decodes UTF-8, UTF-16 or Windows-1252, and turns every line end into LF.
pub fn text(bytes: &[u8]) -> String {
    let encoding = match marked_encoding(bytes) {
        Some(encoding) => encoding,
        None if str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let (decoded, _) = encoding.decode_with_bom_removal(bytes);
    // DOS tools close a file with Ctrl-Z, and joined files have byte-order marks in the middle.
    let mut text = decoded
        .trim_end_matches('\x1a')
        .trim_start_matches('\u{feff}')
        .to_owned();
    drop(decoded);
    for line_end in ["\r\r\n", "\r\n", "\r", "\n\u{feff}"] {
        if text.contains(line_end) {
            text = text.replace(line_end, "\n");
        }
    }
    text
}

/// Input is bytes, which a program may read one by one, so only what is plainly marked as text is
/// decoded.
pub fn input(bytes: &[u8]) -> Cow<'_, [u8]> {
    match marked_encoding(bytes) {
        Some(encoding) => encoding
            .decode_with_bom_removal(bytes)
            .0
            .into_owned()
            .into_bytes()
            .into(),
        None => bytes.into(),
    }
}

/// Whether a CR that has `rest` after it ends a line by itself.
pub fn is_lone_cr(rest: &[u8]) -> bool {
    !matches!(rest, [b'\n', ..] | [b'\r', b'\n', ..])
}

/// Whether these first bytes of an input could be the start of a byte-order mark.
pub fn may_become_mark(bytes: &[u8]) -> bool {
    matches!(bytes, [0xef | 0xfe | 0xff] | [0xef, 0xbb])
}

/// The encoding shown by a byte-order mark, or by the zero bytes of ASCII text in UTF-16.
pub fn marked_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let pairs = bytes.chunks_exact(2).take(64);
    let is_text = |byte: u8| byte >= b' ' || byte.is_ascii_whitespace();
    for (low, encoding) in [(0, UTF_16LE), (1, UTF_16BE)] {
        let ascii = pairs
            .clone()
            .filter(|pair| is_text(pair[low]) && pair[1 - low] == 0);
        if ascii.count() * 4 > pairs.len() * 3 {
            return Some(encoding);
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        text.encode_utf16().flat_map(to_bytes).collect()
    }

    #[test]
    fn every_saved_form_gives_the_same_text() {
        let forms = [
            "\u{feff}añ€ x\ny\n".as_bytes().to_vec(),
            b"a\xf1\x80 x\r\ny\r\n".to_vec(),
            "añ€ x\ry\r\x1a".as_bytes().to_vec(),
            utf16("\u{feff}añ€ x\r\ny\r\n", u16::to_le_bytes),
            utf16("\u{feff}añ€ x\ny\n", u16::to_be_bytes),
            utf16("añ€ x\ny\n", u16::to_le_bytes),
        ];
        for form in forms {
            assert_eq!(text(&form), "añ€ x\ny\n");
        }
    }

    #[test]
    fn plain_input_keeps_its_bytes() {
        assert_eq!(&*input(b"\xe9\r\n\0"), b"\xe9\r\n\0");
        assert_eq!(&*input(b"\xef\xbb\xbf12"), b"12");
        assert_eq!(
            &*input(&utf16("\u{feff}12\r\n", u16::to_le_bytes)),
            b"12\r\n"
        );
    }
}
