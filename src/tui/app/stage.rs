//! The session and what the screen shows of it. It turns the debugger's replies into panes, messages and questions.

use std::mem::take;
use std::path::PathBuf;
use std::rc::Rc;

use ratatui::layout::Size;

use crate::debugger::{Debugger, ErrorKind, Reason, Reply, Restart, Side, Standing, describe};
use crate::display::Image;
use crate::session::{Error, Session};
use crate::source::Diagnostic;
use crate::source::report::Reporter;
use crate::tui::config::{Action, Config, Look, RELOAD};
use crate::tui::help::Help;
use crate::tui::message::Message;
use crate::tui::panes::{Answer, PaneId};
use crate::tui::prompt::{Prompt, Purpose};
use crate::tui::run::{Keys, Run};
use crate::tui::status::{Status, hints};
use crate::tui::text;
use crate::tui::workspace::Workspace;
use crate::vm::{Outcome, Pair, Verdict};

const MAX_MESSAGE_LINES: usize = 2;
const MAX_MESSAGE_BYTES: usize = 200;

pub struct Stage {
    pub session: Session,
    pub config: Config,
    pub run: Run,
    pub workspace: Workspace,
    pub status: Status,
    pub mode: Mode,
    pub is_done: bool,
    pub wants_suspend: bool,
    pub wants_redraw: bool,
    /// The user has moved the cursor during the run, so the panes do not follow that.
    pub is_browsing: bool,
    /// The machine has moved or changed since the panes last followed it.
    pub has_moved: bool,
    /// The pair that the workspace has panes for.
    pair: Option<Rc<Pair>>,
}

/// The part that gets the keys, unless the program does.
pub enum Mode {
    Panes,
    Prompt(Prompt),
    Help(Help),
    /// The user is asked whether to save over this file.
    Replacing(PathBuf),
}

impl Stage {
    pub fn new(session: Session, config: Config) -> Self {
        let mut stage = Self {
            session,
            config,
            run: Run::default(),
            workspace: Workspace::default(),
            status: Status::default(),
            mode: Mode::Panes,
            is_done: false,
            wants_suspend: false,
            wants_redraw: false,
            is_browsing: false,
            has_moved: true,
            pair: None,
        };
        stage.workspace.set_theme(&stage.config.theme);
        stage.show_new_program();
        stage
            .status
            .say_all(stage.config.warnings.clone(), Look::Warning);
        if !stage.workspace.layout.hidden.is_empty() {
            stage.status.add(
                Message::strong("Some panes are hidden.").offer(Action::ShowAll, "shows them"),
            );
        }
        stage
    }

    pub fn debugger(&self) -> &Debugger {
        &self.session.debugger
    }

    pub fn has_devices(&self) -> bool {
        self.debugger().machine().devices().is_some()
    }

