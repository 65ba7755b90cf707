//! What real editors send, as recorded from the versions in `docs/editors.md`, and what each needs back.

use serde_json::{Value, json};

use crate::client::Client;
use crate::common::GCD;

fn vs_code() -> Value {
    json!({
        "clientID": "vscode", "adapterID": "tdbg", "pathFormat": "path", "linesStartAt1": true,
        "columnsStartAt1": true, "supportsVariablePaging": true, "supportsInvalidatedEvent": true,
    })
}

fn neovim() -> Value {
    json!({
        "clientID": "neovim", "adapterID": "nvim-dap", "pathFormat": "path", "linesStartAt1": true,
        "columnsStartAt1": true,
    })
}

fn helix() -> Value {
    json!({
        "clientID": "hx", "adapterID": "tdbg", "pathFormat": "path", "linesStartAt1": true,
        "columnsStartAt1": true, "supportsVariablePaging": false, "supportsInvalidatedEvent": false,
    })
}

fn dape() -> Value {
    json!({
        "clientID": "dape", "adapterID": "tdbg", "pathFormat": "path", "linesStartAt1": true,
        "columnsStartAt1": true,
    })
}

/// Helix's `:debug-eval`, which names no context.
fn debug_eval(client: &mut Client, text: &str) -> String {
    let answer = client.ask("evaluate", json!({ "expression": text, "frameId": 1 }));
    answer["result"].as_str().unwrap().to_owned()
}

#[test]
fn a_stop_for_input_leaves_the_keyboard_in_the_console() {
    for (editor, hint) in [(vs_code(), json!(true)), (neovim(), Value::Null)] {
        let mut client = Client::introduced(editor, GCD, "");
        client.launch(json!({})).break_at(json!([{ "line": 35 }]));
        client.ask("configurationDone", Value::Null);
        for line in ["84", "36"] {
            assert_eq!(client.event("stopped")["preserveFocusHint"], hint);
            client.evaluate("repl", line);
        }
        assert_eq!(client.event("stopped")["preserveFocusHint"], Value::Null);
    }
}

#[test]
fn a_completion_starts_where_the_editor_counts() {
    for (editor, start) in [(vs_code(), 7), (neovim(), 6), (dape(), 6)] {
        let mut client = Client::introduced(editor, GCD, "");
        let typed = json!({ "frameId": 1, "text": "break rec", "column": 10 });
        assert_eq!(
            client.launch(json!({})).ask("completions", typed)["targets"],
            json!([{ "label": "recurse", "start": start, "length": 3 }])
        );
    }
}

#[test]
fn helix_gives_input_and_commands_without_a_context() {
    let mut client = Client::introduced(helix(), GCD, "");
    client.ask("configurationDone", Value::Null);
    client.launch(json!({ "stopAtEnd": true }));
    assert_eq!(client.stop(), "pause 30");
    debug_eval(&mut client, "84");
    assert_eq!(client.stop(), "pause 31");
    assert_eq!(debug_eval(&mut client, "%1 + 1"), "85");
    debug_eval(&mut client, "36");
    assert_eq!(client.stop(), "step 41");

    // Helix follows a stop only if it knows that the thread has run.
    debug_eval(&mut client, "reverse-next");
    assert_eq!(client.other_events(), ["continued", "stopped"]);
    assert_eq!(debug_eval(&mut client, "output"), "two numbers: 12");
    assert!(debug_eval(&mut client, "nothing").starts_with("error: "));
    debug_eval(&mut client, "set %3 = 1");
    assert_eq!(client.other_events(), [""; 0]);
}

#[test]
fn a_breakpoint_without_a_place_keeps_its_line() {
    let mut client = Client::introduced(helix(), GCD, "");
    for _ in ["before the launch", "after it"] {
        let placed = client.break_at(json!([{ "line": 43 }]));
        assert_eq!(
            [&placed[0]["verified"], &placed[0]["line"]],
            [&json!(false), &json!(43)]
        );
        client.launch(json!({}));
    }
}

#[test]
fn dape_answers_the_end_by_asking_to_terminate() {
    for launches in [true, false] {
        let mut client = Client::introduced(dape(), GCD, "84 36");
        if launches {
            client
                .launch(json!({}))
                .ask("configurationDone", Value::Null);
        } else {
            client.ask("terminate", Value::Null);
        }
        client.event("terminated");
        client.ask("terminate", Value::Null);
        assert_eq!(client.other_events(), [""; 0]);
    }
}
