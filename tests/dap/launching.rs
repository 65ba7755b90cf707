//! What can be launched, and with which settings.

use serde_json::{Value, json};

use crate::client::Client;
use crate::common::GCD;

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

const MAIN_CLASS: &str = include_str!("../../examples/jack/mine/Main.vm");
const OTHER_CLASS: &str = include_str!("../../examples/jack/mine/Tally.vm");

/// The function that a launch starts in.
fn entry(client: &mut Client, program: &str) -> Value {
    client.ask("launch", json!({ "program": program, "stopOnEntry": true }));
    client.go("configurationDone");
    client.frames()[0]["name"].take()
}

#[test]
fn any_file_of_a_hack_program_launches_all_of_it() {
    for file in ["Main.vm", "Tally.vm"] {
        let mut client = Client::new("", "");
        client.folder.write("Main.vm", MAIN_CLASS);
        client.folder.write("Tally.vm", OTHER_CLASS);
        let source = json!({ "path": client.folder.path("Tally.vm") });
        client.ask(
            "setBreakpoints",
            json!({ "source": source, "breakpoints": [{ "line": 2 }] }),
        );
        assert_eq!(entry(&mut client, file), "Main.main");
        assert_eq!(client.go("continue"), "breakpoint 2");
    }
}

#[test]
fn a_file_that_only_shares_the_folder_is_launched_alone() {
    let mut client = Client::new("", "");
    client.folder.write("Main.vm", MAIN_CLASS);
    client
        .folder
        .write("Own.vm", "function Own.f 0\npush constant 1\nreturn\n");
    assert_eq!(entry(&mut client, "Own.vm"), "Own.f");
}

#[test]
fn input_may_have_any_line_ends() {
    let echo = "function Main.main 0\ncall Keyboard.readChar 0\npop temp 0\ncall Keyboard.readChar 0\nreturn\n";
    for end in ["\n", "\r\n", "\r"] {
        let mut client = Client::new(GCD, &format!("84{end}36{end}"));
        client.launch(json!({})).ask("configurationDone", json!({}));
        client.event("terminated");
        assert_eq!(client.printed, "two numbers: 12\n");

        let mut client = Client::new("", &format!("a{end}"));
        client.folder.write("Main.vm", echo);
        let source = json!({ "path": client.folder.path("Main.vm") });
        client.ask("launch", json!({ "program": "Main.vm", "input": "in" }));
        client.ask(
            "setBreakpoints",
            json!({ "source": source, "breakpoints": [{ "line": 5 }] }),
        );
        assert_eq!(client.go("configurationDone"), "breakpoint 5");
        assert_eq!(client.evaluate("hover", "top"), "128", "the key Enter");
    }
}

#[test]
fn without_debugging_nothing_stops_the_run() {
    let settings =
        json!({ "noDebug": true, "stopOnEntry": true, "stopAtEnd": true, "expect": "out" });
    let mut client = Client::new(GCD, "84 36");
    client.folder.write("out", "something else");
    client.break_at(json!([{ "line": 9 }]));
    client.launch(settings);
    assert_eq!(
        client.break_at(json!([{ "line": 9 }, { "line": 35 }]))[1]["verified"],
        false
    );
    client.ask(
        "setFunctionBreakpoints",
        json!({ "breakpoints": [{ "name": "gcd" }] }),
    );
    client.ask("configurationDone", json!({}));
    assert_eq!(client.event("exited")["exitCode"], 0);
    assert_eq!(client.printed, "two numbers: 12\n");
}

#[test]
fn without_debugging_input_is_awaited_and_a_fault_ends_the_run() {
    let mut client = Client::new("function main readi %1 %2 = 1 / %1 return endfunction", "");
    client
        .launch(json!({ "noDebug": true }))
        .ask("configurationDone", json!({}));
    client.event("output");
    client.evaluate("repl", "0");
    assert_eq!(client.event("exited")["exitCode"], 1);
    assert!(
        client.printed.contains("error[division]"),
        "{}",
        client.printed
    );
}

#[cfg(unix)]
#[test]
fn a_source_is_compiled_at_the_launch_and_at_each_restart() {
    let mut client = Client::new("function main\nwritei VALUE\nreturn endfunction", "");
    client.folder.write("script", "s/VALUE/1/");
    client.launch(json!({ "compile": "sed -f script {}", "stopAtEnd": true }));
    client.go("configurationDone");
    let reference = client.frames()[0]["source"]["sourceReference"].take();
    let source = client.ask("source", json!({ "sourceReference": reference }));
    assert!(source["content"].as_str().unwrap().contains("writei 1"));
    assert_eq!(source["mimeType"], "text/x-tcode");

    client.folder.write("script", "s/VALUE/2/");
    client.go("restart");
    assert_eq!(client.printed, "12");

    let failed = client.request(
        "launch",
        json!({ "program": "p", "compile": "sh -c 'echo no semicolon >&2; exit 1' {}" }),
    );
    assert_eq!(failed["success"], false);
    client.other_events();
    assert!(
        client.printed.contains("no semicolon"),
        "{}",
        client.printed
    );
}
