//! The program's input and output. Only the bytes around those in sight are ever looked at.

use ratatui::prelude::*;

use super::{Pane, View};
use crate::debugger::Debugger;
use crate::source::printable;
use crate::tui::config::{Look, Motion};
use crate::tui::message::Message;
use crate::tui::request::Request;
use crate::tui::text::{self, plain};
use crate::vm::Input;

/// A new row always starts at each multiple of this many bytes, so finding the start of a row never means reading
/// further back than that.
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

/// A row of the pane, which shows the output's bytes from `start` up to `end`.
struct Row {
    start: usize,
    end: usize,
    glyphs: Vec<Glyph>,
}

/// A character of the output: where it starts, and how it is shown.
struct Glyph {
    byte: usize,
    column: usize,
    text: String,
}

impl Console {
    /// The selected byte, which at first is the last that is not a line end.
    fn selected(&self, output: &[u8]) -> Option<usize> {
        let last = output.len().checked_sub(1)?;
        Some(self.selected.map_or(
            last - usize::from(last > 0 && output[last] == b'\n'),
            |byte| byte.min(last),
        ))
    }

    pub fn follow_end(&mut self) {
        self.selected = None;
    }

    /// Chooses the rows in sight, moving as little as keeps the selection among them.
    fn lay_out(&mut self, output: &[u8]) {
        let top = self.rows.first().map_or(0, |row| row.start);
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
        while self.rows.len() < self.area.height.into() {
            let start = self.rows[0].start;
            let end = self.rows[self.rows.len() - 1].end;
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
        let width = self.area.width.into();
        // The rows before it on its line are only measured.
        while let end = wrap_row(output, start, width, |_, _, _| {})
            && end <= byte
        {
            start = end;
        }
        let mut glyphs = Vec::new();
        let end = wrap_row(output, start, width, |byte, column, text| {
            glyphs.push(Glyph {
                byte,
                column,
                text: text.into(),
            })
        });
        Row { start, end, glyphs }
    }
}

impl Pane for Console {
    fn need(&mut self, view: View, room: Size) -> Size {
        let output = output(view.debugger);
        let width = usize::from(room.width.saturating_sub(LABEL_WIDTH)).max(1);
        let end = &output[output
            .len()
            .saturating_sub(width * usize::from(room.height))..];
        let lines = end
            .split_inclusive(|&byte| byte == b'\n')
            .take(room.height.into());
        let rows: usize = lines.map(|line| line.len().div_ceil(width)).sum();
        let has_input = !view.debugger.io().input.bytes.is_empty();
        Size::new(0, text::cells(rows.max(1) + usize::from(has_input)))
    }

    fn go(&mut self, motion: Motion, debugger: &Debugger) {
        let output = output(debugger);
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

    /// A click on a character asks why it was written.
    fn click(&mut self, at: Position, debugger: &Debugger) -> Option<Request> {
        let row = self.rows.get(usize::from(at.y.checked_sub(self.area.y)?))?;
        let column = at.x.checked_sub(self.area.x)?.into();
        if column > row.glyphs.last()?.column {
            return None;
        }
        self.selected = row.byte_at(column);
        self.why(debugger)
    }

    fn why(&self, debugger: &Debugger) -> Option<Request> {
        Some(match self.selected(output(debugger)) {
            Some(byte) => Request::Execute(format!("why output {byte}")),
            None => Request::Say(Message::new("There is no output yet.", Look::Warning)),
        })
    }

    fn find(&mut self, needle: &str, view: View) -> bool {
        let output = output(view.debugger);
        let from = self.selected(output).map_or(0, |byte| byte + 1);
        let find =
            |from: usize| Some(from + memchr::memmem::find(&output[from..], needle.as_bytes())?);
        let found = find(from).or_else(|| find(0));
        self.selected = found.or(self.selected);
        found.is_some()
    }

    fn draw(&mut self, view: View, mut area: Rect, buffer: &mut Buffer) -> String {
        let input = &view.debugger.io().input;
        let output = output(view.debugger);
        if !input.bytes.is_empty() && area.height > 1 {
            text::put(buffer, area, input_line(view, input, area.width.into()));
            area = text::without_top(area, 1);
        }

        self.area = text::without_left(area, LABEL_WIDTH);
        self.lay_out(output);
        let is_cut = self.rows.first().is_some_and(|row| row.start > 0);
        text::put(
            buffer,
            area,
            view.span(if is_cut { "out…" } else { "out" }, Look::Faint),
        );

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
                text if view.highlights.changed.output.contains(&glyph.byte) => {
                    view.span(text, Look::Changed)
                }
                text => plain(text),
            };
            text::put(
                buffer,
                text::row(self.area, index),
                Line::from_iter(row.glyphs.iter().zip(ends).map(span)),
            );
        }
        "Input and output".into()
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

fn output(debugger: &Debugger) -> &[u8] {
    debugger.io().output.written()
}

/// Calls `glyph` with the byte, column and text of each character of the row that begins at the byte `at`, and
/// returns where the next row begins.
fn wrap_row(
    output: &[u8],
    mut at: usize,
    width: usize,
    mut glyph: impl FnMut(usize, usize, &str),
) -> usize {
    let mut column = 0;
    let mut shown = String::new();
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
                printable::push(&mut shown, character, column),
            ),
            None => {
                shown = format!("\\x{:02x}", output[at]);
                (1, shown.len())
            }
        };
        if column > 0 && column + columns > width {
            break;
        }
        glyph(at, column, &shown);
        at += length;
        column += columns;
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
    view.span(read, Look::Faint) + view.span("▏", Look::Focus) + plain(shown(unread))
}
