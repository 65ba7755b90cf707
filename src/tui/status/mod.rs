//! The lines at the bottom of the screen: what has just happened, and which keys are of use now.

pub mod hints;

use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::config::{Config, Look, RELOAD};
use super::message::Message;

use crate::debugger::CommandError;
use crate::source::printable;

/// Messages take rows from the panes, up to this many.
const MAX_ROWS: usize = 6;

#[derive(Default)]
pub struct Status {
    /// What has been said since the last key.
    messages: Vec<Message>,
    /// Says which of the program's files has changed. It stays until that is reloaded.
    pub change_on_disk: Option<String>,
    /// The number being typed before a key.
    pub count: Option<u64>,
}

impl Status {
    pub fn clear(&mut self) {
        self.messages.clear();
    }

    pub fn add(&mut self, message: Message) {
        self.messages.push(message);
    }

    pub fn add_once(&mut self, message: Message) {
        self.messages.retain(|said| said.text != message.text);
        self.add(message);
    }

    pub fn say(&mut self, text: impl Into<String>, look: Look) {
        self.add(Message::new(text, look));
    }

    pub fn say_all(&mut self, lines: impl IntoIterator<Item = String>, look: Look) {
        lines.into_iter().for_each(|line| self.say(line, look));
    }

    /// Repeats a command, with carets under its mistake.
    pub fn point_at(&mut self, error: &CommandError, line: &str) {
        let width = |text| printable::line(text).width();
        let place = error.place_in(line);
        let indent = " ".repeat(width(&line[..place.start]) + 1);
        let carets = "^".repeat(width(&line[place]).max(1));
        self.say(format!(":{line}"), Look::Faint);
        self.say(format!("{indent}{carets} {error}"), Look::Error);
    }

    /// The latest messages, or `fallback` if there are none.
    pub fn lines(
        &self,
        fallback: Option<Message>,
        config: &Config,
        width: usize,
    ) -> Vec<Line<'static>> {
        let mut messages = self.messages.clone();
        if let Some(change) = &self.change_on_disk {
            messages.push(
                Message::new(format!("{change}."), Look::Warning).offer(RELOAD, "reloads it"),
            );
        }
        messages.extend(
            self.count
                .map(|count| Message::new(count.to_string(), Look::Key)),
        );
        if messages.is_empty() {
            messages.extend(fallback);
        }
        let latest = &messages[messages.len().saturating_sub(MAX_ROWS)..];
        let mut rows: Vec<_> = latest
            .iter()
            .flat_map(|message| message.lines(config, width))
            .collect();
        cut_to(&mut rows, MAX_ROWS);
        rows
    }
}

/// Keeps the first `count` rows. If there were more, the last ends in `…`.
pub fn cut_to(rows: &mut Vec<Line>, count: usize) {
    if rows.len() > count {
        rows.truncate(count);
        if let Some(last) = rows.last_mut() {
            last.push_span(" …");
        }
    }
}
