//! A selection in a list that scrolls.

use std::ops::Range;

use ratatui::layout::{Position, Rect};

use crate::tui::config::Motion;

/// How many rows a search looks at, so that it ends soon in a list of any length.
const ROWS_SEARCHED: usize = 300_000;

#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub selected: usize,
    /// The first row in sight.
    top: usize,
    /// The length of the list and its place, as last drawn.
    count: usize,
    area: Rect,
    /// The row last clicked. While it is selected, the list must not scroll under the mouse.
    clicked: Option<usize>,
}

impl Cursor {
    /// The rows to draw in `area`. It scrolls as little as keeps the selection and some of its neighbours in sight,
    /// but centres a selection that has jumped far.
    pub fn fit(&mut self, count: usize, area: Rect) -> Range<usize> {
        let height = usize::from(area.height);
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
        self.top = top.min(count.saturating_sub(height));
        self.count = count;
        self.area = area;
        self.top..count.min(self.top + height)
    }

    /// The few rows around the selection by which a list's width is judged.
    pub fn sample(&self, count: usize) -> Range<usize> {
        const SAMPLED: usize = 12;
        let start = self
            .selected
            .saturating_sub(SAMPLED / 2)
            .min(count.saturating_sub(SAMPLED));
        start..count.min(start + SAMPLED)
    }

    pub fn go(&mut self, motion: Motion, count: usize) {
        let last = count.saturating_sub(1);
        self.selected = motion
            .apply(self.selected.min(last), self.area.height)
            .min(last);
    }

    /// Selects the row drawn at a place in the terminal, if there is one.
    pub fn click(&mut self, at: Position) -> Option<usize> {
        let row = self.top + usize::from(at.y.checked_sub(self.area.y)?);
        self.selected = (row < self.count).then_some(row)?;
        self.clicked = Some(row);
        self.clicked
    }

    /// Selects the next row that `matches`, going round at the end.
    pub fn find(&mut self, count: usize, matches: impl Fn(usize) -> bool) -> bool {
        let found = (1..=count.min(ROWS_SEARCHED))
            .map(|offset| (self.selected + offset) % count)
            .find(|&row| matches(row));
        self.selected = found.unwrap_or(self.selected);
        found.is_some()
    }

    /// Points to the rows that are out of sight.
    pub fn arrows(&self) -> &'static str {
        match (
            self.top > 0,
            self.top + usize::from(self.area.height) < self.count,
        ) {
            (true, true) => "↕",
            (true, false) => "↑",
            (false, true) => "↓",
            (false, false) => "",
        }
    }
}
