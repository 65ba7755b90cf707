//! The commands that wait their turn: the rest of a line with `;`, a breakpoint's commands, and what follows a reload.
//!
//! A front end gives each typed line to [`Agenda::enter`], and calls `Session::execute_next` for as long as there is
//! an [`Agenda::next_command`] and no move is under way.

use std::collections::VecDeque;

use crate::debugger::{BreakpointId, CommandError, Side, command};

/// Commands, each with the side that it is for, unless that is the chosen one.
type Waiting = VecDeque<(Option<Side>, String)>;

#[derive(Default)]
pub struct Agenda {
    waiting: Waiting,
    /// What an empty line stands for.
    repetition: Vec<String>,
    recording: Option<Recording>,
}

/// The list that `commands` has begun, and that `end` gives to these breakpoints.
pub(super) struct Recording {
    pub ids: Vec<BreakpointId>,
    pub commands: Vec<String>,
}

impl Agenda {
    /// Puts the commands of some typed text in place of any that are waiting. No text repeats the last.
    pub fn enter(&mut self, text: &str) {
        let mut commands = command::commands_in(text);
        if !self.is_recording() {
            if text.trim().is_empty() {
                commands.clone_from(&self.repetition);
            }
            let repeated = commands.iter().map(|line| command::repetition(line));
            self.repetition = repeated.collect::<Option<_>>().unwrap_or_default();
        }
        self.waiting = commands.into_iter().map(|line| (None, line)).collect();
    }

    /// Has a command done before those that are waiting.
    pub fn put_first(&mut self, side: Side, line: String) {
        self.waiting.push_front((Some(side), line));
    }

    pub fn next_command(&self) -> Option<String> {
        self.waiting.front().map(|(_, line)| line.clone())
    }

    /// Whether an empty line would do anything.
    pub fn can_repeat(&self) -> bool {
        !self.repetition.is_empty()
    }

    /// Whether typed commands go into a breakpoint's list, until `end`.
    pub fn is_recording(&self) -> bool {
        self.recording.is_some()
    }

    /// Takes the commands that wait for a run, so that one which is typed meanwhile does not take their place.
    pub fn set_aside(&mut self) -> Waiting {
        std::mem::take(&mut self.waiting)
    }

    pub fn put_back(&mut self, waiting: Waiting) {
        self.waiting.extend(waiting);
    }

    /// Drops the commands that are waiting, and a list that has not got its `end`.
    pub fn give_up(&mut self) {
        self.waiting.clear();
        self.recording = None;
    }

    pub(super) fn take_next(&mut self, chosen: Side) -> Option<(Side, String)> {
        let (side, line) = self.waiting.pop_front()?;
        Some((side.unwrap_or(chosen), line))
    }

    /// Drops the commands after one that has failed. A list whose `end` is among them goes too.
    pub(super) fn note_failure(&mut self) {
        if self.waiting.drain(..).any(|(_, line)| line.trim() == "end") {
            self.recording = None;
        }
        self.repetition.clear();
    }

    pub(super) fn start_recording(&mut self, ids: Vec<BreakpointId>) {
        self.recording = Some(Recording {
            ids,
            commands: Vec::new(),
        });
    }

    /// Adds a command to the list, or at `end` returns that.
    pub(super) fn record(&mut self, line: &str) -> Result<Option<Recording>, CommandError> {
        match line.trim() {
            "end" => return Ok(self.recording.take()),
            "silent" => {}
            _ => _ = command::for_breakpoint(line)?,
        }
        if let Some(recording) = &mut self.recording {
            recording.commands.push(line.trim().into());
        }
        Ok(None)
    }
}
