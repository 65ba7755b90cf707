use crate::{Folder, GCD, Text, answers, in_main, tcode, tdbg};

/// What a script of commands prints, for a program whose input is `84 36`.
fn debugged(program: &str, script: &str) -> String {
    debugged_with("", program, script)
}

fn debugged_with(options: &str, program: &str, script: &str) -> String {
    let files = [("p.t", program), ("p.in", "84 36"), ("script", script)];
    tdbg(&format!("p.t --batch -i p.in -x script {options}"), &files).success()
}

#[test]
fn a_breakpoint_stops_in_both_directions() {
    let shown = debugged(GCD, "break recurse\nc 2\np a\ngoto end\nrc\np a\nrc\np a");
    let values: Vec<&str> = shown
        .lines()
        .filter(|line| line.starts_with("a = "))
        .collect();
    assert_eq!(values, ["a = 36", "a = 36", "a = 84"]);
}

#[test]
fn next_and_finish_have_reverses() {
    let shown = debugged(
        GCD,
        "step 6\nnext\nreverse-next\nstep 3\nreverse-finish\nstep\nfinish",
    );
    let lines: Vec<&str> = shown.lines().collect();
    assert_eq!(
        [lines[0], lines[2], lines[4]],
        ["step 6 in main, line 35"; 3]
    );
    assert!(
        lines[1].ends_with("in main, line 36") && lines[1] == lines[6],
        "{shown}"
    );
}

#[test]
fn a_watch_sees_a_write_through_a_pointer() {
    let callee = "function f params p integer endparams %1 = p *%1 = 9 return endfunction";
    let program = in_main("vars x integer endvars %1 = &x pushparam %1 call f popparam") + callee;
    let shown = debugged(&program, "watch x\nc\np *p\ngoto end\nrc\np *p");
    shown.assert_contains("step 5 in f, line 5\n*p = 9");
    shown.assert_ends_with("step 4 in f, line 5\n*p = 0\n");
}

#[test]
fn going_back_equals_a_fresh_run_whatever_the_history_budget() {
    let program = in_main(
        "vars i integer a integer 50 endvars label l: %1 = i / 50 %1 = %1 * 50 %2 = i - %1 a[%2] = i \
         %3 = 1 %4 = i + %3 i = %4 %5 = i < 400000 %6 = not %5 ifFalse %6 goto l writei i",
    );
    let look = "info locals\ninfo temporals\noutput";
    for (budget, step) in [("256", 2_500_003), ("0", 1_048_576), ("256", 17)] {
        let fresh = debugged(&program, &format!("step {step}\n{look}"));
        let rewound = debugged_with(
            &format!("--history-mb {budget}"),
            &program,
            &format!("c\ngoto {}\nrs 5\n{look}", step + 5),
        );
        rewound.assert_ends_with(&fresh);
    }
}

#[test]
fn a_failed_command_gives_status_1() {
    let ran = tcode("--batch -b recurs", GCD);
    ran.assert_fails("did you mean `recurse`?");
}

#[test]
fn abbreviations_keep_their_meaning() {
    let shown = debugged(GCD, "st 2\nwh\nin t\nco\nou\nhe fin");
    shown.assert_contains("step 2 in main, line 31\n%1 = 84\n");
    shown.assert_contains("numbers: 12\nfinish\n");
}

#[test]
fn conditions_counts_and_switches_decide_where_a_run_stops() {
    let cases = [
        ("break gcd if a < 50 and not b == 0", "gcd(a=36, b=12) main"),
        ("tbreak gcd", "gcd(a=84, b=36) main"),
        ("break gcd\nignore 1 2", "gcd(a=12, b=0) main"),
        (
            "break gcd\nbreak recurse\ndisable\nenable 2",
            "gcd(a=84, b=36) gcd(a=36, b=12)",
        ),
        ("until gcd\nrwatch a", "gcd(a=84, b=36) gcd(a=84, b=36)"),
    ];
    for (script, calls) in cases {
        let shown = debugged(GCD, &format!("{script}\nc\nbt 1\nc\nbt 1"));
        let stops: Vec<_> = shown
            .lines()
            .filter_map(|line| line.strip_prefix("#0 ")?.split(", line").next())
            .collect();
        assert_eq!(stops.join(" "), calls);
    }
}

