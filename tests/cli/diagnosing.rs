//! What `tdbg test` says about why a case fails.

use std::time::{Duration, SystemTime};

use serde_json::Value;

use crate::{Folder, Text, tdbg};

/// A source whose `main` has the integers `x` and `y`, the float `f`, and `body` on line 4.
fn source(body: &str) -> String {
    format!("func main()\n  var x, y : int\n  var f : float\n  {body}\nendfunc\n")
}

/// Code for such a source, with the instructions of `body` from line 7 on.
fn code(body: &str) -> String {
    let body = body.replace("; ", "\n");
    format!(
        "function main\nvars\nx integer\ny integer\nf float\nendvars\n{body}\nreturn\nendfunction\n"
    )
}

impl Folder {
    fn with_case(self, name: &str, [asl, tcode, expected]: [&str; 3]) -> Self {
        self.write(format!("{name}.asl"), source(asl));
        self.write(format!("{name}.t"), code(tcode));
        self.write(format!("{name}.out"), expected);
        self
    }
}

fn case(parts: [&str; 3]) -> Folder {
    Folder::new(&[]).with_case("p", parts)
}

const SWAPPED: [&str; 3] = [
    "x = 9; y = x - 4; write y;",
    "x = 9; y = 4 - x; writei y",
    "5",
];
const SWAPPED_IN_WRITE: [&str; 3] = ["y = 3; write 10 - y;", "y = 3; %1 = y - 10; writei %1", "7"];
const PLUS_FOR_TIMES: [&str; 3] = [
    "x = 9; y = x * 4; write y;",
    "x = 9; y = x + 4; writei y",
    "36",
];

