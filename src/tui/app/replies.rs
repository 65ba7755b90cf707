//! Carries out what the parts of the screen ask for, and shows the debugger's replies.

use std::rc::Rc;

use super::agenda::MAX_MESSAGE_LINES;
use super::{App, Task};
use crate::debugger::{CommandError, Debugger, ErrorKind, Reason, Reply, Restart, Side, describe};
use crate::session::{Error, Session};
use crate::source::Diagnostic;
use crate::source::report::Reporter;
use crate::tui::config::{Action, Look, RELOAD};
use crate::tui::message::Message;
use crate::tui::panes::{Answer, PaneId};
use crate::tui::prompt::Purpose;
use crate::tui::request::{Request, Target};
use crate::tui::run::{Keys, Run};
use crate::tui::status::hints;
use crate::tui::text;
use crate::vm::{Outcome, Verdict};

/// A reply with a longer line gets a pane.
const MAX_MESSAGE_BYTES: usize = 200;

impl App {
    pub(super) fn carry_out(&mut self, request: Option<Request>) {
        let Some(request) = request else { return };
        let side = self.workspace.side;
        let debugger = self.session.on_mut(side);
        match request {
            Request::Execute(line) => self.execute(&line),
            Request::ExecuteAll(lines) => self.execute_next(lines),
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

    /// Does the session's next command, if it has one.
    pub(super) fn execute_waiting(&mut self) {
        let Some(line) = self.session.agenda.next_command() else {
            return self.plan_next();
        };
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
        let result = self.session.execute_next(self.session.side());
        self.match_session();
        match result {
            Ok(Reply::Lines(lines)) if lines.len() > MAX_MESSAGE_LINES => self
                .workspace
                .open(Answer::text(line.trim(), lines), PaneId::Answer),
            Ok(Reply::Lines(lines)) if lines.iter().any(|line| line.len() > MAX_MESSAGE_BYTES) => {
                self.workspace
                    .open(Answer::text(line.trim(), lines), self.workspace.focus)
            }
            Ok(reply) => self.show(reply),
            Err(error) => self.show_error(&error, &line),
        }
        self.has_moved |= position(&self.session) != before;
        self.plan_next();
    }

    /// Does something that has no command, in such a way that `undo` can take it back.
    pub(super) fn perform(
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

    pub(super) fn show(&mut self, reply: Reply) {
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
        if !self.session.agenda.is_recording() {
            self.plan_next();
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

    pub(super) fn choose_side(&mut self, side: Side) {
        self.session.choose_side(side);
        self.match_session();
    }

    /// Gives the workspace the session's reference and its chosen side, which a command may have changed.
    pub(super) fn match_session(&mut self) {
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

    /// Starts the parts afresh, on a program or session that has just been read.
    pub(super) fn show_new_program(&mut self) {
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

    pub(super) fn list_problems(&mut self) {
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
}