#[test]
fn expressions_compute_as_the_machine_does() {
    let program =
        in_main("vars a integer 4 i integer f float endvars i = 2 a[i] = 7 f = 0.1 %1 = &a");
    let cases = [
        ("a[1..3]", "[0, 7]"),
        ("%1[i] * -(1 + 2) % 4", "-1"),
        ("*(&a + i)", "7"),
        ("i * 2147483647", "-2"),
        ("f == 0.1 or 1 / 0", "1"),
        ("f * i", "0.2"),
        ("main.a[2] + 'a' - 0x61", "7"),
    ];
    for (expression, value) in cases {
        let shown = debugged(&program, &format!("step 4\nprint {expression}"));
        shown.assert_ends_with(&format!("\n{expression} = {value}\n"));
    }
}

#[test]
fn a_bad_command_is_pointed_into_and_changes_nothing() {
    let cases = [
        (
            "print 1 + nope",
            "1:11: error[command]: there is no variable `nope`",
        ),
        (
            "break gcd if a = 1",
            "1:16: error[command]: did not expect `=`",
        ),
        (
            "break gcd if nope",
            "1:14: error[command]: there is no variable `nope`",
        ),
        (
            "break main if a",
            "1:15: error[command]: there is no variable `a`",
        ),
        (
            "delete 1 7",
            "1:10: error[command]: there is no breakpoint or watch `7`",
        ),
        ("step 0", "1:6: error[command]: expected a count from 1"),
        (
            "watch 1 + 2",
            "1:7: error[command]: `1 + 2` is a computed value",
        ),
        (
            "why output 99",
            "1:12: error[command]: the whole output has only 16 bytes",
        ),
        (&format!("print {}1", "(".repeat(100_000)), "too long"),
    ];
    let folder = Folder::new(&[("p.t", GCD), ("p.in", "84 36")]);
    for (command, message) in cases {
        let ran = folder.batch(
            "p.t --format short -i p.in -b gcd",
            &format!("{command};i b;when"),
        );
        ran.assert_fails(message);
        assert_eq!(
            ran.stdout,
            "1: break gcd\n1: break gcd\nstep 0 in main, line 29\n"
        );
    }
}

#[test]
fn marks_undo_and_display_follow_the_moves() {
    let shown = debugged(
        GCD,
        "step 2\ndisplay %1\nmark here\nc\nundo\nundo\ngoto here",
    );
    shown.assert_ends_with(
            "step 2 in main, line 31\n%1 = 84\nstep 0 in main, line 29\nstep 2 in main, line 31\n%1 = 84\n"
        );
}

#[test]
fn a_set_is_undone_by_going_back_and_drops_the_old_future() {
    let shown = debugged(
        GCD,
        "c\ngoto 3\nset %2 = 35\nc\noutput\ngoto 2\np %1\nstep\np %2\nrestart\nc\noutput",
    );
    let in_order = [
        "drops the 42 steps after this one",
        "numbers: 7\n",
        "%2 = 35\ndropped 1 change",
        "numbers: 12\n",
    ];
    assert!(
        in_order
            .map(|part| shown.find(part).expect(part))
            .is_sorted(),
        "{shown}"
    );
}

#[test]
fn input_given_in_the_past_takes_the_place_of_the_old() {
    let shown = debugged(GCD, "c\ngoto 2\ninput 63\nc\noutput\ngoto start\nc\noutput");
    assert_eq!(shown.matches("two numbers: 21\n").count(), 2, "{shown}");
}

#[test]
fn why_follows_a_result_through_calls_to_the_input() {
    let shown = debugged(GCD, "why output 13");
    shown.assert_starts_with("output \"12\"  <- step 42, line 39: writei %3\n");
    for part in [
        "line 11: _result = a",
        "%4 = 12  <- step 11, line 16: %4 = a - %3",
        "readi %1 (from the input)",
    ] {
        shown.assert_contains(part);
    }
    shown.assert_ends_with("step 42 in main, line 39\n");
}

#[test]
fn why_tells_of_a_value_that_no_instruction_wrote() {
    let program = in_main("vars x integer y integer endvars y = x writei y");
    debugged(&program, "c\nwhy y").assert_contains("  x = 0  <- never written\nstep 0 in main");
    debugged(&program, "set x = 4\nc\nwhy y")
        .assert_contains("  x = 4  <- step 0, changed with `set`\n");
}

