//! What every pane can do. The defaults suit a list of rows.

use ratatui::prelude::*;

use super::cursor::Cursor;
use super::view::View;
use crate::debugger::Debugger;
use crate::tui::config::Motion;
use crate::tui::request::Request;
use crate::vm::Variable;

pub trait Pane {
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
