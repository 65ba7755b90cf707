//! The screen as a whole: its state, and the routing of events. Each file below gives [`App`] one of its jobs.

mod drawing;
mod keys;
mod mouse;
mod playing;
mod replies;
mod work;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use crossterm::event::KeyEventKind;

use super::config::{Config, Look};
use super::events::Event;
use super::help::Help;
use super::prompt::Prompt;
use super::run::Run;
use super::status::Status;
use super::workspace::Workspace;
use crate::debugger::Debugger;
use crate::session::{Session, remembered};
use crate::vm::Pair;

/// What the screen starts with.
pub struct Start {
    pub session: Session,
    pub commands: Vec<String>,
    pub config: Config,
    /// Where breakpoints and watches are kept between runs.
    pub state_folder: Option<PathBuf>,
}

pub struct App {
    pub session: Session,
    pub config: Config,
    pub run: Run,
    pub is_done: bool,
    pub wants_suspend: bool,
    workspace: Workspace,
    status: Status,
    mode: Mode,
    tasks: VecDeque<Task>,
    command_history: Vec<String>,
    state_folder: Option<PathBuf>,
    /// The machine has moved or changed since the panes last followed it.
    has_moved: bool,
    /// The pair that the workspace has panes for.
    pair: Option<Rc<Pair>>,
}

/// The part that gets the keys, unless the program does.
enum Mode {
    Panes,
    Prompt(Prompt),
    Help(Help),
}

/// Work that waits for the move before it to end.
#[derive(PartialEq)]
enum Task {
    ReplayToSavedStep,
    Command(String),
    /// Brings back the breakpoints and watches from the last time that this program was debugged.
    RestoreBreakpoints,
}

impl App {
    pub fn new(start: Start) -> Self {
        let mut tasks = VecDeque::from([Task::ReplayToSavedStep]);
        tasks.extend(start.commands.into_iter().map(Task::Command));
        // Last, so that the commands of a script do the same every time.
        tasks.push_back(Task::RestoreBreakpoints);
        let mut app = Self {
            workspace: Workspace::default(),
            session: start.session,
            config: start.config,
            run: Run::default(),
            is_done: false,
            wants_suspend: false,
            status: Status::default(),
            mode: Mode::Panes,
            tasks,
            command_history: Vec::new(),
            state_folder: start.state_folder,
            has_moved: true,
            pair: None,
        };
        app.workspace.highlights.theme = app.config.theme.clone();
        app.show_new_program();
        app.status
            .say_all(app.config.warnings.clone(), Look::Warning);
        app
    }

    /// Saves the breakpoints and watches for next time, unless the last time's were never restored.
    pub fn finish(&self) {
        if let Some(folder) = &self.state_folder
            && !self.tasks.contains(&Task::RestoreBreakpoints)
        {
            // A read-only home folder is no reason to fail.
            _ = remembered::keep(&self.session, folder);
        }
    }

    pub fn debugger(&self) -> &Debugger {
        &self.session.debugger
    }

    pub fn handle(&mut self, event: Event) {
        // Keys act on what the user would see.
        self.prepare();
        let is_playing = self.run.is_playing();
        match event {
            Event::Key(key) if is_playing => self.press_in_play(key),
            Event::Key(key) => self.press(key),
            Event::Release(key) if is_playing => self.forward(key, KeyEventKind::Release),
            Event::Mouse(mouse) if !is_playing => self.use_mouse(mouse),
            Event::ProgramChanged => self.status.change_on_disk = self.session.change_on_disk(),
            Event::Suspend => self.wants_suspend = true,
            Event::Terminate => self.is_done = true,
            Event::Release(_) | Event::Mouse(_) | Event::Resized => {}
        }
    }
}