#[test]
fn history_lists_writes_with_their_elements() {
    let program = in_main("vars a integer 3 i integer endvars a[i] = 5\ni = 2\na[i] = 6");
    debugged(&program, "c\nhistory a")
        .assert_ends_with("step 0, line 2: a[0] = 5\nstep 2, line 4: a[2] = 6\n");
}

#[test]
fn expect_explains_each_way_that_output_can_be_wrong() {
    let program = in_main("writei 12\nwriteln\nwritei 345\nreadi %1");
    let cases = [
        (
            "12\n346",
            "1",
            "differs at byte 5, in its line 2\n  expected 346\n  actual   345\nstep 2 in main, line 4\n",
        ),
        ("12\n", "1", "too long: it should end before byte 3"),
        ("12\n3456", "1", "too short: it ends before byte 6"),
        ("12\n3456", "x", "cut off by a fault before byte 6"),
        (
            "12\r\n345",
            "1",
            "the output is as expected\nstep 5, finished\n",
        ),
    ];
    for (expected, input, message) in cases {
        let files = [("p.t", &*program), ("p.in", input), ("p.out", expected)];
        let ran = tdbg("p.t --batch -i p.in --expect p.out", &files);
        ran.stdout.assert_contains(message);
    }
}

#[test]
fn expect_is_not_held_up_by_an_endless_loop_after_the_wrong_byte() {
    let ran = tdbg(
        "p.t --batch --expect p.out",
        &[
            ("p.t", &in_main("writei 1 label l: goto l")),
            ("p.out", "2"),
        ],
    );
    ran.stdout.assert_ends_with("step 0 in main, line 2\n");
}

#[test]
fn why_finds_the_comparison_behind_a_flag() {
    let program = in_main(
        "vars done integer endvars\n%1 = 3 < 2\nifFalse %1 goto a done = 0 goto b\nlabel a: done = 1\nlabel b: ifFalse 1 goto a\nwritei done",
    );
    let shown = debugged(&program, "why output 0");
    shown.assert_contains("line 5: done = 1\n    after a jump taken  <- step 1, line 4: ifFalse %1 goto a\n      %1 = 0  <- step 0, line 3: %1 = 3 < 2\n");
}

#[test]
fn set_takes_the_form_of_the_cell_or_else_of_the_value() {
    let program = in_main("vars f float endvars writef f writef %1");
    debugged(&program, "set f = 3\nset %1 = 2.5\nc\noutput").assert_ends_with("\n32.5");
}

#[test]
fn a_watch_on_a_local_belongs_to_its_call() {
    let shown = debugged(
        GCD,
        "until gcd\nwatch _result\nc\nbt\nc\ngoto end\nrc\nbt\nrc",
    );
    assert_eq!(shown.matches("#0 gcd(a=84, b=36)").count(), 2, "{shown}");
    assert_eq!(shown.matches("stopped by").count(), 2, "{shown}");
}

#[test]
fn input_that_a_read_refuses_can_be_replaced() {
    let ran = Folder::new(&[("p.t", GCD)]).batch("p.t", "input 84;input x;c;input 36;c;output");
    ran.stdout.assert_ends_with("two numbers: 12\n");
}

#[test]
fn expect_leaves_no_future_that_the_user_has_not_seen() {
    let files = [
        ("p.t", &*in_main("%1 = 1 label l: writei %1 goto l")),
        ("p.out", "2"),
    ];
    let ran = tdbg("p.t --batch --expect p.out -e why -e 'set %1 = 2'", &files);
    ran.stdout.assert_ends_with("\n%1 = 2\n");
}

#[test]
fn run_starts_again_and_stops_even_at_the_first_instruction() {
    let shown = debugged(GCD, "b main\nb ./p.t:9\nc\ninfo args\nrun");
    shown.assert_ends_with("a = 84\nb = 36\nstopped by 1: break main\nstep 0 in main, line 29\n");
}

#[test]
fn a_mistake_in_a_script_names_its_line() {
    let ran = tdbg(
        "p.t --batch --format short -x s",
        &[("p.t", GCD), ("s", "# first\nstep\np nope")],
    );
    ran.stderr.assert_starts_with("s:3:3: error[command]");
}

#[test]
fn breakpoints_are_chosen_by_ranges() {
    let commands = "break gcd;break main;break recurse;break 35;delete 1-3;info breakpoints";
    assert_eq!(
        answers("p.t", commands, &[("p.t", GCD)])[4..],
        ["4: break 35"]
    );
}

