//! What every pane can do, and all that it may look at while it draws.

use std::collections::HashMap;
use std::ops::Range;

use ratatui::prelude::*;

use super::cursor::Cursor;
use crate::debugger::{Debugger, Effect};
use crate::tui::config::{Look, Motion, Theme};
use crate::tui::request::Request;
use crate::tui::text;
use crate::vm::{Form, Location, Pc, Variable};

/// The defaults suit a list of rows.
pub trait Pane {
    /// The size that would show all of its content, if it can have as much as `room`.
    fn need(&mut self, view: View, room: Size) -> Size;

    /// Draws the pane's content, and returns its title.
    fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) -> String;

    /// Moves the selection.
    fn go(&mut self, motion: Motion, debugger: &Debugger);

    /// Selects the next match of `needle`, and says whether there is one.
    fn find(&mut self, _needle: &str, _: View) -> bool {
        false
    }

    /// The cursor of a pane that is a list.
    fn cursor(&mut self) -> Option<&mut Cursor> {
        None
    }

    fn click(&mut self, at: Position, debugger: &Debugger) -> Option<Request> {
        self.cursor()?.click(at)?;
        self.on_select(debugger)
    }

    /// What must follow when the selection has moved.
    fn on_select(&self, _: &Debugger) -> Option<Request> {
        None
    }

    /// The value that is selected.
    fn variable(&self, _: &Debugger) -> Option<Variable> {
        None
    }

    /// The question `why`, about what is selected.
    fn why(&self, debugger: &Debugger) -> Option<Request> {
        self.variable(debugger).map(Request::WhyValue)
    }
}

const FORMS: [Form; 4] = [Form::Integer, Form::Float, Form::Character, Form::Hex];

/// How values and text are shown, the same in every pane.
#[derive(Default)]
pub struct Highlights {
    pub theme: Theme,
    /// In pixels, where the terminal can show images.
    pub cell_size: Option<Size>,
    /// What the last instruction wrote.
    pub changed: Effect,
    /// What the steps before it wrote, latest first, where a grid needs to know.
    pub lately_written: Vec<Location>,
    /// The cells that the next instruction reads.
    pub operands: Vec<Location>,
    /// The element that it writes.
    pub destination: Option<Location>,
    /// The forms that the user chose for values, by their names.
    pub forms: HashMap<String, Form>,
    pub search: String,
    /// The cells of the variables that differ from the other side's.
    pub differing: Vec<Range<Location>>,
    /// The instructions that run for the reference's statement.
    pub statement: Vec<Pc>,
    /// What stands before a file's name in the code's title.
    pub file_prefix: String,
    /// What the code's title says of a reference that is not in step.
    pub remark: &'static str,
}

impl Highlights {
    pub fn view<'a>(&'a self, debugger: &'a Debugger) -> View<'a> {
        View {
            debugger,
            highlights: self,
            is_focused: false,
        }
    }

    /// Shows a value in the next of decimal, float, character and hex.
    pub fn cycle_form(&mut self, variable: Variable) {
        let own = variable.value.map(|value| value.form);
        let shown = self.forms.remove(&variable.name).or(own);
        let index = FORMS
            .iter()
            .position(|&form| Some(form) == shown)
            .unwrap_or(0);
        let next = FORMS[(index + 1) % FORMS.len()];
        // Back at its own form, a cell is again shown by whatever it comes to hold.
        if Some(next) != own {
            self.forms.insert(variable.name, next);
        }
    }
}

#[derive(Clone, Copy)]
pub struct View<'a> {
    pub debugger: &'a Debugger,
    pub highlights: &'a Highlights,
    /// Whether the pane being drawn has the focus.
    pub is_focused: bool,
}

impl View<'_> {
    pub fn focused(self, is_focused: bool) -> Self {
        Self { is_focused, ..self }
    }

    pub fn span(self, text: impl AsRef<str>, look: Look) -> Span<'static> {
        self.highlights.theme.span(text, look)
    }

    pub fn style(self, look: Look) -> Style {
        self.highlights.theme.style(look)
    }

    pub fn has_changed(self, cells: &Range<Location>) -> bool {
        self.highlights
            .changed
            .accesses
            .iter()
            .any(|access| access.touches(cells))
    }

    /// The cells that the last instruction wrote, latest first, and then those that the next one writes or reads.
    pub fn touched(self) -> impl Iterator<Item = Location> {
        let written = self.highlights.changed.accesses.iter().rev();
        let operands = self.highlights.operands.iter().copied();
        written
            .map(|access| access.location)
            .chain(self.highlights.destination)
            .chain(operands)
    }

    pub fn differs(self, variable: &Variable) -> bool {
        self.highlights.differing.contains(&variable.extent())
    }

    /// A value in the form chosen for it.
    pub fn value_text(self, variable: &Variable) -> Option<String> {
        self.debugger
            .scope()
            .text_of(variable, self.highlights.forms.get(&variable.name).copied())
    }

    /// Lays a bar over `area`. It takes the place of the text's own colours, which might not read on it.
    pub fn bar(self, buffer: &mut Buffer, area: Rect, look: Look) {
        let plain = Style::new()
            .fg(Color::Reset)
            .bg(Color::Reset)
            .not_dim()
            .not_reversed();
        buffer.set_style(area, plain.patch(self.style(look)));
    }

    /// Marks `area` as the selection, if the pane has the focus.
    pub fn mark_selected(self, buffer: &mut Buffer, area: Rect) {
        if self.is_focused {
            self.bar(buffer, area, Look::Selected);
        }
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
        for (offset, index) in cursor.fit(count, area).enumerate() {
            let row = text::row(area, offset);
            draw(buffer, row, index);
            if index == cursor.selected {
                self.mark_selected(buffer, row);
            }
        }
    }

    /// What an empty list shows.
    pub fn say_none(self, buffer: &mut Buffer, area: Rect) {
        text::put(buffer, area, self.span("none", Look::Faint));
    }
}
