//! What `tdbg test` takes for a case, so that nothing passes without having run.

use crate::{Folder, Text, in_main, tdbg};

const TSIR: &str = "proc main\n  mov r1, 7\n  call iput, r1\n  ret\n";
const ASL: &str = "func main()\n  write 7;\nendfunc\n";

fn seven() -> String {
    in_main("writei 7 writeln")
}

#[test]
fn an_empty_program_or_a_traceback_fails_under_any_extension() {
    let traceback = "Traceback (most recent call last):\nKeyError: 1\n";
    for (name, text, why) in [
        ("p.ts", "", "is empty"),
        ("p", "\n", "is empty"),
        ("p.output", "", "is empty"),
        ("p.tsm", traceback, "holds a compiler's error messages"),
        ("p.s", "None\n", "there is no program for ./p.out"),
        ("p.asm", "// nothing yet\n", "has no instructions"),
        ("p.vm", "// nothing yet\n", "has no commands"),
    ] {
        let files = [
            ("good.ts", TSIR),
            ("good.out", "7\n"),
            (name, text),
            ("p.out", ""),
        ];
        let ran = tdbg("test .", &files);
        ran.stdout.assert_contains(&format!("FAIL  ./{name}: "));
        ran.stdout.assert_contains(why);
        ran.stdout.assert_ends_with("1 passed, 1 failed\n");
        assert_eq!(ran.status, 1);
    }
}

#[test]
fn a_source_with_an_expected_output_and_no_program_fails() {
    let jack = "class Main {\n  function void main() { return; }\n}\n";
    for (source, text, expected) in [
        ("p.asl", ASL, "p.out"),
        ("p.toy", "print 7", "p.1.expected"),
        ("P/Main.jack", jack, "P.out"),
    ] {
        let ran = tdbg("test .", &[(source, text), (expected, "7")]);
        ran.stdout
            .assert_contains(&format!("there is no program for ./{expected}"));
        ran.stdout.assert_ends_with("0 passed, 1 failed\n");
    }
}

#[test]
fn a_program_may_have_several_cases() {
    let echo = in_main("readi %1 writei %1");
    let files = [
        ("p.t", &*echo),
        ("p.in", "1"),
        ("p.out", "1"),
        ("p.big.in", "99"),
        ("p.big.out", "98"),
        ("p.v2.t", &*seven()),
        ("p.v2.out", "7\n"),
    ];
    for (paths, totals) in [
        ("p.t", "1 passed, 1 failed\n"),
        ("p.t p.v2.t p.big.out", "2 passed, 1 failed\n"),
    ] {
        let shown = tdbg(&format!("test {paths}"), &files).stdout;
        shown.assert_contains("FAIL  p.t (p.big): the output differs at byte 1");
        shown.assert_contains("debug it: tdbg p.t -i p.big.in --expect p.big.out\n");
        shown.assert_ends_with(totals);
    }
}

#[test]
fn backups_and_by_products_are_no_cases() {
    let wrong = in_main("writei 6");
    let files = [
        ("p.t", &*seven()),
        ("p.expected", "7\n"),
        ("p.out", "what some run wrote"),
        ("p.t~", &*wrong),
        ("p.bak", &*wrong),
        ("p.t.orig", &*wrong),
        ("p.err", ""),
        ("p.actual", &*wrong),
        ("p.notes", ""),
        ("a.c", "int main() {}"),
        ("a.out", "\x7fELF\0"),
        ("Mult.asm", "@0\nM=D\n"),
        ("Mult.out", "|  RAM[0]  |\n|       0  |\n"),
    ];
    tdbg("test .", &files).assert_prints(0, "ok    ./p.t\n\n1 passed, 0 failed\n");
    tdbg("test p.bak p.expected p.t p.t~", &files)
        .assert_prints(0, "ok    p.t\n\n1 passed, 0 failed\n");
}

