//! The screen as a whole. It decides which part gets an event, and what to work on between events.
//!
//! The [`Keyboard`], `mouse` and `playing` turn events into requests. [`Tasks`] does those, and the [`Stage`] shows
//! what comes of them.

mod drawing;
mod keyboard;
mod mouse;
mod playing;
mod stage;
mod tasks;

use std::collections::VecDeque;
use std::mem::take;
use std::path::PathBuf;
use std::time::Duration;

use ratatui::Frame;

use self::keyboard::Keyboard;
use self::stage::{Mode, Stage};
use self::tasks::Tasks;
use super::config::{Action, Config, Key, Look, QUIT};
use super::events::Event;
use crate::debugger::Side;
use crate::session::{History, Session, remembered};

/// What the screen starts with.
pub struct Start {
    pub session: Session,
    pub commands: Vec<String>,
    pub config: Config,
    /// Where breakpoints, watches, commands and the layout are kept between runs.
    pub state_folder: Option<PathBuf>,
}

pub struct App {
    pub stage: Stage,
    tasks: Tasks,
    keyboard: Keyboard,
    /// What the user typed during the run, for when it has stopped.
    typed_ahead: VecDeque<Event>,
    state_folder: Option<PathBuf>,
}

impl App {
    pub fn new(mut start: Start) -> Self {
        start.session.can_ask = true;
        let mut keyboard = Keyboard::default();
        if let Some(folder) = &start.state_folder {
            remembered::recall_layout(&mut start.session, folder);
            keyboard.history = History::recall(folder);
        }
        Self {
            stage: Stage::new(start.session, start.config),
            tasks: Tasks::at_start(start.commands, start.state_folder.clone()),
            keyboard,
            typed_ahead: VecDeque::new(),
            state_folder: start.state_folder,
        }
    }

