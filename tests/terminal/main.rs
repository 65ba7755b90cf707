//! The real binary in a pseudo-terminal.

#![cfg(unix)]
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod colours;
#[path = "../common/mod.rs"]
mod common;
mod files;
mod jobs;
mod keys;
mod picture;
mod pixels;
mod pty;

use std::fs;

use self::common::GCD;
use self::pty::Pty;

/// Prints the code of each key that it sees go down, and waits for that to go up, as the course's `Keyboard` does.
const KEY_CODES: &str = "function Main.main 1\nlabel down\ncall Keyboard.keyPressed 0\npop local 0\npush local 0\n\
    push constant 0\neq\nif-goto down\nlabel up\ncall Keyboard.keyPressed 0\nif-goto up\npush local 0\n\
    call Output.printInt 1\npop temp 0\npush constant 44\ncall Output.printChar 1\npop temp 0\ngoto down\n";
const ENDLESS: &str = "function main\nlabel again :\ngoto again\nendfunction\n";

#[test]
fn break_type_input_step_back_save_and_reopen_without_the_program() {
    let mut pty = Pty::new(&[("gcd.t", GCD)]);
    pty.start("tdbg gcd.t").sees("step 0 in main");
    pty.types(":break recurse\rc")
        .sees("waiting for input")
        .types("84 36\r")
        .sees("step 9 in gcd");
    pty.types("S\x13\r").sees("saved gcd.ron").quits();

    fs::remove_file(pty.folder.path("gcd.t")).unwrap();
    pty.start("tdbg gcd.ron")
        .sees("step 8 in gcd")
        .sees("● recurse");
    pty.types("C")
        .sees("step 0 in main")
        .types("3c")
        .sees("two numbers: 12");
}

#[test]
fn input_can_be_redirected_and_breakpoints_come_back() {
    let mut pty = Pty::new(&[("gcd.t", GCD), ("gcd.in", "84 36")]);
    pty.start("tdbg gcd.t -b gcd < gcd.in")
        .sees("● gcd")
        .types("c")
        .quits();
    pty.start("tdbg gcd.t < gcd.in")
        .sees("1 stop from last time")
        .types("c")
        .sees("gcd(a=84, b=36)");
}

#[test]
fn a_recompiled_program_is_noticed_and_a_broken_one_loses_nothing() {
    let mut pty = Pty::new(&[("gcd.t", GCD), ("gcd.in", "84 36")]);
    pty.start("tdbg gcd.t -i gcd.in -b 16 -e continue")
        .sees("step 11 in gcd, line 16");
    pty.folder.write("gcd.t", &GCD[..300]);
    pty.sees("gcd.t has changed")
        .types("R")
        .sees("Not loaded")
        .sees("step 11 in gcd");
    pty.folder.write("gcd.t", format!(";;; new\n\n{GCD}"));
    pty.types("R")
        .sees("reloaded gcd.t")
        .types("c")
        .sees("step 11 in gcd, line 18");
}

#[test]
fn an_endless_run_and_an_endless_session_stop_at_escape() {
    let session = r#"(version: 1, machine: "tcode", step: 999999999999999, files: [(name: "p", lines: ["function main label l: goto l endfunction"])])"#;
    let mut pty = Pty::new(&[("p.t", ENDLESS), ("s.ron", session)]);
    pty.start("tdbg p.t")
        .sees("step 0")
        .types("c")
        .sees("running…")
        .types("\x1b")
        .sees("Interrupted");
    pty.types("\x0fs.ron\r")
        .sees("searching…")
        .types("\x03")
        .sees("on the way to step 999999999999999");
}

#[test]
fn signals_restore_the_terminal() {
    for signal in ["TERM", "HUP"] {
        let mut pty = Pty::new(&[("p.t", ENDLESS)]);
        let status = pty
            .start("tdbg p.t -e continue")
            .sees("running…")
            .signal(signal)
            .ends_with_terminal_restored();
        assert!(status.signal().is_some());
    }
}

#[test]
fn a_live_run_restores_the_terminal_too() {
    let mut pty = Pty::new(&[(
        "Main.vm",
        "function Main.main 0\ncall Keyboard.readChar 0\nreturn\n",
    )]);
    let status = pty
        .start("tdbg run Main.vm")
        .sees("Ctrl-C quits")
        .signal("TERM")
        .ends_with_terminal_restored();
    assert!(status.signal().is_some());
}

#[test]
fn batch_output_cannot_command_the_terminal() {
    let mut pty = Pty::new(&[(
        "p.t",
        "function main writec 27 writes \"[2J\" return endfunction",
    )]);
    pty.start("tdbg p.t --batch -e continue -e output")
        .sees("\\x1b[2J");
}

#[test]
fn a_mistake_in_the_config_is_pointed_at() {
    let mut pty = Pty::new(&[
        ("p.t", ENDLESS),
        ("config/tdbg/config.ron", "(keys: {\"x\": \"stpe\"})"),
    ]);
    pty.start("tdbg p.t")
        .sees("did you mean `step`?")
        .sees("config.ron:1:");
}

/// The walk-through of the README, whose picture is taken on the way.
#[test]
fn picture_docs_are_current() {
    let code = include_str!("../../examples/wrong/squares.t");
    let files = [
        ("config/tdbg/config.ron", "(background: dark)"),
        ("squares.t", code),
        (
            "squares.in",
            include_str!("../../examples/wrong/squares.in"),
        ),
        (
            "squares.asl",
            include_str!("../../examples/wrong/squares.asl"),
        ),
    ];
    let mut pty = Pty::sized(&files, 100, 30);
    pty.start("tdbg squares.t -i squares.in --against squares.asl")
        .sees("They part here")
        .sees("`*` is compiled as `+`");
    assert_picture_is_current(&mut pty, "screen.svg");

    pty.folder
        .write("squares.t", code.replace("x + x", "x * x"));
    pty.types("R").sees("agrees with squares.asl");
}

/// The guide's example of two Jack compilers.
#[test]
fn hack_picture_docs_are_current() {
    let mut pty = Pty::sized(&[], 100, 23);
    for name in [
        "mine/Main.vm",
        "mine/Tally.vm",
        "theirs/Main.vm",
        "theirs/Tally.vm",
    ] {
        let example = format!("{}/examples/jack/{name}", env!("CARGO_MANIFEST_DIR"));
        pty.folder.write(name, fs::read(example).unwrap());
    }
    pty.start("tdbg diff mine theirs").sees("numbered from 1");
    assert_picture_is_current(&mut pty, "hack.svg");
}

fn assert_picture_is_current(pty: &mut Pty, name: &str) {
    let path = &format!("{}/docs/{name}", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, picture::svg(pty.rests().screen())).unwrap();
    }
    let committed = fs::read_to_string(path).unwrap();
    pty.waits_for(
        "the picture; run `UPDATE_DOCS=1 cargo test docs_are_current`",
        |screen| picture::svg(screen) == committed,
    );
}

#[test]
fn a_remembered_watch_waits_for_typed_input() {
    let mut pty = Pty::new(&[("gcd.t", GCD)]);
    pty.start("tdbg gcd.t -b gcd -e continue -e 'watch _result'")
        .sees("input>");
    pty.types("84 36\r").sees("2: watch _result").quits();
    pty.start("tdbg gcd.t")
        .sees("`watch _result` waits")
        .quits();
    pty.start("tdbg gcd.t")
        .sees("`watch _result` waits")
        .types("c")
        .sees("input>")
        .types("9 6\r")
        .sees("w _result = 0");
}
