//! Variables and the console.

use serde_json::{Value, json};

use crate::client::Client;
use crate::common::GCD;

const REVERSE: &str = include_str!("../../examples/reverse.t");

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
fn a_long_array_is_listed_whole_or_says_what_is_left() {
    let program = "function main vars a integer 20000 b integer 100005 endvars return endfunction";
    let mut client = Client::new(program, "");
    client
        .launch(json!({ "stopOnEntry": true }))
        .go("configurationDone");
    let locals = json!({ "variablesReference": client.locals(0) });
    let mut open = |parent: &Value| {
        let reference = json!({ "variablesReference": parent["variablesReference"] });
        client.ask("variables", reference)["variables"].take()
    };
    let arrays = open(&locals);
    assert_eq!(open(&arrays[0])[19_999]["name"], "[19999]");
    let last = open(&arrays[1])[100_000].take();
    assert_eq!(last["value"], "5 more");
    let rest = open(&last);
    assert_eq!(rest.as_array().unwrap().len(), 5);
    assert_eq!(rest[4]["name"], "[100004]");
}

#[test]
fn the_console_has_gdbs_habits() {
    let mut client = Client::new(GCD, "84 36");
    client
        .launch(json!({ "stopOnEntry": true }))
        .go("configurationDone");
    assert_eq!(
        client.evaluate("repl", "s; s"),
        "step 1 in main, line 30\nstep 2 in main, line 31"
    );
    assert!(
        client
            .evaluate("repl", "")
            .ends_with("step 4 in main, line 33")
    );
    for line in [
        "b gcd",
        "commands",
        "silent",
        "p b",
        "c",
        "end",
        "b 11; commands; p a; end",
    ] {
        client.evaluate("repl", line);
    }
    client.other_events();
    assert_eq!(client.go("continue"), "breakpoint 11");
    client.other_events();
    for printed in ["b = 36\n", "b = 0\n", "a = 12\n"] {
        assert!(client.printed.contains(printed), "{}", client.printed);
    }
    client.go("stepOut");
    assert!(client.printed.contains("gcd returned 12"));

    let refused = client.request(
        "evaluate",
        json!({ "expression": "jump 9", "context": "repl" }),
    );
    assert!(
        refused["message"]
            .as_str()
            .unwrap()
            .contains("`until PLACE`")
    );
}

#[test]
fn a_variable_in_the_console_wins_over_a_newer_command() {
    let mut client = Client::new(
        "function main vars x integer list integer endvars x = 6 return endfunction",
        "",
    );
    client
        .launch(json!({ "stopOnEntry": true }))
        .go("configurationDone");
    client.go("next");
    let answers = ["x", "x/2", "list", "x/1d &x"].map(|line| client.evaluate("repl", line));
    assert_eq!(answers, ["6", "3", "0", "0 <main.x>:  6"]);
}