    /// Keeps what is to come back next time. A read-only home folder is no reason to fail.
    pub fn finish(&self) {
        let Some(folder) = &self.state_folder else {
            return;
        };
        // Otherwise the last time's breakpoints would be lost, having never been restored.
        if self.tasks.has_restored_breakpoints() {
            _ = remembered::keep(&self.stage.session, folder);
        }
        if let Some(layout) = &self.keyboard.chosen_layout {
            _ = remembered::keep_layout(layout, folder);
        }
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        drawing::draw(&mut self.stage, frame);
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::FilesChanged => {
                self.stage.status.change_on_disk = self.stage.session.change_on_disk()
            }
            Event::Background(background) => {
                self.stage.config.theme.set_background(Some(background));
                self.stage.workspace.set_theme(&self.stage.config.theme);
            }
            Event::Suspend => self.stage.wants_suspend = true,
            Event::Terminate => self.stage.is_done = true,
            _ if self.stage.run.is_playing() => {
                playing::handle(&mut self.stage, &mut self.tasks, event)
            }
            _ if !event.is_input() => {}
            _ if self.stage.run.is_running => self.handle_in_run(event),
            _ => {
                // Keys act on what the user would see.
                self.stage.prepare();
                self.route(event);
            }
        }
        self.play_typed_ahead();
    }

    fn route(&mut self, event: Event) {
        match event {
            Event::Key(key) => self.keyboard.press(&mut self.stage, &mut self.tasks, key),
            Event::Paste(text) => self.keyboard.paste(&mut self.stage, &mut self.tasks, &text),
            Event::Mouse(mouse) => {
                self.keyboard.has_just_typed &= !mouse::is_aimed(mouse);
                mouse::handle(&mut self.stage, &mut self.tasks, mouse);
            }
            _ => {}
        }
    }

    /// Keys that need the program to be stopped wait until it is.
    fn handle_in_run(&mut self, event: Event) {
        if !matches!(self.stage.mode, Mode::Panes) {
            return self.handle_between_slices(event);
        }
        match event {
            Event::Key(key) if key.is_cancel() || key.is_suspend() => {
                self.stage.wants_suspend = key.is_suspend();
                self.interrupt();
            }
            Event::Key(key) if self.stage.config.keymap.action(key) == Some(&Action::Play) => {
                self.keyboard.press(&mut self.stage, &mut self.tasks, key)
            }
            Event::Key(key) if self.acts_in_run(key) => self.handle_between_slices(event),
            // After a key that waits, it may be for a field which that key opens.
            Event::Paste(_) if self.typed_ahead.is_empty() => self.route(event),
            Event::Mouse(_) => self.handle_between_slices(event),
            _ => self.type_ahead(event),
        }
    }

    fn acts_in_run(&self, key: Key) -> bool {
        use Action::*;
        match self.stage.config.keymap.action(key) {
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
        self.stage.status.clear();
        self.stage
            .status
            .say("What you typed waits until the run stops.", Look::Faint);
    }

    /// Handles an event as if the run had stopped here. It then goes on, unless the event has moved the program or
    /// opened an answer, which the run would sweep away.
    fn handle_between_slices(&mut self, event: Event) {
        let place = |stage: &Stage| (stage.debugger().step(), stage.workspace.panes.answers.len());
        let cursor = |stage: &Stage| (stage.workspace.focus, stage.workspace.panes.code.line());
        let place_before = place(&self.stage);
        let cursor_before = cursor(&self.stage);
        let after_run = take(&mut self.tasks);
        let rest_of_line = self.stage.session.agenda.set_aside();

        self.stage.run.is_running = false;
        self.route(event);
        while !self.stage.run.is_running && self.tasks.has_task(&self.stage) {
            self.tasks.do_task(&mut self.stage);
        }

        let goes_on = place(&self.stage) == place_before;
        self.tasks.put_back(after_run, goes_on);
        if goes_on {
            self.stage.run.is_running = true;
            self.stage.session.agenda.put_back(rest_of_line);
            self.stage.is_browsing |= cursor(&self.stage) != cursor_before;
        } else {
            self.typed_ahead.clear();
        }
    }

    /// Whether there is work that new keys come after. An open prompt or page holds the run and the tasks up.
    pub fn is_busy(&self) -> bool {
        if self.stage.run.is_running {
            matches!(self.stage.mode, Mode::Panes)
        } else {
            self.tasks.has_task(&self.stage) || !self.typed_ahead.is_empty()
        }
    }

    /// How long the run must be left alone to keep real time.
    pub fn delay(&mut self) -> Option<Duration> {
        let now = self.stage.debugger().paced_time();
        let delay = self.stage.run.player.delay(now);
        delay.filter(|_| self.stage.run.is_running && self.is_busy())
    }

    /// Does a little of what is pending, and says whether there was anything.
    pub fn work(&mut self) -> bool {
        if !self.is_busy() {
            return !self.stage.run.is_running && self.work_while_idle();
        } else if self.stage.run.player.is_blocked() {
            return false;
        } else if take(&mut self.stage.run.is_running) {
            // If the reply is only a pause, showing it sets `is_running` again.
            let stage = &mut self.stage;
            if let Some(reply) = stage.run.advance(&mut stage.session, &mut stage.status) {
                self.tasks.show(stage, reply);
            }
            stage.stop_playing_if_stopped();
        } else if self.tasks.has_task(&self.stage) {
            self.tasks.do_task(&mut self.stage);
        } else if let Some(event) = self.typed_ahead.pop_front() {
            self.handle(event);
        }
        self.play_typed_ahead();
        true
    }

    /// All of it gets a turn at once, since each turn is followed by a frame.
    fn work_while_idle(&mut self) -> bool {
        let session = &mut self.stage.session;
        if let Some(reference) = &mut session.reference
            && reference.follow_a_little(&mut session.debugger)
        {
            self.stage.has_moved = true;
            return true;
        }
        let mut has_worked = false;
        let second_side = session.reference.as_ref().map(|_| Side::Reference);
        for side in [Side::Program].into_iter().chain(second_side) {
            let debugger = session.on_mut(side);
            has_worked |= debugger.count_hits() | debugger.extend_profile();
        }
        has_worked
    }

    /// Once the program has the keys, it gets those that were waiting too.
    fn play_typed_ahead(&mut self) {
        while self.stage.run.is_playing()
            && let Some(event) = self.typed_ahead.pop_front()
        {
            playing::handle(&mut self.stage, &mut self.tasks, event);
        }
    }

    /// The user has interrupted the move under way.
    pub fn interrupt(&mut self) {
        if !take(&mut self.typed_ahead).is_empty() {
            self.stage.status.clear();
        }
        self.tasks.interrupt(&mut self.stage);
    }
}
