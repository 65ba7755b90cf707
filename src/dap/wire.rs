//! Messages on stdio: a `Content-Length` header, an empty line, and JSON.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{self, Receiver};

use dapts::{OutputEvent, OutputEventCategory, Request};
use serde::Serialize;
use serde_json::{Value, json};

use super::Error;

const MAX_HEADER_BYTES: u64 = 1 << 12;
const MAX_BODY_BYTES: u64 = 1 << 24;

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

    pub fn wants_stop(&mut self) -> bool {
        self.queue.extend(self.receiver.try_iter());
        self.queue.iter().any(|incoming| match incoming {
            Incoming::Request(request) => {
                ["pause", "disconnect", "terminate", "restart"].contains(&&*request.command)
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

/// The field is looked for anywhere in a line, which finds the way back after a body of unknown length.
fn read_header(stream: &mut impl BufRead) -> Option<Option<u64>> {
    let (mut length, mut has_fields) = (None, false);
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

#[derive(Default)]
pub struct Outbox {
    last_seq: i64,
    /// Events wait here, since those that a request causes must follow its response.
    events: Vec<Value>,
    is_closed: bool,
}

impl Outbox {
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    pub fn respond(&mut self, seq: i64, command: &str, result: Result<Value, Error>) {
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

    pub fn raise(&mut self, event: &str, body: impl Serialize) {
        self.events
            .push(json!({ "type": "event", "event": event, "body": body }));
    }

    pub fn print(&mut self, category: OutputEventCategory, output: String) {
        self.raise(
            "output",
            OutputEvent {
                category: Some(category),
                output,
                ..OutputEvent::default()
            },
        );
    }

    pub fn flush(&mut self) {
        std::mem::take(&mut self.events)
            .into_iter()
            .for_each(|event| self.send(event));
    }

    fn send(&mut self, mut message: Value) {
        self.last_seq += 1;
        message["seq"] = self.last_seq.into();
        let (body, mut stdout) = (message.to_string(), io::stdout().lock());
        self.is_closed |= write!(stdout, "Content-Length: {}\r\n\r\n{body}", body.len())
            .and_then(|()| stdout.flush())
            .is_err();
    }
}
