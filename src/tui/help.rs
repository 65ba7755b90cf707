//! The `?` screen: the keys in force, and then the commands.

use std::ops::ControlFlow;

use ratatui::prelude::*;
use ratatui::widgets::{Block, Clear, Padding};

use super::config::{Action, Config, Key, Keymap, Look, Motion};
use super::text::{self, plain, wrap};
use crate::debugger::command::{GROUPS, TERMS};

pub const ABOUT_KEYS: &str = "A number before a key repeats it. Esc or Ctrl-C interrupts a run.";
const KEY_WIDTH: usize = 13;
const USAGE_WIDTH: usize = 24;

#[derive(Default)]
pub struct Help {
    top: usize,
    height: u16,
}

impl Help {
    /// Breaks if the help is to close, as it does at any key that does not scroll.
    pub fn press(&mut self, key: Key, keymap: &Keymap) -> ControlFlow<()> {
        match keymap.action(key) {
            Some(&Action::Move(motion)) if !matches!(motion, Motion::Columns(_)) => {
                self.scroll(motion)
            }
            _ if key.character() == Some(' ') => self.scroll(Motion::Pages(1)),
            _ => return ControlFlow::Break(()),
        }
        ControlFlow::Continue(())
    }

    pub fn scroll(&mut self, motion: Motion) {
        self.top = motion.apply(self.top, self.height);
    }

    pub fn draw(&mut self, config: &Config, area: Rect, buffer: &mut Buffer) {
        let block = Block::bordered()
            .border_style(config.theme.style(Look::Border))
            .padding(Padding::horizontal(1));
        let inner = block.inner(area);
        let lines = lines(config, inner.width.into());
        self.height = inner.height;
        let last_top = lines.len().saturating_sub(self.height.into());
        self.top = self.top.min(last_top);
        let more = if self.top < last_top {
            " Space or ↓ for more, Esc to close "
        } else {
            " Esc to close "
        };
        Clear.render(area, buffer);
        block
            .title(config.theme.span(" Help ", Look::Focus))
            .title_bottom(config.theme.span(more, Look::Focus))
            .render(area, buffer);
        for (row, line) in inner.rows().zip(lines.into_iter().skip(self.top)) {
            text::put(buffer, row, line);
        }
    }
}

fn lines(config: &Config, width: usize) -> Vec<Line<'static>> {
    let heading = |title| config.theme.span(title, Look::Strong).into();
    let paragraph = |words| {
        wrap(words, width)
            .into_iter()
            .map(|line| plain(line.trim_start()).into())
    };
    // A name, with its help wrapped in a column beside it. A name that is too long has a row to itself.
    let entry = |mut name: &str, name_width: usize, help: &str| {
        let mut rows = wrap(help, width.saturating_sub(name_width + 2));
        if name.len() >= name_width {
            rows.insert(0, String::new());
        }
        let mut lines = Vec::new();
        for row in rows {
            lines.push(
                plain("  ")
                    + config.theme.span(format!("{name:name_width$}"), Look::Key)
                    + plain(row.trim_start()),
            );
            name = "";
        }
        lines
    };
    let mut lines: Vec<Line> = paragraph(ABOUT_KEYS).collect();
    for (title, actions) in config.keymap.sections() {
        lines.push(heading(title));
        for action in actions {
            let (name, help) = action.describe();
            let help = match action {
                Action::Execute(_) => format!("{name}: {}", help.to_lowercase()),
                _ => help.into(),
            };
            lines.extend(entry(
                &config.keymap.key_names(action).join(" "),
                KEY_WIDTH,
                &help,
            ));
        }
    }
    lines.push(Line::default());
    lines.extend(paragraph(
        "Commands, for the prompt. They may be shortened, and Tab completes them.",
    ));
    for group in &GROUPS {
        lines.push(heading(group.title));
        for command in group.commands {
            lines.extend(entry(&command.usage(), USAGE_WIDTH, command.help));
        }
    }
    lines.push(Line::default());
    for (term, meaning) in TERMS {
        lines.extend(entry(term, KEY_WIDTH, meaning));
    }
    lines
}
