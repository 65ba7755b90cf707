//! `tdbg test`

use crate::{Ran, in_main, tdbg};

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
        &["test", "sum.t"],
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
    assert_eq!((ran.status, &*ran.stdout), (1, expected));
}

#[cfg(unix)]
#[test]
fn the_printed_command_keeps_control_characters_as_escapes() {
    let program = in_main("writei 1");
    let ran = tdbg(
        &["test", "."],
        &[("it's\ta\x1b.t", &*program), ("it's\ta\x1b.out", "2")],
    );
    let command = r"debug it: tdbg $'./it\'s\ta\x1b.t' --expect $'./it\'s\ta\x1b.out'";
    assert!(ran.stdout.contains(command), "{}", ran.stdout);
}

#[cfg(target_os = "linux")]
#[test]
fn the_expected_file_may_have_a_name_that_is_not_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let folder = tempfile::tempdir().unwrap();
    let expected = std::ffi::OsStr::from_bytes(b"a\xf1o.out");
    std::fs::write(folder.path().join("p.t"), in_main("writei 1")).unwrap();
    std::fs::write(folder.path().join(expected), "2").unwrap();
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_tdbg"));
    let ran = command
        .current_dir(&folder)
        .args(["p.t", "--batch", "--expect"])
        .arg(expected)
        .output()
        .unwrap();
    assert!(
        String::from_utf8_lossy(&ran.stdout).contains("differs at byte 0"),
        "{ran:?}"
    );
}

#[test]
fn the_printed_command_stops_before_the_first_wrong_byte() {
    let program = in_main("writei 1\nwritei 2\nwritei 3");
    let files = [("it's $1.t", &*program), ("it's $1.out", "1x3")];
    let ran = tdbg(&["test", "."], &files);
    let command = ran
        .stdout
        .lines()
        .find_map(|line| line.trim().strip_prefix("debug it: tdbg "))
        .unwrap();
    let words = shlex::split(command).unwrap();
    let words: Vec<&str> = words
        .iter()
        .map(String::as_str)
        .chain(["--batch", "-e", "when"])
        .collect();
    let debugged = tdbg(&words, &files);
    assert!(
        debugged.stdout.ends_with("step 1 in main, line 3\n"),
        "{}{}",
        debugged.stdout,
        debugged.stderr
    );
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
    let names: Vec<[String; 2]> = ('a'..='g')
        .map(|name| ["t", "out"].map(|last| format!("{name}.{last}")))
        .collect();
    let texts = programs.iter().map(String::as_str).chain([""]);
    let files: Vec<(&str, &str)> = names
        .iter()
        .zip(texts)
        .flat_map(|([program, out], text)| [(&**program, text), (&**out, "1")])
        .collect();
    let ran = tdbg(&["test", ".", "-j", "3", "--max-steps", "1000000"], &files);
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
    assert_eq!(tdbg(&["test", "."], &files).status, 0);
    let ran = tdbg(&["test", "--sanitize", "."], &files);
    assert!(
        ran.status == 1 && verdicts(&ran)[0].contains("warning[type-mix]"),
        "{}",
        ran.stdout
    );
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
    assert_eq!(verdicts(&tdbg(&["test", "."], &files)), ["ok    ./p.t"]);
    assert_eq!(
        verdicts(&tdbg(&["test", "p.asl", "p.in", "p.out", "p.t"], &files)),
        ["ok    p.t"]
    );
}

#[test]
fn finding_no_test_is_an_error() {
    let ran = tdbg(&["test", "."], &[("p.t", &echo())]);
    assert!(
        ran.status == 1 && ran.stderr.contains("no tests found"),
        "{}",
        ran.stderr
    );
    let ran = tdbg(&["test", "nowhere"], &[]);
    assert!(
        ran.status == 1 && ran.stderr.contains("cannot read nowhere"),
        "{}",
        ran.stderr
    );
}

#[test]
fn the_junit_report_counts_and_escapes() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("report.xml");
    let (right, wrong) = (in_main("writei 1"), in_main("writes \"<&>\" writec 27"));
    let files = [
        ("a.t", &*right),
        ("a.out", "1"),
        ("b&c.t", &wrong),
        ("b&c.out", "\""),
    ];
    assert_eq!(
        tdbg(
            &["test", "a.t", "b&c.t", "--junit", path.to_str().unwrap()],
            &files
        )
        .status,
        1
    );
    let xml = std::fs::read_to_string(path).unwrap();
    for part in [
        r#"<testsuite name="tdbg" tests="2" failures="1" errors="0" "#,
        r#"<testcase classname="tdbg" name="a.t" "#,
        r#"name="b&amp;c.t""#,
        r#"<failure message="the output differs at byte 0">"#,
        "- &quot; (no line end)\n+ &lt;&amp;&gt;\\x1b (no line end)",
    ] {
        assert!(xml.contains(part), "{part} is not in {xml}");
    }
    let ran = tdbg(&["test", "a.t", "--junit", "no/such/folder.xml"], &files);
    assert!(
        ran.status == 1 && ran.stderr.contains("cannot write no/such/folder.xml"),
        "{}",
        ran.stderr
    );
}

#[cfg(unix)]
#[test]
fn the_command_for_a_case_that_lacks_its_input_ends_the_input_too() {
    let ran = tdbg(
        &["test", "p.t"],
        &[("p.t", &in_main("readi %1")), ("p.out", "")],
    );
    assert!(
        ran.stdout
            .contains("debug it: tdbg p.t -i /dev/null --expect p.out\n"),
        "{}",
        ran.stdout
    );
}
