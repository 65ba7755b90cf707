//! Breakpoints, their hit counts, log points and watches.

use serde_json::json;

use crate::client::Client;
use crate::common::GCD;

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

/// Writes 1 to 6, each on a line, at line 5.
const COUNT: &str = "function main\n%1 = 0\nlabel l :\n%1 = %1 + 1\nwritei %1\nwriteln\n%2 = %1 == 6\nifFalse %2 goto l\nreturn endfunction";

#[test]
fn log_points_keep_to_their_hit_counts_and_their_places_in_the_output() {
    let cases = [
        ("", "at 1\n1\nat 2\n2\nat 3\n3\nat 4\n4\nat 5\n5\nat 6\n6\n"),
        ("% 3", "1\n2\nat 3\n3\n4\n5\nat 6\n6\n"),
        ("== 2", "1\nat 2\n2\n3\n4\n5\n6\n"),
        ("> 4", "1\n2\n3\n4\nat 5\n5\nat 6\n6\n"),
    ];
    for (hits, printed) in cases {
        let mut client = Client::new(COUNT, "");
        client
            .launch(json!({}))
            .break_at(json!([{ "line": 5, "logMessage": "at {%1}", "hitCondition": hits }]));
        client.ask("configurationDone", json!({}));
        client.event("terminated");
        assert_eq!(client.printed, printed);
    }
}

#[test]
fn with_an_empty_message_it_is_a_breakpoint() {
    let mut client = Client::new(COUNT, "");
    client
        .launch(json!({}))
        .break_at(json!([{ "line": 5, "logMessage": "", "hitCondition": "% 2" }]));
    for (command, value) in [("configurationDone", "2"), ("continue", "4")] {
        assert_eq!(client.go(command), "breakpoint 5");
        assert_eq!(client.evaluate("hover", "%1"), value);
    }
}

#[test]
fn a_log_point_on_the_entry_speaks() {
    let mut client = Client::new(COUNT, "");
    client
        .launch(json!({ "stopOnEntry": true }))
        .break_at(json!([{ "line": 2, "logMessage": "start" }]));
    assert_eq!(client.go("configurationDone"), "entry 2");
    assert_eq!(client.printed, "start\n");
}
