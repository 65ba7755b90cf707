//! The state of the screen, and what each event does to it.

use std::collections::{HashMap, VecDeque};
use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEventKind};
use ratatui::layout::Rect;

use super::Start;
use super::config::{Binding, Config, Key, Look};
use super::events::Event;
use super::help::Help;
use super::layout::Pane;
use super::panes::answer::Answer;
use super::panes::code::Code;
use super::panes::console::Console;
use super::panes::screen::Screen;
use super::panes::{Cursor, table};
use super::play::Play;
use super::prompt::{Prompt, Purpose, Typed};
use crate::debugger::command::Command;
use crate::debugger::{Debugger, Effect};
use crate::session::Session;
use crate::vm::Form;

/// The most that a count repeats a command which takes none.
const MAX_REPEATS: u64 = 1000;

pub struct App {
    pub session: Session,
    pub config: Config,
    pub is_done: bool,
    pub wants_suspend: bool,
    state_folder: Option<PathBuf>,

    pub(super) chores: VecDeque<Chore>,
    /// A move forwards is under way, and pauses only to be drawn.
    pub(super) is_running: bool,
    pub(super) play: Play,
    pub(super) mode: Mode,
    /// The number typed before a key.
    pub(super) count: Option<u64>,
    /// What the status line says until the next key.
    pub(super) message: Vec<(String, Look)>,
    /// That the program's file has changed.
    pub(super) notice: Option<String>,
    pub(super) command_history: Vec<String>,

    pub(super) focus: Pane,
    pub(super) panes: Panes,
    pub(super) marking: Marking,
    /// Where the panes and the timeline were last drawn.
    pub(super) areas: Vec<(Pane, Rect)>,
    pub(super) timeline_area: Rect,
    /// The machine has moved or changed since the panes last followed it.
    pub(super) has_moved: bool,
}

/// Work that waits for the move before it to end.
pub(super) enum Chore {
    Arrive,
    Command(String),
    Recall,
}

pub(super) enum Mode {
    Panes,
    Prompt(Prompt),
    Help(Help),
}

#[derive(Default)]
pub(super) struct Panes {
    pub code: Code,
    pub console: Console,
    pub screen: Screen,
    /// Of the panes that are plain lists.
    cursors: HashMap<Pane, Cursor>,
    /// The one in sight is last; those before it are the questions that led to it.
    pub answers: Vec<Answer>,
}

impl Panes {
    pub fn cursor(&mut self, pane: Pane) -> &mut Cursor {
        match (pane, self.answers.last_mut()) {
            (Pane::Code, _) => &mut self.code.cursor,
            (Pane::Answer, Some(answer)) => &mut answer.cursor,
            _ => self.cursors.entry(pane).or_default(),
        }
    }
}

/// What makes some values and text stand out.
#[derive(Default)]
pub(super) struct Marking {
    pub changed: Effect,
    pub forms: HashMap<String, Form>,
    pub search: String,
}

impl App {
    pub fn new(
        Start {
            session,
            commands,
            config,
            state_folder,
        }: Start,
    ) -> Self {
        // Remembered points come last, so that the commands of a script do the same every time.
        let chores = [Chore::Arrive]
            .into_iter()
            .chain(commands.into_iter().map(Chore::Command))
            .chain([Chore::Recall])
            .collect();
        let mut app = Self {
            session,
            config,
            is_done: false,
            wants_suspend: false,
            state_folder,
            chores,
            is_running: false,
            play: Play::default(),
            mode: Mode::Panes,
            count: None,
            message: Vec::new(),
            notice: None,
            command_history: Vec::new(),
            focus: Pane::Code,
            panes: Panes::default(),
            marking: Marking::default(),
            areas: Vec::new(),
            timeline_area: Rect::ZERO,
            has_moved: true,
        };
        app.begin_run();
        app.say_all(app.config.warnings.clone(), Look::Warning);
        app
    }

