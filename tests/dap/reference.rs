//! A program beside its reference.

use serde_json::json;

use crate::client::Client;

#[test]
fn a_reference_is_a_second_thread_that_moves_with_the_first() {
    let wrong = include_str!("../against/sum.t").replace("sum + %3", "sum - %3");
    let mut client = Client::new(&wrong, "4");
    let source = client.folder.path("sum.asl");
    std::fs::write(&source, include_str!("../against/sum.asl")).unwrap();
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
