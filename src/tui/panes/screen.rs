//! The machine's own screen, with a cursor for asking about its pixels.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Position, Rect, Size};
use ratatui::widgets::Widget;

use super::{Motion, View};
use crate::debugger::Debugger;
use crate::display::Drawing;
use crate::tui::config::Look;
use crate::vm::{Picture, Variable};

#[derive(Default)]
pub struct Screen {
    /// Many programs never draw, so the pane takes no room until one does or is played.
    pub is_used: bool,
    picture: Option<Picture>,
    /// The picture as last drawn, the room that it had, and where it went.
    drawn: Option<(Drawing, Size)>,
    area: Rect,
    /// As a share of the width and of the height, so that it keeps its place when the pane is zoomed.
    cursor: Option<(f32, f32)>,
}

impl Screen {
    pub fn follow(&mut self, debugger: &Debugger) {
        let picture = debugger
            .machine()
            .devices()
            .map(|devices| devices.picture());
        if picture != self.picture {
            self.is_used |= picture
                .as_ref()
                .is_some_and(|picture| picture.pixels.contains(&true));
            (self.picture, self.drawn) = (picture, None);
        }
    }

    pub fn draw(&mut self, view: View, room: Rect, buffer: &mut Buffer) {
        let Some(picture) = &self.picture else { return };
        let kept = self
            .drawn
            .take()
            .filter(|(_, size)| *size == room.as_size());
        let (drawing, _) = self.drawn.insert(
            kept.unwrap_or_else(|| (Drawing::new(picture, room.as_size()), room.as_size())),
        );
        self.area = room.centered(
            Constraint::Length(drawing.size.width),
            Constraint::Length(drawing.size.height),
        );
        (&*drawing).render(self.area, buffer);
        // Where the picture is narrower than the pane, its edges are marked.
        for x in [self.area.x.wrapping_sub(1), self.area.right()] {
            let edge = (self.area.top()..self.area.bottom()).map(|y| Position::new(x, y));
            for position in edge.filter(|&position| room.contains(position)) {
                buffer[position]
                    .set_char('┊')
                    .set_style(view.theme.style(Look::Faint));
            }
        }
        if let Some(cell) = self.cell().filter(|_| view.is_focused) {
            view.highlight(
                buffer,
                Rect::new(self.area.x + cell.x, self.area.y + cell.y, 1, 1),
                Look::Selected,
            );
        }
    }

    pub fn title(&self, view: View) -> String {
        let pixel = self.selected(view.debugger).filter(|_| view.is_focused);
        pixel.map_or("Screen".to_owned(), |pixel| {
            let is_black = pixel.value.is_some_and(|value| value.bits != 0);
            format!(
                "Screen · {} is {}",
                pixel.name,
                if is_black { "black" } else { "white" }
            )
        })
    }

    pub fn selected(&self, debugger: &Debugger) -> Option<Variable> {
        let (x, y) = self.drawn.as_ref()?.0.pixel_at(self.cell()?)?;
        debugger
            .machine()
            .cell(debugger.machine().devices()?.pixel(x, y))
    }

    pub fn go(&mut self, motion: Motion) {
        let Some(Position { x, y }) = self.cell() else {
            return;
        };
        let moved = |from: u16, by: isize| {
            usize::from(from)
                .saturating_add_signed(by)
                .min(u16::MAX.into()) as u16
        };
        self.select(match motion {
            Motion::Columns(by) => Position::new(moved(x, by), y),
            Motion::Rows(by) => Position::new(x, moved(y, by)),
            Motion::Pages(by) => Position::new(
                x,
                moved(y, by.saturating_mul((self.area.height / 4).max(1) as isize)),
            ),
            Motion::Top => Position::new(x, 0),
            Motion::Bottom => Position::new(x, u16::MAX),
        });
    }

    /// Selects the cell at a place in the terminal, if the picture is there.
    pub fn click(&mut self, at: Position) -> bool {
        let is_inside = self.area.contains(at);
        if is_inside {
            self.select(Position::new(at.x - self.area.x, at.y - self.area.y));
        }
        is_inside
    }

    fn select(&mut self, cell: Position) {
        let share =
            |index: u16, count: u16| (f32::from(index.min(count - 1)) + 0.5) / f32::from(count);
        self.cursor = Some((
            share(cell.x, self.area.width),
            share(cell.y, self.area.height),
        ));
    }

    /// Until it is moved, the cursor is on the first thing drawn.
    fn cell(&self) -> Option<Position> {
        let (drawing, _) = self.drawn.as_ref().filter(|_| !self.area.is_empty())?;
        let index = |share: f32, count: u16| (share * f32::from(count)) as u16;
        Some(self.cursor.map_or_else(
            || drawing.first_mark(),
            |(x, y)| Position::new(index(x, self.area.width), index(y, self.area.height)),
        ))
    }
}
