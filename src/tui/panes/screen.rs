//! The machine's own screen, with a cursor for asking about its pixels.

use ratatui::prelude::*;

use super::{Pane, View};
use crate::debugger::Debugger;
use crate::display::Drawing;
use crate::tui::config::{Look, Motion};
use crate::tui::request::Request;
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
            self.picture = picture;
            self.drawn = None;
        }
    }

    /// Puts the cursor in the middle of a cell, or of the nearest one.
    fn select(&mut self, x: usize, y: usize) {
        let share = |index: usize, count: u16| {
            (index.min(usize::from(count) - 1) as f32 + 0.5) / f32::from(count)
        };
        self.cursor = Some((share(x, self.area.width), share(y, self.area.height)));
    }

    /// The cursor's cell. Until it is moved, that is the first one with something drawn in it.
    fn cell(&self) -> Option<Position> {
        let (drawing, _) = self.drawn.as_ref().filter(|_| !self.area.is_empty())?;
        let index = |share: f32, count: u16| (share * f32::from(count)) as u16;
        Some(self.cursor.map_or_else(
            || drawing.first_mark(),
            |(x, y)| Position::new(index(x, self.area.width), index(y, self.area.height)),
        ))
    }
}

impl Pane for Screen {
    fn draw(&mut self, view: View, room: Rect, buffer: &mut Buffer) -> String {
        let Some(picture) = &self.picture else {
            return "Screen".into();
        };
        self.drawn.take_if(|(_, size)| *size != room.as_size());
        let (drawing, _) = self
            .drawn
            .get_or_insert_with(|| (Drawing::new(picture, room.as_size()), room.as_size()));
        self.area = room.centered(drawing.size.width.into(), drawing.size.height.into());
        drawing.render(self.area, buffer);
        // Where the picture is narrower than the pane, its edges are marked.
        for x in [self.area.x.wrapping_sub(1), self.area.right()] {
            for position in Rect::new(x, self.area.y, 1, self.area.height)
                .intersection(room)
                .positions()
            {
                buffer[position]
                    .set_char('┊')
                    .set_style(view.style(Look::Faint));
            }
        }
        if let Some(cell) = self.cell() {
            view.mark_selected(
                buffer,
                Rect::new(self.area.x + cell.x, self.area.y + cell.y, 1, 1),
            );
        }
        match self.variable(view.debugger) {
            Some(pixel) if view.is_focused => {
                let is_black = pixel.value.is_some_and(|value| value.bits != 0);
                format!(
                    "Screen · {} is {}",
                    pixel.name,
                    if is_black { "black" } else { "white" }
                )
            }
            _ => "Screen".into(),
        }
    }

    fn go(&mut self, motion: Motion, _: &Debugger) {
        let Some(cell) = self.cell() else { return };
        let x = match motion {
            Motion::Columns(by) => usize::from(cell.x).saturating_add_signed(by),
            _ => cell.x.into(),
        };
        self.select(x, motion.apply(cell.y.into(), self.area.height / 4));
    }

    /// A click on the picture asks why that pixel is as it is.
    fn click(&mut self, at: Position, debugger: &Debugger) -> Option<Request> {
        if !self.area.contains(at) {
            return None;
        }
        self.select((at.x - self.area.x).into(), (at.y - self.area.y).into());
        self.why(debugger)
    }

    fn variable(&self, debugger: &Debugger) -> Option<Variable> {
        let (x, y) = self.drawn.as_ref()?.0.pixel_at(self.cell()?)?;
        debugger
            .machine()
            .cell(debugger.machine().devices()?.pixel(x, y))
    }
}
