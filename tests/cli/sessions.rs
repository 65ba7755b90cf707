use crate::{Folder, GCD, Text, tdbg};

/// Saved by the release that introduced each format. These files never change.
const FIXTURES: [&str; 1] = [include_str!("../sessions/format-1.ron")];

#[test]
fn every_released_format_opens_whole() {
    for fixture in FIXTURES {
        let script = "when\ninfo breakpoints\ninfo marks\ndisplay\nframe\nreverse-continue\ndelete\ngoto end\noutput\nexpect";
        let ran = tdbg(
            "s.ron --batch -x script",
            &[("s.ron", fixture), ("script", script)],
        );
        assert_eq!((ran.status, &*ran.stderr), (0, ""));
        insta::assert_snapshot!(ran.stdout);
    }
}

#[test]
fn a_watch_stops_where_it_did_when_it_was_saved() {
    let stops = |folder: &Folder, before: &str| {
        let shown = folder.batch("s.ron", &format!("{before};c;c")).success();
        let steps = shown.lines().filter_map(|line| line.strip_prefix("step "));
        let steps: Vec<_> = steps.map(|rest| &rest[..2]).collect();
        steps[steps.len() - 2..].join(" ")
    };
    // The release saved this in the first call of `gcd`, and from there stopped at step 38 and at the end.
    let released = include_str!("../sessions/format-1-watch.ron");
    let plain = released.replace("gcd._result", "_result");
    let cases = [
        (released, "when", "38 45"),
        (released, "condition 2 a > 0", "38 45"),
        (&plain, "when", "38 45"),
        (released, "delete;watch gcd._result", "28 33"),
        (released, "delete;watch _result", "38 39"),
    ];
    for (saved, setup, expected) in cases {
        for way in ["when", "save t.ron;delete;load t.ron", "reload;goto 7"] {
            let folder = Folder::new(&[("s.ron", saved), ("gcd.t", GCD)]);
            assert_eq!(
                stops(&folder, &format!("{setup};{way}")),
                expected,
                "{setup};{way}"
            );
        }
    }
}

#[test]
fn a_session_from_when_arrays_were_zeroed_warns_only_if_its_run_differs() {
    // It was saved in the second call, which has written `a[0]` again but not yet `b[0]`.
    let saved = include_str!("../sessions/format-1-arrays.ron");
    let open = |text: &str| {
        Folder::new(&[("s.ron", text)]).batch("s.ron", "when;print a[0] + b[0];info marks")
    };
    let ran = open(saved);
    assert_eq!(ran.stderr, "");
    ran.stdout
        .assert_starts_with("step 8 in fill, line 10\na[0] + b[0] = 12\n");
    ran.stdout.assert_contains("second");

    for (from, to) in [("a[i] = 5", "a[i] = 6"), ("writei 1", "writei 2")] {
        open(&saved.replace(from, to))
            .stderr
            .assert_contains("differs from the one that was saved");
    }
}

#[test]
fn a_damaged_or_newer_session_leaves_the_present_one_alone() {
    let cases = [
        (
            FIXTURES[0].replace("version: 1", "version: 2, novelty: []"),
            "saved by a newer tdbg",
        ),
        (FIXTURES[0][..400].to_owned(), "error[session]"),
        (
            FIXTURES[0].replace("\"tcode\"", "\"z80\""),
            "no machine `z80`",
        ),
        (
            FIXTURES[0].replace("width: 32", "width: 0"),
            "no value has 0 bits",
        ),
        (GCD.to_owned(), "error[session]"),
    ];
    for (text, message) in cases {
        let ran = tdbg(
            "p.t --batch -e step -e 'load s.ron' -e when",
            &[("p.t", GCD), ("s.ron", &text)],
        );
        ran.assert_fails(message);
        assert_eq!(ran.stdout, "step 1 in main, line 30\n".repeat(2));
    }
}

#[test]
fn an_edit_by_hand_opens_with_a_warning() {
    let edited = FIXTURES[0]
        .replacen("\n    step: 18,", "\n    step: 2,", 1)
        .replace('\n', "\r\n");
    let ran = tdbg(
        "saved --batch -e when",
        &[("saved", &format!("\u{feff}{edited}"))],
    );
    ran.assert_prints(0, "step 2 in main, line 31\n");
    ran.stderr
        .assert_contains("differs from the one that was saved");
}

