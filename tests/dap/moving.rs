//! Moves, and the stops that they end in.

use serde_json::json;

use crate::client::Client;
use crate::common::GCD;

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
