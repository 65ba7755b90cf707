//! Putting text on the screen. All of it passes through here, and so through [`printable`].

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::source::printable;

pub fn span(text: impl AsRef<str>, style: Style) -> Span<'static> {
    Span::styled(printable::line(text.as_ref()), style)
}

pub fn plain(text: impl AsRef<str>) -> Span<'static> {
    span(text, Style::new())
}

/// `text` in exactly `width` columns.
pub fn padded(text: &str, width: usize) -> String {
    let text = printable::shorten(text, width);
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<&str> = digits
        .as_bytes()
        .rchunks(3)
        .rev()
        .filter_map(|group| str::from_utf8(group).ok())
        .collect();
    groups.join(",")
}

/// One row of `area`; it is empty if `area` has no such row.
pub fn row(area: Rect, index: usize) -> Rect {
    let y = area.y.saturating_add(index.try_into().unwrap_or(u16::MAX));
    Rect {
        y,
        height: 1,
        ..area
    }
    .intersection(area)
}

/// Writes a line from the left of a row, ending in `…` if it does not fit.
pub fn put(buffer: &mut Buffer, row: Rect, line: &Line) {
    if row.is_empty() {
        return;
    }
    buffer.set_line(row.x, row.y, line, row.width);
    if line.width() > row.width.into() {
        let last = row.right() - 1;
        if last > row.x && buffer[(last - 1, row.y)].symbol().width() > 1 {
            buffer[(last - 1, row.y)].set_symbol(" ");
        }
        buffer[(last, row.y)].set_symbol("…");
    }
}

/// Writes `left`, and `right` at the other end if there is room for both; returns whether there was.
pub fn put_apart(buffer: &mut Buffer, row: Rect, left: &Line, right: &Line) -> bool {
    put(buffer, row, left);
    let fits = left.width() + right.width() < row.width.into();
    if fits {
        put_right(buffer, row, right);
    }
    fits
}

pub fn put_right(buffer: &mut Buffer, row: Rect, line: &Line) {
    let width = row.width.min(line.width().try_into().unwrap_or(u16::MAX));
    put(
        buffer,
        Rect {
            x: row.right() - width,
            width,
            ..row
        },
        line,
    );
}

/// Breaks text at blanks into lines of at most `width` columns, as far as its words allow.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.split('\n').map(printable::line) {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if !line.trim().is_empty() && line.width() + word.trim_end().width() > width {
                let indent = line.len() - line.trim_start().len();
                lines.push(
                    std::mem::replace(&mut line, " ".repeat(indent + 2))
                        .trim_end()
                        .to_owned(),
                );
            }
            line += word;
        }
        lines.push(line);
    }
    lines
}
