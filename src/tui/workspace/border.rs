//! The box around a pane, with its title and the arrows that say it can scroll.

use ratatui::prelude::*;
use ratatui::symbols::line;
use ratatui::symbols::merge::MergeStrategy;

use crate::source::printable;
use crate::tui::config::Look;
use crate::tui::panes::{Pane, View};
use crate::tui::text;

/// What the box takes of a pane: a border all round, and a blank column inside it on the left and the right.
pub const FRAME: Size = Size::new(4, 2);

fn inside(area: Rect) -> Rect {
    area.inner(Margin::new(FRAME.width / 2, FRAME.height / 2))
}

/// The pane in focus has a heavy box, in the colour of its title. A `Block` would also go over every cell inside it.
pub fn draw(view: View, area: Rect, buffer: &mut Buffer) {
    let area = area.intersection(buffer.area);
    if area.is_empty() {
        return;
    }
    let (lines, style) = if view.is_focused {
        let colour = view.style(Look::Focus).fg.unwrap_or_default();
        (line::THICK, Style::reset().fg(colour))
    } else {
        (line::NORMAL, view.style(Look::Border))
    };
    let mut put = |x: u16, y: u16, symbol: &str| {
        let cell = buffer[(x, y)].set_style(style);
        if cell.symbol() == " " {
            cell.set_symbol(symbol);
        } else if cell.symbol() != symbol {
            cell.merge_symbol(symbol, MergeStrategy::Exact);
        }
    };
    let (right, bottom) = (area.right() - 1, area.bottom() - 1);
    for x in area.x + 1..right {
        put(x, area.y, lines.horizontal);
        put(x, bottom, lines.horizontal);
    }
    for y in area.y + 1..bottom {
        put(area.x, y, lines.vertical);
        put(right, y, lines.vertical);
    }
    put(area.x, area.y, lines.top_left);
    put(right, area.y, lines.top_right);
    put(area.x, bottom, lines.bottom_left);
    put(right, bottom, lines.bottom_right);
}

/// Draws a pane in its box, and its title on the box.
pub fn draw_inside(pane: &mut dyn Pane, view: View, area: Rect, buffer: &mut Buffer) {
    let title = pane.draw(view, inside(area), buffer);
    let top = text::row(area, 0).inner(Margin::new(1, 0));
    let title = printable::shorten(&title, usize::from(top.width).saturating_sub(2));
    // Brackets show the focus where a terminal has neither colours nor heavy lines.
    let title = if view.is_focused {
        view.span(format!("[{title}]"), Look::Focus)
    } else {
        text::plain(format!(" {title} "))
    };
    buffer.set_style(text::left(top, title.width()), Style::reset());
    let arrows = pane.cursor().map_or("", |cursor| cursor.arrows());
    text::put_apart(buffer, top, title, view.span(arrows, Look::Faint));
}
