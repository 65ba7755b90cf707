//! The machine's own screen, with a cursor for asking about its pixels.

use std::rc::Rc;

use ratatui::prelude::*;

use super::{Pane, View};
use crate::debugger::Debugger;
use crate::display::{Drawing, Image};
use crate::tui::config::{Look, Motion};
use crate::tui::request::Request;
use crate::vm::{Picture, Variable};

#[derive(Default)]
pub struct Screen {
    /// Many programs never draw, so the pane takes no room until one does or is played.
    pub is_used: bool,
    picture: Option<Rc<Picture>>,
    /// The picture as last drawn in dots, and the room that it had.
    drawn: Option<(Drawing, Size)>,
    /// It takes the place of the dots where the terminal and the room allow.
    image: Option<Image>,
    /// Where either went.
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
        if picture.as_ref() != self.picture.as_deref() {
            self.is_used |= picture
                .as_ref()
                .is_some_and(|picture| picture.pixels.contains(&true));
            self.picture = picture.map(Rc::new);
            self.drawn = None;
        }
    }

    pub fn image(&self) -> Option<&Image> {
        self.image.as_ref()
    }

    fn draw_dots(&mut self, picture: &Picture, view: View, room: Rect, buffer: &mut Buffer) {
        self.drawn.take_if(|(_, size)| *size != room.as_size());
        let (drawing, _) = self
            .drawn
            .get_or_insert_with(|| (Drawing::new(picture, room.as_size()), room.as_size()));
        self.area = room.centered(drawing.size.width.into(), drawing.size.height.into());
        drawing.render(self.area, buffer);
        buffer.set_style(self.area, view.style(Look::Paper));
        if view.style(Look::Paper).bg.is_none() {
            self.mark_edges(view, room, buffer);
        }
        if let Some(cell) = self.cell() {
            view.mark_selected(
                buffer,
                Rect::new(self.area.x + cell.x, self.area.y + cell.y, 1, 1),
            );
        }
    }

    /// Shows how wide the picture is, for when it has the colour of the terminal.
    fn mark_edges(&self, view: View, room: Rect, buffer: &mut Buffer) {
        for x in [self.area.x.wrapping_sub(1), self.area.right()] {
            let edge = Rect::new(x, self.area.y, 1, self.area.height);
            for position in edge.intersection(room).positions() {
                buffer[position]
                    .set_char('┊')
                    .set_style(view.style(Look::Border));
            }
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
        let index = |share: f32, count: u16| (share * f32::from(count)) as u16;
        match (self.cursor, &self.image) {
            _ if self.area.is_empty() => None,
            (Some((x, y)), _) => Some(Position::new(
                index(x, self.area.width),
                index(y, self.area.height),
            )),
            (None, Some(image)) => Some(image.first_mark()),
            (None, None) => Some(self.drawn.as_ref()?.0.first_mark()),
        }
    }
}

impl Pane for Screen {
    fn need(&mut self, view: View, room: Size) -> Size {
        let Some(picture) = &self.picture else {
            return Size::ZERO;
        };
        match image_in(picture, view, room.into()) {
            Some(image) => image.area.as_size(),
            None => Drawing::size_in(picture, room),
        }
    }

    fn draw(&mut self, view: View, room: Rect, buffer: &mut Buffer) -> String {
        let Some(picture) = self.picture.clone() else {
            return "Screen".into();
        };
        self.image = image_in(&picture, view, room);
        if let Some(area) = self.image.as_ref().map(|image| image.area) {
            self.area = area;
            let cursor = view.is_focused.then(|| self.cell()).flatten();
            self.image
                .iter_mut()
                .for_each(|image| image.cursor = cursor);
            // No other cell looks like these, so all are written again when the image goes, which rubs it out.
            buffer.set_style(area, Style::new().hidden());
            self.mark_edges(view, room, buffer);
        } else {
            self.draw_dots(&picture, view, room, buffer);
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
        let cell = self.cell()?;
        let (x, y) = match &self.image {
            Some(image) => image.pixel_at(cell),
            None => self.drawn.as_ref()?.0.pixel_at(cell)?,
        };
        debugger
            .machine()
            .cell(debugger.machine().devices()?.pixel(x, y))
    }
}

fn image_in(picture: &Rc<Picture>, view: View, room: Rect) -> Option<Image> {
    Image::within(picture, room, view.highlights.cell_size?)
}
