//! The launched program: moving it, and telling the client where and why each move ended.

use dapts::{
    OutputEventCategory as Category, SetVariableArguments, StoppedEventReason as StopReason,
};
use serde_json::{Value, json};

use super::breakpoints::Breakpoints;
use super::error::{Error, Result};
use super::launch::Launch;
use super::stack::thread_of;
use super::variables::{References, Variables, form};
use super::wire::Events;
use crate::debugger::{
    CommandError, ErrorKind, Expression, Options, Reason, Reply, Side, describe,
};
use crate::session::Session;
use crate::source::report::{Format, Reporter};
use crate::source::{Expected, Severity};
use crate::vm::{Outcome, Step};

const OUTPUT_PIECE_BYTES: usize = 1 << 16;

#[derive(PartialEq)]
pub enum State {
    Unstarted,
    /// This debugger command has been asked for, and begins once the response has gone.
    Requested(Side, &'static str),
    Running,
    Stopped,
    WantsInput,
    Exception {
        code: &'static str,
        explanation: String,
        /// The program cannot go on, as it can after a finding or wrong output.
        is_fault: bool,
    },
}

pub struct Debuggee {
    pub session: Session,
    pub launch: Launch,
    pub state: State,
    references: References,
    pub events: Events,
    /// A console cannot take output back, so a replay does not send it again.
    output_sent: usize,
}

impl Debuggee {
    pub fn launch(mut launch: Launch, options: Options, events: Events) -> Result<Self> {
        let mut session = launch.open(options)?;
        let program = &session.debugger.program;
        if let Some(first) = program.errors().first() {
            let mut reporter = Reporter::PLAIN;
            events.print(
                Category::Stderr,
                &reporter.render_all(program.errors(), &program.sources),
            );
            reporter.format = Format::Short;
            let short = reporter.render(first, &program.sources);
            return Err(Error::Broken(short.lines().take(1).collect()));
        }
        // The comparison starts after the response, too late to refuse a file that cannot be read.
        launch.expect.as_deref().map(Expected::read).transpose()?;
        for note in session.arrive() {
            events.note(note);
        }
        Ok(Self {
            session,
            launch,
            state: State::Unstarted,
            references: References::default(),
            events,
            output_sent: 0,
        })
    }

    /// Puts the client's breakpoints into a session that has just been opened.
    pub fn place(&mut self, breakpoints: &mut Breakpoints) {
        if !self.launch.no_debug {
            breakpoints.place_all(&mut self.session, &self.events);
        }
    }

    pub fn request_move(&mut self, side: Side, command: &'static str) -> Result {
        let debugger = self.session.on_mut(side);
        debugger.choose_frame(debugger.machine().innermost());
        self.state = State::Requested(side, command);
        Ok(Value::Null)
    }

    /// As in other debuggers, going on from a fault ends the program.
    pub fn request_continue(&mut self) -> Result {
        if let State::Exception { is_fault: true, .. } = self.state {
            self.end(Some(1));
        } else {
            self.request_move(Side::Program, "continue")?;
        }
        Ok(json!({ "allThreadsContinued": true }))
    }

    /// Makes the move that is due, if there is one. The reply is for [`Debuggee::report`].
    pub fn due_move(&mut self, is_configured: bool) -> Option<Reply> {
        match self.state {
            State::Unstarted if is_configured => self.start(),
            State::Requested(side, command) => Some(self.execute(side, command)),
            _ => None,
        }
    }

    fn execute(&mut self, side: Side, command: &str) -> Reply {
        self.session
            .execute_on(side, command)
            .unwrap_or(Reply::Moved(Reason::Arrived))
    }

    fn start(&mut self) -> Option<Reply> {
        if self.launch.against.is_some() {
            let reply = self.execute(Side::Program, "against");
            let text = self.describe(&reply);
            self.events.note(text);
            if self
                .session
                .reference
                .as_ref()
                .is_some_and(|one| one.parting().is_some())
            {
                return Some(reply);
            }
        }
        if let Some(path) = &self.launch.expect
            && let Ok(reply) = self.session.expect(Some(path))
        {
            self.send_output();
            let text = self.describe(&reply);
            self.events.note(text);
            Some(reply)
        } else if self.launch.stop_on_entry || self.session.debugger.step() > Step::START {
            self.stop(StopReason::Entry, None);
            None
        } else {
            let reason = self.session.debugger.stop_here();
            Some(reason.map_or_else(|| self.execute(Side::Program, "continue"), Reply::Moved))
        }
    }

