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
