//! Putting text on the screen. Every span is made by [`plain`], so that no control character from a program
//! reaches the terminal.

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use crate::source::printable;

pub fn plain(text: impl AsRef<str>) -> Span<'static> {
    printable::line(text.as_ref()).into()
}

/// `text` in exactly `width` columns.
pub fn padded(text: &str, width: usize) -> String {
    let text = printable::shorten(text, width);
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}

/// With a capital and a full stop.
pub fn sentence(text: &str) -> String {
    let (first, rest) = text.split_at(text.ceil_char_boundary(1));
    format!("{}{rest}.", first.to_uppercase())
}

/// `1234567` as `1,234,567`.
pub fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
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

pub fn last_row(area: Rect) -> Rect {
    row(area, area.height.saturating_sub(1).into())
}

/// The first `columns` of `area`, or as many as it has.
pub fn left(mut area: Rect, columns: usize) -> Rect {
    area.width = columns.min(area.width.into()) as u16;
    area
}

pub fn without_right(area: Rect, columns: usize) -> Rect {
    left(area, usize::from(area.width).saturating_sub(columns))
}

pub fn without_left(mut area: Rect, columns: u16) -> Rect {
    area.x += columns.min(area.width);
    without_right(area, columns.into())
}

/// Writes a line at the top left of `row`, ending in `…` if it does not fit.
pub fn put<'a>(buffer: &mut Buffer, row: Rect, line: impl Into<Line<'a>>) {
    let line = line.into();
    if row.is_empty() {
        return;
    }
    buffer.set_line(row.x, row.y, &line, row.width);
    if line.width() > row.width.into() {
        let last = row.right() - 1;
        if last > row.x && buffer[(last - 1, row.y)].symbol().width() > 1 {
            buffer[(last - 1, row.y)].set_symbol(" ");
        }
        buffer[(last, row.y)].set_symbol("…");
    }
}

/// Writes `left`, and `right` at the other end if there is room for both.
pub fn put_apart<'a>(buffer: &mut Buffer, row: Rect, left: impl Into<Line<'a>>, right: Span) {
    let left = left.into();
    let fits = left.width() + right.width() < row.width.into();
    put(buffer, row, left);
    if fits {
        put_right(buffer, row, right);
    }
}

pub fn put_right<'a>(buffer: &mut Buffer, row: Rect, line: impl Into<Line<'a>>) {
    let line = line.into();
    put(
        buffer,
        without_left(row, without_right(row, line.width()).width),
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
