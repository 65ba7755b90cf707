//! Putting text on the screen. Every span is made by [`plain`], so that no control character from a program
//! reaches the terminal.

use ratatui::prelude::*;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::source::printable;

pub fn plain(text: impl AsRef<str>) -> Span<'static> {
    printable::line(text.as_ref()).into()
}

/// `text` in exactly `width` columns.
pub fn padded(text: &str, width: usize) -> String {
    let text = printable::shorten(text, width);
    format!("{text}{:1$}", "", width.saturating_sub(text.width()))
}

/// A name in at most `width` columns. Long names differ mostly at their ends, so its middle goes: `ma…m[19]`.
pub fn abridged(name: &str, width: usize) -> String {
    if name.width() <= width {
        return name.into();
    }
    let start = printable::shorten(name, width.div_ceil(3));
    let room = width - start.width().min(width);
    let mut ends = name.char_indices().map(|(at, _)| &name[at..]);
    start + ends.find(|end| end.width() <= room).unwrap_or_default()
}

/// A number of rows or columns, as far as a terminal can have them.
pub fn cells(count: usize) -> u16 {
    count.min(10_000) as u16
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

pub fn without_top(mut area: Rect, rows: u16) -> Rect {
    area.y += rows.min(area.height);
    area.height = area.height.saturating_sub(rows);
    area
}

/// Writes a line at the top left of `row`, ending in `…` if it does not fit.
pub fn put<'a>(buffer: &mut Buffer, row: Rect, line: impl Into<Line<'a>>) {
    let line = line.into();
    let row = row.intersection(buffer.area);
    if row.is_empty() {
        return;
    }
    let mut x = row.x;
    for span in &line.spans {
        if !span.content.is_ascii() {
            x = buffer.set_span(x, row.y, span, row.right() - x).0;
            continue;
        }
        // Most text needs no search for its graphemes, which would be much of a frame's work.
        for (column, character) in (x..row.right()).zip(span.content.chars()) {
            buffer[(column, row.y)]
                .set_char(character)
                .set_style(span.style);
            x += 1;
        }
    }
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

/// Breaks text into lines of at most `width` columns, at blanks where it can. The lines that go on with a paragraph
/// are indented a little more than its first.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.split('\n').map(printable::line) {
        let indent = (paragraph.len() - paragraph.trim_start().len() + 2).min(width / 2);
        let mut line = String::new();
        let mut used = 0;
        for word in paragraph.split_inclusive(' ') {
            // A word that no line can hold is broken wherever the line ends.
            let is_whole = indent + word.trim_end().width() <= width;
            for (at, character) in word.char_indices() {
                let columns = character.width().unwrap_or(0);
                let needed = if at == 0 && is_whole {
                    word.trim_end().width()
                } else {
                    columns
                };
                if character != ' ' && used + needed > width && !line.trim().is_empty() {
                    lines.push(line.trim_end().to_owned());
                    line = " ".repeat(indent);
                    used = indent;
                }
                line.push(character);
                used += columns;
            }
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wrapped_lines_keep_one_indent_and_lose_nothing() {
        assert_eq!(
            wrap("one two three four", 7),
            ["one two", "  three", "  four"]
        );
        assert_eq!(wrap("a 0123456789", 6), ["a 0123", "  4567", "  89"]);
    }

    #[test]
    fn an_abridged_name_keeps_both_ends() {
        let shown = [10, 8, 1, 0].map(|width| abridged("main.m[19]", width));
        assert_eq!(shown, ["main.m[19]", "ma…m[19]", "…", ""]);
    }
}
