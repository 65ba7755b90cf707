//! The real binary over the Debug Adapter Protocol.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod common;

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use self::common::{Folder, GCD, TDBG};

const REVERSE: &str = include_str!("../examples/reverse.t");

struct Client {
    folder: Folder,
    child: Child,
    replies: BufReader<ChildStdout>,
    events: VecDeque<Value>,
    printed: String,
    sent: i64,
    received: i64,
}

impl Client {
    /// Has a program in `p` and its input in `in`, and has said `initialize`.
    fn new(program: &str, input: &str) -> Self {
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
            client.ask("initialize", json!({ "adapterID": "tdbg" }))["supportsStepBack"],
            true
        );
        client.event("initialized");
        client
    }

    fn launch(&mut self, mut arguments: Value) -> &mut Self {
        arguments["program"] = "p".into();
        arguments["input"] = "in".into();
        self.ask("launch", arguments);
        self
    }

    fn break_at(&mut self, breakpoints: Value) -> Value {
        let source = json!({ "path": self.folder.path("p") });
        self.ask(
            "setBreakpoints",
            json!({ "source": source, "breakpoints": breakpoints }),
        )["breakpoints"]
            .take()
    }

    fn write(&mut self, body: &str) {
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

    fn response(&mut self) -> Value {
        loop {
            match self.read() {
                message if message["type"] == "response" => return message,
                event => self.events.push_back(event),
            }
        }
    }

    fn request(&mut self, command: &str, arguments: Value) -> Value {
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
    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        let mut response = self.request(command, arguments);
        assert_eq!(response["success"], true, "{response}");
        response["body"].take()
    }

    #[track_caller]
    fn ask_thread(&mut self, command: &str) -> Value {
        self.ask(command, json!({ "threadId": 1 }))
    }

    /// The body of the next event of a kind, with no other stop or end before it.
    #[track_caller]
    fn event(&mut self, name: &str) -> Value {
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

    /// Why and on which line the next stop is.
    #[track_caller]
    fn stop(&mut self) -> String {
        let reason = self.event("stopped")["reason"].take();
        format!("{} {}", reason.as_str().unwrap(), self.frames()[0]["line"])
    }

    #[track_caller]
    fn go(&mut self, command: &str) -> String {
        self.ask_thread(command);
        self.stop()
    }

    fn frames(&mut self) -> Value {
        self.ask_thread("stackTrace")["stackFrames"].take()
    }

    fn evaluate(&mut self, context: &str, expression: &str) -> String {
        self.ask(
            "evaluate",
            json!({ "expression": expression, "context": context }),
        )["result"]
            .as_str()
            .unwrap()
            .to_owned()
    }

    fn locals(&mut self, frame: usize) -> Value {
        let id = self.frames()[frame]["id"].take();
        self.ask("scopes", json!({ "frameId": id }))["scopes"][0]["variablesReference"].take()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = (self.child.kill(), self.child.wait());
    }
}

#[test]
fn breakpoints_work_before_or_after_launch_and_move_to_an_instruction() {
    for launches_first in [true, false] {
        let mut client = Client::new(GCD, "84 36");
        if launches_first {
            client.launch(json!({}));
        }
        let placed = client.break_at(json!([{ "line": 13 }, { "line": 900 }]));
        assert_eq!(
            [
                &placed[0]["line"],
                &placed[0]["verified"],
                &placed[1]["verified"]
            ],
            [&json!(14), &json!(true), &json!(false)]
        );
        if !launches_first {
            client.launch(json!({}));
        }
        assert_eq!(client.go("configurationDone"), "breakpoint 14");
    }
}

#[test]
fn every_move_has_its_way_back() {
    let mut client = Client::new(GCD, "84 36");
    client
        .launch(json!({ "stopOnEntry": true }))
        .break_at(json!([{ "line": 35 }]));
    let moves = [
        "configurationDone",
        "continue",
        "next",
        "stepBack",
        "stepIn",
        "stepOut",
        "reverseContinue",
        "restart",
    ];
    let stops = [
        "entry 29",
        "breakpoint 35",
        "step 36",
        "breakpoint 35",
        "step 9",
        "step 36",
        "breakpoint 35",
        "entry 29",
    ];
    assert_eq!(moves.map(|command| client.go(command)), stops);
}

#[test]
fn conditions_hit_counts_and_log_points() {
    let mut client = Client::new(GCD, "84 36");
    client.launch(json!({})).break_at(
        json!([{ "line": 9, "logMessage": "gcd of {a} and {b}" }, { "line": 24, "hitCondition": "2" }]),
    );
    client.ask(
        "setFunctionBreakpoints",
        json!({ "breakpoints": [{ "name": "recurse", "condition": "b < 20" }] }),
    );
    assert_eq!(client.go("configurationDone"), "function breakpoint 14");
    assert_eq!(client.evaluate("hover", "a"), "36");
    assert_eq!(client.go("continue"), "breakpoint 24");
    assert_eq!(client.evaluate("watch", "a"), "84");
    client.ask_thread("continue");
    assert_eq!(client.event("exited")["exitCode"], 0);
    assert_eq!(
        client.printed,
        "two numbers: gcd of 84 and 36\ngcd of 36 and 12\ngcd of 12 and 0\n12\n"
    );
}

#[test]
fn arrays_are_paged_set_and_watched() {
    let mut client = Client::new(REVERSE, "3 1 4 15 9");
    client.launch(json!({})).break_at(json!([{ "line": 12 }]));
    client.go("configurationDone");
    let locals = client.locals(1);
    let array =
        client.ask("variables", json!({ "variablesReference": locals }))["variables"][0].take();
    assert_eq!(array["indexedVariables"], 5);
    let reference = &array["variablesReference"];
    let page = client.ask(
        "variables",
        json!({ "variablesReference": reference, "filter": "indexed", "start": 3, "count": 1 }),
    );
    assert_eq!(
        page["variables"],
        json!([{ "name": "[3]", "value": "15", "variablesReference": 0, "evaluateName": "numbers[3]" }])
    );

    assert_eq!(
        client.ask(
            "setVariable",
            json!({ "variablesReference": reference, "name": "[3]", "value": "6 * 7" })
        )["value"],
        "42"
    );
    let id = client.ask(
        "dataBreakpointInfo",
        json!({ "variablesReference": reference, "name": "[1]" }),
    )["dataId"]
        .take();
    client.ask(
        "setDataBreakpoints",
        json!({ "breakpoints": [{ "dataId": id }] }),
    );
    client.break_at(json!([]));
    assert_eq!(client.go("continue"), "data breakpoint 18");
    assert_eq!(client.evaluate("hover", "main.numbers[1]"), "42");
}

#[test]
fn the_console_takes_input_and_commands() {
    let mut client = Client::new(GCD, "");
    assert_eq!(
        client
            .launch(json!({ "stopAtEnd": true }))
            .go("configurationDone"),
        "pause 30"
    );
    assert!(client.printed.contains("waiting for input"));
    client.evaluate("repl", "84 36");
    assert_eq!(client.stop(), "step 41");
    assert!(
        client
            .evaluate("repl", "why output 13")
            .contains("readi %1 (from the input)")
    );
    assert_eq!(client.stop(), "goto 39");
    assert_eq!(client.evaluate("repl", "%3 + 1"), "13");
}

#[test]
fn faults_findings_and_wrong_output_are_exceptions() {
    let mut client = Client::new(
        "function main\n%1 = 3\nwritef %1\n%2 = 1 / 0\nreturn endfunction",
        "",
    );
    assert_eq!(
        client.launch(json!({})).go("configurationDone"),
        "exception 3"
    );
    assert_eq!(
        client.ask_thread("exceptionInfo")["exceptionId"],
        "type-mix"
    );
    assert_eq!(client.go("continue"), "exception 4");
    client.ask_thread("continue");
    assert_eq!(client.event("exited")["exitCode"], 1);

    let mut client = Client::new(GCD, "84 36");
    client.folder.write("out", "two numbers: 13\n");
    assert_eq!(
        client
            .launch(json!({ "expect": "out" }))
            .go("configurationDone"),
        "exception 39"
    );
}

#[test]
fn an_endless_loop_can_be_paused_and_left() {
    let mut client = Client::new("function main\nlabel l :\ngoto l\nendfunction", "");
    client.launch(json!({})).ask("configurationDone", json!({}));
    assert_eq!(client.go("pause"), "pause 3");
    client.ask_thread("continue");
    drop(client.child.stdin.take());
    assert!(client.child.wait().unwrap().success());
}

#[test]
fn bad_requests_get_errors_and_the_server_goes_on() {
    let mut client = Client::new("function main x = 1 > 2 endfunction", "");
    client.write("{ not json");
    assert_eq!(client.response()["success"], false);
    let requests = [
        ("fly", json!({})),
        ("next", json!({})),
        ("launch", json!({ "program": 7 })),
        ("launch", json!({ "program": "p" })),
    ];
    for (command, arguments) in requests {
        assert_eq!(
            client.request(command, arguments)["success"],
            false,
            "{command}"
        );
    }
    client.ask("disconnect", json!({}));
    assert!(client.child.wait().unwrap().success());
}

#[test]
fn another_machine_works_the_same() {
    let mut client = Client::new(
        "proc main\ncall iget, r1\nadd r2, r1, r1\ncall iput, r2\nret\n",
        "21",
    );
    client
        .launch(json!({}))
        .break_at(json!([{ "line": 2 }, { "line": 5 }]));
    assert_eq!(
        [
            client.go("configurationDone"),
            client.go("continue"),
            client.go("stepBack")
        ],
        ["breakpoint 2", "breakpoint 5", "step 4"]
    );
    assert_eq!(
        (client.evaluate("hover", "r2"), &*client.printed),
        ("42".into(), "42\n")
    );
}

#[test]
fn a_test_script_is_launched_as_it_sets_its_program_up() {
    let mut client = Client::new("push local 0\npop local 1\n", "");
    client
        .folder
        .write("p.tst", "load p, set RAM[5] 42, vmstep;");
    client.ask("launch", json!({ "program": "p.tst", "stopOnEntry": true }));
    client.ask("configurationDone", Value::Null);
    client.event("stopped");
    let value = client.ask("evaluate", json!({ "expression": "RAM[5]" }));
    assert_eq!(value["result"], "42");
}

#[test]
fn an_endless_loop_is_an_exception_of_expect_that_the_run_can_go_on_from() {
    let mut client = Client::new(
        "function main\n%1 = 0\nlabel l :\nifFalse %1 goto l\nreturn endfunction",
        "",
    );
    client.folder.write("out", "1");
    client.launch(json!({ "expect": "out" }));
    assert_eq!(client.go("configurationDone"), "exception 4");
    assert_eq!(
        client.ask_thread("exceptionInfo")["exceptionId"],
        "endless-loop"
    );
    client.ask_thread("continue");
    assert_eq!(client.go("pause"), "pause 4");
}

#[test]
fn a_watch_stops_to_say_that_its_call_has_returned() {
    let mut client = Client::new(GCD, "84 36");
    client
        .launch(json!({ "stopOnEntry": true }))
        .go("configurationDone");
    client.evaluate("repl", "until gcd");
    client.stop();
    client.evaluate("repl", "watch a");
    assert_eq!(client.go("continue"), "data breakpoint 36");
}

#[test]
fn a_reference_is_a_second_thread_that_moves_with_the_first() {
    let wrong = include_str!("against/sum.t").replace("sum + %3", "sum - %3");
    let mut client = Client::new(&wrong, "4");
    let source = client.folder.path("sum.asl");
    std::fs::write(&source, include_str!("against/sum.asl")).unwrap();
    let lines = |client: &mut Client| {
        [1, 2].map(|id| {
            client.ask("stackTrace", json!({ "threadId": id }))["stackFrames"][0]["line"].take()
        })
    };
    client.launch(json!({ "against": "sum.asl" }));
    let wanted = json!({ "source": { "path": source }, "breakpoints": [{ "line": 10 }] });
    assert_eq!(
        client.ask("setBreakpoints", wanted)["breakpoints"][0]["verified"],
        true
    );
    client.ask("configurationDone", json!({}));
    assert_eq!(client.event("stopped")["reason"], "exception");
    assert_eq!(client.ask_thread("exceptionInfo")["exceptionId"], "differs");
    assert_eq!(
        client.ask("threads", json!({}))["threads"][1]["name"],
        "reference"
    );

    client.ask("next", json!({ "threadId": 2 }));
    client.event("stopped");
    let frame = client.ask("stackTrace", json!({ "threadId": 2 }))["stackFrames"][0].take();
    assert!(
        frame["source"]["path"]
            .as_str()
            .unwrap()
            .ends_with("sum.asl")
    );
    let scopes = client.ask("scopes", json!({ "frameId": frame["id"] }));
    let reference = &scopes["scopes"][0]["variablesReference"];
    let variables = client.ask("variables", json!({ "variablesReference": reference }));
    assert_eq!(variables["variables"][2]["value"], "1 (differs)");
    let sum = client.ask(
        "evaluate",
        json!({ "expression": "sum", "frameId": frame["id"] }),
    );
    assert_eq!(sum["result"], "1");

    client.ask_thread("reverseContinue");
    let stopped = client.event("stopped");
    assert_eq!(
        [&stopped["reason"], &stopped["threadId"]],
        [&json!("breakpoint"), &json!(2)]
    );
    assert_eq!(lines(&mut client), [22, 10]);
    for (granularity, expected) in [("instruction", [23, 10]), ("statement", [25, 11])] {
        client.ask("next", json!({ "threadId": 1, "granularity": granularity }));
        client.event("stopped");
        assert_eq!(lines(&mut client), expected);
    }

    let why = json!({ "expression": "why not sum.asl:15", "context": "repl" });
    assert!(
        client.ask("evaluate", why)["result"]
            .as_str()
            .unwrap()
            .starts_with("`sum.asl:15` did not run")
    );
}
