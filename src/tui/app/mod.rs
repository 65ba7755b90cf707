//! The screen as a whole: it routes events to its parts, works between them, and draws. `replies` does what they ask.

mod replies;

use std::collections::VecDeque;
use std::mem::take;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::prelude::*;

use super::config::{Action, Config, Key, Look, Motion, QUIT};
use super::events::Event;
use super::help::Help;
use super::message::Message;
use super::prompt::{Prompt, Purpose};
use super::run::{Keys, Run};
use super::status::{Status, hints};
use super::text;
use super::workspace::Workspace;
use crate::debugger::command::{Arguments, Command};
use crate::debugger::{Debugger, Side, Standing, describe};
use crate::session::{Session, remembered};
use crate::vm::Pair;

/// The most that a count repeats a command which takes no count of its own.
const MAX_REPEATS: u64 = 1000;

const WHEEL_ROWS: isize = 3;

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

    // Events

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

    fn press(&mut self, key: Key) {
        match &mut self.mode {
            Mode::Panes => self.press_in_panes(key),
            Mode::Help(help) => {
                if help.press(key, &self.config.keymap).is_break() {
                    self.mode = Mode::Panes;
                }
            }
            Mode::Prompt(_) if key.is_suspend() => self.wants_suspend = true,
            Mode::Prompt(prompt) => {
                if let ControlFlow::Break(request) =
                    prompt.press(key, &mut self.command_history, &self.session)
                {
                    self.mode = Mode::Panes;
                    self.status.clear();
                    self.carry_out(request);
                }
            }
        }
    }

    fn press_in_panes(&mut self, key: Key) {
        self.status.clear();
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
            Action::Play | Action::EarlierPicture | Action::LaterPicture if !self.has_devices() => {
                self.status
                    .say("This machine has no screen or keyboard.", Look::Warning)
            }
            Action::Play => self.play(),
            Action::EarlierPicture => {
                self.perform(Side::Program, |debugger| debugger.earlier_picture(times))
            }
            Action::LaterPicture => {
                self.perform(Side::Program, |debugger| debugger.later_picture(times))
            }
            Action::Problems => self.list_problems(),
            Action::Follow => self.has_moved = true,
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
            Action::Help => self.mode = Mode::Help(Help::default()),
            Action::Suspend => self.wants_suspend = true,
            _ => {
                let request =
                    self.workspace
                        .act(action, count, self.session.on(self.workspace.side));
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

    fn use_mouse(&mut self, mouse: MouseEvent) {
        use MouseEventKind::{Down, Drag, ScrollDown, ScrollUp};
        let at = Position::new(mouse.column, mouse.row);
        let wheel = Motion::Rows(if mouse.kind == ScrollUp {
            -WHEEL_ROWS
        } else {
            WHEEL_ROWS
        });
        let is_aimed = matches!(mouse.kind, ScrollUp | ScrollDown | Down(MouseButton::Left));
        if is_aimed && matches!(self.mode, Mode::Panes) && self.workspace.is_on_other_side(at) {
            self.choose_side(self.workspace.side.other());
        }
        let debugger = self.session.on(self.workspace.side);
        match (&mut self.mode, mouse.kind) {
            (Mode::Help(help), ScrollUp | ScrollDown) => help.scroll(wheel),
            (Mode::Panes, ScrollUp | ScrollDown)
                if let Some((pane, _)) = self.workspace.pane_at(at) =>
            {
                let request = self.workspace.go(pane, wheel, debugger);
                self.carry_out(request);
            }
            (Mode::Panes, Down(MouseButton::Left) | Drag(MouseButton::Left))
                if let Some(step) = self.workspace.timeline.step_at(at, &self.session.debugger) =>
            {
                self.status.clear();
                self.perform(Side::Program, |debugger| debugger.goto(step));
            }
            (Mode::Panes, Down(MouseButton::Left))
                if let Some((pane, area)) = self.workspace.pane_at(at) =>
            {
                self.status.clear();
                let request = self.workspace.click(pane, area, at, debugger);
                self.carry_out(request);
            }
            _ => {}
        }
    }

    fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.mode = Mode::Prompt(Prompt::new(purpose, text));
    }

    // Work between events

    /// Whether keys must wait.
    pub fn is_busy(&self) -> bool {
        self.run.is_running || !self.tasks.is_empty() && matches!(self.mode, Mode::Panes)
    }

    /// How long the run must be left alone to keep real time.
    pub fn delay(&mut self) -> Option<Duration> {
        let delay = self.run.player.delay(self.session.debugger.paced_time());
        delay.filter(|_| self.run.is_running)
    }

    /// Does a little of what is pending, and says whether there was anything.
    pub fn work(&mut self) -> bool {
        if !self.is_busy() {
            return self.work_while_idle();
        } else if self.run.player.is_blocked() {
            return false;
        } else if take(&mut self.run.is_running) {
            // If the reply is only a pause, showing it sets `is_running` again.
            if let Some(reply) = self.run.advance(&mut self.session, &mut self.status) {
                self.show(reply);
            }
            self.stop_playing_if_stopped();
            return true;
        }
        match self.tasks.pop_front() {
            Some(Task::ReplayToSavedStep) => {
                self.status.say_all(self.session.arrive(), Look::Warning);
                self.match_session();
                self.has_moved = true;
            }
            Some(Task::Command(line)) => self.execute(&line),
            Some(Task::RestoreBreakpoints) if let Some(folder) = &self.state_folder => {
                let notes = remembered::recall(&mut self.session, folder);
                self.status.say_all(notes.unwrap_or_default(), Look::Strong);
            }
            _ => {}
        }
        true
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

    fn standing(&self) -> Option<Standing> {
        Some(self.session.reference.as_ref()?.standing(self.debugger()))
    }

    /// The user has interrupted the move under way.
    pub fn interrupt(&mut self) {
        self.drop_commands();
        self.has_moved = true;
        self.run.stop(&mut self.session.debugger);
        self.workspace.end_play(false);
        self.status.say(
            format!("Interrupted at {}.", describe::position(self.debugger())),
            Look::Warning,
        );
    }

    /// Drops what was to follow a move that the user has given up.
    fn drop_commands(&mut self) {
        self.tasks.retain(|task| *task == Task::RestoreBreakpoints);
    }

    fn compare_output_next(&mut self) {
        self.tasks.push_front(Task::Command("expect".into()));
    }

    // Playing a program that has a screen and a keyboard

    fn has_devices(&self) -> bool {
        self.debugger().machine().devices().is_some()
    }

    fn play(&mut self) {
        self.send_keys(Keys::Played);
        if !self.run.is_running {
            self.execute("continue");
        }
        self.stop_playing_if_stopped();
    }

    fn send_keys(&mut self, keys: Keys) {
        self.choose_side(Side::Program);
        self.status.clear();
        self.run.send_keys(keys, &mut self.session.debugger);
        self.workspace.show_screen(keys == Keys::Played);
    }

    fn stop_playing_if_stopped(&mut self) {
        if !self.run.is_running {
            // After a breakpoint or a fault, it is the code that matters.
            self.workspace
                .end_play(self.run.keys == Keys::Played && !self.debugger().machine().finished());
            self.run.stop(&mut self.session.debugger);
        }
    }

    fn press_in_play(&mut self, key: Key) {
        let is_played = self.run.keys == Keys::Played;
        let interrupts =
            key.is_suspend() || key.is_cancel() && !(is_played && key.code == KeyCode::Esc);
        if !interrupts {
            return self.forward(key, KeyEventKind::Press);
        }
        self.wants_suspend = key.is_suspend();
        self.interrupt();
        if is_played {
            self.status.clear();
            self.status.add(
                Message::strong("Paused.")
                    .offer(Action::Play, "plays on")
                    .offer(Action::EarlierPicture, "rewinds"),
            );
        }
    }

    fn forward(&mut self, key: Key, kind: KeyEventKind) {
        self.run
            .player
            .keypad
            .event(key.event(kind), self.session.debugger.machine());
    }

    // Drawing

    /// Brings the panes to where the machine is. It may replay a little, so it is no part of `draw`.
    pub fn prepare(&mut self) {
        if take(&mut self.has_moved) {
            self.workspace
                .follow_session(&mut self.session, self.run.is_running);
            if self.standing() == Some(Standing::AtParting)
                && self.workspace.answer().is_none()
                && let Some(parting) = self
                    .session
                    .reference
                    .as_ref()
                    .and_then(|one| one.parting())
            {
                self.workspace.open_outcome(parting, &self.session);
            }
        }
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let window = frame.area();
        let width = window.width.into();
        let debugger = &self.session.debugger;
        let config = &self.config;

        // The last row has the hints or the prompt. Above it is the status, or else the hints that did not fit.
        let [hints, more_hints] = match self.mode {
            Mode::Prompt(_) => Default::default(),
            _ if self.run.is_running => [self.run.hint(debugger, config), Default::default()],
            _ => hints::for_panes(&self.workspace, &self.session, config, width),
        };
        let mut bottom = match &self.mode {
            Mode::Prompt(prompt) if let Some(line) = prompt.candidates(&config.theme) => vec![line],
            _ if self.run.is_running => self.status.lines(None, config, width),
            _ => self.status.lines(
                hints::when_idle(&self.workspace, &self.session),
                config,
                width,
            ),
        };
        bottom.truncate(usize::from(window.height / 4).max(1));
        if bottom.is_empty() {
            bottom.push(more_hints);
        }
        bottom.push(hints);

        let mut above = window;
        for line in bottom.into_iter().rev() {
            text::put(frame.buffer_mut(), text::last_row(above), line);
            above.height = above.height.saturating_sub(1);
        }
        self.workspace.draw(
            &self.session,
            !self.run.is_playing(),
            above,
            frame.buffer_mut(),
        );
        match &mut self.mode {
            Mode::Panes => {}
            Mode::Prompt(prompt) => prompt.draw(frame, &self.session, &config.theme),
            Mode::Help(help) => help.draw(config, window, frame.buffer_mut()),
        }
    }
}
