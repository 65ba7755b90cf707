//! The program's input and output. Only the bytes around those in sight are ever looked at.

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

use super::{Motion, View};
use crate::source::printable;
use crate::tui::config::Look;
use crate::tui::text::{self, plain};
use crate::vm::Input;

/// A longer line is broken at multiples of this, which bounds the search for the start of a row.
const MAX_LINE_BYTES: usize = 1 << 14;
const LABEL_WIDTH: u16 = 4;

#[derive(Default)]
pub struct Console {
    /// The selected byte of the output; without one, the pane follows the end.
    selected: Option<usize>,
    /// The rows of output as last drawn, and where.
    rows: Vec<Row>,
    area: Rect,
}

#[derive(Clone)]
struct Row {
    start: usize,
    end: usize,
    glyphs: Vec<Glyph>,
}

#[derive(Clone)]
struct Glyph {
    byte: usize,
    column: usize,
    text: String,
}

impl Console {
    /// The selected byte, which at first is the last that is not a line end.
    pub fn selected(&self, output: &[u8]) -> Option<usize> {
        let last = output.len().checked_sub(1)?;
        Some(self.selected.map_or(
            last - usize::from(last > 0 && output[last] == b'\n'),
            |byte| byte.min(last),
        ))
    }

    pub fn follow_end(&mut self) {
        self.selected = None;
    }

    pub fn go(&mut self, motion: Motion, output: &[u8]) {
        let Some(byte) = self.selected(output) else {
            return;
        };
        let rows = match motion {
            Motion::Columns(columns) => {
                return self.selected = Some(byte.saturating_add_signed(columns));
            }
            Motion::Top => return self.selected = Some(0),
            Motion::Bottom => return self.selected = None,
            Motion::Rows(rows) => rows,
            Motion::Pages(pages) => pages.saturating_mul(self.area.height as isize),
        };
        let mut row = self.row_around(output, byte);
        let column = row
            .glyphs
            .iter()
            .rfind(|glyph| glyph.byte <= byte)
            .map_or(0, |glyph| glyph.column);
        for _ in 0..rows.unsigned_abs().min(1000) {
            let next = if rows < 0 {
                row.start.checked_sub(1)
            } else {
                Some(row.end).filter(|&end| end < output.len())
            };
            let Some(next) = next else { break };
            row = self.row_around(output, next);
        }
        self.selected = row.byte_at(column);
    }

    /// Selects the character drawn at a place on the screen, if there is one.
    pub fn click(&mut self, at: Position) -> bool {
        let row =
            at.y.checked_sub(self.area.y)
                .and_then(|index| self.rows.get(usize::from(index)));
        let column = at.x.checked_sub(self.area.x).map(usize::from);
        let is_on_text = |(row, column): &(&Row, usize)| {
            row.glyphs.last().is_some_and(|last| *column <= last.column)
        };
        let byte = row
            .zip(column)
            .filter(is_on_text)
            .and_then(|(row, column)| row.byte_at(column));
        self.selected = byte.or(self.selected);
        byte.is_some()
    }

    pub fn find(&mut self, needle: &str, output: &[u8]) -> bool {
        let from = self.selected(output).map_or(0, |byte| byte + 1);
        let find =
            |from: usize| Some(from + memchr::memmem::find(&output[from..], needle.as_bytes())?);
        let found = find(from).or_else(|| find(0));
        self.selected = found.or(self.selected);
        found.is_some()
    }

    pub fn draw(&mut self, view: View, mut area: Rect, buffer: &mut Buffer) {
        let (input, output) = (
            &view.debugger.io().input,
            view.debugger.io().output.written(),
        );
        if !input.bytes.is_empty() && area.height > 1 {
            text::put(
                buffer,
                text::row(area, 0),
                &input_line(view, input, area.width.into()),
            );
            (area.y, area.height) = (area.y + 1, area.height - 1);
        }
        text::put(
            buffer,
            text::row(area, 0),
            &view.span("out", Look::Faint).into(),
        );
        self.area = Rect {
            x: area.x.saturating_add(LABEL_WIDTH),
            ..area
        }
        .intersection(area);
        self.lay_out(output);

        let selected = self.selected(output).filter(|_| view.is_focused);
        for (index, row) in self.rows.iter().enumerate() {
            let ends = row
                .glyphs
                .iter()
                .skip(1)
                .map(|glyph| glyph.byte)
                .chain([row.end]);
            let span = |(glyph, end): (&Glyph, usize)| match glyph.text.as_str() {
                text if selected.is_some_and(|byte| (glyph.byte..end).contains(&byte)) => {
                    view.span(text, Look::Selected)
                }
                text if view.changed.output.contains(&glyph.byte) => view.span(text, Look::Changed),
                text => plain(text),
            };
            text::put(
                buffer,
                text::row(self.area, index),
                &row.glyphs.iter().zip(ends).map(span).collect(),
            );
        }
    }