    pub(super) fn debugger(&self) -> &Debugger {
        &self.session.debugger
    }

    /// Whether keys must wait.
    pub fn is_busy(&self) -> bool {
        self.is_running || !self.chores.is_empty() && matches!(self.mode, Mode::Panes)
    }

    /// Does a little of what is pending, and says whether there was anything.
    pub fn work(&mut self) -> bool {
        if !self.is_busy() {
            return self.session.debugger.extend_survey();
        } else if self.awaits_key() {
            return false;
        } else if self.is_running {
            self.run_a_while();
            return true;
        }
        match self.chores.pop_front() {
            Some(Chore::Arrive) => {
                let notes = self.session.arrive();
                self.say_all(notes, Look::Warning);
                self.has_moved = true;
            }
            Some(Chore::Command(line)) => self.execute(&line),
            Some(Chore::Recall) => {
                let notes = self
                    .state_folder
                    .as_deref()
                    .map(|folder| self.session.recall(folder));
                self.say_all(notes.unwrap_or_default(), Look::Strong);
            }
            None => {}
        }
        true
    }

    /// The user has called the move off.
    pub fn interrupt(&mut self) {
        self.drop_commands();
        (self.is_running, self.has_moved) = (false, true);
        self.stop_playing(true);
        self.say(
            format!("Interrupted at {}.", self.debugger().when()),
            Look::Warning,
        );
    }

    /// What was to follow a move that the user has given up is not done; the remembered points still come.
    fn drop_commands(&mut self) {
        self.chores.retain(|chore| matches!(chore, Chore::Recall));
    }

    /// Brings the panes to where the machine is. It may replay a little, so it is no part of drawing.
    pub fn prepare(&mut self) {
        if !std::mem::take(&mut self.has_moved) {
            return;
        }
        self.marking.changed = if self.is_running {
            Effect::default()
        } else {
            self.session.debugger.last_writes()
        };
        self.panes.console.follow_end();
        self.panes.screen.follow(&self.session.debugger);
        self.follow_frame();
    }

    pub(super) fn follow_frame(&mut self) {
        let debugger = &self.session.debugger;
        if debugger.can_run() {
            self.panes.code.show_instruction(
                &debugger.program,
                debugger.machine().frame(debugger.frame()).pc,
            );
        }
        let is_innermost = debugger.frame() == debugger.machine().innermost();
        for role in debugger.machine().tables().iter().map(|table| table.role) {
            let interesting =
                table::row_of_interest(debugger, role, &self.marking.changed.accesses)
                    .filter(|_| is_innermost);
            // The user's own selection stays, so that a value can be followed while stepping.
            if self.focus != Pane::Table(role) {
                let usual = debugger.machine().rows(role, debugger.frame()).focus;
                self.panes.cursor(Pane::Table(role)).selected = interesting.unwrap_or(usual);
            }
        }
    }

    pub fn finish(&self) {
        let is_recalled = !self
            .chores
            .iter()
            .any(|chore| matches!(chore, Chore::Recall));
        if let Some(folder) = self.state_folder.as_deref().filter(|_| is_recalled) {
            // A read-only home folder is no reason to fail.
            _ = self.session.remember(folder);
        }
    }

    pub fn handle(&mut self, event: Event) {
        // Keys act on what the user would see.
        self.prepare();
        match event {
            Event::Key(key) if self.is_playing() => self.forward_key(key, KeyEventKind::Press),
            Event::Release(key) if self.is_playing() => {
                self.forward_key(key, KeyEventKind::Release)
            }
            Event::Mouse(_) if self.is_playing() => {}
            Event::Key(key) => self.press(key),
            Event::Mouse(mouse) => self.point(mouse),
            Event::ProgramChanged => self.notice = self.session.change_on_disk(),
            Event::Terminate => self.is_done = true,
            Event::Release(_) | Event::Resized | Event::Suspend => {}
        }
    }

