//! The screen as a whole: it routes events to its parts, carries out their requests, and shows the debugger's replies.

use std::collections::VecDeque;
use std::mem::take;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;

use crossterm::event::{KeyCode, KeyEventKind, MouseButton, MouseEvent, MouseEventKind};
use ratatui::prelude::*;

use super::config::{Action, Config, Key, Look, Motion, QUIT, RELOAD};
use super::events::Event;
use super::help::Help;
use super::message::Message;
use super::panes::{Answer, PaneId};
use super::prompt::{Prompt, Purpose};
use super::request::{Request, Target};
use super::run::{Keys, Run};
use super::status::{Status, hints};
use super::text;
use super::workspace::Workspace;
use crate::debugger::command::{Arguments, Command};
use crate::debugger::{
    CommandError, Debugger, ErrorKind, Reason, Reply, Restart, Side, Standing, describe,
};
use crate::session::{Error, Session, remembered};
use crate::source::Diagnostic;
use crate::source::report::Reporter;
use crate::vm::{Outcome, Pair, Verdict};

/// The most that a count repeats a command which takes no count of its own.
const MAX_REPEATS: u64 = 1000;
/// A longer reply gets a pane.
const MAX_MESSAGE_LINES: usize = 2;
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

    // Requests and replies

    fn carry_out(&mut self, request: Option<Request>) {
        let Some(request) = request else { return };
        let side = self.workspace.side;
        let debugger = self.session.on_mut(side);
        match request {
            Request::Execute(line) => self.execute(&line),
            Request::Prompt(start) => self.prompt(Purpose::Command, &start),
            Request::Say(message) => self.status.add(message),
            Request::Search(text) => {
                let request = self.workspace.search(text, debugger);
                self.carry_out(request);
            }
            Request::Visit { target, is_chosen } => match target {
                Target::Line(line) => self.workspace.panes.code.show(line),
                Target::LineOf(side, line) => self.workspace.show_line(side, line),
                Target::Step(step) => {
                    let origin = self.debugger().step();
                    _ = self.session.perform(side, |debugger| debugger.goto(step));
                    if is_chosen {
                        self.session.debugger.note_move_from(origin);
                    }
                    self.has_moved = true;
                }
            },
            Request::ChooseFrame(frame) => {
                debugger.choose_frame(frame);
                self.workspace.follow_frame(debugger);
            }
            Request::Cross(pane) => {
                self.choose_side(side.other());
                self.workspace.focus_on(pane);
            }
            Request::WhyValue(variable) => self.perform(side, |debugger| {
                debugger.why_value(&variable.name, &variable)
            }),
            Request::WhyInstruction(step, subject) => {
                self.perform(side, |debugger| debugger.why_instruction(step, subject))
            }
            Request::Input { line, is_awaited } => {
                let debugger = &mut self.session.debugger;
                let note = match line {
                    Some(line) => debugger.give_input(line.as_bytes()),
                    None => debugger.end_input(),
                };
                self.status.say_all(note, Look::Warning);
                self.has_moved = true;
                if is_awaited && let Some(reply) = self.session.resume() {
                    self.show(reply);
                }
            }
            Request::RefuseInput => self.drop_commands(),
        }
    }

    fn execute(&mut self, line: &str) {
        // The command may save the session, of which the layout is a part.
        self.session.layout = self.workspace.layout.clone();
        let position = |session: &Session| {
            [Side::Program, Side::Reference].map(|side| {
                let debugger = session.on(side);
                (
                    debugger.step(),
                    debugger.frame(),
                    debugger.tape().events.len(),
                )
            })
        };
        let before = position(&self.session);
        let result = self.session.execute(line);
        self.match_session();
        match result {
            Ok(Reply::Lines(lines)) if lines.len() > MAX_MESSAGE_LINES => self
                .workspace
                .open(Answer::text(line.trim(), lines), PaneId::Answer),
            Ok(reply) => self.show(reply),
            Err(error) => self.show_error(&error, line),
        }
        self.has_moved |= position(&self.session) != before;
    }

    /// Does something that has no command, in such a way that `undo` can take it back.
    fn perform(
        &mut self,
        side: Side,
        action: impl FnOnce(&mut Debugger) -> Result<Reply, CommandError>,
    ) {
        let origin = self.debugger().step();
        let result = self.session.perform(side, action);
        self.session.debugger.note_move_from(origin);
        match result {
            Ok(reply) => self.show(reply),
            Err(error) => self.status.say(error.to_string(), Look::Error),
        }
    }

    fn show(&mut self, reply: Reply) {
        self.has_moved |= reply.has_moved();
        // An answer is shown among the panes of the side that it is about.
        let has_problem = matches!(&reply, Reply::Moved(reason) if reason.problem().is_some());
        if has_problem
            || matches!(
                reply,
                Reply::Why(_) | Reply::Writes(_) | Reply::Output(_) | Reply::Compared(_)
            )
        {
            self.choose_side(self.session.speaker());
        }
        match reply {
            Reply::Moved(reason) => self.show_stop(reason),
            Reply::Restarted(restart, notes) => {
                if restart != Restart::SameProgram {
                    self.show_new_program();
                }
                if restart == Restart::Reloaded && self.debugger().can_run() {
                    if self.session.seeks_parting && self.session.reference.is_some() {
                        self.tasks.push_front(Task::Command("against".into()));
                    }
                    if self.session.has_expected() {
                        self.compare_output_next();
                    }
                }
                self.status.say_all(notes, Look::Strong);
            }
            Reply::Lines(lines) => self.status.say_all(lines, Look::Strong),
            Reply::Output(_) => self.workspace.focus_on(PaneId::Console),
            Reply::Why(explanation) => self
                .workspace
                .open(Answer::causes(explanation), PaneId::Answer),
            Reply::Writes(writes) if writes.listed.is_empty() => {
                self.status.say_all(writes.remark(), Look::Strong)
            }
            Reply::Writes(writes) => self.workspace.open(Answer::writes(writes), PaneId::Answer),
            Reply::Compared(comparison) => {
                self.workspace.close_answers();
                match comparison.cut_off {
                    _ if comparison.is_right() => {
                        self.status.say("The output is as expected.", Look::Good)
                    }
                    Some(Reason::WantsInput) => {
                        self.compare_output_next();
                        self.ask_for_input();
                    }
                    _ => {
                        self.workspace
                            .open(Answer::comparison(comparison), PaneId::Code);
                        self.status.add(Message::strong("").offer(
                            Action::Why,
                            "asks why, and follows the values back to their cause",
                        ));
                    }
                }
            }
            Reply::Outcome(outcome) => self.show_outcome(&outcome),
            // The session carries out every request but that to quit.
            Reply::Request(_) => self.is_done = true,
        }
    }

    fn show_stop(&mut self, reason: Reason) {
        let is_outdated = self
            .workspace
            .answer()
            .is_some_and(|answer| !answer.is_lasting());
        if is_outdated && self.debugger().can_run() {
            self.workspace.close_answers();
        }
        match reason {
            Reason::Arrived => {}
            Reason::Breakpoint(_) | Reason::WatchEnded(_) | Reason::ScriptEnded(None) => self
                .status
                .say_all(describe::stop_reason(&reason), Look::Breakpoint),
            Reason::ScriptEnded(Some(problem)) => {
                self.show_problem("Test script", *problem);
                self.status
                    .add(Message::strong("").offer(Action::Why, "asks why the cell holds that"));
            }
            Reason::Endless(problem) | Reason::OutOfSteps(problem) => {
                self.show_problem("No end", *problem)
            }
            Reason::Problem(problem) => {
                let is_finding = self.session.on(self.workspace.side).is_finding(&problem);
                let title = if is_finding { "Finding" } else { "Fault" };
                self.show_problem(title, *problem);
                self.status.add(hints::after_problem(
                    self.session.on(self.workspace.side),
                    is_finding,
                ));
            }
            Reason::WantsInput if self.has_devices() => {
                if !self.run.is_playing() {
                    self.send_keys(Keys::Awaited);
                }
                self.run.is_running = true;
                self.run.player.wants_key = true;
            }
            Reason::WantsInput => self.ask_for_input(),
            // The run has only paused, to be drawn or to wait. What the user interrupts goes through `interrupt`.
            Reason::Interrupted | Reason::Waiting(_) => self.run.is_running = true,
        }
    }

    fn show_outcome(&mut self, outcome: &Rc<Outcome>) {
        let Some(reference) = &self.session.reference else {
            return;
        };
        if reference.parting().is_some() || !outcome.diagnostics.is_empty() {
            self.workspace.open_outcome(outcome, &self.session);
        } else if let Some(verdict) = reference.verdict(self.debugger(), outcome) {
            let message = Message::new(text::sentence(&verdict), Look::Good);
            self.status.add(match outcome.verdict {
                Verdict::WantsInput => message.offer(Action::Input, "gives input"),
                _ => message,
            });
        }
    }

    fn choose_side(&mut self, side: Side) {
        self.session.choose_side(side);
        self.match_session();
    }

    /// Gives the workspace the session's reference and its chosen side, which a command may have changed.
    fn match_session(&mut self) {
        let pair = self
            .session
            .reference
            .as_ref()
            .map(|reference| Rc::clone(&reference.pair));
        if pair.as_ref().map(Rc::as_ptr) != self.pair.as_ref().map(Rc::as_ptr) {
            self.pair = pair;
            self.workspace.reset_reference(&self.session);
            self.has_moved = true;
        }
        self.workspace.show_side(self.session.side());
    }

    fn show_problem(&mut self, title: &str, problem: Diagnostic) {
        self.workspace.close_answers();
        self.workspace
            .open(Answer::problems(title, vec![(None, problem)]), PaneId::Code);
    }

    fn show_error(&mut self, error: &Error, line: &str) {
        // A count stops at the first repeat that fails.
        self.tasks
            .retain(|task| *task != Task::Command(line.into()));
        let reporter = Reporter {
            width: 76,
            ..Reporter::PLAIN
        };
        match error {
            Error::Command(error) if matches!(error.kind, ErrorKind::Broken) => self.status.add(
                Message::strong("The program has errors, so it cannot run.")
                    .offer(Action::Problems, "lists them")
                    .offer(RELOAD, "reloads"),
            ),
            Error::Command(error) if error.bytes != (0..0) => self.status.point_at(error, line),
            _ if let Some(report) = error.render(reporter) => {
                let lines = report.trim_end().lines().map(str::to_owned).collect();
                self.workspace
                    .open(Answer::text("Not loaded", lines), PaneId::Code);
                self.status.say("Nothing has changed here.", Look::Error);
            }
            _ => self.status.say(error.to_string(), Look::Error),
        }
    }

    /// Starts the parts afresh, on a program or session that has just been read.
    fn show_new_program(&mut self) {
        self.run = Run::default();
        self.run
            .send_keys(Keys::Debugger, &mut self.session.debugger);
        self.workspace
            .reset(self.session.layout.clone(), &self.session.debugger);
        self.pair = None;
        if !self.debugger().can_run() {
            self.session.choose_side(Side::Program);
        }
        self.match_session();
        self.status.change_on_disk = self.session.change_on_disk();
        if !self.debugger().can_run() {
            self.list_problems();
        }
    }

    fn list_problems(&mut self) {
        if !self
            .workspace
            .list_problems(self.session.on(self.workspace.side))
        {
            self.status.say(
                "There are no errors, warnings or findings so far.",
                Look::Good,
            );
        }
    }

    fn ask_for_input(&mut self) {
        self.workspace.close_answers();
        self.status.clear();
        self.status.say(
            "The program is waiting for input. Type it and press Enter; Ctrl-D ends it.",
            Look::Strong,
        );
        self.prompt(Purpose::Input { is_awaited: true }, "");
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