    /// Chooses the rows in sight, moving as little as keeps the selection among them.
    fn lay_out(&mut self, output: &[u8]) {
        let (top, height) = (
            self.rows.first().map_or(0, |row| row.start),
            usize::from(self.area.height),
        );
        self.rows.clear();
        let Some(last) = output
            .len()
            .checked_sub(1)
            .filter(|_| !self.area.is_empty())
        else {
            return;
        };
        self.rows
            .push(self.row_around(output, self.selected.map_or(last, |byte| byte.min(last))));
        while self.rows.len() < height {
            let (start, end) = (self.rows[0].start, self.rows[self.rows.len() - 1].end);
            if start > 0 && (start > top || end > last) {
                self.rows.insert(0, self.row_around(output, start - 1));
            } else if end <= last {
                self.rows.push(self.row_around(output, end));
            } else {
                break;
            }
        }
    }

    /// The row that shows a byte.
    fn row_around(&self, output: &[u8], byte: usize) -> Row {
        let block = byte / MAX_LINE_BYTES * MAX_LINE_BYTES;
        let output = &output[..output.len().min(block + MAX_LINE_BYTES)];
        let mut start =
            memchr::memrchr(b'\n', &output[block..byte]).map_or(block, |at| block + at + 1);
        let mut shown = String::new();
        loop {
            let end = wrap_row(
                output,
                start,
                self.area.width.into(),
                &mut shown,
                |_, _, _| {},
            );
            if end > byte {
                let mut glyphs = Vec::new();
                wrap_row(
                    output,
                    start,
                    self.area.width.into(),
                    &mut shown,
                    |byte, column, text| {
                        glyphs.push(Glyph {
                            byte,
                            column,
                            text: text.to_owned(),
                        })
                    },
                );
                return Row { start, end, glyphs };
            }
            start = end;
        }
    }
}

impl Row {
    fn byte_at(&self, column: usize) -> Option<usize> {
        self.glyphs
            .iter()
            .rfind(|glyph| glyph.column <= column)
            .map(|glyph| glyph.byte)
    }
}

/// Tells `glyph` of each character of the row that begins at `at`, and returns where the next row begins.
fn wrap_row(
    output: &[u8],
    mut at: usize,
    width: usize,
    shown: &mut String,
    mut glyph: impl FnMut(usize, usize, &str),
) -> usize {
    let mut column = 0;
    while let Some(chunk) = output
        .get(at..output.len().min(at + 4))
        .and_then(|bytes| bytes.utf8_chunks().next())
    {
        shown.clear();
        let (length, columns) = match chunk.valid().chars().next() {
            // A line end takes a blank cell, so that it can be selected.
            Some('\n') => {
                glyph(at, column, if column < width { " " } else { "" });
                return at + 1;
            }
            Some(character) => (
                character.len_utf8(),
                printable::push(shown, character, column),
            ),
            None => {
                *shown = format!("\\x{:02x}", output[at]);
                (1, shown.len())
            }
        };
        if column > 0 && column + columns > width {
            break;
        }
        glyph(at, column, shown);
        (at, column) = (at + length, column + columns);
    }
    at
}

/// What has been read, a mark, and what has not.
fn input_line(view: View, input: &Input, width: usize) -> Line<'static> {
    let shown = |bytes: &[u8]| {
        String::from_utf8_lossy(bytes)
            .replace("\r\n", "↵")
            .replace('\n', "↵")
    };
    let from = input.position.saturating_sub(width / 3);
    let unread = &input.bytes[input.position..input.bytes.len().min(input.position + 4 * width)];
    let read = format!(
        "in  {}{}",
        if from > 0 { "…" } else { "" },
        shown(&input.bytes[from..input.position])
    );
    Line::from(vec![
        view.span(read, Look::Faint),
        view.span("▏", Look::Focus),
        plain(shown(unread)),
    ])
}