    fn press(&mut self, key: Key) {
        match &mut self.mode {
            Mode::Panes => {
                self.message.clear();
                self.press_in_panes(key);
            }
            Mode::Help(help) => {
                if !help.press(key, &self.config.keymap) {
                    self.mode = Mode::Panes;
                }
            }
            Mode::Prompt(_) if key.control() == Some('z') => self.wants_suspend = true,
            Mode::Prompt(prompt) => {
                let purpose = prompt.purpose;
                if let Some(typed) =
                    prompt.press(key, &self.command_history, &self.session.debugger)
                {
                    self.mode = Mode::Panes;
                    self.message.clear();
                    self.answer_prompt(purpose, typed);
                }
            }
        }
    }

    fn press_in_panes(&mut self, key: Key) {
        let count = self.count.take();
        let digit = key.character().and_then(|character| character.to_digit(10));
        match (self.config.keymap.binding(key).cloned(), digit) {
            _ if key.is_cancel() && count.is_some() => {}
            _ if key.is_cancel() => self.dismiss(key.code == KeyCode::Esc),
            (Some(Binding::Action(action)), _) => self.act(action, count),
            (Some(Binding::Command(line)), _) => self.repeat(line, count),
            (_, Some(digit)) => {
                self.count = Some(
                    count
                        .unwrap_or(0)
                        .saturating_mul(10)
                        .saturating_add(digit.into()),
                )
                .filter(|&count| count > 0)
            }
            _ => self.advise(
                &format!("{key} does nothing."),
                &[("show-help", "lists the keys")],
            ),
        }
    }

    fn repeat(&mut self, line: String, count: Option<u64>) {
        let takes_count = Command::split(&line)
            .is_ok_and(|(command, rest)| command.arguments == "[N]" && rest.is_empty());
        match count {
            Some(count) if takes_count => self.execute(&format!("{line} {count}")),
            Some(count) => self
                .chores
                .extend((0..count.min(MAX_REPEATS)).map(|_| Chore::Command(line.clone()))),
            None => self.execute(&line),
        }
    }

    /// Esc takes away one thing at a time.
    fn dismiss(&mut self, is_escape: bool) {
        if self.session.layout.zoomed.take().is_some() {
        } else if !self.panes.answers.is_empty() {
            self.close_answers();
        } else if !self.marking.search.is_empty() || self.focus != Pane::Code {
            self.marking.search.clear();
            self.focus = Pane::Code;
        } else if !is_escape {
            self.advise("Nothing is running.", &[("quit", "quits")]);
        }
    }

    fn answer_prompt(&mut self, purpose: Purpose, typed: Typed) {
        let text = match (typed, purpose) {
            (Typed::Line(text), _) => text,
            (Typed::End, Purpose::Input { .. }) => return self.give_input(purpose, None),
            (_, Purpose::Input { is_awaited: true }) => return self.drop_commands(),
            _ => return,
        };
        let file = if text.trim().is_empty() {
            self.session.file().display().to_string()
        } else {
            text.trim().to_owned()
        };
        match purpose {
            Purpose::Command if text.trim().is_empty() => {}
            Purpose::Command => {
                self.command_history.retain(|earlier| *earlier != text);
                self.command_history.push(text.clone());
                self.execute(&text);
            }
            Purpose::Search => self.search(text),
            Purpose::Input { .. } => self.give_input(purpose, Some(&text)),
            Purpose::Save => self.execute(&format!("save {file}")),
            Purpose::Load => self.execute(&format!("load {file}")),
        }
    }

    fn give_input(&mut self, purpose: Purpose, line: Option<&str>) {
        let debugger = &mut self.session.debugger;
        let note = match line {
            Some(line) => debugger.give_input(line.as_bytes()),
            None => debugger.end_input(),
        };
        self.say_all(note, Look::Warning);
        if purpose == (Purpose::Input { is_awaited: true }) {
            self.resume();
        }
    }
}