#[test]
fn why_on_a_faulting_load_marks_its_index() {
    let program = in_main("vars a integer 2 endvars %2 = 99999999 %1 = a[%2]");
    debugged_with("--no-sanitize", &program, "continue\nwhy")
        .assert_contains("\n  at %2 = 99999999");
}

#[test]
fn expect_stops_in_an_endless_loop_and_why_leads_to_its_condition() {
    let program = in_main(
        "vars n integer endvars n = 3\n%1 = 0 < n\nlabel l: ifFalse %1 goto e\nn = n - 1 goto l\nlabel e: writei n",
    );
    let ran = Folder::new(&[("p.t", &program), ("p.out", "0")])
        .batch("p.t --format short --expect p.out", "why");
    ran.stderr.assert_contains("error[endless-loop]: this loop cannot end: the condition on line 4 is never computed again");
    ran.stdout
        .assert_contains("%1 = 1  <- step 1, line 3: %1 = 0 < n\n");
    ran.stdout.assert_ends_with(" in main, line 4\n");
}

#[test]
fn a_failed_question_leaves_the_run_as_it_was() {
    let folder = Folder::new(&[("p.t", GCD)]);
    for start in ["input 84", "input 84;step 2;goto 0"] {
        let asked = folder.batch("p.t", &format!("{start};why output 99;input 36;c;output"));
        let unasked = folder.batch("p.t", &format!("{start};input 36;c;output"));
        assert_eq!(asked.stdout, unasked.stdout);
    }
}

#[test]
fn a_watch_says_when_its_call_returns() {
    let shown = debugged(
        GCD,
        "until gcd\nwatch _result\nc\nc\ni b\ngoto 0\ni b\nc 2\nrs\ni b",
    );
    let ended =
        "1: watch _result has ended, since its call has returned\nstep 39 in main, line 36\n";
    shown.assert_contains(&format!(
        "{ended}1: watch _result, whose call has returned\n"
    ));
    shown.assert_contains(&format!("1: watch _result\n{ended}"));
    shown.assert_ends_with("\n1: watch _result\n");
}

#[test]
fn a_restart_drops_the_marks_that_depend_on_a_set() {
    let shown = debugged(
        GCD,
        "step\nmark early\nstep 2\nset %2 = 35\nstep\nmark late\nrestart\ninfo marks",
    );
    shown.assert_ends_with(
        "dropped 1 mark of the old run\nstep 0 in main, line 29\nearly is step 1\n",
    );
}

#[test]
fn an_offset_counts_lines_from_the_chosen_frame() {
    let shown = debugged(
        GCD,
        "break +2\nc\ntbreak -1\nuntil +1\nuntil gcd\nup\nbreak +1",
    );
    shown.assert_starts_with("1: break 31\nstopped by 1: break 31\nstep 2 in main, line 31\n2: tbreak 30\nstep 3 in main, line 32\n");
    shown.assert_ends_with("3: break 36\n");
    tcode("--batch -e 'break -99'", GCD).assert_fails("no instruction at or after line `-99`");
}

#[test]
fn a_saved_session_has_the_hits_up_to_its_step() {
    let folder = Folder::new(&[("p.t", GCD), ("p.in", "84 36")]);
    folder
        .batch("p.t -i p.in -b gcd", "c;c;rc;c;rc;c;save s.ron")
        .success();
    folder.read("s.ron").assert_contains("hits: 2,");
}

#[test]
fn a_condition_may_name_an_argument_by_its_position() {
    let main = "function Sys.init 0\npush constant 2\ncall Sys.twice 1\npush constant 3\ncall Sys.twice 1\nlabel L\ngoto L\n\
                function Sys.twice 0\npush argument 0\npush argument 0\nadd\nreturn\n";
    let folder = Folder::new(&[("P/Sys.vm", main), ("p.t", GCD)]);
    folder.tdbg("translate P").success();
    for program in ["P", "P/P.asm"] {
        let ran = folder.batch(program, "break Sys.twice if arg0 == 3;c;bt 1");
        ran.success().assert_contains("#0 Sys.twice(arg0=3)");
    }
    folder
        .batch("p.t", "break gcd if arg0 == 3")
        .assert_fails("no variable `arg0`");
}

