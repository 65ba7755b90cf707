//! Messages on stdio: a `Content-Length` header, an empty line, and JSON.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};
use std::rc::Rc;
use std::sync::mpsc::{self, Receiver};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::error::Result;
use super::protocol::{Category, Request};

const MAX_HEADER_BYTES: u64 = 1 << 12;
const MAX_BODY_BYTES: u64 = 1 << 24;

/// The requests that tdbg answers.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum RequestKind {
    Initialize,
    Launch,
    Restart,
    ConfigurationDone,
    Terminate,
    Disconnect,
    SetExceptionBreakpoints,
    SetBreakpoints,
    SetFunctionBreakpoints,
    DataBreakpointInfo,
    SetDataBreakpoints,
    Continue,
    Next,
    StepIn,
    StepOut,
    StepBack,
    ReverseContinue,
    Pause,
    ExceptionInfo,
    Threads,
    StackTrace,
    Source,
    Scopes,
    Variables,
    SetVariable,
    Evaluate,
    Completions,
}

impl RequestKind {
    pub fn of(request: &Request) -> Option<Self> {
        Self::deserialize(json!(request.command)).ok()
    }
}

pub enum Incoming {
    Request(Request),
    /// With as much of a request as could be made out, to address the reply.
    Malformed {
        seq: i64,
        command: String,
        problem: String,
    },
    Gone,
}

pub struct Inbox {
    receiver: Receiver<Incoming>,
    queue: VecDeque<Incoming>,
}

impl Inbox {
    /// A thread reads ahead, so that a `pause` is seen during a long move.
    pub fn listen() -> Self {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || {
            let mut stdin = io::stdin().lock();
            while let Some(incoming) = read(&mut stdin) {
                _ = sender.send(incoming);
            }
            _ = sender.send(Incoming::Gone);
        });
        Self {
            receiver,
            queue: VecDeque::new(),
        }
    }

    pub fn next(&mut self, waits: bool) -> Option<Incoming> {
        self.queue.extend(self.receiver.try_iter());
        self.queue
            .pop_front()
            .or_else(|| waits.then(|| self.receiver.recv().unwrap_or(Incoming::Gone)))
    }

    /// Whether a request is waiting that should interrupt a long move.
    pub fn wants_stop(&mut self) -> bool {
        self.queue.extend(self.receiver.try_iter());
        self.queue.iter().any(|incoming| match incoming {
            Incoming::Request(request) => {
                use RequestKind::*;
                matches!(
                    RequestKind::of(request),
                    Some(Pause | Disconnect | Terminate | Restart)
                )
            }
            Incoming::Malformed { .. } => false,
            Incoming::Gone => true,
        })
    }
}

/// `None` at the end of the stream.
fn read(stream: &mut impl BufRead) -> Option<Incoming> {
    let malformed = |message: &Value, problem: String| Incoming::Malformed {
        seq: message["seq"].as_i64().unwrap_or(0),
        command: message["command"].as_str().unwrap_or_default().to_owned(),
        problem,
    };
    let Some(length) = read_header(stream)? else {
        return Some(malformed(&Value::Null, "it has no Content-Length".into()));
    };
    if length > MAX_BODY_BYTES {
        return Some(malformed(
            &Value::Null,
            format!("it is longer than {MAX_BODY_BYTES} bytes"),
        ));
    }
    let mut body = vec![0; length as usize];
    stream.read_exact(&mut body).ok()?;
    Some(match serde_json::from_slice::<Value>(&body) {
        Ok(message) if message["type"] != "request" => {
            malformed(&message, "it is not a request".into())
        }
        Ok(message) => serde_json::from_value(message.clone()).map_or_else(
            |error| malformed(&message, error.to_string()),
            Incoming::Request,
        ),
        Err(error) => malformed(&Value::Null, error.to_string()),
    })
}

/// Gives the `Content-Length` if there is one, or `None` at the end of the stream. The field is looked for
/// anywhere in a line, since a body whose length was not given runs into the next header.
fn read_header(stream: &mut impl BufRead) -> Option<Option<u64>> {
    let mut length = None;
    let mut has_fields = false;
    loop {
        let mut line = Vec::new();
        stream
            .take(MAX_HEADER_BYTES)
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|&read| read > 0)?;
        let line = String::from_utf8_lossy(&line).to_lowercase();
        if line.trim().is_empty() && has_fields {
            return Some(length);
        }
        has_fields |= !line.trim().is_empty();
        length = line
            .rsplit_once("content-length:")
            .map_or(length, |(_, number)| number.trim().parse().ok());
    }
}

/// Queues events in the [`Outbox`]. They wait there, since those that a request causes must follow its response.
#[derive(Clone, Default)]
pub struct Events(Rc<RefCell<Vec<Value>>>);

impl Events {
    pub fn raise(&self, event: &str, body: impl Serialize) {
        let event = json!({ "type": "event", "event": event, "body": body });
        self.0.borrow_mut().push(event);
    }

    pub fn print(&self, category: Category, output: &str) {
        self.raise("output", json!({ "category": category, "output": output }));
    }

    /// Prints a line of tdbg's own in the debug console.
    pub fn note(&self, line: String) {
        self.print(Category::Console, &(line + "\n"));
    }
}

pub struct Outbox {
    last_seq: i64,
    events: Events,
    pub is_closed: bool,
}

impl Outbox {
    pub fn new() -> (Self, Events) {
        let events = Events::default();
        let outbox = Self {
            last_seq: 0,
            events: events.clone(),
            is_closed: false,
        };
        (outbox, events)
    }

    pub fn respond(&mut self, seq: i64, command: &str, result: Result) {
        let mut response = json!({ "type": "response", "request_seq": seq, "command": command, "success": result.is_ok() });
        match result {
            Ok(Value::Null) => {}
            Ok(body) => response["body"] = body,
            Err(error) => {
                response["message"] = error.to_string().into();
                response["body"] = json!({ "error": { "id": 1, "format": error.to_string() } });
            }
        }
        self.send(response);
    }

    pub fn flush(&mut self) {
        for event in self.events.0.take() {
            self.send(event);
        }
    }

    fn send(&mut self, mut message: Value) {
        self.last_seq += 1;
        message["seq"] = self.last_seq.into();
        let body = message.to_string();
        let mut stdout = io::stdout().lock();
        self.is_closed |= write!(stdout, "Content-Length: {}\r\n\r\n{body}", body.len())
            .and_then(|()| stdout.flush())
            .is_err();
    }
}
