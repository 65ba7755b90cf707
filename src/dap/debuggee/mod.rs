//! The launched program: starting it, moving it and changing it. `report` tells the client what came of that.

mod report;

use serde_json::{Value, json};

use super::breakpoints::Breakpoints;
use super::client::Client;
use super::error::{Error, Result};
use super::launch::Launch;
use super::output::Output;
use super::variables::{References, Variables, form};
use super::wire::Events;
use crate::dap::protocol::{Category, SetVariableArguments, StopReason};
use crate::debugger::{CommandError, ErrorKind, Expression, Options, Reason, Reply, Side};
use crate::session::Session;
use crate::source::Expected;
use crate::source::report::{Format, Reporter};
use crate::vm::Step;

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
    /// The client has been sent `terminated`.
    Ended,
}

pub struct Debuggee {
    pub session: Session,
    pub launch: Launch,
    pub state: State,
    references: References,
    pub events: Events,
    pub client: Client,
    output: Output,
}

impl Debuggee {
    pub fn launch(
        mut launch: Launch,
        options: Options,
        client: Client,
        events: Events,
    ) -> Result<Self> {
        let mut session = launch.open(options).inspect_err(|error| {
            if let Error::Session(error) = error
                && let Some(details) = error.render(Reporter::PLAIN)
            {
                events.print(Category::Stderr, &details);
            }
        })?;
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
            client,
            output: Output::default(),
        })
    }

    /// Puts the client's breakpoints into a session that has just been opened.
    pub fn place(&mut self, breakpoints: &mut Breakpoints) {
        if self.launch.no_debug {
            // A saved session brings its own.
            self.session.debugger.breakpoints.all.clear();
            self.session.on_mut(Side::Reference).breakpoints.all.clear();
        }
        breakpoints.place_all(&mut self.session, &self.events);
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

    /// A program that waits for input goes on waiting.
    pub fn pause(&mut self) {
        let wants_input = self.state == State::WantsInput;
        self.session.agenda.give_up();
        if self.state != State::Ended {
            self.stop(StopReason::Pause, None);
        }
        if wants_input {
            self.state = State::WantsInput;
        }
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
        if self.launch.no_debug {
            return Some(self.execute(Side::Program, "continue"));
        }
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
        } else if self.session.debugger.step() > Step::START {
            self.stop(StopReason::Entry, None);
            None
        } else {
            // A log point on the first instruction speaks even if the run stops there anyway.
            let reason = self.session.debugger.stop_here();
            if self.launch.stop_on_entry {
                self.stop(StopReason::Entry, None);
                return None;
            }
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

    pub fn go_on_with_input(&mut self, selected: Side) {
        self.continued(selected);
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
        self.output.forget_dropped(&self.session.debugger);
        if let Some(note) = note {
            self.events.note(note);
        }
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

    fn send_output(&mut self) {
        self.output
            .send_new(&mut self.session.debugger, &self.events);
    }
}