#[test]
fn save_replaces_a_session_but_nothing_else() {
    let folder = Folder::new(&[("p.t", GCD)]);
    let ran = folder.batch("p.t", "save;step;save;save p.t;save no/such/folder.ron");
    ran.stderr
        .assert_contains("p.t exists and is not a saved session");
    ran.stderr.assert_contains("cannot write no/such");
    assert_eq!(folder.read("p.t"), GCD);
    assert_eq!(
        folder.batch("p.ron", "when").stdout,
        "step 1 in main, line 30\n"
    );
    assert_eq!(folder.path("").read_dir().unwrap().count(), 2);
}

#[test]
fn reload_keeps_input_and_the_stops_that_still_have_a_place() {
    let folder = Folder::new(&[("p.t", GCD)]);
    folder.batch(
        "p.t",
        "input 84 36;break recurse;break 16;break 29;continue;watch %3;save",
    );
    let changed = GCD
        .replace("  writes \"two numbers: \"\n", "")
        .replace("  %1 = b == 0", "  %9 = 0\n  %1 = b == %9");
    folder.write("p.t", changed);

    let ran = folder.batch("p.ron", "reload;info breakpoints;continue 2");
    ran.stderr.assert_contains("p.t has changed; `reload`");
    let expected = "reloaded p.t\ncould not keep `break 29`: its instruction is gone\nstep 0 in main, line 30\n\
        1: break recurse\n2: break 17\n4: watch %3\nstopped by 4: watch %3\n%3: old = no value, new = 72\n\
        step 11 in gcd, line 17\n";
    assert_eq!(ran.stdout, expected);
}

#[test]
fn damaged_sessions_and_commands_never_panic() {
    let mut rng = fastrand::Rng::with_seed(1);
    let pieces = [
        "0",
        "-1",
        "18446744073709551615",
        "4294967295",
        "\"",
        "(",
        ")",
        "[",
        "..",
        " if ",
        "*",
        "é",
        "%",
        "'",
        ":",
        "",
    ];
    let mut damaged = |text: &str| {
        let is_number = |at: &usize| text.as_bytes()[*at].is_ascii_digit();
        let at = (0..3)
            .map(|_| rng.usize(..text.len()))
            .find(is_number)
            .unwrap_or_else(|| rng.usize(..text.len()));
        format!(
            "{}{}{}",
            &text[..at],
            pieces[rng.usize(..pieces.len())],
            &text[at + 1..]
        )
    };
    let lines = [
        "print/x a[0..2] + *b",
        "break gcd:recurse if a > 1",
        "watch 0[0..3]",
        "set %1 = 'c' * 2.5e1",
        "ignore 1 2",
        "why output 3",
        "history *2",
        "frame 1",
        "rs 2",
        "bt 1",
    ];
    for _ in 0..40 {
        let script: String = lines
            .iter()
            .cycle()
            .take(30)
            .map(|line| damaged(line) + "\n")
            .collect();
        let (head, text) = FIXTURES[0].split_at(FIXTURES[0].find("    files:").unwrap());
        let session = damaged(head) + text;
        let files = [
            ("p.t", GCD),
            ("in", "84 36"),
            ("script", &script),
            ("s.ron", &session),
        ];
        let ran = tdbg(
            "p.t --batch -i in -e 'step 20' -x script -e 'load s.ron' -x script",
            &files,
        );
        assert!(ran.status <= 1, "{}\n{script}\n{session}", ran.stderr);
    }
}

#[test]
fn a_session_keeps_a_switch_of_its_machine() {
    let folder = Folder::new(&[("J.asm", "@3\nA=0;JMP\n@R0\nD=1\n")]);
    folder
        .batch("J.asm --old-a --no-sanitize", "step 2;save s.ron")
        .success();
    let ran = folder.batch("s.ron", "print PC");
    assert_eq!((&*ran.stdout, &*ran.stderr), ("PC = 3\n", ""));
}

#[test]
fn a_script_replaces_the_session_of_another_program_with_a_warning() {
    let folder = Folder::new(&[("a.t", GCD), ("b.t", &crate::in_main(""))]);
    assert_eq!(folder.batch("a.t", "save s.ron").stderr, "");
    folder.write("a.t", format!(";;; a new version\n{GCD}"));
    assert_eq!(folder.batch("a.t", "save s.ron").stderr, "");

    let ran = folder.batch("b.t", "save s.ron;save s.ron");
    ran.assert_prints(0, "saved s.ron\nsaved s.ron\n");
    assert_eq!(
        ran.stderr,
        "warning: s.ron held a session of a.t, which is now replaced\n"
    );
}
