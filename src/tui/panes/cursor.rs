//! A selection in a list that scrolls.

use std::ops::Range;

/// How many rows a search looks at, so that it ends soon in a list of any length.
const ROWS_SEARCHED: usize = 300_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    Rows(isize),
    Pages(isize),
    Columns(isize),
    Top,
    Bottom,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Cursor {
    pub selected: usize,
    top: usize,
    /// The length of the list and of its window, as last drawn.
    count: usize,
    height: usize,
    /// The selection was clicked, so the list must not move under the mouse.
    clicked: Option<usize>,
}

impl Cursor {
    /// The rows to draw: as few moved as keeps the selection in sight, with some of its neighbours.
    pub fn fit(&mut self, count: usize, height: usize) -> Range<usize> {
        let margin = if height > 4 && self.clicked != Some(self.selected) {
            (height / 4).min(4)
        } else {
            0
        };
        self.selected = self.selected.min(count.saturating_sub(1));
        let is_far = self.selected.abs_diff(self.top + height / 2) > height;
        let top = if is_far {
            self.selected.saturating_sub(height / 2)
        } else {
            self.top
        };
        let top = top
            .max((self.selected + margin + 1).saturating_sub(height))
            .min(self.selected.saturating_sub(margin));
        (self.top, self.count, self.height) =
            (top.min(count.saturating_sub(height)), count, height);
        self.top..count.min(self.top + height)
    }

    pub fn go(&mut self, motion: Motion, count: usize) {
        let last = count.saturating_sub(1);
        self.selected = match motion {
            Motion::Rows(rows) => self.selected.min(last).saturating_add_signed(rows),
            Motion::Pages(pages) => self
                .selected
                .saturating_add_signed(pages.saturating_mul(self.height.max(1) as isize)),
            Motion::Columns(_) => self.selected,
            Motion::Top => 0,
            Motion::Bottom => last,
        }
        .min(last);
    }

    pub fn select_in_place(&mut self, row: usize) {
        (self.selected, self.clicked) = (row, Some(row));
    }

    /// The row drawn `offset` rows from the top.
    pub fn row_at(&self, offset: u16) -> Option<usize> {
        Some(self.top + usize::from(offset)).filter(|&row| row < self.count)
    }

    /// Selects the next row that `matches`, going round at the end.
    pub fn find(&mut self, count: usize, matches: impl Fn(usize) -> bool) -> bool {
        let found = (1..=count.min(ROWS_SEARCHED))
            .map(|offset| (self.selected + offset) % count)
            .find(|&row| matches(row));
        self.selected = found.unwrap_or(self.selected);
        found.is_some()
    }

    /// Whether there are rows out of sight above, and below.
    pub fn overflow(&self) -> (bool, bool) {
        (self.top > 0, self.top + self.height < self.count)
    }
}
