//! What the mouse does.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Margin, Position, Rect};

use super::app::{App, Mode};
use super::layout::Pane;
use super::panes::Motion;
use super::timeline;

const WHEEL_ROWS: isize = 3;

impl App {
    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let at = Position::new(mouse.column, mouse.row);
        let wheel = match mouse.kind {
            MouseEventKind::ScrollUp => Some(Motion::Rows(-WHEEL_ROWS)),
            MouseEventKind::ScrollDown => Some(Motion::Rows(WHEEL_ROWS)),
            _ => None,
        };
        match (&mut self.mode, wheel) {
            (Mode::Help(help), Some(motion)) => return help.scroll(motion),
            (Mode::Panes, _) => {}
            _ => return,
        }
        let is_press = mouse.kind == MouseEventKind::Down(MouseButton::Left);
        // The top border, which has the title, counts as the pane's own.
        let under = self
            .areas
            .iter()
            .rev()
            .find(|(_, area)| area.contains(at))
            .copied();
        match (wheel, under) {
            _ if self.timeline_area.contains(at)
                && (is_press || mouse.kind == MouseEventKind::Drag(MouseButton::Left)) =>
            {
                let (step, _) = timeline::steps_of(
                    at.x - self.timeline_area.x,
                    self.timeline_area.width,
                    self.debugger().furthest(),
                );
                self.message.clear();
                self.execute(&format!("goto {step}"));
            }
            (Some(motion), Some((pane, _))) => self.go(pane, motion),
            (None, Some((pane, area))) if is_press => {
                self.click(pane, area.inner(Margin::new(1, 1)), at)
            }
            _ => {}
        }
    }

    fn click(&mut self, pane: Pane, inner: Rect, at: Position) {
        self.message.clear();
        self.focus_on(pane);
        if !inner.contains(at) {
        } else if pane == Pane::Screen {
            if self.panes.screen.click(at) {
                self.why();
            }
        } else if pane == Pane::Console {
            if self.panes.console.click(at) {
                self.why();
            }
        } else if let Some(row) = self.panes.cursor(pane).row_at(at.y - inner.y) {
            self.panes.cursor(pane).select_in_place(row);
            self.selection_changed(pane);
            if pane == Pane::Code && self.panes.code.is_in_gutter(at.x - inner.x) {
                self.toggle_breakpoint();
            }
        }
    }
}
