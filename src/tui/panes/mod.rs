//! The panes. Each draws from a [`View`] and keeps only its own cursor; none changes the debugger.

pub mod answer;
pub mod code;
pub mod console;
mod cursor;
pub mod points;
pub mod screen;
pub mod stack;
pub mod table;
mod tree;

use std::collections::HashMap;

pub use cursor::{Cursor, Motion};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;

use super::config::{Look, Theme};
use super::layout::Pane;
use super::text;
use crate::debugger::{Debugger, Effect};
use crate::vm::{Form, Variable};

/// All that a pane may look at.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub debugger: &'a Debugger,
    pub theme: &'a Theme,
    pub changed: &'a Effect,
    /// The forms that the user chose, by name.
    pub forms: &'a HashMap<String, Form>,
    pub search: &'a str,
    pub focus: Pane,
    /// Whether the pane being drawn is that one.
    pub is_focused: bool,
}

impl View<'_> {
    pub fn span(self, text: impl AsRef<str>, look: Look) -> Span<'static> {
        text::span(text, self.theme.style(look))
    }

    pub fn has_changed(self, variable: &Variable) -> bool {
        self.changed
            .accesses
            .iter()
            .any(|access| access.touches(&variable.extent()))
    }

    /// A value in the form chosen for it.
    pub fn value_text(self, variable: &Variable) -> Option<String> {
        self.debugger
            .scope()
            .text_of(variable, self.forms.get(&variable.name).copied())
    }

    /// Gives a whole row one look.
    pub fn highlight(self, buffer: &mut Buffer, row: Rect, look: Look) {
        buffer.set_style(row, Style::reset().patch(self.theme.style(look)));
    }

    /// Draws the rows of a list that `cursor` has in sight, and marks the selected one.
    pub fn list(
        self,
        buffer: &mut Buffer,
        area: Rect,
        cursor: &mut Cursor,
        count: usize,
        mut draw: impl FnMut(&mut Buffer, Rect, usize),
    ) {
        for (offset, index) in cursor.fit(count, area.height.into()).enumerate() {
            draw(buffer, text::row(area, offset), index);
            if self.is_focused && index == cursor.selected {
                self.highlight(buffer, text::row(area, offset), Look::Selected);
            }
        }
    }

    /// What an empty pane says.
    pub fn placeholder(self, buffer: &mut Buffer, area: Rect, words: &str) {
        text::put(
            buffer,
            text::row(area, 0),
            &self.span(words, Look::Faint).into(),
        );
    }
}