    /// Goes on with a move that paused to let requests be answered.
    pub fn resume(&mut self) -> Option<Reply> {
        let reply = self.session.resume();
        if reply.is_none() {
            self.stop(StopReason::Pause, None);
        }
        reply
    }

    pub fn describe(&mut self, reply: &Reply) -> String {
        self.session.describe(reply).lines.join("\n")
    }

    pub fn report(&mut self, reply: &Reply, breakpoints: &Breakpoints) {
        let reason = match reply {
            Reply::Moved(reason) => reason,
            Reply::Compared(comparison) => match &comparison.cut_off {
                Some(reason) => reason,
                None if comparison.is_right() => &Reason::Arrived,
                None => {
                    if let Some(sequel) = &comparison.sequel {
                        let sources = &self.session.debugger.program.sources;
                        self.events
                            .print(Category::Stderr, &Reporter::PLAIN.render(sequel, sources));
                    }
                    self.stop(StopReason::Exception, Some(comparison.headline()));
                    self.state = State::Exception {
                        code: "wrong-output",
                        explanation: self.describe(reply),
                        is_fault: false,
                    };
                    return;
                }
            },
            Reply::Outcome(outcome) => return self.report_outcome(outcome),
            Reply::Why(_) | Reply::Restarted(..) => return self.stop(StopReason::Goto, None),
            Reply::Lines(_) | Reply::Output(_) | Reply::Writes(_) | Reply::Request(_) => return,
        };
        self.report_stop(reason, breakpoints);
    }

    /// The parting stops as an exception.
    fn report_outcome(&mut self, outcome: &Outcome) {
        let Some(reference) = &self.session.reference else {
            return;
        };
        let explanation = Reporter::PLAIN.render_all(&outcome.diagnostics, &reference.pair.sources);
        if !explanation.is_empty() {
            self.events.print(Category::Stderr, &explanation);
        }
        match outcome
            .diagnostics
            .first()
            .filter(|_| reference.parting().is_some())
        {
            Some(first) => {
                self.stop(StopReason::Exception, Some(first.headline()));
                self.state = State::Exception {
                    code: first.code,
                    explanation,
                    is_fault: false,
                };
            }
            None => self.stop(StopReason::Goto, None),
        }
    }

    fn report_stop(&mut self, reason: &Reason, breakpoints: &Breakpoints) {
        self.send_output();
        let debugger = self.session.on_mut(self.session.speaker());
        if let Some(problem) = reason.problem() {
            let explanation = Reporter::PLAIN.render(problem, &debugger.program.sources);
            self.events.print(Category::Stderr, &explanation);
            if problem.severity > Severity::Note || !debugger.machine().finished() {
                let is_fault =
                    matches!(reason, Reason::Problem(_)) && !debugger.is_finding(problem);
                self.stop(StopReason::Exception, Some(problem.headline()));
                self.state = State::Exception {
                    code: problem.code,
                    explanation,
                    is_fault,
                };
                return;
            }
        }
        match reason {
            Reason::Interrupted | Reason::Waiting(_) => self.state = State::Running,
            Reason::WantsInput => {
                let request = "The program is waiting for input: type it in the debug console, or use `input TEXT` or `eof`.";
                self.events.note(request.into());
                self.stop(StopReason::Pause, Some(request.into()));
                self.state = State::WantsInput;
            }
            Reason::Breakpoint(stop) => {
                let (hit, spec) = &**stop;
                let (kind, ids) = breakpoints.hit(hit.0, spec, debugger);
                self.stop_at_breakpoints(kind, describe::stop_reason(reason), Some(ids));
            }
            Reason::WatchEnded(_) => {
                self.stop(StopReason::DataBreakpoint, describe::stop_reason(reason))
            }
            _ if !debugger.machine().finished() => {
                self.stop(StopReason::Step, describe::stop_reason(reason))
            }
            _ if self.launch.stop_at_end => {
                self.stop(StopReason::Step, Some("The program has finished".into()))
            }
            _ => self.end(Some(0)),
        }
    }

