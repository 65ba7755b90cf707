//! The screen's part in the session's agenda: commands that wait their turn, and what breakpoints' commands print.

use std::mem::take;

use crossterm::event::KeyCode;

use super::{App, Task};
use crate::debugger::{Reason, Reply};
use crate::tui::config::{Key, Look};
use crate::tui::panes::{Answer, PaneId};
use crate::tui::prompt::Purpose;

/// A longer reply gets a pane.
pub const MAX_MESSAGE_LINES: usize = 2;

impl App {
    /// Does the first command of a line, and leaves the others as a task.
    pub(super) fn execute(&mut self, line: &str) {
        self.session.agenda.enter(line);
        self.execute_waiting();
    }

    /// Sees to it that the next command gets its turn, or is asked for if a breakpoint's list is being typed.
    pub(super) fn plan_next(&mut self) {
        let is_typed_already = |task: &Task| matches!(task, Task::Command(_));
        if self.session.agenda.next_command().is_some() {
            self.tasks.retain(|task| *task != Task::Agenda);
            self.tasks.push_front(Task::Agenda);
        } else if self.session.agenda.is_recording() && !self.tasks.iter().any(is_typed_already) {
            let advice = "Type the breakpoint's commands, and then `end`. Esc gives up.";
            self.status.say(advice, Look::Strong);
            self.prompt(Purpose::Command, "");
        }
    }

    /// The prompt closes after each command, but as in gdb, Enter goes on repeating that command until some other key.
    pub(super) fn repeats_typed_command(&mut self, key: Key) -> bool {
        let repeats = take(&mut self.has_just_typed)
            && key.code == KeyCode::Enter
            && self.session.agenda.can_repeat();
        if repeats {
            self.has_just_typed = true;
            self.execute("");
        }
        repeats
    }

    /// The lines that breakpoints' commands have printed during a move, once that has ended with `reply`.
    pub(super) fn transcript_before(&mut self, reply: &Reply) -> Vec<String> {
        match reply {
            Reply::Moved(Reason::Interrupted | Reason::Waiting(_)) => Vec::new(),
            _ => self.session.take_transcript(),
        }
    }

    /// The pane is left to a fault or an answer that has it.
    pub(super) fn show_transcript(&mut self, lines: Vec<String>) {
        if lines.len() > MAX_MESSAGE_LINES && self.workspace.answer().is_none() {
            self.workspace
                .open(Answer::text("Breakpoint commands", lines), PaneId::Code);
        } else {
            self.status.say_all(lines, Look::Strong);
        }
    }
}
