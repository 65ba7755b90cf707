use serde_json::{Value, json};

use crate::{Text, in_main, tcode, tdbg};

/// The line and code of each diagnostic.
fn reported(command: &str, program: &str) -> Vec<String> {
    let ran = tcode(&format!("{command} --format short"), program);
    let summary = |line: &str| {
        let code = line.split_once('[')?.1.split_once(']')?.0;
        Some(format!("{} {code}", line.split(':').nth(1)?))
    };
    ran.stderr
        .lines()
        .filter(|line| !line.contains(": note: "))
        .filter_map(summary)
        .collect()
}

#[test]
fn all_errors_are_reported_at_once() {
    let program =
        in_main("%1 = 1 > 2\nlabel end\ngoto ned\nwriteln ; why\ncall nothing\nwrite 3\n%2 = 1.");
    let expected = [
        "2 unknown-operator",
        "3 missing-colon",
        "4 unknown-label",
        "5 invalid-comment",
        "6 unknown-function",
        "7 unknown-instruction",
        "8 invalid-literal",
    ];
    assert_eq!(reported("check", &program), expected);
}

#[test]
fn missing_closing_words_are_named() {
    let program = "function main\nvars\nx integer\nx = 1\nreturn\n";
    assert_eq!(
        reported("check", program),
        ["3 missing-end", "5 missing-end"]
    );
}

#[test]
fn check_follows_control_flow() {
    let program =
        "function main\nreadi %1\nifFalse %1 goto l\n%2 = 1\nlabel l:\nwritei %2\nendfunction";
    assert_eq!(
        reported("check", program),
        ["6 undefined-temporal", "7 missing-return"]
    );
}

#[test]
fn the_sanitizer_judges_values_by_how_they_were_made() {
    let sanitized = |body| reported("run --sanitize", &in_main(body));
    assert_eq!(
        sanitized("%1 = 1\n%2 = %1 *. 2.0\nwritef %2"),
        ["3 type-mix"]
    );
    assert_eq!(
        sanitized("vars a integer 2 endvars\n%1 = &a\n%2 = %1[2]"),
        ["4 out-of-bounds"]
    );
    assert_eq!(sanitized("%1 = 0\n%2 = %1 *. 2.0\nwritef %2"), [""; 0]);
}

#[test]
fn a_push_may_stand_after_its_call_in_the_text() {
    let callee = "function f params a integer b integer endparams return endfunction";
    let program =
        in_main("goto later\nlabel back:\ncall f\nreturn\nlabel later:\npushparam 1\ngoto back")
            + callee;
    assert_eq!(reported("check", &program)[0], "4 stack-balance");
}

#[test]
fn a_label_suggests_the_nearest_name() {
    let ran = tcode("check", &in_main("label endif1 :\ngoto endIf1\ncall mian"));
    ran.stderr.assert_contains("did you mean `endif1`?");
    ran.stderr.assert_contains("did you mean `main`?");
    assert_eq!(ran.status, 1);
    ran.stderr.assert_ends_with("2 errors, 0 warnings\n");
}

#[test]
fn warnings_fail_only_when_denied() {
    let program = "function main endfunction";
    assert_eq!(tcode("check", program).status, 0);
    assert_eq!(tcode("check --deny-warnings", program).status, 1);
}

#[test]
fn a_fault_has_its_values_and_its_calls_in_every_format() {
    let program = "function f params n integer endparams\n%1 = 1 / n return endfunction\n"
        .to_owned()
        + &in_main("pushparam 0\ncall f");
    let run = |format| {
        tdbg(
            &format!("run --format {format} 'a\"b.t'"),
            &[("a\"b.t", &program)],
        )
        .stderr
    };
    run("rich").assert_contains("n = 0");
    run("rich").assert_contains("a\"b.t:5:1  in main");
    let short = "a\"b.t:2:1: error[division]: division by zero\na\"b.t:2:1: note: in f(n=0)\na\"b.t:5:1: note: in main\n";
    assert_eq!(run("short"), short);

    let place = |line: u32, end: u32, message: &str| json!({ "file": "a\"b.t", "line": line, "column": 1, "end_line": line, "end_column": end, "message": message });
    let mut expected = place(2, 11, "division by zero");
    expected["severity"] = json!("error");
    expected["code"] = json!("division");
    expected["help"] = json!("tvm dies here, and loses the output so far");
    expected["related"] = json!([]);
    expected["stack"] = json!([place(2, 11, "in f(n=0)"), place(5, 7, "in main")]);
    assert_eq!(
        serde_json::from_str::<Value>(&run("json")).unwrap(),
        expected
    );
}

