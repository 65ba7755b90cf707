//! Judging a case's output, and showing how it differs from what is expected.

use std::fmt::Write;

use similar::{ChangeTag, TextDiff};

use crate::machines::extras::Failure;
use crate::source::difference::{Difference, DifferenceKind};
use crate::source::{Expected, printable};

pub fn judge(expected: &Expected, output: &[u8]) -> Result<(), Failure> {
    let difference = Difference::between(expected, output);
    let problem = match difference.kind {
        DifferenceKind::Matches => return Ok(()),
        DifferenceKind::Differs => "differs",
        DifferenceKind::TooLong => "is too long",
        DifferenceKind::TooShort => "is too short",
    };
    let mut summary = format!("the output {problem} at byte {}", difference.byte);
    let [wanted, got] = [difference.expected, output].map(String::from_utf8_lossy);
    // Bytes that are no text all look alike once they are decoded.
    let is_text = !wanted.contains(char::REPLACEMENT_CHARACTER);
    let is_only_spacing = is_text && are_alike_but_for_spacing(&wanted, &got);
    if is_only_spacing {
        summary += "; only white space differs";
    }
    Err(Failure {
        summary,
        details: diff(&difference, output, is_only_spacing),
    })
}

fn are_alike_but_for_spacing(one: &str, other: &str) -> bool {
    let is_seen = |letter: &char| !letter.is_whitespace();
    one.chars()
        .filter(is_seen)
        .eq(other.chars().filter(is_seen))
}

/// A few lines of each side, from the first that differs.
fn diff(difference: &Difference, output: &[u8], is_only_spacing: bool) -> String {
    const BYTES_COMPARED: usize = 2000;
    /// Of each sort: removed, added and equal.
    const LINES_SHOWN: usize = 4;
    let start = difference
        .line_start
        .max(difference.byte.saturating_sub(40));
    let [expected, actual] = [difference.expected, output].map(|bytes| {
        String::from_utf8_lossy(
            &bytes[start.min(bytes.len())..bytes.len().min(start + BYTES_COMPARED)],
        )
    });
    let [wanted, got] = [&expected, &actual].map(|text| text.lines().next().unwrap_or_default());
    let marks_all = is_only_spacing || are_alike_but_for_spacing(wanted, got);
    let mut lines = String::new();
    let mut has_marks = false;
    let mut counts = [0; 3];
    for change in TextDiff::from_lines(&*expected, &*actual).iter_all_changes() {
        let tag = change.tag();
        counts[tag as usize] += 1;
        if counts[tag as usize] <= LINES_SHOWN {
            let line = change.value().trim_end_matches('\n');
            let shown = match tag {
                ChangeTag::Equal => line.to_owned(),
                _ if line.is_empty() => "(empty line)".to_owned(),
                _ => with_marks(line, marks_all),
            };
            has_marks |= shown != line && !line.is_empty();
            let end = if change.missing_newline() {
                " (no line end)"
            } else {
                ""
            };
            _ = writeln!(lines, "{tag} {}{end}", printable::shorten(&shown, 90));
        } else if tag == ChangeTag::Equal {
            break;
        }
    }
    let key = if has_marks {
        "; · is a space, → a tab"
    } else {
        ""
    };
    format!(
        "from line {} (- expected, + actual{key}):\n{lines}",
        difference.line
    )
}

/// Shows the white space that cannot be seen or told from a space, and with `marks_all` every space.
fn with_marks(line: &str, marks_all: bool) -> String {
    let marked_from = if marks_all { 0 } else { line.trim_end().len() };
    let mut shown = String::new();
    for (at, letter) in line.char_indices() {
        match letter {
            ' ' if at >= marked_from => shown.push('·'),
            '\t' => shown.push('→'),
            _ if letter.is_whitespace() && !letter.is_ascii() => {
                shown.extend(letter.escape_unicode())
            }
            _ => shown.push(letter),
        }
    }
    shown
}
