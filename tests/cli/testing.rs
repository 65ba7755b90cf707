//! `tdbg test`

use crate::{Folder, Ran, TDBG, Text, in_main, tdbg};

fn echo() -> String {
    in_main("readi %1 writei %1 writeln")
}

fn verdicts(ran: &Ran) -> Vec<&str> {
    ran.stdout
        .lines()
        .filter(|line| line.starts_with("ok") || line.starts_with("FAIL"))
        .collect()
}

#[test]
fn a_failure_shows_the_difference_and_how_to_debug_it() {
    let ran = tdbg(
        "test sum.t",
        &[("sum.t", &echo()), ("sum.in", "12"), ("sum.out", "13\n")],
    );
    let expected = "\
FAIL  sum.t: the output differs at byte 1
      from line 1 (- expected, + actual):
      - 13
      + 12
      debug it: tdbg sum.t -i sum.in --expect sum.out

0 passed, 1 failed
";
    ran.assert_prints(1, expected);
}

#[cfg(unix)]
#[test]
fn the_printed_command_keeps_control_characters_as_escapes() {
    let program = in_main("writei 1");
    let ran = tdbg(
        "test .",
        &[("it's\ta\x1b.t", &*program), ("it's\ta\x1b.out", "2")],
    );
    let command = r"debug it: tdbg $'./it\'s\ta\x1b.t' --expect $'./it\'s\ta\x1b.out'";
    ran.stdout.assert_contains(command);
}

#[cfg(target_os = "linux")]
#[test]
fn the_expected_file_may_have_a_name_that_is_not_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let folder = Folder::new(&[("p.t", &in_main("writei 1"))]);
    let expected = std::ffi::OsStr::from_bytes(b"a\xf1o.out");
    folder.write(expected, "2");
    let ran = folder.run(
        std::process::Command::new(TDBG)
            .args(["p.t", "--batch", "--expect"])
            .arg(expected),
    );
    ran.stdout.assert_contains("differs at byte 0");
}

#[test]
fn the_printed_command_stops_before_the_first_wrong_byte() {
    let program = in_main("writei 1\nwritei 2\nwritei 3");
    let files = [("it's $1.t", &*program), ("it's $1.out", "1x3")];
    let ran = tdbg("test .", &files);
    let command = ran
        .stdout
        .lines()
        .find_map(|line| line.trim().strip_prefix("debug it: tdbg "))
        .unwrap();
    tdbg(&format!("{command} --batch -e when"), &files)
        .stdout
        .assert_ends_with("step 1 in main, line 3\n");
}

#[test]
fn each_bad_case_fails_alone_and_in_order() {
    let programs = [
        "label l: goto l",
        "label l: writei 1 goto l",
        "writei 1",
        "%1 = 1 / 0",
        "goto x",
        "",
    ]
    .map(in_main);
    let folder = Folder::new(&[]);
    for (name, program) in ('a'..).zip(programs.iter().chain([&String::new()])) {
        folder.write(format!("{name}.t"), program);
        folder.write(format!("{name}.out"), "1");
    }
    let ran = folder.tdbg("test . -j 3 --max-steps 1000000");
    let expected = [
        "FAIL  ./a.t: error[step-limit]: the program has not ended after 1000000 steps",
        "FAIL  ./b.t: the output is too long at byte 1; stopped there, as it goes on and on",
        "ok    ./c.t",
        "FAIL  ./d.t: error[division]: division by zero",
        "FAIL  ./e.t: error[unknown-label]: `main` has no label `x`",
        "FAIL  ./f.t: the output is too short at byte 0",
        "FAIL  ./g.t: ./g.t is empty; did the compiler write anything?",
    ];
    assert_eq!(verdicts(&ran), expected);
    assert!(ran.status == 1 && ran.stdout.ends_with("1 passed, 6 failed\n"));
}

#[test]
fn a_finding_fails_a_case_only_when_asked_for() {
    let files = [("p.t", &*in_main("%1 = 1 +. 1 writei 7")), ("p.out", "7")];
    assert_eq!(tdbg("test .", &files).status, 0);
    let ran = tdbg("test --sanitize .", &files);
    assert_eq!(ran.status, 1);
    verdicts(&ran)[0].assert_contains("warning[type-mix]");
}

#[test]
fn what_the_programs_were_compiled_from_is_no_case() {
    let source = "func main()\n  var x : int\n  read x;\n  write x; write \"\\n\";\nendfunc\n";
    let files = [
        ("p.asl", source),
        ("p.t", &*echo()),
        ("p.in", "5"),
        ("p.out", "5\n"),
        ("q.t", "no .out"),
    ];
    assert_eq!(verdicts(&tdbg("test .", &files)), ["ok    ./p.t"]);
    assert_eq!(
        verdicts(&tdbg("test p.asl p.in p.out p.t", &files)),
        ["ok    p.t"]
    );
}

#[test]
fn finding_no_test_is_an_error() {
    let ran = tdbg("test .", &[("p.t", &echo())]);
    ran.assert_fails("no tests found");
    let ran = tdbg("test nowhere", &[]);
    ran.assert_fails("cannot read nowhere");
}

#[test]
fn the_junit_report_counts_and_escapes() {
    let folder = Folder::new(&[
        ("a.t", &in_main("writei 1")),
        ("a.out", "1"),
        ("b&c.t", &in_main("writes \"<&>\" writec 27")),
        ("b&c.out", "\""),
    ]);
    assert_eq!(folder.tdbg("test a.t b&c.t --junit report.xml").status, 1);
    let xml = folder.read("report.xml");
    for part in [
        r#"<testsuite name="tdbg" tests="2" failures="1" errors="0" "#,
        r#"<testcase classname="tdbg" name="a.t" "#,
        r#"name="b&amp;c.t""#,
        r#"<failure message="the output differs at byte 0">"#,
        "- &quot; (no line end)\n+ &lt;&amp;&gt;\\x1b (no line end)",
    ] {
        xml.assert_contains(part);
    }
    let ran = folder.tdbg("test a.t --junit no/such/folder.xml");
    ran.assert_fails("cannot write no/such/folder.xml");
}

#[cfg(unix)]
#[test]
fn the_command_for_a_case_that_lacks_its_input_ends_the_input_too() {
    let ran = tdbg("test p.t", &[("p.t", &in_main("readi %1")), ("p.out", "")]);
    ran.stdout
        .assert_contains("debug it: tdbg p.t -i /dev/null --expect p.out\n");
}
