//! Drawing a frame: the panes, the lines below them, and the prompt or help that is open.

use ratatui::prelude::*;

use super::stage::{Mode, Stage};
use crate::tui::status::{cut_to, hints};
use crate::tui::text;

pub fn draw(stage: &mut Stage, frame: &mut Frame) {
    let window = frame.area();
    let width = window.width.into();
    let debugger = &stage.session.debugger;
    let config = &stage.config;

    // The last row has the hints or the prompt. Above it is the status, or else the hints that did not fit.
    let [hints, more_hints] = match stage.mode {
        Mode::Prompt(_) => Default::default(),
        Mode::Replacing(_) => [
            hints::while_busy(
                "y overwrites it.",
                "n",
                "or any other key keeps it",
                &config.theme,
            ),
            Line::default(),
        ],
        _ if stage.run.is_running => [stage.run.hint(debugger, config), Default::default()],
        _ => hints::for_panes(&stage.workspace, &stage.session, config, width),
    };
    let mut bottom = match &stage.mode {
        Mode::Prompt(prompt) if let Some(line) = prompt.candidates(&config.theme) => vec![line],
        _ if stage.run.is_running => stage.status.lines(None, config, width),
        _ => stage.status.lines(
            hints::when_idle(&stage.workspace, &stage.session),
            config,
            width,
        ),
    };
    cut_to(&mut bottom, usize::from(window.height / 4).max(1));
    if bottom.is_empty() {
        bottom.push(more_hints);
    }
    bottom.push(hints);

    let mut above = window;
    for line in bottom.into_iter().rev() {
        text::put(frame.buffer_mut(), text::last_row(above), line);
        above.height = above.height.saturating_sub(1);
    }
    stage.workspace.draw(
        &stage.session,
        !stage.run.is_playing(),
        above,
        frame.buffer_mut(),
    );
    match &mut stage.mode {
        Mode::Panes | Mode::Replacing(_) => {}
        Mode::Prompt(prompt) => prompt.draw(frame, &stage.session, &config.theme),
        Mode::Help(help) => help.draw(config, window, frame.buffer_mut()),
    }
}
