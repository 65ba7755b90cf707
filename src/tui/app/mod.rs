//! The screen as a whole: its state, and the routing of events. Each file below gives [`App`] one of its jobs.

mod agenda;
mod drawing;
mod keys;
mod mouse;
mod playing;
mod replies;
mod running;
mod saving;
mod work;

use std::collections::VecDeque;
use std::path::PathBuf;
use std::rc::Rc;

use super::config::{Action, Config, Look};
use super::events::Event;
use super::help::Help;
use super::message::Message;
use super::prompt::Prompt;
use super::run::Run;
use super::status::Status;
use super::workspace::Workspace;
use crate::debugger::Debugger;
use crate::session::{History, Layout, Session, remembered};
use crate::vm::Pair;

/// What the screen starts with.
pub struct Start {
    pub session: Session,
    pub commands: Vec<String>,
    pub config: Config,
    /// Where breakpoints, watches, commands and the layout are kept between runs.
    pub state_folder: Option<PathBuf>,
}

pub struct App {
    pub session: Session,
    pub config: Config,
    pub run: Run,
    pub is_done: bool,
    pub wants_suspend: bool,
    pub wants_redraw: bool,
    workspace: Workspace,
    status: Status,
    mode: Mode,
    tasks: VecDeque<Task>,
    /// What the user typed during the run, for when it has stopped.
    typed_ahead: VecDeque<Event>,
    /// The user has moved the cursor during the run, so the panes do not follow that.
    is_browsing: bool,
    history: History,
    /// The layout for the next run, if the user has changed it in this one.
    chosen_layout: Option<Layout>,
    state_folder: Option<PathBuf>,
    /// The machine has moved or changed since the panes last followed it.
    has_moved: bool,
    /// The last key was the Enter of a typed command.
    has_just_typed: bool,
    /// The pair that the workspace has panes for.
    pair: Option<Rc<Pair>>,
}

/// The part that gets the keys, unless the program does.
enum Mode {
    Panes,
    Prompt(Prompt),
    Help(Help),
    /// The user is asked whether to save over this file.
    Replacing(PathBuf),
}

/// Work that waits for the move before it to end.
#[derive(PartialEq)]
enum Task {
    ReplayToSavedStep,
    Command(String),
    /// The session has a command waiting.
    Agenda,
    /// Brings back the breakpoints and watches from the last time that this program was debugged.
    RestoreBreakpoints,
}

impl Task {
    fn outlasts_interrupt(&self) -> bool {
        *self == Self::RestoreBreakpoints
    }
}

impl App {
    pub fn new(mut start: Start) -> Self {
        start.session.can_ask = true;
        let folder = start.state_folder.as_deref();
        if let Some(folder) = folder {
            remembered::recall_layout(&mut start.session, folder);
        }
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
            wants_redraw: false,
            status: Status::default(),
            mode: Mode::Panes,
            tasks,
            typed_ahead: VecDeque::new(),
            is_browsing: false,
            history: folder.map(History::recall).unwrap_or_default(),
            chosen_layout: None,
            state_folder: start.state_folder,
            has_moved: true,
            has_just_typed: false,
            pair: None,
        };
        app.workspace.set_theme(&app.config.theme);
        app.show_new_program();
        app.status
            .say_all(app.config.warnings.clone(), Look::Warning);
        if !app.workspace.layout.hidden.is_empty() {
            app.status.add(
                Message::strong("Some panes are hidden.").offer(Action::ShowAll, "shows them"),
            );
        }
        app
    }

    /// Keeps what is to come back next time. A read-only home folder is no reason to fail.
    pub fn finish(&self) {
        let Some(folder) = &self.state_folder else {
            return;
        };
        // Otherwise the last time's breakpoints would be lost, having never been restored.
        if !self.tasks.contains(&Task::RestoreBreakpoints) {
            _ = remembered::keep(&self.session, folder);
        }
        if let Some(layout) = &self.chosen_layout {
            _ = remembered::keep_layout(layout, folder);
        }
    }

    pub fn debugger(&self) -> &Debugger {
        &self.session.debugger
    }

    pub fn handle(&mut self, event: Event) {
        match event {
            Event::FilesChanged => self.status.change_on_disk = self.session.change_on_disk(),
            Event::Background(background) => {
                self.config.theme.set_background(Some(background));
                self.workspace.set_theme(&self.config.theme);
            }
            Event::Suspend => self.wants_suspend = true,
            Event::Terminate => self.is_done = true,
            _ if self.run.is_playing() => self.handle_in_play(event),
            _ if !event.is_input() => {}
            _ if self.run.is_running => self.handle_in_run(event),
            _ => {
                // Keys act on what the user would see.
                self.prepare();
                self.route(event);
            }
        }
    }

    fn route(&mut self, event: Event) {
        match event {
            Event::Key(key) => self.press(key),
            Event::Paste(text) => self.paste(&text),
            Event::Mouse(mouse) => self.use_mouse(mouse),
            _ => {}
        }
    }

    pub fn refuse_suspend(&mut self) {
        self.status
            .say("There is no shell to go to.", Look::Warning);
    }
}
