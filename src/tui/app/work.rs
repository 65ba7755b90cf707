//! The work between events: the run under way, the commands that wait for it, and what is counted when all is idle.

use std::mem::take;
use std::time::Duration;

use super::{App, Mode, Task};
use crate::debugger::{Side, describe};
use crate::session::remembered;
use crate::tui::config::Look;

impl App {
    /// Whether there is work that new keys come after. An open prompt or page holds the run and the tasks up.
    pub fn is_busy(&self) -> bool {
        if self.run.is_running {
            matches!(self.mode, Mode::Panes)
        } else {
            self.has_task() || !self.typed_ahead.is_empty()
        }
    }

    pub(super) fn has_task(&self) -> bool {
        !self.tasks.is_empty() && matches!(self.mode, Mode::Panes)
    }

    /// How long the run must be left alone to keep real time.
    pub fn delay(&mut self) -> Option<Duration> {
        let delay = self.run.player.delay(self.session.debugger.paced_time());
        delay.filter(|_| self.run.is_running && self.is_busy())
    }

    /// Does a little of what is pending, and says whether there was anything.
    pub fn work(&mut self) -> bool {
        if !self.is_busy() {
            return !self.run.is_running && self.work_while_idle();
        } else if self.run.player.is_blocked() {
            return false;
        } else if take(&mut self.run.is_running) {
            // If the reply is only a pause, showing it sets `is_running` again.
            if let Some(reply) = self.run.advance(&mut self.session, &mut self.status) {
                self.show(reply);
            }
            self.stop_playing_if_stopped();
        } else if self.has_task() {
            self.do_task();
        } else if let Some(event) = self.typed_ahead.pop_front() {
            self.handle(event);
        }
        true
    }

    pub(super) fn do_task(&mut self) {
        match self.tasks.pop_front() {
            Some(Task::ReplayToSavedStep) => {
                self.status.say_all(self.session.arrive(), Look::Warning);
                self.match_session();
                self.has_moved = true;
            }
            Some(Task::Command(line)) => self.execute(&line),
            Some(Task::Agenda) => self.execute_waiting(),
            Some(Task::RestoreBreakpoints) if let Some(folder) = &self.state_folder => {
                let notes = remembered::recall(&mut self.session, folder);
                self.status.say_all(notes.unwrap_or_default(), Look::Strong);
            }
            _ => {}
        }
    }

    /// All of it gets a turn at once, since each turn is followed by a frame.
    fn work_while_idle(&mut self) -> bool {
        if let Some(reference) = &mut self.session.reference
            && reference.follow_a_little(&mut self.session.debugger)
        {
            self.has_moved = true;
            return true;
        }
        let mut has_worked = false;
        for side in [Side::Program]
            .into_iter()
            .chain(self.pair.as_ref().map(|_| Side::Reference))
        {
            let debugger = self.session.on_mut(side);
            has_worked |= debugger.count_hits() | debugger.extend_profile();
        }
        has_worked
    }

    /// The user has interrupted the move under way.
    pub fn interrupt(&mut self) {
        self.drop_commands();
        if !take(&mut self.typed_ahead).is_empty() {
            self.status.clear();
        }
        self.has_moved = true;
        self.run.stop(&mut self.session.debugger);
        self.workspace.end_play(false);
        let transcript = self.session.take_transcript();
        self.show_transcript(transcript);
        self.status.say(
            format!("Interrupted at {}.", describe::position(self.debugger())),
            Look::Warning,
        );
    }

    /// Drops what was to follow a move that the user has given up.
    pub(super) fn drop_commands(&mut self) {
        self.session.agenda.give_up();
        self.tasks.retain(Task::outlasts_interrupt);
    }

    pub(super) fn execute_next(&mut self, lines: Vec<String>) {
        for line in lines.into_iter().rev() {
            self.tasks.push_front(Task::Command(line));
        }
    }

    pub(super) fn compare_output_next(&mut self) {
        self.session
            .agenda
            .put_first(Side::Program, "expect".into());
    }
}
