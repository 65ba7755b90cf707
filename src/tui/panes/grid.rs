//! One array as a grid, with indices above and beside it. Only the elements in sight are ever looked at.

use std::ops::Range;

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::View;
use crate::tui::config::Look;
use crate::tui::text::{self, abridged, padded, plain};
use crate::vm::{Location, Variable};

/// The room that a list asks for to show an array on one line.
pub const ARRAY_WIDTH: usize = 16;

/// The lengths that a row may have. With these, the index of its first element is easy to add to.
const ROW_LENGTHS: [usize; 8] = [20, 10, 8, 5, 4, 3, 2, 1];
const MAX_NAME_WIDTH: usize = 20;
/// A cell has a column on each side for its marks.
const MARKS_WIDTH: usize = 2;

pub struct Grid {
    pub array: Variable,
    /// The element that is kept in sight.
    pub selected: usize,
    /// The widest value so far.
    value_width: usize,
    /// As last drawn: the first element in sight, the elements in a row, and where they are.
    first: usize,
    pub row_length: usize,
    pub area: Rect,
}

impl Grid {
    pub fn new(array: Variable) -> Self {
        Self {
            array,
            selected: 0,
            value_width: 3,
            first: 0,
            row_length: 1,
            area: Rect::ZERO,
        }
    }

    pub fn length(&self) -> usize {
        self.array.length.unwrap_or(1) as usize
    }

    pub fn index_of(&self, location: Location) -> Option<usize> {
        index_of(&self.array, location)
    }

    /// The element that was drawn at a place in the terminal.
    pub fn index_at(&self, at: Position) -> Option<usize> {
        let column = usize::from(at.x.checked_sub(self.area.x)?) / self.cell_width();
        let row = usize::from(at.y.checked_sub(self.area.y)?);
        let index = self.first + row * self.row_length + column;
        (self.area.contains(at) && column < self.row_length && index < self.length())
            .then_some(index)
    }

    /// Blocks from one line of the program have one name, so their addresses take the place of their bounds.
    pub fn name(&self) -> String {
        match (
            self.array.name.split_once("[0.."),
            self.array.location.address(),
        ) {
            (Some((name, _)), Some(address)) => format!("{name} at {address}"),
            _ => self.array.name.clone(),
        }
    }

    /// Whether it was last drawn with some elements out of sight.
    pub fn is_cut_short(&self) -> bool {
        !self.area.is_empty() && self.in_sight().len() < self.length()
    }

    /// The elements that were last drawn.
    pub fn in_sight(&self) -> Range<usize> {
        let room = usize::from(self.area.height) * self.row_length;
        self.first..self.length().min(self.first + room)
    }

    /// The columns for its name and the indices below that.
    pub fn label_width(&self) -> usize {
        let last = format!("[{}]", self.length());
        last.len().max(self.name().width().min(MAX_NAME_WIDTH))
    }

    fn cell_width(&self) -> usize {
        self.value_width + MARKS_WIDTH
    }

    fn row_length_in(&self, width: usize) -> usize {
        let most = width / self.cell_width();
        if self.length() <= most {
            return self.length().max(1);
        }
        ROW_LENGTHS
            .into_iter()
            .find(|&length| length <= most)
            .unwrap_or(1)
    }

    /// The size of its cells and the row of indices, if it has at most `width` columns for them.
    pub fn need(&mut self, view: View, width: usize) -> Size {
        for index in [0, self.selected, self.length().saturating_sub(1)] {
            self.make_room_for(&element_text(view, &self.array, index));
        }
        let row_length = self.row_length_in(width);
        Size::new(
            text::cells(row_length * self.cell_width()),
            text::cells(1 + self.length().div_ceil(row_length)),
        )
    }

    fn make_room_for(&mut self, value: &str) {
        self.value_width = self.value_width.max(value.width());
    }

    /// Chooses the elements in sight, and returns their texts. A wider value than any before makes the rows
    /// shorter, and then they are chosen again.
    fn lay_out(&mut self, view: View) -> Vec<String> {
        let rows = usize::from(self.area.height).max(1);
        loop {
            self.row_length = self.row_length_in(self.area.width.into());
            let selected_row = self.selected / self.row_length;
            let last_top = self.length().div_ceil(self.row_length).saturating_sub(rows);
            let mut top = self.first / self.row_length;
            if selected_row.abs_diff(top + rows / 2) > rows {
                top = selected_row.saturating_sub(rows / 2);
            }
            top = top.clamp((selected_row + 1).saturating_sub(rows), selected_row);
            self.first = top.min(last_top) * self.row_length;

            let mut elements = Vec::new();
            for index in self.first..self.length().min(self.first + rows * self.row_length) {
                let value = element_text(view, &self.array, index);
                self.make_room_for(&value);
                elements.push(value);
            }
            if self.row_length == self.row_length_in(self.area.width.into()) {
                return elements;
            }
        }
    }

