//! What lasts between runs, saving, and noticing changes on disk.

use std::fs;

use crate::pty::Pty;
use crate::{ENDLESS, GCD};

const SOURCE: &str = include_str!("../../examples/wrong/squares.asl");
const CODE: &str = include_str!("../../examples/wrong/squares.t");

#[test]
fn the_history_and_the_layout_come_back_for_any_program() {
    let mut pty = Pty::new(&[("gcd.t", GCD), ("p.t", ENDLESS)]);
    pty.start("tdbg gcd.t")
        .sees("Temporals")
        .types(":save s.ron\r")
        .sees("saved");
    pty.types(":print 6 * 7\r\tx")
        .sees("shows all the panes")
        .quits();

    pty.start("tdbg p.t").sees("Some panes are hidden");
    assert!(!pty.screen().contents().contains("Temporals"));
    pty.types(":\x1b[A\r").sees("6 * 7 = 42").quits();

    // A saved session has its own layout, which does not become the user's.
    pty.start("tdbg s.ron").sees("Temporals").quits();
    pty.start("tdbg gcd.t")
        .sees("Some panes are hidden")
        .types("X")
        .quits();
    pty.start("tdbg gcd.t").sees("Temporals");
}

#[test]
fn state_that_cannot_be_read_or_written_stops_nothing() {
    // In the second, the folder is a file.
    for name in ["state/tdbg/layout.ron", "state"] {
        let mut pty = Pty::new(&[("gcd.t", GCD), (name, "(hidden: [\0")]);
        pty.start("tdbg gcd.t")
            .sees("Temporals")
            .types(">:print 6 * 7\r")
            .sees("6 * 7 = 42")
            .quits();
    }
}

#[test]
fn saving_asks_before_it_overwrites_the_session_of_another_program() {
    let mut pty = Pty::new(&[("gcd.t", GCD), ("p.t", ENDLESS)]);
    let saved = |pty: &Pty| fs::read_to_string(pty.folder.path("s.ron")).unwrap();
    pty.start("tdbg gcd.t -e 'save s.ron'")
        .sees("saved s.ron")
        .quits();
    let first = saved(&pty);

    pty.start("tdbg p.t").sees("step 0").types("\x13s.ron\r");
    pty.sees("s.ron holds a session of gcd.t. Overwrite it?")
        .pastes("y")
        .types("\r")
        .sees("Not saved");
    assert_eq!(saved(&pty), first);
    pty.types(":save s.ron\r")
        .sees("Overwrite it?")
        .types("y")
        .sees("saved s.ron")
        .quits();
    assert!(saved(&pty).contains("goto again"));

    pty.folder
        .write("p.t", format!(";;; a new version\n{ENDLESS}"));
    pty.start("tdbg p.t -e 'save s.ron'").sees("saved s.ron");
}

#[test]
fn a_folder_that_is_removed_and_made_again_is_still_watched() {
    for line in ["tdbg out/t/gcd.t", "cd out/t; tdbg gcd.t"] {
        let mut pty = Pty::new(&[("out/t/gcd.t", GCD)]);
        pty.start(line).sees("step 0");
        for version in ["first", "second"] {
            fs::remove_dir_all(pty.folder.path("out")).unwrap();
            pty.folder
                .write("out/t/gcd.t", GCD.replace("two numbers", version));
            pty.sees("gcd.t has changed").types("R").sees(version);
        }
    }
}

#[test]
fn the_reference_and_the_source_to_compile_are_watched_too() {
    for line in [
        "tdbg p.t --against src/p.asl",
        "tdbg src/p.asl --compile 'sh compile {}'",
    ] {
        let mut pty = Pty::new(&[("p.t", CODE), ("src/p.asl", SOURCE), ("compile", "cat p.t")]);
        pty.start(line).sees("p.asl");
        pty.folder.write("src/p.asl", format!("// new\n{SOURCE}"));
        pty.sees("p.asl has changed");
    }
}
