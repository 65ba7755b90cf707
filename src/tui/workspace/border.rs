//! The box around a pane, with its title and the arrows that say it can scroll.

use ratatui::prelude::*;
use ratatui::symbols::merge::MergeStrategy;
use ratatui::widgets::Block;

use crate::tui::config::Look;
use crate::tui::panes::{Pane, View};
use crate::tui::text;

pub fn inside(area: Rect) -> Rect {
    area.inner(Margin::new(1, 1))
}

pub fn draw(view: View, area: Rect, buffer: &mut Buffer) {
    Block::bordered()
        .merge_borders(MergeStrategy::Exact)
        .border_style(view.style(Look::Border))
        .render(area, buffer);
}

/// Draws a pane in its box, and its title on the box.
pub fn draw_inside(pane: &mut dyn Pane, view: View, area: Rect, buffer: &mut Buffer) {
    let title = pane.draw(view, inside(area), buffer);
    // Brackets show the focus where colour cannot.
    let title = if view.is_focused {
        view.span(format!("[{title}]"), Look::Focus)
    } else {
        text::plain(format!(" {title} "))
    };
    let top = text::row(area, 0).inner(Margin::new(1, 0));
    buffer.set_style(text::left(top, title.width()), Style::reset());
    let arrows = pane.cursor().map_or("", |cursor| cursor.arrows());
    text::put_apart(buffer, top, title, view.span(arrows, Look::Faint));
}
