//! The `?` screen: what to press first, the marks, the keys in force and the commands, with a search that filters them.

mod topics;

use std::ops::ControlFlow;

use crossterm::event::KeyCode;
use ratatui::prelude::*;
use ratatui::widgets::{Block, Clear, Padding};
use unicode_width::UnicodeWidthStr;

#[cfg(test)]
pub use self::topics::ABOUT_KEYS;
use self::topics::{Entry, Features, Topic};
use super::config::{Action, Config, Key, Keymap, Look, Motion, Theme};
use super::text::{self, padded, plain, wrap};
use crate::session::Session;

/// A wide window has several columns, each at least this wide.
const COLUMN_WIDTH: u16 = 57;
const COLUMN_GAP: u16 = 2;

pub struct Help {
    features: Features,
    top: usize,
    /// How many rows were in sight, over all columns.
    page: u16,
    /// Only the entries that have this text are shown.
    search: String,
    is_typing: bool,
}

impl Help {
    pub fn new(session: &Session) -> Self {
        Self {
            features: Features::of(session),
            top: 0,
            page: 0,
            search: String::new(),
            is_typing: false,
        }
    }

    /// Breaks if the help is to close, as it does at any key that neither scrolls nor searches.
    pub fn press(&mut self, key: Key, keymap: &Keymap) -> ControlFlow<()> {
        match keymap.action(key) {
            _ if key.is_cancel() && (self.is_typing || !self.search.is_empty()) => {
                self.search.clear();
                self.is_typing = false;
            }
            _ if self.is_typing
                && let Some(character) = key.character() =>
            {
                self.search.push(character);
                self.top = 0;
            }
            _ if self.is_typing && key.code == KeyCode::Backspace => {
                self.is_typing = self.search.pop().is_some()
            }
            _ if self.is_typing && key.code == KeyCode::Enter => self.is_typing = false,
            Some(Action::Search) => {
                self.search.clear();
                self.is_typing = true;
            }
            Some(&Action::Move(motion)) => self.scroll(motion),
            _ if key.character() == Some(' ') => self.scroll(Motion::Pages(1)),
            _ if self.is_typing => {}
            _ => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }

    pub fn paste(&mut self, text: &str) {
        if self.is_typing {
            self.search += text.trim().lines().next().unwrap_or_default();
            self.top = 0;
        }
    }

    pub fn scroll(&mut self, motion: Motion) {
        self.top = motion.apply(self.top, self.page);
    }

    pub fn draw(&mut self, config: &Config, area: Rect, buffer: &mut Buffer) {
        let theme = &config.theme;
        let block = Block::bordered()
            .border_style(theme.style(Look::Border))
            .padding(Padding::horizontal(1));
        let inner = block.inner(area);
        let columns = (inner.width / COLUMN_WIDTH).max(1);
        let stride = (inner.width + COLUMN_GAP) / columns;
        let width = usize::from(stride - COLUMN_GAP);
        let lines = self.lines(config, width);
        self.page = inner.height * columns;
        let last_top = lines.len().saturating_sub(self.page.into());
        self.top = self.top.min(last_top);

        Clear.render(area, buffer);
        block.render(area, buffer);
        let edge = |row: Rect| row.inner(Margin::new(1, 0));
        text::put(
            buffer,
            edge(text::row(area, 0)),
            theme.span(" Help ", Look::Focus),
        );
        let footer = self.footer(config, self.top < last_top);
        let bottom = edge(text::last_row(area));
        Clear.render(text::left(bottom, footer.width()), buffer);
        text::put(buffer, bottom, footer);
        let column = |index| text::left(text::without_left(inner, index * stride), width);
        let rows = (0..columns).flat_map(|index| column(index).rows());
        for (row, line) in rows.zip(lines.into_iter().skip(self.top)) {
            text::put(buffer, row, line);
        }
    }

    fn footer(&self, config: &Config, has_more: bool) -> Line<'static> {
        let hint = |key: &str, effect: &str| {
            [
                config.theme.span(key, Look::Key),
                plain(format!(" {effect}  ")),
            ]
        };
        let mut line = Line::from(" ");
        let is_searching = self.is_typing || !self.search.is_empty();
        if is_searching {
            let cursor = if self.is_typing { "▏" } else { "" };
            line += config
                .theme
                .span(format!("/{}{cursor}  ", self.search), Look::Strong);
        } else if let Some(key) = config.keymap.key_for(&Action::Search) {
            line.extend(hint(&key.to_string(), "search"));
        }
        if has_more {
            line.extend(hint(if self.is_typing { "↓" } else { "Space ↓" }, "more"));
        }
        line.extend(hint(
            "Esc",
            if is_searching { "shows all" } else { "close" },
        ));
        line
    }

    fn lines(&self, config: &Config, width: usize) -> Vec<Line<'static>> {
        let needle = self.search.to_lowercase();
        let has_needle = |text: &str| text.to_lowercase().contains(&needle);
        let mut lines = Vec::new();
        for Topic {
            title,
            name_width,
            mut entries,
        } in topics::all(&config.keymap, self.features)
        {
            entries.retain(|entry| {
                has_needle(&title) || has_needle(&entry.name) || has_needle(&entry.meaning)
            });
            if entries.is_empty() {
                continue;
            }
            lines.extend((!lines.is_empty()).then(Line::default));
            lines.push(config.theme.span(title, Look::Strong).into());
            for entry in entries {
                lines.extend(entry_lines(&entry, name_width, width, &config.theme));
            }
        }
        if lines.is_empty() {
            lines.push(plain(format!("The help has nothing on `{}`.", self.search)).into());
        }
        lines
    }
}

/// A name, with its meaning wrapped in a column beside it. A name that is too long has a row to itself.
fn entry_lines(
    entry: &Entry,
    name_width: usize,
    width: usize,
    theme: &Theme,
) -> Vec<Line<'static>> {
    let name_width = if entry.name.is_empty() { 0 } else { name_width };
    let mut rows = wrap(&entry.meaning, width.saturating_sub(name_width + 2));
    if entry.name.width() >= name_width.max(1) {
        rows.insert(0, String::new());
    }
    let mut name = padded(&entry.name, name_width.max(entry.name.width()));
    let mut lines = Vec::new();
    for row in rows {
        let label = theme.span(name.trim_end(), entry.look);
        let gap = " ".repeat(name.width() - label.width());
        lines.push(plain("  ") + label + plain(gap + row.trim_start()));
        name = " ".repeat(name_width);
    }
    lines
}
