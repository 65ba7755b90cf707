//! A client of `tdbg dap` that checks the framing and numbering of all that it reads.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::common::{Folder, TDBG};

pub struct Client {
    pub folder: Folder,
    pub child: Child,
    replies: BufReader<ChildStdout>,
    events: VecDeque<Value>,
    pub printed: String,
    sent: i64,
    received: i64,
}

impl Client {
    /// Has a program in `p` and its input in `in`, and has said `initialize`.
    pub fn new(program: &str, input: &str) -> Self {
        Self::introduced(json!({ "adapterID": "tdbg" }), program, input)
    }

    /// With these arguments of `initialize`.
    pub fn introduced(initialize: Value, program: &str, input: &str) -> Self {
        let folder = Folder::new(&[("p", program), ("in", input)]);
        let mut child = Command::new(TDBG)
            .arg("dap")
            .current_dir(folder.path(""))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let replies = BufReader::new(child.stdout.take().unwrap());
        let mut client = Self {
            folder,
            child,
            replies,
            events: VecDeque::new(),
            printed: String::new(),
            sent: 0,
            received: 0,
        };
        assert_eq!(
            client.ask("initialize", initialize)["supportsStepBack"],
            true
        );
        client.event("initialized");
        client
    }

    pub fn launch(&mut self, mut arguments: Value) -> &mut Self {
        arguments["program"] = "p".into();
        arguments["input"] = "in".into();
        self.ask("launch", arguments);
        self
    }

    pub fn break_at(&mut self, breakpoints: Value) -> Value {
        let source = json!({ "path": self.folder.path("p") });
        self.ask(
            "setBreakpoints",
            json!({ "source": source, "breakpoints": breakpoints }),
        )["breakpoints"]
            .take()
    }

    pub fn write(&mut self, body: &str) {
        write!(
            self.child.stdin.as_ref().unwrap(),
            "Content-Length: {}\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
    }

    fn read(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(
                self.replies.read_line(&mut header).unwrap(),
                0,
                "the server has gone"
            );
        }
        let mut body = vec![
            0;
            header
                .trim()
                .strip_prefix("Content-Length: ")
                .unwrap()
                .parse()
                .unwrap()
        ];
        self.replies.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        self.received += 1;
        assert_eq!(message["seq"], self.received);
        self.printed += message["body"]["output"].as_str().unwrap_or_default();
        message
    }

    pub fn response(&mut self) -> Value {
        loop {
            match self.read() {
                message if message["type"] == "response" => return message,
                event => self.events.push_back(event),
            }
        }
    }

    pub fn request(&mut self, command: &str, arguments: Value) -> Value {
        self.sent += 1;
        self.write(
            &json!({ "seq": self.sent, "type": "request", "command": command, "arguments": arguments })
                .to_string(),
        );
        let response = self.response();
        assert_eq!(
            (&response["request_seq"], &response["command"]),
            (&json!(self.sent), &json!(command))
        );
        response
    }

    #[track_caller]
    pub fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let mut response = self.request(command, arguments);
        assert_eq!(response["success"], true, "{response}");
        response["body"].take()
    }

    #[track_caller]
    pub fn ask_thread(&mut self, command: &str) -> Value {
        self.ask(command, json!({ "threadId": 1 }))
    }

    /// The body of the next event of a kind, with no other stop or end before it.
    #[track_caller]
    pub fn event(&mut self, name: &str) -> Value {
        loop {
            let mut event = self.events.pop_front().unwrap_or_else(|| self.read());
            if event["event"] == name {
                return event["body"].take();
            }
            assert!(
                event["event"] != "stopped" && event["event"] != "terminated",
                "{event} came before {name}"
            );
        }
    }

    /// The names of the events so far that no call has taken, without the output.
    pub fn other_events(&mut self) -> Vec<String> {
        // All that an earlier request caused comes before this one's response.
        self.ask("threads", Value::Null);
        let names = self
            .events
            .drain(..)
            .map(|event| event["event"].as_str().unwrap().to_owned());
        names.filter(|name| name != "output").collect()
    }

    /// Why and on which line the next stop is.
    #[track_caller]
    pub fn stop(&mut self) -> String {
        let reason = self.event("stopped")["reason"].take();
        format!("{} {}", reason.as_str().unwrap(), self.frames()[0]["line"])
    }

    #[track_caller]
    pub fn go(&mut self, command: &str) -> String {
        self.ask_thread(command);
        self.stop()
    }

    pub fn frames(&mut self) -> Value {
        self.ask_thread("stackTrace")["stackFrames"].take()
    }

    pub fn evaluate(&mut self, context: &str, expression: &str) -> String {
        self.ask(
            "evaluate",
            json!({ "expression": expression, "context": context }),
        )["result"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    pub fn locals(&mut self, frame: usize) -> Value {
        let id = self.frames()[frame]["id"].take();
        self.ask("scopes", json!({ "frameId": id }))["scopes"][0]["variablesReference"].take()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = (self.child.kill(), self.child.wait());
    }
}
