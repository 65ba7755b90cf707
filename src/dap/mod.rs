//! `tdbg dap`: the debugger for editors, over the Debug Adapter Protocol on stdio.
//!
//! This file hands each request to the part that owns what it asks about: the `breakpoints`, which outlive a
//! launch, or the `debuggee` with its `stack`, `variables` and `console`.

mod breakpoints;
mod client;
mod console;
mod debuggee;
mod error;
mod launch;
mod output;
mod protocol;
mod stack;
mod variables;
mod wire;

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use self::breakpoints::Breakpoints;
use self::client::Client;
use self::debuggee::{Debuggee, State};
use self::error::{Error, Result};
use self::protocol::Request;
use self::wire::{Events, Inbox, Incoming, Outbox, RequestKind};
use crate::debugger::{Activity, Options, Reply, Side};
use crate::session::Session;

/// Serves one client until it disconnects or goes away.
pub fn serve(options: Options) {
    let inbox = Rc::new(RefCell::new(Inbox::listen()));
    let shared = Rc::clone(&inbox);
    // A run forwards pauses to answer requests, and is then resumed.
    options.progress.listen(move |activity, _| {
        match activity == Activity::Running || shared.borrow_mut().wants_stop() {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    });
    let (mut outbox, events) = Outbox::new();
    let mut server = Server {
        events,
        options,
        debuggee: None,
        is_configured: false,
        has_terminated_idle: false,
        breakpoints: Breakpoints::default(),
    };
    while !outbox.is_closed {
        let is_idle = server
            .debuggee
            .as_ref()
            .is_none_or(|debuggee| debuggee.state != State::Running);
        let incoming = inbox.borrow_mut().next(is_idle);
        match incoming {
            None => server.move_and_report(Debuggee::resume),
            Some(Incoming::Gone) => return,
            Some(Incoming::Malformed {
                seq,
                command,
                problem,
            }) => outbox.respond(seq, &command, Err(Error::Malformed(problem))),
            Some(Incoming::Request(request)) => {
                outbox.respond(request.seq, &request.command, server.answer(&request));
                if let Some(RequestKind::Disconnect) = RequestKind::of(&request) {
                    return;
                }
                outbox.flush();
                let is_configured = server.is_configured;
                server.move_and_report(|debuggee| debuggee.due_move(is_configured));
            }
        }
        outbox.flush();
    }
}

struct Server {
    events: Events,
    options: Options,
    debuggee: Option<Debuggee>,
    /// The client has set its first breakpoints, so the program may start.
    is_configured: bool,
    /// It has been sent `terminated` with no program launched.
    has_terminated_idle: bool,
    breakpoints: Breakpoints,
}

impl Server {
    /// Events raised here are sent after the response.
    fn answer(&mut self, request: &Request) -> Result {
        let kind = RequestKind::of(request)
            .ok_or_else(|| Error::UnknownRequest(request.command.clone()))?;
        let breakpoints = &mut self.breakpoints;
        let client = breakpoints.client;
        let debuggee = self.debuggee.as_mut().ok_or(Error::NotLaunched);
        use RequestKind::*;
        match kind {
            Initialize => {
                breakpoints.client = Client::of(&request.arguments);
                // Sent at once: breakpoints that come before `launch` are kept until there is a program.
                self.events.raise("initialized", json!({}));
                Ok(launch::capabilities())
            }
            Launch => self.launch(arguments(request)?),
            // The program is read again, as it may have been recompiled.
            Restart => {
                let launch = match arguments::<launch::Restart>(request)?.arguments {
                    Some(launch) => launch,
                    None => debuggee?.launch.clone(),
                };
                self.launch(launch)
            }
            ConfigurationDone => {
                self.is_configured = true;
                Ok(Value::Null)
            }
            Terminate => {
                match debuggee {
                    Ok(debuggee) => debuggee.end(None),
                    Err(_) if self.has_terminated_idle => {}
                    Err(_) => {
                        self.has_terminated_idle = true;
                        self.events.raise("terminated", json!({}));
                    }
                }
                Ok(Value::Null)
            }
            Disconnect | SetExceptionBreakpoints => Ok(Value::Null),

            SetBreakpoints => breakpoints.set_lines(session(debuggee).ok(), arguments(request)?),
            SetFunctionBreakpoints => {
                breakpoints.set_functions(session(debuggee).ok(), arguments(request)?)
            }
            SetDataBreakpoints => breakpoints.set_data(session(debuggee).ok(), arguments(request)?),

            Continue => debuggee?.request_continue(),
            Next => request_step(debuggee?, request, "next"),
            StepIn => request_step(debuggee?, request, "step"),
            StepOut => request_step(debuggee?, request, "finish"),
            StepBack if request.arguments["granularity"] == "instruction" => {
                request_step(debuggee?, request, "reverse-step")
            }
            StepBack => request_step(debuggee?, request, "reverse-next"),
            ReverseContinue => debuggee?.request_move(Side::Program, "reverse-continue"),
            Pause => {
                debuggee?.pause();
                Ok(Value::Null)
            }
            ExceptionInfo => debuggee?.exception_info(),

            Threads => Ok(stack::threads(
                debuggee.ok().map(|debuggee| &debuggee.session),
            )),
            StackTrace => Ok(stack::trace(
                &debuggee?.session,
                client,
                arguments(request)?,
            )),
            Source => stack::source_text(session(debuggee)?, arguments(request)?),
            Scopes => debuggee?.variables().scopes(arguments(request)?),
            Variables => debuggee?.variables().list(arguments(request)?),
            DataBreakpointInfo => debuggee?.variables().data_id(arguments(request)?),
            SetVariable => debuggee?.set_variable(arguments(request)?),
            Evaluate => console::evaluate(debuggee?, breakpoints, arguments(request)?),
            Completions => Ok(console::completions(
                &debuggee?.session.debugger,
                client,
                arguments(request)?,
            )),
        }
    }

    /// If it fails, the program that was launched before stays.
    fn launch(&mut self, launch: launch::Launch) -> Result {
        let debuggee = Debuggee::launch(
            launch,
            self.options.clone(),
            self.breakpoints.client,
            self.events.clone(),
        )?;
        self.breakpoints.are_ignored = debuggee.launch.no_debug;
        self.debuggee.insert(debuggee).place(&mut self.breakpoints);
        Ok(Value::Null)
    }

    fn move_and_report(&mut self, make_move: impl FnOnce(&mut Debuggee) -> Option<Reply>) {
        if let Some(debuggee) = &mut self.debuggee
            && let Some(reply) = make_move(debuggee)
        {
            debuggee.report(&reply, &self.breakpoints);
            console::catch_up(debuggee, &mut self.breakpoints);
        }
    }
}

fn session(debuggee: Result<&mut Debuggee>) -> Result<&mut Session> {
    Ok(&mut debuggee?.session)
}

/// An instruction is the program's and a statement the reference's. Any other step is of the thread that is named.
fn request_step(debuggee: &mut Debuggee, request: &Request, command: &'static str) -> Result {
    let side = match request.arguments["granularity"].as_str() {
        _ if !debuggee.session.shows_reference() => Side::Program,
        Some("instruction") => Side::Program,
        Some("statement") => Side::Reference,
        _ => stack::side_of_thread(request.arguments["threadId"].as_u64()),
    };
    debuggee.request_move(side, command)
}

/// A client may leave out arguments that would be empty.
fn arguments<A: DeserializeOwned>(request: &Request) -> Result<A> {
    let given = Some(request.arguments.clone()).filter(|given| !given.is_null());
    Ok(serde_json::from_value(given.unwrap_or(json!({})))?)
}