#[test]
fn a_missing_file_is_json_too() {
    let ran = tdbg("check --format json gone.t", &[]);
    let error: Value = serde_json::from_str(&ran.stderr).unwrap();
    assert_eq!(
        (ran.status, &error["severity"], &error["code"]),
        (1, &json!("error"), &json!("tdbg"))
    );
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let program = in_main("halt \"\x1b[2J\x07\"");
    for format in ["rich", "short", "json"] {
        let ran = tcode(&format!("run --format {format}"), &program);
        assert!(
            ran.stderr.contains("[2J") && !ran.stderr.contains(['\x1b', '\x07']),
            "{}",
            ran.stderr
        );
    }
}

#[test]
fn no_tvm_takes_untyped_declarations_with_literal_operands() {
    let checked = |body| reported("check", &in_main(body));
    assert_eq!(
        checked("vars a 1 endvars\na = 2\n%1 = 3 * a\nwritei 4"),
        ["4 tvm-trap"]
    );
    assert_eq!(checked("vars a 1 endvars\na = 2\n%1 = a * a"), [""; 0]);
}

#[test]
fn every_source_line_shown_is_the_real_one() {
    let filler = |count: usize| "%1 = 1\n".repeat(count);
    for gap in 0..12 {
        let body = format!(
            "vars n integer endvars\n{}n = 7\n{}writef n",
            filler(20),
            filler(gap)
        );
        let program = in_main(&body);
        let shown = tcode("run --sanitize", &program).stderr;
        let numbered: Vec<(usize, &str)> = shown
            .lines()
            .filter_map(|line| line.split_once('│'))
            .filter_map(|(number, text)| Some((number.trim().parse().ok()?, text.trim())))
            .collect();
        assert!((4..=6).contains(&numbered.len()), "{shown}");
        for (number, text) in numbered {
            assert_eq!(program.lines().nth(number - 1), Some(text), "{shown}");
        }
    }
}

#[test]
fn a_character_that_looks_plain_is_named_on_every_machine() {
    let programs = [
        ("p.t", "function main\n%1 =_~ 1 ;;; —\nreturn\nendfunction"),
        ("p.tsir", "proc main\nmov_r1, ~1 # —\nret\n"),
        ("p.ilvm", "block 0 {\nr1 =_2 ~ 1; // —\nexit(0);\n}"),
        ("p.asm", "jump.i #l\nl: write.i_#~1 ;—\nexit"),
        (
            "Main.vm",
            "function Main.main 0\nif~goto_a // —\nlabel a\npush constant 0\nreturn",
        ),
        ("p.asm", "@7\nD=_D~A // —\n@0\nM=D"),
    ];
    let slips = [
        (
            "\u{a0}",
            "-",
            "a no-break space (U+00A0); write a plain space",
        ),
        (" \u{200b}", "-", "a zero-width space (U+200B); delete it"),
        (" ", "–", "an en dash (U+2013); write a plain `-`"),
        (" ’", "-", "a curly quote (U+2019); write a plain `'`"),
    ];
    for (name, program) in programs {
        for (space, dash, message) in slips {
            let text = program.replace('_', space).replace('~', dash);
            let ran = tdbg(&format!("check --format short {name}"), &[(name, &text)]);
            let named: Vec<&str> = ran
                .stderr
                .lines()
                .filter(|line| line.contains("[invalid-character]"))
                .collect();
            assert!(
                matches!(named[..], [only] if only.contains(":2:") && only.contains(message)),
                "{text}\n{}",
                ran.stderr
            );
        }
    }
}

#[test]
fn a_copied_text_gets_one_error_and_keeps_its_others() {
    let program = "function\u{a0}main\n\u{a0}return\nendfunction";
    assert_eq!(reported("check", program), ["1 invalid-character"]);
    let program = in_main("\u{a0}writes \"a\u{a0}b\"\n\u{a0}writeln\ngoto nowhere");
    assert_eq!(
        reported("check", &program),
        ["2 invalid-character", "4 unknown-label"]
    );
    tcode("check", &program)
        .stderr
        .assert_contains("and 1 more further on");
}

#[test]
fn a_lookalike_that_the_machine_takes_is_one_warning() {
    for (name, text) in [
        (
            "Main.vm",
            "// Starts here.\nfunction Main.main\u{200b} 0\npush constant 0\nreturn",
        ),
        ("p.tsir", "proc main\njz r0, a; \u{a0} mov r1, 2\na:\nret\n"),
    ] {
        let ran = tdbg(&format!("check --format short {name}"), &[(name, text)]);
        ran.assert_reports(0, &["2 warning[invalid-character]"]);
    }
}