fn diagnostics(stdout: &str) -> Vec<Value> {
    let lines = stdout.lines().map(str::trim);
    let objects = lines.filter(|line| line.starts_with('{'));
    objects
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Each diagnostic of `tdbg test` as `FILE:LINE code`.
fn diagnosis(folder: &Folder, arguments: &str) -> Vec<String> {
    let shown = folder
        .tdbg(&format!("test {arguments} --format json"))
        .stdout;
    let brief =
        |one: &Value| format!("{}:{} {}", one["file"], one["line"], one["code"]).replace('"', "");
    diagnostics(&shown).iter().map(brief).collect()
}

#[test]
fn a_failure_is_compared_with_its_source_in_every_format() {
    let folder = case(SWAPPED);
    let ran = folder.tdbg("test p.t --junit report.xml");
    assert_eq!(ran.status, 1);
    for text in [&ran.stdout, &folder.read("report.xml")] {
        text.assert_contains("- 5 (no line end)");
        text.assert_contains("error[differs]: `y` should become 5, but becomes -5");
        text.assert_contains("swapped operands");
        text.assert_contains("debug it: tdbg p.t --against p.asl");
    }
    ran.stdout
        .assert_starts_with("FAIL  p.t: the output differs at byte 0\n");
    ran.stdout.assert_ends_with("p.asl\n\n0 passed, 1 failed\n");
    let short = folder.tdbg("test p.t --format short").stdout;
    short.assert_contains("p.t:8:1: error[differs]");
    short.assert_contains("p.asl:4:10: note:");
    assert_eq!(diagnosis(&folder, "p.t"), ["p.t:8 differs"]);
}

#[test]
fn an_endless_loop_is_explained_by_its_cause() {
    let folder = case([
        "while x < 3 do x = x + 1; endwhile write x;",
        "label again:; %1 = x < 3; ifFalse %1 goto out; %2 = x + 1; goto again; label out:; writei x",
        "3",
    ]);
    let shown = folder
        .tdbg("test p.t --max-steps 100000 --format json")
        .stdout;
    shown.assert_starts_with("FAIL  p.t: error[step-limit]");
    let codes = Vec::from_iter(diagnostics(&shown).iter().map(|one| one["code"].clone()));
    assert_eq!(codes, ["differs"]);
}

#[test]
fn a_later_fault_follows_the_difference() {
    let folder = case([
        "x = 2 * 1; y = 6 / (x - 3); write y;",
        "x = 2 + 1; %1 = x - 3; y = 6 / %1; writei y",
        "-6",
    ]);
    assert_eq!(
        diagnosis(&folder, "p.t"),
        ["p.t:7 differs", "p.t:9 division"]
    );
}

#[test]
fn without_a_source_only_what_ran_is_suspected() {
    let never_called = "function other\npushparam\nreturn\nendfunction\n";
    let program = code("%1 = 1; %2 = %1 +. %1; writei 2") + never_called;
    let folder = Folder::new(&[("p.t", &program), ("p.out", "3")]);
    folder
        .tdbg("check p.t")
        .stderr
        .assert_contains("stack-balance");
    assert_eq!(diagnosis(&folder, "p.t"), ["p.t:8 type-mix"]);
    folder
        .tdbg("test p.t")
        .stdout
        .assert_contains("this may be why:");
    folder.write("p.t", code("writei 2") + never_called);
    assert_eq!(diagnosis(&folder, "p.t"), [""; 0]);
}

#[test]
fn a_source_that_cannot_be_run_gets_one_note_and_only_if_the_case_fails() {
    let folder = case(["for x in range(3) do write x; endfor", "writei 1", "012"]);
    let shown = folder.tdbg("test p.t").stdout;
    shown.assert_contains("note: not compared with the source: p.asl:4:3: tdbg's ASL has no `for`\n      debug it: tdbg p.t --expect p.out");
    folder.write("p.out", "1");
    let ran = folder.tdbg("test p.t");
    ran.assert_prints(0, "ok    p.t\n\n1 passed, 0 failed\n");
    assert_eq!(ran.stderr, "");
}

#[test]
fn the_compiler_is_not_blamed_for_an_expectation_that_the_source_does_not_meet() {
    for tcode in ["x = 9; y = x - 4; writei y", SWAPPED[1]] {
        let folder = case([SWAPPED[0], tcode, "6"]);
        assert_eq!(diagnosis(&folder, "p.t"), ["p.asl:4 wrong-expectation"]);
        folder
            .tdbg("test p.t")
            .stdout
            .assert_contains("--expect p.out");
    }
}

#[test]
fn the_compiler_is_not_blamed_for_what_the_language_leaves_open() {
    let asl = "func main()\n  var a : array [2] of int\n  write a[1];\nendfunc\n";
    // The first does what tdbg's ASL does, and the second something else.
    for value in ["0", "5"] {
        let program = format!("function main\nwritei {value}\nreturn\nendfunction\n");
        let shown = tdbg(
            "test p.t --format json",
            &[("p.asl", asl), ("p.t", &program), ("p.out", "7")],
        )
        .stdout;
        let [only] = &diagnostics(&shown)[..] else {
            panic!("{shown}")
        };
        only["message"]
            .to_string()
            .assert_contains("the source relies on");
    }
}

#[test]
fn a_program_that_agrees_with_its_source_is_said_to() {
    let folder = case([SWAPPED[0], "x = 9; y = x - 4; writei y", "5"]);
    let shown = folder.tdbg("test p.t --max-steps 2").stdout;
    shown.assert_contains(
        "note: the program does what its source says for as long as the test runs",
    );
    assert_eq!(
        diagnosis(&folder, "p.t --max-steps 2"),
        ["p.t:9 step-limit"]
    );
}

#[test]
fn a_source_that_is_newer_than_its_program_is_pointed_out() {
    let folder = case(SWAPPED);
    let note = "note: p.asl is newer than the program";
    assert!(!folder.tdbg("test p.t").stdout.contains(note));
    let program = std::fs::File::options()
        .write(true)
        .open(folder.path("p.t"));
    program
        .unwrap()
        .set_modified(SystemTime::now() - Duration::from_secs(60))
        .unwrap();
    folder.tdbg("test p.t").stdout.assert_contains(note);
}

#[test]
fn failures_with_one_cause_are_explained_once() {
    let folder = Folder::new(&[("e.t", &code("writei 1")), ("e.out", "2")])
        .with_case("a", PLUS_FOR_TIMES)
        .with_case("b", SWAPPED)
        .with_case("c", SWAPPED_IN_WRITE)
        .with_case("d", SWAPPED);
    let shown = folder.tdbg("test . -j 4 --junit report.xml").stdout;
    assert_eq!(shown, folder.tdbg("test . -j 1").stdout);
    assert_eq!(shown.matches("error[differs]").count(), 2, "{shown}");
    shown.assert_contains("same cause as ./b.t; at ./c.t:8:1, the program should write \"7\"");
    shown.assert_ends_with(
        "
5 failures have at most 3 causes:
   3  swapped operands: the code for `-` has left and right the wrong way round
      ./b.t, ./c.t, ./d.t
   2  not like any other
      ./a.t, ./e.t

0 passed, 5 failed
",
    );
    assert_eq!(
        folder.read("report.xml").matches("error[differs]").count(),
        4
    );
    assert_eq!(diagnosis(&folder, ".").len(), 4);
}

#[test]
fn one_symptom_at_two_constructs_is_two_causes() {
    let folder = Folder::new(&[])
        .with_case(
            "assigned",
            ["x = 2; f = x; write f;", "x = 2; f = x; writef f", "2"],
        )
        .with_case(
            "assigned-too",
            ["f = 7; write f;", "%1 = 7; f = %1; writef f", "7"],
        )
        .with_case(
            "operand",
            [
                "x = 2; f = x * 1.5; write f;",
                "x = 2; f = x *. 1.5; writef f",
                "3",
            ],
        );
    let shown = folder.tdbg("test .").stdout;
    shown.assert_contains("3 failures have at most 2 causes:");
    shown.assert_contains("\n      ./operand.t\n");
}

#[test]
fn a_fault_alone_is_one_cause_only_in_one_program() {
    let divide = |number| code(&format!("readi x; y = {number} / x"));
    let files = [
        ("p.t", &*divide(1)),
        ("p.in", "0"),
        ("p.out", ""),
        ("p.more.in", "0 0"),
        ("p.more.out", ""),
        ("q.t", &*divide(2)),
        ("q.in", "0"),
        ("q.out", ""),
    ];
    tdbg("test .", &files)
        .stdout
        .assert_contains("3 failures have at most 2 causes:");
}

#[cfg(unix)]
#[test]
fn a_compiled_program_is_compared_with_what_the_compiler_was_given() {
    let folder = Folder::new(&[
        ("t/p.asl", &source(SWAPPED[0])),
        ("t/p.out", "5"),
        ("made", &code(SWAPPED[1])),
    ]);
    let arguments = "t --compile 'sh -c \"cat made\"'";
    assert_eq!(
        diagnosis(&folder, arguments),
        ["t/p.asl (compiled):8 differs"]
    );
    let shown = folder.tdbg(&format!("test {arguments}")).stdout;
    shown.assert_contains("--against t/p.asl\n");
}

/// A script for `push constant 7`, `push constant 2` and `sub`, whose last command is translated as `code`.
fn subtraction(code: &str) -> Folder {
    let push = |number| format!("@{number}\nD=A\n@SP\nAM=M+1\nA=A-1\nM=D\n");
    let script = "load Sub.asm, compare-to Sub.cmp, output-list RAM[256]%D0.8.0;
        set RAM[0] 256, repeat 40 { ticktock; } output;";
    let assembly =
        push(7) + &push(2) + "@SP\nAM=M-1\nD=M\nA=A-1\n" + code + "\n(END)\n@END\n0;JMP\n";
    Folder::new(&[
        ("Sub.vm", "push constant 7\npush constant 2\nsub\n"),
        ("Sub.asm", &assembly),
        ("Sub.tst", script),
        ("Sub.cmp", "|RAM[256]|\n|       5|\n"),
    ])
}

/// The first diagnostic of a failed script, and the line of VM code that it names.
fn blamed_command(folder: &Folder, arguments: &str) -> (String, u64) {
    let shown = folder
        .tdbg(&format!("test {arguments} --format json"))
        .stdout;
    let first = diagnostics(&shown).remove(0);
    let mut related = first["related"].as_array().unwrap().iter();
    let command = related.find(|place| place["file"] == "Sub.vm").unwrap();
    (
        first["message"].to_string(),
        command["line"].as_u64().unwrap(),
    )
}

#[test]
fn a_failed_script_names_the_command_that_is_translated_wrongly() {
    subtraction("M=M-D").tdbg("test Sub.tst").success();
    let folder = subtraction("M=D-M");
    let (message, line) = blamed_command(&folder, "Sub.tst");
    message.assert_contains("`sub` should leave 5 on the stack, but leaves -5");
    assert_eq!(line, 3);
    let shown = folder.tdbg("test Sub.tst").stdout;
    shown.assert_starts_with("FAIL  Sub.tst: comparison failure at line 2 of Sub.cmp");
    shown.assert_contains("debug it: tdbg Sub.tst --against Sub.vm\n");
}

#[test]
fn so_does_one_whose_assembly_does_not_assemble() {
    let (message, line) = blamed_command(&subtraction("M=M*D"), "Sub.tst");
    message.assert_contains("`sub` does not assemble");
    assert_eq!(line, 3);
}

#[cfg(unix)]
#[test]
fn so_does_one_whose_assembly_has_just_been_made() {
    let folder = subtraction("M=D-M");
    std::fs::rename(folder.path("Sub.asm"), folder.path("made")).unwrap();
    assert_eq!(
        blamed_command(&folder, "Sub.tst --compile 'sh -c \"cat made\"'").1,
        3
    );
}

#[test]
fn a_translator_is_not_blamed_for_a_wrong_compare_file() {
    let folder = subtraction("M=M-D");
    folder.write("Sub.cmp", "|RAM[256]|\n|       6|\n");
    let shown = folder.tdbg("test Sub.tst").stdout;
    shown.assert_contains(
        "note: the program does what its source says\n      debug it: tdbg Sub.tst -e",
    );
}

#[cfg(unix)]
#[test]
fn the_printed_command_opens_where_the_two_part() {
    let compiled = Folder::new(&[
        ("p.asl", &source(SWAPPED[0])),
        ("p.out", "5"),
        ("made", &code(SWAPPED[1])),
    ]);
    let translated = subtraction("M=D-M");
    std::fs::rename(translated.path("Sub.asm"), translated.path("made")).unwrap();
    let compile = "--compile 'sh -c \"cat made\"'";
    for (folder, option, statement) in [
        (case(SWAPPED), "", "p.asl:4: y = x - 4"),
        (compiled, compile, "p.asl:4: y = x - 4"),
        (subtraction("M=D-M"), "", "Sub.vm:3: sub"),
        (translated, compile, "Sub.vm:3: sub"),
    ] {
        let shown = folder.tdbg(&format!("test . {option}")).stdout;
        let (_, rest) = shown.split_once("debug it: tdbg ").unwrap();
        let command = rest.lines().next().unwrap();
        let opened = folder.tdbg(&format!("{command} --batch")).success();
        opened.assert_contains(statement);
        opened.assert_contains("they part here");
    }
}
