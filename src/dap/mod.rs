//! `tdbg dap`: the debugger for editors, over the Debug Adapter Protocol on stdio.

mod breakpoints;
mod console;
mod error;
mod launch;
mod running;
mod variables;
mod wire;

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use dapts::Request;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::breakpoints::Breakpoints;
use self::error::Error;
use self::launch::Launch;
use self::running::State;
use self::variables::Handle;
use self::wire::{Inbox, Incoming, Outbox};
use crate::debugger::{Activity, Debugger, Options};
use crate::session::Session;

/// Every machine has one.
const THREAD: u64 = 1;

struct Server {
    outbox: Outbox,
    options: Options,
    /// What the client adds to the numbers of lines and columns, counted from 0.
    first_line: u32,
    first_column: u32,
    launch: Option<Launch>,
    session: Option<Session>,
    is_configured: bool,
    state: State,
    breakpoints: Breakpoints,
    /// What the client's `variablesReference`s stand for, until the next move.
    handles: Vec<Handle>,
    /// A console cannot take output back, so a replay does not send it again.
    output_sent: usize,
}

/// Serves one client until it disconnects or goes away.
pub fn serve(options: Options) {
    let inbox = Rc::new(RefCell::new(Inbox::listen()));
    let shared = Rc::clone(&inbox);
    // A run forwards pauses to answer requests, and is then resumed.
    options.pulse.listen(move |activity, _| {
        match activity == Activity::Running || shared.borrow_mut().wants_stop() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    let mut server = Server {
        outbox: Outbox::default(),
        options,
        first_line: 1,
        first_column: 1,
        launch: None,
        session: None,
        is_configured: false,
        state: State::Unstarted,
        breakpoints: Breakpoints::default(),
        handles: Vec::new(),
        output_sent: 0,
    };
    while !server.outbox.is_closed() {
        let incoming = inbox.borrow_mut().next(server.state != State::Running);
        match incoming {
            None => server.resume(),
            Some(Incoming::Gone) => return,
            Some(Incoming::Malformed {
                seq,
                command,
                problem,
            }) => server
                .outbox
                .respond(seq, &command, Err(Error::Malformed(problem))),
            Some(Incoming::Request(request)) => {
                let result = server.answer(&request);
                server.outbox.respond(request.seq, &request.command, result);
                if request.command == "disconnect" {
                    return;
                }
                server.outbox.flush();
                server.after_response();
            }
        }
        server.outbox.flush();
    }
}

impl Server {
    /// Events raised here are sent after the response.
    fn answer(&mut self, request: &Request) -> Result<Value, Error> {
        let arguments = &request.arguments;
        match &*request.command {
            "initialize" => self.call(arguments, Self::initialize),
            "launch" => self.call(arguments, Self::launch),
            "restart" => self.call(arguments, Self::restart),
            "configurationDone" => {
                self.is_configured = true;
                Ok(Value::Null)
            }
            "terminate" => {
                self.end(None);
                Ok(Value::Null)
            }
            "disconnect" | "setExceptionBreakpoints" => Ok(Value::Null),

            "setBreakpoints" => self.call(arguments, Self::set_line_breakpoints),
            "setFunctionBreakpoints" => self.call(arguments, Self::set_function_breakpoints),
            "dataBreakpointInfo" => self.call(arguments, Self::data_breakpoint_info),
            "setDataBreakpoints" => self.call(arguments, Self::set_data_breakpoints),

            "continue" => self
                .order("continue")
                .map(|_| json!({ "allThreadsContinued": true })),
            "next" => self.order("next"),
            "stepIn" => self.order("step"),
            "stepOut" => self.order("finish"),
            "stepBack" if arguments["granularity"] == "instruction" => self.order("reverse-step"),
            "stepBack" => self.order("reverse-next"),
            "reverseContinue" => self.order("reverse-continue"),
            "pause" => self.pause(),
            "exceptionInfo" => self.exception_info(),

            "threads" => Ok(json!({ "threads": [{ "id": THREAD, "name": "program" }] })),
            "stackTrace" => self.call(arguments, Self::stack_trace),
            "source" => self.call(arguments, Self::source_text),
            "scopes" => self.call(arguments, Self::scopes),
            "variables" => self.call(arguments, Self::variables),
            "setVariable" => self.call(arguments, Self::set_variable),
            "evaluate" => self.call(arguments, Self::evaluate),
            "completions" => self.call(arguments, Self::completions),
            unknown => Err(Error::UnknownRequest(unknown.to_owned())),
        }
    }

    fn call<A: DeserializeOwned, R: Serialize>(
        &mut self,
        arguments: &Value,
        handler: fn(&mut Self, A) -> Result<R, Error>,
    ) -> Result<Value, Error> {
        let arguments = if arguments.is_null() {
            json!({})
        } else {
            arguments.clone()
        };
        Ok(serde_json::to_value(handler(
            self,
            serde_json::from_value(arguments)?,
        )?)?)
    }

    fn session(&mut self) -> Result<&mut Session, Error> {
        self.session.as_mut().ok_or(Error::NotLaunched)
    }

    fn debugger(&self) -> Result<&Debugger, Error> {
        self.session
            .as_ref()
            .map(|session| &session.debugger)
            .ok_or(Error::NotLaunched)
    }
}
