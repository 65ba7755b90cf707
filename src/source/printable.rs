//! Makes text from a program safe to show: no control character in it reaches the terminal.

use std::fmt::Write;
use std::path::Path;

use unicode_width::UnicodeWidthChar;

const TAB_STOP: usize = 4;

/// Appends how `character` looks when it starts in `column`, and returns its width.
pub fn push(shown: &mut String, character: char, column: usize) -> usize {
    let before = shown.len();
    match character {
        '\t' => shown.extend(std::iter::repeat_n(' ', TAB_STOP - column % TAB_STOP)),
        '\n' => shown.push_str("\\n"),
        '\r' => shown.push_str("\\r"),
        // The second group reorders or breaks the text around it.
        '\0'..='\x1f' | '\x7f'..='\u{9f}' => _ = write!(shown, "\\x{:02x}", character as u32),
        '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            shown.extend(character.escape_unicode())
        }
        _ => {
            shown.push(character);
            return character.width().unwrap_or(0);
        }
    }
    shown.len() - before
}

/// Text on one line.
pub fn line(text: &str) -> String {
    shorten(text, usize::MAX)
}

/// Text that keeps its line ends.
pub fn lines(text: &str) -> String {
    text.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

/// Bytes between double quotes, with escapes for all that is not plain text.
pub fn quoted(bytes: &[u8]) -> String {
    let mut shown = String::from('"');
    for chunk in bytes.utf8_chunks() {
        let escaped = chunk
            .valid()
            .replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('\t', "\\t");
        shown.push_str(&line(&escaped));
        shown.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02x}")));
    }
    shown + "\""
}

/// A path as one word for a shell. What cannot be shown as it is takes the form `$'\x1b'`.
pub fn shell_word(path: &Path) -> String {
    let bytes = path.as_os_str().as_encoded_bytes();
    let prefix = if bytes.starts_with(b"-") { "./" } else { "" };
    match path.to_str().filter(|&text| line(text) == text) {
        Some(text) => shlex::try_quote(&format!("{prefix}{text}"))
            .unwrap_or_default()
            .into_owned(),
        None => format!("$'{prefix}{}'", bytes.escape_ascii()),
    }
}

/// Text on one line of at most `width` columns, ending in `…` if some was cut.
pub fn shorten(text: &str, width: usize) -> String {
    if text.len() <= width && text.bytes().all(|byte| matches!(byte, b' '..=b'~')) {
        return text.to_owned();
    }
    let mut shown = String::new();
    let mut column = 0;
    // The length of the longest start that leaves room for the `…`.
    let mut fits = 0;
    for character in text.chars() {
        column += push(&mut shown, character, column);
        if column < width {
            fits = shown.len();
        } else if column > width {
            shown.truncate(fits);
            return if width == 0 { shown } else { shown + "…" };
        }
    }
    shown
}

/// `1 word`, `2 words`.
pub fn counted(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_become_text() {
        assert_eq!(line("a\x1b[2J\u{9b}\u{202e}"), "a\\x1b[2J\\x9b\\u{202e}");
        assert_eq!(quoted(b"a\t\"\xff\n"), r#""a\t\"\xff\n""#);
    }

    #[test]
    fn tabs_and_wide_characters_count_their_columns() {
        assert_eq!(line("漢\tx"), "漢  x");
        assert_eq!(
            [4, 3, 2, 0].map(|width| shorten("漢字", width)),
            ["漢字", "漢…", "…", ""]
        );
    }
}