#[test]
fn the_last_line_counts_what_was_skipped() {
    let folder = Folder::new(&[
        ("p.t", &seven()),
        ("p.out", "7\n"),
        ("q.t", &seven()),
        ("lost.out", "7\n"),
        (
            "n/Not.tst",
            "load Not.hdl, output-file Not.out; set in 0, eval, output;",
        ),
        ("n/Not.out", "| in |"),
        (
            "n/Bit.tst",
            "compare-to Bit.cmp, set load 0, tick, output; tock;",
        ),
        ("n/Fill.tst", "load Fill.asm; repeat { ticktock; }"),
    ]);
    folder.tdbg("test . --junit r.xml").success().assert_ends_with(
        "1 passed, 0 failed, 5 skipped (2 for hardware, 1 interactive, 1 with no expected output, 1 with no program)\n",
    );
    folder
        .read("r.xml")
        .assert_contains("<skipped message=\"interactive\"/>");
    folder.tdbg("test n").assert_fails("no test was run");
}

#[test]
fn extensions_may_be_in_upper_case() {
    let echo = in_main("readi %1 writei %1");
    tdbg("test .", &[("A.T", &echo), ("A.IN", "7"), ("A.OUT", "7")]).success();
}

#[cfg(unix)]
#[test]
fn a_linked_folder_is_searched_once() {
    let folder = Folder::new(&[("real/p.t", &seven()), ("real/p.out", "7\n")]);
    let ran = folder.shell(
        "mkdir t && ln -s ../real t/a && ln -s ../real t/b && ln -s .. t/up && ln -s ../t real/back && \"$0\" test t",
    );
    ran.assert_prints(0, "ok    t/a/p.t\n\n1 passed, 0 failed\n");
}

#[test]
fn white_space_is_marked() {
    for (expected, lines) in [
        ("7 \n", "- 7·\n      + 7\n"),
        ("\t7\n", "- →7\n      + 7\n"),
        ("7\n\n", "- (empty line)\n"),
    ] {
        let shown = tdbg("test .", &[("p.t", &seven()), ("p.out", expected)]).stdout;
        shown.assert_contains("; only white space differs\n");
        shown.assert_contains(lines);
    }
    let shown = tdbg("test .", &[("p.t", &seven()), ("p.out", "8 9 \n")]).stdout;
    shown.assert_contains("- 8 9·\n");
    assert!(!shown.contains("only white space"));
}

#[test]
fn a_failure_shows_a_finding_that_came_before_the_wrong_byte() {
    let shown = |body| tdbg("test .", &[("p.t", &in_main(body)), ("p.out", "8")]).stdout;
    shown("%1 = 1 +. 1 writei 7").assert_contains("warning[type-mix]");
    assert!(!shown("writei 7 %1 = 1 +. 1").contains("type-mix"));
}

#[test]
fn a_failure_names_the_error_that_halted_the_os() {
    let main =
        "function Main.main 0\npush constant 1\npush constant 0\ncall Math.divide 2\nreturn\n";
    let shown = tdbg("test .", &[("P/Main.vm", main), ("P.out", "42")]).stdout;
    shown.assert_contains("[os-error]: ERR3");
    shown.assert_contains("Main.vm:4");
}

const PUT: &str = "@7\nD=A\n@R0\nM=D\n(END)\n@END\n0;JMP\n";
const CHECK: &str =
    "compare-to Put.cmp, repeat 10 { ticktock; } output-list RAM[0]%D1.6.1; output;";
const TABLE: (&str, &str) = ("Put.cmp", "| RAM[0] |\n|      7 |\n");

#[test]
fn a_script_finds_its_program() {
    for (load, program, note) in [
        ("", "Put.asm", ""),
        ("load,", "Put.asm", ""),
        (
            "load Put.hack,",
            "Put.asm",
            "there is no Put.hack, so Put.asm is taken",
        ),
        ("load Put.asm,", "put.asm", ""),
    ] {
        let script = format!("{load} {CHECK}");
        let files = [
            ("Put.TST", &*script),
            (program, PUT),
            ("Put.vm", "push constant 7"),
            TABLE,
        ];
        let ran = tdbg("test .", &files);
        ran.stderr.assert_contains(note);
        ran.success();
        tdbg("run Put.TST", &files).success();
        let debugged = tdbg("Put.TST --batch -e continue -e 'print RAM[0]'", &files);
        debugged.success().assert_ends_with("RAM[0] = 7\n");
    }
}

