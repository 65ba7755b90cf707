//! The `?` screen: the keys in force, and then the commands.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Block, Clear, Padding, Widget};

use super::config::{Action, Binding, Config, Key, Keymap, Look};
use super::panes::Motion;
use super::text::{self, padded, plain, wrap};
use crate::debugger::command::{GROUPS, TERMS};

const KEY_WIDTH: usize = 13;
const USAGE_WIDTH: usize = 24;

#[derive(Default)]
pub struct Help {
    top: usize,
    height: usize,
}

impl Help {
    /// Whether the help stays open: any key that does not scroll closes it.
    pub fn press(&mut self, key: Key, keymap: &Keymap) -> bool {
        let motion = match keymap.binding(key) {
            Some(Binding::Action(Action::Up)) => Motion::Rows(-1),
            Some(Binding::Action(Action::Down)) => Motion::Rows(1),
            Some(Binding::Action(Action::PageUp)) => Motion::Pages(-1),
            Some(Binding::Action(Action::PageDown)) => Motion::Pages(1),
            Some(Binding::Action(Action::Top)) => Motion::Top,
            Some(Binding::Action(Action::Bottom)) => Motion::Bottom,
            _ if key.character() == Some(' ') => Motion::Pages(1),
            _ => return false,
        };
        self.scroll(motion);
        true
    }

    pub fn scroll(&mut self, motion: Motion) {
        self.top = match motion {
            Motion::Rows(rows) => self.top.saturating_add_signed(rows),
            Motion::Pages(pages) => self.top.saturating_add_signed(pages * self.height as isize),
            Motion::Top | Motion::Columns(_) => 0,
            Motion::Bottom => usize::MAX,
        };
    }

    pub fn draw(&mut self, config: &Config, area: Rect, buffer: &mut Buffer) {
        let block = Block::bordered()
            .border_style(config.theme.style(Look::Border))
            .padding(Padding::horizontal(1));
        let inner = block.inner(area);
        let lines = lines(config, inner.width.into());
        self.height = inner.height.into();
        self.top = self.top.min(lines.len().saturating_sub(self.height));
        let more = if self.top + self.height < lines.len() {
            " Space or ↓ for more, Esc to close "
        } else {
            " Esc to close "
        };
        Clear.render(area, buffer);
        let styled = |words: &str| text::span(words, config.theme.style(Look::Focus));
        block
            .title(styled(" Help "))
            .title_bottom(styled(more))
            .render(area, buffer);
        for (index, line) in lines.iter().skip(self.top).take(self.height).enumerate() {
            text::put(buffer, text::row(inner, index), line);
        }
    }
}

fn lines(config: &Config, width: usize) -> Vec<Line<'static>> {
    let styled = |words: &str, look: Look| text::span(words, config.theme.style(look));
    let paragraph = |words: &str| {
        wrap(words, width)
            .into_iter()
            .map(|line| Line::from(plain(line.trim_start())))
    };
    let entry = |name: &str, name_width: usize, help: &str| {
        let mut rows = wrap(help, width.saturating_sub(name_width + 2));
        if name.len() >= name_width {
            rows.insert(0, String::new());
        }
        let row = |(index, row): (usize, String)| {
            let name = padded(
                if index == 0 { name } else { "" },
                name_width.max(if index == 0 { name.len() } else { 0 }),
            );
            Line::from(vec![
                plain("  "),
                styled(&name, Look::Key),
                plain(row.trim_start()),
            ])
        };
        rows.into_iter().enumerate().map(row).collect::<Vec<_>>()
    };
    let mut lines: Vec<Line> =
        paragraph("A number before a key repeats it. Esc or Ctrl-C interrupts a run.").collect();
    for (title, bindings) in config.keymap.sections() {
        lines.push(styled(title, Look::Strong).into());
        lines.extend(bindings.iter().flat_map(|(binding, keys)| {
            let help = match binding {
                Binding::Command(line) => {
                    format!("{line}: {}", binding.describe().1.to_lowercase())
                }
                _ => binding.describe().1.to_owned(),
            };
            entry(&keys.join(" "), KEY_WIDTH, &help)
        }));
    }
    lines.push(Line::default());
    lines.extend(paragraph(
        "Commands, for the prompt. They may be shortened, and Tab completes them.",
    ));
    for group in &GROUPS {
        lines.push(styled(group.title, Look::Strong).into());
        lines.extend(
            group
                .commands
                .iter()
                .flat_map(|command| entry(&command.usage(), USAGE_WIDTH, command.help)),
        );
    }
    lines.push(Line::default());
    lines.extend(
        TERMS
            .iter()
            .flat_map(|(term, meaning)| entry(term, KEY_WIDTH, meaning)),
    );
    lines
}
