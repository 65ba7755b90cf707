//! Keys that come while the program runs. Those that need it to be stopped wait until it is.

use std::mem::take;

use super::{App, Mode, Task};
use crate::tui::config::{Action, Key, Look, QUIT};
use crate::tui::events::Event;

impl App {
    pub(super) fn handle_in_run(&mut self, event: Event) {
        if !matches!(self.mode, Mode::Panes) {
            return self.handle_between_slices(event);
        }
        match event {
            Event::Key(key) if key.is_cancel() || key.is_suspend() => {
                self.wants_suspend = key.is_suspend();
                self.interrupt();
            }
            Event::Key(key) if self.config.keymap.action(key) == Some(&Action::Play) => {
                self.press(key)
            }
            Event::Key(key) if self.acts_in_run(key) => self.handle_between_slices(event),
            Event::Mouse(_) => self.handle_between_slices(event),
            _ => self.type_ahead(event),
        }
    }

    fn acts_in_run(&self, key: Key) -> bool {
        use Action::*;
        match self.config.keymap.action(key) {
            Some(ToggleBreakpoint | Prompt | Redraw | Suspend) => true,
            // After a key that waits, these may be letters of the input that the program is about to read.
            Some(
                Move(_) | NextPane | PreviousPane | Follow | Search | Zoom | Help | Input | Mark
                | Save | Load,
            ) => self.typed_ahead.is_empty(),
            action => action == Some(&QUIT),
        }
    }

    fn type_ahead(&mut self, event: Event) {
        self.typed_ahead.push_back(event);
        self.status.clear();
        self.status
            .say("What you typed waits until the run stops.", Look::Faint);
    }

    /// Handles an event as if the run had stopped here. It then goes on, unless the event has moved the program or
    /// opened an answer, which the run would sweep away.
    fn handle_between_slices(&mut self, event: Event) {
        let place = |app: &Self| (app.debugger().step(), app.workspace.panes.answers.len());
        let cursor = |app: &Self| (app.workspace.focus, app.workspace.panes.code.line());
        let place_before = place(self);
        let cursor_before = cursor(self);
        let mut after_run = take(&mut self.tasks);
        let rest_of_line = self.session.agenda.set_aside();

        self.run.is_running = false;
        self.route(event);
        while !self.run.is_running && self.has_task() {
            self.do_task();
        }

        if place(self) == place_before {
            self.run.is_running = true;
            self.session.agenda.put_back(rest_of_line);
            self.is_browsing |= cursor(self) != cursor_before;
        } else {
            after_run.retain(Task::outlasts_interrupt);
            self.typed_ahead.clear();
        }
        self.tasks.extend(after_run);
    }
}
