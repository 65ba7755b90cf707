//! What a key or a paste does, in the part that has the keys.

use std::ops::ControlFlow;

use crossterm::event::KeyCode;

use super::{App, Mode, Task};
use crate::debugger::Side;
use crate::debugger::command::{Arguments, Command};
use crate::tui::config::{Action, Key, Look, QUIT};
use crate::tui::help::Help;
use crate::tui::message::Message;
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::request::Request;

/// The most that a count repeats a command which takes no count of its own.
const MAX_REPEATS: u64 = 1000;

impl App {
    pub(super) fn press(&mut self, key: Key) {
        match &mut self.mode {
            Mode::Panes => self.press_in_panes(key),
            _ if key.is_suspend() => self.wants_suspend = true,
            _ if key.is_redraw() => self.wants_redraw = true,
            Mode::Help(help) => {
                if help.press(key, &self.config.keymap).is_break() {
                    self.mode = Mode::Panes;
                }
            }
            Mode::Prompt(prompt) => {
                let outcome = prompt.press(key, &mut self.history, &self.session);
                self.close_prompt_if_done(outcome);
            }
            Mode::Replacing(path) => {
                let path = path.clone();
                self.mode = Mode::Panes;
                self.replace_if_agreed(&path, key);
            }
        }
    }

    /// A paste is text, and never keys.
    pub(super) fn paste(&mut self, text: &str) {
        match &mut self.mode {
            Mode::Prompt(prompt) => {
                let outcome = prompt.paste(text);
                self.close_prompt_if_done(outcome);
            }
            Mode::Panes => {
                self.status.clear();
                self.status.add(
                    Message::strong("A paste needs a field.")
                        .offer(Action::Prompt, "opens one for commands")
                        .offer(Action::Input, "one for input"),
                );
            }
            Mode::Help(help) => help.paste(text),
            Mode::Replacing(_) => {}
        }
    }

    fn close_prompt_if_done(&mut self, outcome: ControlFlow<Option<Request>>) {
        if let ControlFlow::Break(request) = outcome {
            self.mode = Mode::Panes;
            self.status.clear();
            self.has_just_typed = matches!(request, Some(Request::Execute(_)));
            if request.is_none() && self.session.agenda.is_recording() {
                self.drop_commands();
            }
            self.carry_out(request);
        }
    }

    fn press_in_panes(&mut self, key: Key) {
        if self.config.keymap.action(key) == Some(&Action::Redraw) {
            // What was said last may be the very thing that was spoilt.
            return self.act(Action::Redraw, None);
        }
        self.status.clear();
        if self.repeats_typed_command(key) {
            return;
        }
        let count = self.status.count.take();
        if key.is_cancel() {
            if count.is_none() && !self.workspace.dismiss() && key.code != KeyCode::Esc {
                self.status
                    .add(Message::strong("Nothing is running.").offer(QUIT, "quits"));
            }
        } else if let Some(action) = self.config.keymap.action(key) {
            self.act(action.clone(), count);
        } else if let Some(digit) = key.character().and_then(|typed| typed.to_digit(10)) {
            let count = count
                .unwrap_or(0)
                .saturating_mul(10)
                .saturating_add(digit.into());
            self.status.count = (count > 0).then_some(count);
        } else {
            self.status.add(
                Message::strong(&format!("{key} does nothing."))
                    .offer(Action::Help, "lists the keys"),
            );
        }
    }

    /// `count` is the number typed before the key.
    fn act(&mut self, action: Action, count: Option<u64>) {
        let times = count.unwrap_or(1);
        match action {
            Action::Execute(line) => self.repeat(&line, count),
            _ if action.needs_devices() && !self.has_devices() => self
                .status
                .say("This machine has no screen or keyboard.", Look::Warning),
            Action::Play => self.play(),
            Action::EarlierPicture => {
                self.perform(Side::Program, |debugger| debugger.earlier_picture(times))
            }
            Action::LaterPicture => {
                self.perform(Side::Program, |debugger| debugger.later_picture(times))
            }
            Action::Problems => self.list_problems(),
            Action::Follow => {
                self.is_browsing = false;
                self.has_moved = true;
            }
            Action::ToggleMouse => {
                self.config.mouse ^= true;
                let state = if self.config.mouse {
                    "on"
                } else {
                    "off, so the terminal can select text"
                };
                self.status
                    .say(format!("The mouse is {state}."), Look::Strong);
            }
            Action::Prompt => self.prompt(Purpose::Command, ""),
            Action::Mark => self.prompt(Purpose::Command, "mark "),
            Action::Search => self.prompt(Purpose::Search, ""),
            Action::Input => self.prompt(Purpose::Input { is_awaited: false }, ""),
            Action::Save => self.prompt(Purpose::Save, ""),
            Action::Load => self.prompt(Purpose::Load, ""),
            Action::Help => self.mode = Mode::Help(Help::new(&self.session)),
            Action::Redraw => self.wants_redraw = true,
            Action::Suspend => self.wants_suspend = true,
            _ => {
                let arranges = matches!(
                    action,
                    Action::Hide | Action::ShowAll | Action::Widen(_) | Action::Heighten(_)
                );
                let request =
                    self.workspace
                        .act(action, count, self.session.on(self.workspace.side));
                if arranges {
                    self.chosen_layout = Some(self.workspace.layout.clone());
                }
                self.carry_out(request);
            }
        }
    }

    fn repeat(&mut self, line: &str, count: Option<u64>) {
        let takes_count = Command::split(line)
            .is_ok_and(|(command, rest)| command.arguments == Arguments::Number && rest.is_empty());
        match count {
            Some(count) if takes_count => self.execute(&format!("{line} {count}")),
            Some(count) => self
                .tasks
                .extend((0..count.min(MAX_REPEATS)).map(|_| Task::Command(line.into()))),
            None => self.execute(line),
        }
    }

    pub(super) fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.mode = Mode::Prompt(Prompt::new(purpose, text));
    }
}