#[test]
fn an_index_on_a_real_says_how_to_ask_for_the_element() {
    let folder = Folder::new(&[("p.asm", "mov.r #1.0,0 ;mov.r 1.0,a\nmov.r #2.5,8\nexit\n")]);
    let ran = folder.batch("p.asm", "c;print a[1];print (&a)[1]");
    ran.assert_fails("ask for `(&a)[1]`");
    ran.stdout.assert_ends_with("(&a)[1] = 2.5\n");
}

/// What `--expect` says of a Hack program whose `Main.main` has `body`, starting on line 2, and whether `test` passes it.
fn judged_on_the_screen(body: &str, expected: &str) -> (String, bool) {
    let main = format!(
        "function Main.main 1\n{}\npush constant 0\nreturn\n",
        body.replace(';', "\n")
    );
    let folder = Folder::new(&[("Main.vm", &main), ("Main.out", expected)]);
    let ran = folder.tdbg("Main.vm --batch --format short --expect Main.out");
    (
        ran.stdout + &ran.stderr,
        folder.tdbg("test Main.vm").status == 0,
    )
}

#[test]
fn expect_judges_the_last_screen_as_a_test_does() {
    let print = |letter: u8| format!("push constant {letter};call Output.printChar 1");
    let wait = "label L;push local 0;push constant 1;add;pop local 0;push local 0;if-goto L";
    let clear =
        "call Screen.clearScreen 0;push constant 0;push constant 0;call Output.moveCursor 2";
    for (body, is_right) in [
        (
            format!("{};{wait};{clear};{}", print(b'A'), print(b'B')),
            true,
        ),
        (
            format!("{};call Output.println 0;{clear}", print(b'B')),
            false,
        ),
    ] {
        let (said, passes) = judged_on_the_screen(&body, "B\n");
        assert_eq!(
            [said.starts_with("the output is as expected"), passes],
            [is_right; 2],
            "{said}"
        );
    }
}

#[test]
fn expect_names_the_error_that_halted_the_system() {
    let divide = "push constant 1;push constant 0;call Math.divide 2";
    let body = format!("push constant 4;call Output.printInt 1;{divide}");
    for (expected, line) in [("42\n", 6), ("52\n", 3)] {
        let (said, _) = judged_on_the_screen(&body, expected);
        said.assert_contains(&format!(" in Main.main, line {line}\n"));
        said.assert_contains("Main.vm:6:1: error[os-error]: ERR3");
    }
}

const COUNT_UP: &str = "(L)\n@0\nM=M+1\n@L\n0;JMP\n";

/// A folder with the script `T.tst`, which has `body` and shows `RAM[0]`, and a compare file with these values.
fn scripted(program: &str, body: &str, values: &[i16]) -> Folder {
    let script = format!("load T.asm, compare-to T.cmp, output-list RAM[0]%D1.6.1; {body}");
    let rows: String = values
        .iter()
        .map(|value| format!("| {value:6} |\n"))
        .collect();
    Folder::new(&[
        ("T.asm", program),
        ("T.tst", &script),
        ("T.cmp", &format!("| RAM[0] |\n{rows}")),
    ])
}

#[test]
fn a_script_stops_at_its_failed_comparison_and_why_explains_the_cell() {
    let folder = scripted(COUNT_UP, "repeat 10 { ticktock; } output;", &[7]);
    for moves in ["c", "goto end", "step 99", "c;reload;c"] {
        let ran = folder.batch("T.tst", &format!("{moves};why"));
        ran.stderr
            .assert_contains("RAM[0] is 3, expected 7 (line 2 of T.cmp)");
        ran.stdout
            .assert_contains("step 10 in program, line 4\nRAM[0] = 3  <- step 9, line 3: M=M+1\n");
    }
    let mended = folder.batch("T.tst", "set RAM[0] = 4;c");
    assert_eq!(mended.stderr, "");
    mended
        .stdout
        .assert_ends_with("step 10 in program, line 4\n");
}

#[test]
fn a_script_of_several_cases_stops_at_the_first_that_fails() {
    let double = "@0\nD=M\nM=D+M\n(END)\n@END\n0;JMP\n";
    let case = |value| format!("set PC 0, set RAM[0] {value}; repeat 20 {{ ticktock; }} output;");
    let folder = scripted(double, &[1, 2, 3].map(case).concat(), &[2, 5, 6]);
    folder
        .batch("T.tst", "c")
        .stderr
        .assert_contains("RAM[0] is 4, expected 5 (line 3 of T.cmp)");
}