#[test]
fn a_row_of_a_compare_file_may_be_indented() {
    let table = ("Put.cmp", "| RAM[0] |\n  |      7 |\n");
    tdbg("test .", &[("Put.tst", CHECK), ("Put.asm", PUT), table]).success();
}

#[test]
fn a_failed_script_says_what_is_wrong_with_its_program() {
    for (program, why) in [
        ("// nothing yet\n", "Put.asm has no instructions"),
        (
            "@STORE\n0;JMP\n(Store)\n@7\nD=A\n@R0\nM=D\n",
            "[undefined-label]",
        ),
    ] {
        let ran = tdbg("test .", &[("Put.tst", CHECK), ("Put.asm", program), TABLE]);
        ran.stdout.assert_contains(why);
        assert_eq!(ran.status, 1);
    }
}

#[test]
fn loads_do_not_take_a_script_past_its_limits() {
    for (body, why) in [
        (
            "repeat 30000 { load A.asm; }",
            "past the limit of 1000 loads",
        ),
        (
            "load A.asm, repeat 300 { ticktock; }",
            "has not ended after 1000 steps",
        ),
    ] {
        let script = format!("repeat 30000 {{ {body} }}");
        let files = [
            ("A.asm", "(L)\n@0\nM=M+1\n@L\n0;JMP\n"),
            ("A.tst", &*script),
        ];
        tdbg("test . --max-steps 1000", &files)
            .stdout
            .assert_contains(why);
    }
}

#[test]
fn saved_outputs_and_the_logs_of_tools_are_skipped() {
    let echo = in_main("readi %1 writei %1");
    let files = [
        ("p.t", &*echo),
        ("p.in", "1"),
        ("p.out", "1"),
        ("p.t.out", "1"),
        ("p.mine.out", "2"),
        ("parser.py", "import ply"),
        ("parser.out", "Grammar"),
        ("calc.y", "%token N\n%%"),
        ("calc.out", "State 0"),
    ];
    let totals = "1 passed, 0 failed, 4 skipped (2 with no input, 2 with no program)\n";
    tdbg("test .", &files).success().assert_ends_with(totals);
}

#[test]
fn python_is_a_source_where_it_is_the_habit() {
    let files = [
        ("a.py", "print(1)"),
        ("a.out", "1"),
        ("b.py", "print(2)"),
        ("b.out", "2"),
    ];
    tdbg("test .", &files)
        .stdout
        .assert_ends_with("0 passed, 2 failed\n");
}

#[test]
fn a_named_folder_with_no_tests_is_mentioned() {
    let files = [("a/p.t", &*seven()), ("a/p.out", "7\n"), ("b/notes.md", "")];
    tdbg("test a b", &files)
        .success()
        .assert_ends_with("1 passed, 0 failed, 1 skipped (1 with no tests)\n");
}

#[test]
fn a_case_that_fails_by_a_finding_is_debugged_there() {
    let files = [("p.t", &*in_main("%1 = 1 %2 = %1 +. %1")), ("p.out", "")];
    tdbg("test --sanitize p.t", &files)
        .stdout
        .assert_contains("debug it: tdbg p.t -e continue\n");
}

#[test]
fn a_script_says_what_it_did_not_compare_or_compile() {
    let files = [
        ("X.asm", "@1\n"),
        ("X.tst", "load X.asm, compare-to X.cmp; ticktock;"),
        ("X.cmp", "|RAM[0]|\n|1|\n"),
    ];
    let notes = tdbg("test X.tst --compile false", &files).stderr;
    notes.assert_contains("2 rows of X.cmp not compared");
    notes.assert_contains("nothing is compiled");
}