    /// Brings the panes to where the machine is. It may replay a little, so it is no part of `draw`.
    pub fn prepare(&mut self) {
        self.is_browsing &= self.run.is_running;
        if !self.is_browsing && take(&mut self.has_moved) {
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

    fn standing(&self) -> Option<Standing> {
        Some(self.session.reference.as_ref()?.standing(self.debugger()))
    }

    pub fn show(&mut self, reply: Reply) {
        self.has_moved |= reply.has_moved();
        let transcript = self.transcript_before(&reply);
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
                if restart == Restart::Reloaded
                    && self.debugger().can_run()
                    && self.session.has_expected()
                {
                    self.compare_output_next();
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
        self.show_transcript(transcript);
    }

    /// A reply that is too long for the status gets a pane, with the command as its title.
    pub fn show_lines(&mut self, command: &str, lines: Vec<String>) {
        let answer = |lines| Answer::text(command.trim(), lines);
        if lines.len() > MAX_MESSAGE_LINES {
            self.workspace.open(answer(lines), PaneId::Answer);
        } else if lines.iter().any(|line| line.len() > MAX_MESSAGE_BYTES) {
            self.workspace.open(answer(lines), self.workspace.focus);
        } else {
            self.show(Reply::Lines(lines));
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
            Reason::Breakpoint(_) if self.session.last_stop.is_silent => {}
            Reason::Breakpoint(_) | Reason::WatchEnded(_) | Reason::ScriptEnded(None) => self
                .status
                .say_all(describe::stop_reason(&reason), Look::Strong),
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
        self.status
            .say_all(self.session.last_stop.remark.take(), Look::Strong);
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

    fn show_problem(&mut self, title: &str, problem: Diagnostic) {
        self.workspace.close_answers();
        self.workspace
            .open(Answer::problems(title, vec![(None, problem)]), PaneId::Code);
    }

    pub fn show_error(&mut self, error: &Error, line: &str) {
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
            Error::OtherSession(path, _) => self.ask_to_replace(path.clone(), &error.to_string()),
            _ if let Some(report) = error.render(reporter) => {
                let lines = report.trim_end().lines().map(str::to_owned).collect();
                self.workspace
                    .open(Answer::text("Not loaded", lines), PaneId::Code);
                self.status.say("Nothing has changed here.", Look::Error);
            }
            _ => self.status.say(error.to_string(), Look::Error),
        }
    }

    /// The lines that breakpoints' commands have printed during a move, once that has ended with `reply`.
    pub fn transcript_before(&mut self, reply: &Reply) -> Vec<String> {
        match reply {
            Reply::Moved(Reason::Interrupted | Reason::Waiting(_)) => Vec::new(),
            _ => self.session.take_transcript(),
        }
    }

    /// The pane is left to a fault or an answer that has it.
    pub fn show_transcript(&mut self, lines: Vec<String>) {
        if lines.len() > MAX_MESSAGE_LINES && self.workspace.answer().is_none() {
            self.workspace
                .open(Answer::text("Breakpoint commands", lines), PaneId::Code);
        } else {
            self.status.say_all(lines, Look::Strong);
        }
    }

    pub fn choose_side(&mut self, side: Side) {
        self.session.choose_side(side);
        self.match_session();
    }

    /// Gives the workspace the session's reference and its chosen side, which a command may have changed.
    pub fn match_session(&mut self) {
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

    /// Starts the parts afresh, on a program or session that has just been read.
    pub fn show_new_program(&mut self) {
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

    pub fn list_problems(&mut self) {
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

    pub fn prompt(&mut self, purpose: Purpose, text: &str) {
        self.mode = Mode::Prompt(Prompt::new(purpose, text));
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

    /// `what` says what the file holds.
    pub fn ask_to_replace(&mut self, path: PathBuf, what: &str) {
        self.status
            .say(format!("{what}. Overwrite it?"), Look::Warning);
        self.mode = Mode::Replacing(path);
    }

    pub fn compare_output_next(&mut self) {
        self.session
            .agenda
            .put_first(Side::Program, "expect".into());
    }

    pub fn send_keys(&mut self, keys: Keys) {
        self.choose_side(Side::Program);
        self.status.clear();
        self.run.send_keys(keys, &mut self.session.debugger);
        self.workspace.show_screen(keys == Keys::Played);
        self.is_browsing = false;
    }

    pub fn stop_playing_if_stopped(&mut self) {
        if !self.run.is_running {
            // After a breakpoint or a fault, it is the code that matters.
            self.workspace
                .end_play(self.run.keys == Keys::Played && !self.debugger().machine().finished());
            self.run.stop(&mut self.session.debugger);
        }
    }

    /// With the size of a cell in pixels, a machine's screen may be drawn as an [`Stage::image`].
    pub fn set_cell_size(&mut self, size: Option<Size>) {
        self.workspace.highlights.cell_size = size;
    }

    /// What is to be laid over the last frame.
    pub fn image(&self) -> Option<&Image> {
        self.workspace
            .image()
            .filter(|_| !matches!(self.mode, Mode::Help(_)))
    }

    pub fn refuse_suspend(&mut self) {
        self.status
            .say("There is no shell to go to.", Look::Warning);
    }
}
