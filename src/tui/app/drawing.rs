//! Drawing a frame: the panes, the lines below them, and the prompt or help that is open.

use std::mem::take;

use ratatui::prelude::*;

use super::{App, Mode};
use crate::debugger::Standing;
use crate::display::Image;
use crate::tui::status::{cut_to, hints};
use crate::tui::text;

impl App {
    /// Brings the panes to where the machine is. It may replay a little, so it is no part of `draw`.
    pub fn prepare(&mut self) {
        self.is_browsing &= self.run.is_running;
        if !self.is_browsing && take(&mut self.has_moved) {
            self.workspace
                .follow_session(&mut self.session, self.run.is_running);
            if self.standing() == Some(Standing::AtParting)
                && self.workspace.answer().is_none()
                && let Some(parting) = self
                    .session
                    .reference
                    .as_ref()
                    .and_then(|one| one.parting())
            {
                self.workspace.open_outcome(parting, &self.session);
            }
        }
    }

    fn standing(&self) -> Option<Standing> {
        Some(self.session.reference.as_ref()?.standing(self.debugger()))
    }

    /// With the size of a cell in pixels, a machine's screen may be drawn as an [`App::image`].
    pub fn set_cell_size(&mut self, size: Option<Size>) {
        self.workspace.highlights.cell_size = size;
    }

    /// What is to be laid over the last frame.
    pub fn image(&self) -> Option<&Image> {
        self.workspace
            .image()
            .filter(|_| !matches!(self.mode, Mode::Help(_)))
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let window = frame.area();
        let width = window.width.into();
        let debugger = &self.session.debugger;
        let config = &self.config;

        // The last row has the hints or the prompt. Above it is the status, or else the hints that did not fit.
        let [hints, more_hints] = match self.mode {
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
            _ if self.run.is_running => [self.run.hint(debugger, config), Default::default()],
            _ => hints::for_panes(&self.workspace, &self.session, config, width),
        };
        let mut bottom = match &self.mode {
            Mode::Prompt(prompt) if let Some(line) = prompt.candidates(&config.theme) => vec![line],
            _ if self.run.is_running => self.status.lines(None, config, width),
            _ => self.status.lines(
                hints::when_idle(&self.workspace, &self.session),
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
        self.workspace.draw(
            &self.session,
            !self.run.is_playing(),
            above,
            frame.buffer_mut(),
        );
        match &mut self.mode {
            Mode::Panes | Mode::Replacing(_) => {}
            Mode::Prompt(prompt) => prompt.draw(frame, &self.session, &config.theme),
            Mode::Help(help) => help.draw(config, window, frame.buffer_mut()),
        }
    }
}
