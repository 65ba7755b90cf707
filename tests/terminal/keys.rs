//! Pastes, Ctrl-L, keys during a run, and the kitty keyboard protocol.

use crate::pty::Pty;
use crate::{ENDLESS, GCD, KEY_CODES};

/// Starts `KEY_CODES` in `tdbg run`, and then in the debugger.
fn in_both_players(test: impl Fn(&mut Pty)) {
    let files = [("Main.vm", KEY_CODES)];
    test(
        Pty::new(&files)
            .start("tdbg run Main.vm")
            .sees("Ctrl-C quits"),
    );
    test(
        Pty::new(&files)
            .start("tdbg Main.vm")
            .sees("step 0")
            .types("p")
            .sees("Ctrl-C pauses"),
    );
}

#[test]
fn a_paste_is_never_keys() {
    let mut pty = Pty::new(&[("gcd.t", GCD)]);
    pty.start("tdbg gcd.t")
        .sees("step 0")
        .pastes("sq\r")
        .sees("A paste needs a field");
    pty.types("c")
        .sees("input>")
        .pastes("84\r36\rq\r")
        .sees("two numbers: 12")
        .quits();
}

#[test]
fn a_paste_is_typed_to_a_game() {
    in_both_players(|pty| _ = pty.pastes("qq!\r\r\x03é1").sees("81,81,33,128,128,49,"));
}

#[test]
fn every_key_arrives_under_the_kitty_protocol() {
    // Enter, Backspace, and Shift with `1`, which is let go last.
    let all_as_codes = "\x1b[13u\x1b[13;1:3u\x1b[127u\x1b[127;1:3u\x1b[57441;2u\x1b[49:33;2u\x1b[57441;1:3u\x1b[49;1:3u";
    // The same from a terminal that has only the protocol's first two parts, after an `a`.
    let text_as_text = ["a\x1b[97;1:3u", "\r", "\x7f", "!\x1b[49;2:3u"];
    in_both_players(|pty| _ = pty.types(all_as_codes).sees("128,129,33,"));
    in_both_players(|pty| {
        let mut seen = String::new();
        for (keys, code) in text_as_text.iter().zip(["65,", "128,", "129,", "33,"]) {
            seen += code;
            pty.types(keys).sees(&seen);
        }
    });
}

#[test]
fn ctrl_l_redraws() {
    let mut pty = Pty::new(&[("p.t", ENDLESS)]);
    pty.start("tdbg p.t").sees("goto again");
    pty.is_written_over().types("\x0c").sees("goto again");
    pty.types(":when")
        .is_written_over()
        .types("\x0c")
        .sees("goto again")
        .sees(":when");

    let waits = "function Main.main 0\ncall Keyboard.readChar 0\nreturn\n";
    let mut pty = Pty::new(&[("Main.vm", waits)]);
    pty.start("tdbg run Main.vm")
        .sees("Ctrl-C quits")
        .is_written_over()
        .types("\x0c")
        .sees("Ctrl-C quits");
}

#[test]
fn keys_work_while_the_program_runs() {
    let mut pty = Pty::new(&[("p.t", ENDLESS)]);
    pty.start("tdbg p.t")
        .sees("step 0")
        .types("c")
        .sees("running…");
    pty.types(":print 6 * 7\r")
        .sees("6 * 7 = 42")
        .sees("running…");
    pty.types("b").sees("stopped by 1");
    pty.types("bc").sees("running…").types("s").quits();
}
