//! What a key or a paste does, in the part that has the keys.

use std::mem::take;
use std::ops::ControlFlow;

use crossterm::event::KeyCode;

use super::playing;
use super::stage::{Mode, Stage};
use super::tasks::Tasks;
use crate::debugger::Side;
use crate::debugger::command::{Arguments, Command};
use crate::session::{History, Layout};
use crate::tui::config::{Action, Key, Look, QUIT};
use crate::tui::help::Help;
use crate::tui::message::Message;
use crate::tui::prompt::Purpose;
use crate::tui::request::Request;

/// The most that a count repeats a command which takes no count of its own.
const MAX_REPEATS: u64 = 1000;

#[derive(Default)]
pub struct Keyboard {
    pub history: History,
    /// The layout for the next run, if the user has changed it in this one.
    pub chosen_layout: Option<Layout>,
    /// The last thing that the user did was to enter a typed command.
    pub has_just_typed: bool,
}

impl Keyboard {
    pub fn press(&mut self, stage: &mut Stage, tasks: &mut Tasks, key: Key) {
        match &mut stage.mode {
            Mode::Panes => self.press_in_panes(stage, tasks, key),
            _ if key.is_suspend() => stage.wants_suspend = true,
            _ if key.is_redraw() => stage.wants_redraw = true,
            Mode::Help(help) => {
                if help.press(key, &stage.config.keymap).is_break() {
                    stage.mode = Mode::Panes;
                }
            }
            Mode::Prompt(prompt) => {
                let outcome = prompt.press(key, &mut self.history, &stage.session);
                self.close_prompt_if_done(stage, tasks, outcome);
            }
            Mode::Replacing(path) => {
                let path = path.clone();
                stage.mode = Mode::Panes;
                tasks.replace_if_agreed(stage, &path, key);
            }
        }
    }

    /// A paste is text, and never keys.
    pub fn paste(&mut self, stage: &mut Stage, tasks: &mut Tasks, text: &str) {
        match &mut stage.mode {
            Mode::Prompt(prompt) => {
                let outcome = prompt.paste(text);
                self.close_prompt_if_done(stage, tasks, outcome);
            }
            // Nothing is done, so what was said, such as why the run stopped, still holds.
            Mode::Panes => {
                stage.status.add_once(
                    Message::strong("A paste needs a field.")
                        .offer(Action::Prompt, "opens one for commands")
                        .offer(Action::Input, "one for input"),
                );
            }
            Mode::Help(help) => help.paste(text),
            Mode::Replacing(_) => {}
        }
    }

    fn close_prompt_if_done(
        &mut self,
        stage: &mut Stage,
        tasks: &mut Tasks,
        outcome: ControlFlow<Option<Request>>,
    ) {
        if let ControlFlow::Break(request) = outcome {
            stage.mode = Mode::Panes;
            stage.status.clear();
            self.has_just_typed = matches!(request, Some(Request::Execute(_)));
            if request.is_none() && stage.session.agenda.is_recording() {
                tasks.drop_commands(stage);
            }
            tasks.carry_out(stage, request);
        }
    }

    fn press_in_panes(&mut self, stage: &mut Stage, tasks: &mut Tasks, key: Key) {
        if stage.config.keymap.action(key) == Some(&Action::Redraw) {
            // What was said last may be the very thing that was spoilt.
            return self.act(stage, tasks, Action::Redraw, None);
        }
        stage.status.clear();
        if self.repeats_typed_command(stage, tasks, key) {
            return;
        }
        let count = stage.status.count.take();
        if key.is_cancel() {
            if count.is_none() && !stage.workspace.dismiss() && key.code != KeyCode::Esc {
                stage
                    .status
                    .add(Message::strong("Nothing is running.").offer(QUIT, "quits"));
            }
        } else if let Some(action) = stage.config.keymap.action(key) {
            self.act(stage, tasks, action.clone(), count);
        } else if let Some(digit) = key.character().and_then(|typed| typed.to_digit(10)) {
            let count = count
                .unwrap_or(0)
                .saturating_mul(10)
                .saturating_add(digit.into());
            stage.status.count = (count > 0).then_some(count);
        } else {
            stage.status.add(
                Message::strong(&format!("{key} does nothing."))
                    .offer(Action::Help, "lists the keys"),
            );
        }
    }

    /// The prompt closes after each command, but as in gdb, Enter goes on repeating that command until some other key.
    fn repeats_typed_command(&mut self, stage: &mut Stage, tasks: &mut Tasks, key: Key) -> bool {
        let repeats = take(&mut self.has_just_typed)
            && key.code == KeyCode::Enter
            && stage.session.agenda.can_repeat();
        if repeats {
            self.has_just_typed = true;
            tasks.execute(stage, "");
        }
        repeats
    }

    /// `count` is the number typed before the key.
    fn act(&mut self, stage: &mut Stage, tasks: &mut Tasks, action: Action, count: Option<u64>) {
        let times = count.unwrap_or(1);
        match action {
            Action::Execute(line) => repeat(stage, tasks, &line, count),
            _ if action.needs_devices() && !stage.has_devices() => stage
                .status
                .say("This machine has no screen or keyboard.", Look::Warning),
            Action::Play => playing::play(stage, tasks),
            Action::EarlierPicture => tasks.perform(stage, Side::Program, |debugger| {
                debugger.earlier_picture(times)
            }),
            Action::LaterPicture => tasks.perform(stage, Side::Program, |debugger| {
                debugger.later_picture(times)
            }),
            Action::Problems => stage.list_problems(),
            Action::Follow => {
                stage.is_browsing = false;
                stage.has_moved = true;
            }
            Action::ToggleMouse => {
                stage.config.mouse ^= true;
                let state = if stage.config.mouse {
                    "on"
                } else {
                    "off, so the terminal can select text"
                };
                stage
                    .status
                    .say(format!("The mouse is {state}."), Look::Strong);
            }
            Action::Prompt => stage.prompt(Purpose::Command, ""),
            Action::Mark => stage.prompt(Purpose::Command, "mark "),
            Action::Search => stage.prompt(Purpose::Search, ""),
            Action::Input => stage.prompt(Purpose::Input { is_awaited: false }, ""),
            Action::Save => stage.prompt(Purpose::Save, ""),
            Action::Load => stage.prompt(Purpose::Load, ""),
            Action::Help => stage.mode = Mode::Help(Help::new(&stage.session)),
            Action::Redraw => stage.wants_redraw = true,
            Action::Suspend => stage.wants_suspend = true,
            _ => {
                let arranges = matches!(
                    action,
                    Action::Hide | Action::ShowAll | Action::Widen(_) | Action::Heighten(_)
                );
                let request =
                    stage
                        .workspace
                        .act(action, count, stage.session.on(stage.workspace.side));
                if arranges {
                    self.chosen_layout = Some(stage.workspace.layout.clone());
                }
                tasks.carry_out(stage, request);
            }
        }
    }
}

fn repeat(stage: &mut Stage, tasks: &mut Tasks, line: &str, count: Option<u64>) {
    let takes_count = Command::split(line)
        .is_ok_and(|(command, rest)| command.arguments == Arguments::Number && rest.is_empty());
    match count {
        Some(count) if takes_count => tasks.execute(stage, &format!("{line} {count}")),
        Some(count) => tasks.add(line, count.min(MAX_REPEATS)),
        None => tasks.execute(stage, line),
    }
}
