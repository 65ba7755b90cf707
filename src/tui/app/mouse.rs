//! What a click, a drag and the wheel do.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Position;

use super::stage::{Mode, Stage};
use super::tasks::Tasks;
use crate::debugger::Side;
use crate::tui::config::Motion;

const WHEEL_ROWS: isize = 3;

/// Whether it picks out a place, as a movement or a release does not.
pub fn is_aimed(mouse: MouseEvent) -> bool {
    use MouseEventKind::{Down, ScrollDown, ScrollUp};
    matches!(mouse.kind, ScrollUp | ScrollDown | Down(MouseButton::Left))
}

pub fn handle(stage: &mut Stage, tasks: &mut Tasks, mouse: MouseEvent) {
    use MouseEventKind::{Down, Drag, ScrollDown, ScrollUp};
    let at = Position::new(mouse.column, mouse.row);
    let wheel = Motion::Rows(if mouse.kind == ScrollUp {
        -WHEEL_ROWS
    } else {
        WHEEL_ROWS
    });
    if is_aimed(mouse) && matches!(stage.mode, Mode::Panes) && stage.workspace.is_on_other_side(at)
    {
        stage.choose_side(stage.workspace.side.other());
    }
    let debugger = stage.session.on(stage.workspace.side);
    match (&mut stage.mode, mouse.kind) {
        (Mode::Help(help), ScrollUp | ScrollDown) => help.scroll(wheel),
        (Mode::Panes, ScrollUp | ScrollDown)
            if let Some((pane, _)) = stage.workspace.pane_at(at) =>
        {
            let request = stage.workspace.go(pane, wheel, debugger);
            tasks.carry_out(stage, request);
        }
        (Mode::Panes, Down(MouseButton::Left) | Drag(MouseButton::Left))
            if let Some(step) = stage
                .workspace
                .timeline
                .step_at(at, &stage.session.debugger) =>
        {
            stage.status.clear();
            tasks.perform(stage, Side::Program, |debugger| debugger.goto(step));
        }
        (Mode::Panes, Down(MouseButton::Left))
            if let Some((pane, area)) = stage.workspace.pane_at(at) =>
        {
            stage.status.clear();
            let request = stage.workspace.click(pane, area, at, debugger);
            tasks.carry_out(stage, request);
        }
        _ => {}
    }
}
