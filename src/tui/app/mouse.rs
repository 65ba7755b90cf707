//! What a click, a drag and the wheel do.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::{App, Mode};
use crate::debugger::Side;
use crate::tui::config::Motion;

const WHEEL_ROWS: isize = 3;

impl App {
    pub(super) fn use_mouse(&mut self, mouse: MouseEvent) {
        use MouseEventKind::{Down, Drag, ScrollDown, ScrollUp};
        let at = Position::new(mouse.column, mouse.row);
        let wheel = Motion::Rows(if mouse.kind == ScrollUp {
            -WHEEL_ROWS
        } else {
            WHEEL_ROWS
        });
        let is_aimed = matches!(mouse.kind, ScrollUp | ScrollDown | Down(MouseButton::Left));
        self.has_just_typed &= !is_aimed;
        if is_aimed && matches!(self.mode, Mode::Panes) && self.workspace.is_on_other_side(at) {
            self.choose_side(self.workspace.side.other());
        }
        let debugger = self.session.on(self.workspace.side);
        match (&mut self.mode, mouse.kind) {
            (Mode::Help(help), ScrollUp | ScrollDown) => help.scroll(wheel),
            (Mode::Panes, ScrollUp | ScrollDown)
                if let Some((pane, _)) = self.workspace.pane_at(at) =>
            {
                let request = self.workspace.go(pane, wheel, debugger);
                self.carry_out(request);
            }
            (Mode::Panes, Down(MouseButton::Left) | Drag(MouseButton::Left))
                if let Some(step) = self.workspace.timeline.step_at(at, &self.session.debugger) =>
            {
                self.status.clear();
                self.perform(Side::Program, |debugger| debugger.goto(step));
            }
            (Mode::Panes, Down(MouseButton::Left))
                if let Some((pane, area)) = self.workspace.pane_at(at) =>
            {
                self.status.clear();
                let request = self.workspace.click(pane, area, at, debugger);
                self.carry_out(request);
            }
            _ => {}
        }
    }
}