    /// Draws its name and indices in the first `label_width` columns, and its cells beside them.
    pub fn draw(&mut self, view: View, label_width: usize, area: Rect, buffer: &mut Buffer) {
        let beside_labels = text::without_left(area, text::cells(label_width));
        // The last column is for the `…` after a grid that is cut short.
        self.area = text::without_top(text::without_right(beside_labels, 1), 1);
        let elements = self.lay_out(view);
        let width = self.value_width;
        let is_one_row = self.length() <= self.row_length;

        let name = padded(&abridged(&self.name(), label_width), label_width);
        let mut heading = Line::from(view.span(name, Look::Strong));
        for column in 0..self.row_length {
            let index = format!("{}{column}", if is_one_row { "" } else { "+" });
            heading += view.span(format!(" {index:>width$} "), Look::Faint);
        }
        text::put(buffer, area, heading);

        for (row, cells) in elements.chunks(self.row_length).enumerate() {
            let start = self.first + row * self.row_length;
            let label = if is_one_row {
                String::new()
            } else {
                format!("[{start}]")
            };
            let mut line = Line::from(view.span(format!("{label:>label_width$}"), Look::Faint));
            for (index, value) in (start..).zip(cells) {
                let mut span = marked(view, extent_of(&self.array, index), value, width);
                if view.is_focused && index == self.selected {
                    span.style = view.style(Look::Selected);
                }
                line += span;
            }
            let end = start + cells.len();
            if end == self.first + elements.len() && end < self.length() {
                line += view.span("…", Look::Faint);
            }
            text::put(buffer, text::row(area, row + 1), line);
        }
    }
}

/// `7◂` has just been written, `7◃` is about to be, and `[7]` is about to be read.
fn marked(view: View, cell: Range<Location>, value: &str, width: usize) -> Span<'static> {
    if view.has_changed(&cell) {
        view.span(format!(" {value:>width$}◂"), Look::Changed)
    } else if view.highlights.destination == Some(cell.start) {
        view.span(format!(" {value:>width$}◃"), Look::Current)
    } else if view.highlights.operands.contains(&cell.start) {
        view.span(format!("[{value:>width$}]"), Look::Current)
    } else {
        plain(format!(" {value:>width$} "))
    }
}

/// As many whole elements as fit in `width`: `[0, 1, 4, …]`. If the one being read or written is not among the first,
/// they start there, with its index: `[…7: 49, 64, …]`.
pub fn on_one_line(view: View, array: &Variable, width: usize) -> String {
    let length = array.length.unwrap_or(1) as usize;
    let starting_at = |start: usize| {
        let mut line = if start == 0 {
            "[".to_owned()
        } else {
            format!("[…{start}: ")
        };
        for index in start..length {
            let value = element_text(view, array, index);
            let ending = if index + 1 == length { "]" } else { ", …]" };
            if line.width() + value.width() + ending.width() > width {
                return (line + "…]", index);
            }
            line += &value;
            line += if index + 1 == length { "]" } else { ", " };
        }
        (line, length)
    };
    let (line, end) = starting_at(0);
    if let Some(touched) = view
        .touched()
        .find_map(|location| index_of(array, location))
        && touched >= end
        && let (later, end) = starting_at(touched)
        && touched < end
    {
        return later;
    }
    line
}

fn index_of(array: &Variable, location: Location) -> Option<usize> {
    let is_inside = array.extent().contains(&location);
    is_inside.then(|| (location.distance_from(array.location) / u64::from(array.size)) as usize)
}

fn extent_of(array: &Variable, index: usize) -> Range<Location> {
    let size = u64::from(array.size);
    let start = array.location.plus(index as u64 * size);
    start..start.plus(size)
}

/// An element is shown in the form chosen for its array.
pub fn element_text(view: View, array: &Variable, index: usize) -> String {
    let Some(value) = view
        .debugger
        .machine()
        .value_at(extent_of(array, index).start)
    else {
        return "?".into();
    };
    let form = view.highlights.forms.get(&array.name).copied();
    value.shown_as(form.unwrap_or(value.form)).to_string()
}