    pub fn stop(&mut self, reason: StopReason, text: Option<String>) {
        self.stop_at_breakpoints(reason, text, None);
    }

    fn stop_at_breakpoints(
        &mut self,
        reason: StopReason,
        text: Option<String>,
        hit_breakpoint_ids: Option<Vec<u64>>,
    ) {
        self.send_output();
        self.state = State::Stopped;
        self.references = References::default();
        self.session.follow();
        let remark = self
            .session
            .reference
            .as_ref()
            .filter(|one| !one.is_implied)
            .and_then(|one| one.remark(&self.session.debugger));
        let text = text.or(remark);
        let event = dapts::StoppedEvent {
            reason,
            description: text.clone(),
            text,
            thread_id: Some(thread_of(self.session.speaker())),
            all_threads_stopped: Some(true),
            hit_breakpoint_ids,
            preserve_focus_hint: None,
        };
        self.events.raise("stopped", event);
    }

    /// Tells the client that the program is running, though it did not ask for that.
    pub fn continued(&mut self) {
        self.state = State::Running;
        self.events.raise(
            "continued",
            json!({ "threadId": thread_of(Side::Program), "allThreadsContinued": true }),
        );
    }

    pub fn go_on_with_input(&mut self) {
        self.continued();
        if self.launch.expect.is_some() {
            self.state = State::Requested(Side::Program, "expect");
        }
    }

    pub fn variables(&mut self) -> Variables<'_> {
        Variables {
            session: &self.session,
            references: &mut self.references,
        }
    }

    pub fn set_variable(&mut self, arguments: SetVariableArguments) -> Result {
        let (side, scope, cell) = self
            .variables()
            .child(arguments.variables_reference, &arguments.name)?;
        if side == Side::Reference {
            return Err(CommandError::from(ErrorKind::ReferenceFixed).into());
        } else if cell.length.is_some() {
            return Err(Error::NoSuch("single value"));
        }
        let value = scope.value(&Expression::of(&arguments.value)?)?;
        let note = self.session.debugger.set(&cell, value);
        self.changed(note);
        let scope = self.session.debugger.scope();
        let now = scope
            .machine
            .cell(cell.location)
            .and_then(|cell| scope.text_of(&cell, form(arguments.format)));
        Ok(json!({ "value": now.unwrap_or_default() }))
    }

    /// After a change to a value or to the input, a fault may not happen again, and dropped output may be
    /// written anew.
    pub fn changed(&mut self, note: Option<String>) {
        if let State::Exception { is_fault, .. } = &mut self.state {
            *is_fault = false;
        }
        self.forget_dropped_output();
        if let Some(note) = note {
            self.events.note(note);
        }
    }

    pub fn end(&mut self, status: Option<u8>) {
        self.state = State::Stopped;
        if let Some(status) = status {
            self.events.raise("exited", json!({ "exitCode": status }));
        }
        self.events.raise("terminated", json!({}));
    }

    pub fn exception_info(&self) -> Result {
        let State::Exception {
            code, explanation, ..
        } = &self.state
        else {
            return Err(Error::NoSuch("exception"));
        };
        Ok(json!({ "exceptionId": code, "description": explanation, "breakMode": "always" }))
    }

    fn forget_dropped_output(&mut self) {
        self.output_sent = self
            .output_sent
            .min(self.session.debugger.io().output.known().len());
    }

    /// Sends the program's new output, and what log points have said.
    fn send_output(&mut self) {
        self.forget_dropped_output();
        let debugger = &mut self.session.debugger;
        while let Some(rest) = debugger.io().output.written().get(self.output_sent..) {
            let mut piece = &rest[..rest.len().min(OUTPUT_PIECE_BYTES)];
            // A character that is not whole yet waits for its other bytes.
            if let Err(error) = str::from_utf8(piece)
                && error.error_len().is_none()
                && !debugger.machine().finished()
            {
                piece = &piece[..error.valid_up_to()];
            }
            if piece.is_empty() {
                break;
            }
            self.events
                .print(Category::Stdout, &String::from_utf8_lossy(piece));
            self.output_sent += piece.len();
        }
        for line in debugger.breakpoints.logged.drain(..) {
            self.events.note(line);
        }
    }
}
