//! The commands that a user of gdb types without thinking.

use crate::{Folder, GCD, Ran, Text, in_main};

const SQUARES: [(&str, &str); 3] = [
    ("p.t", include_str!("../../examples/wrong/squares.t")),
    ("p.asl", include_str!("../../examples/wrong/squares.asl")),
    ("p.in", "3"),
];

fn run_script(arguments: &str, files: &[(&str, &str)], script: &str) -> Ran {
    let folder = Folder::new(files);
    folder.write("script", script);
    folder.tdbg(&format!("{arguments} --batch -x script"))
}

fn on_gcd(script: &str) -> Ran {
    run_script("p.t -i p.in", &[("p.t", GCD), ("p.in", "84 36")], script)
}

/// The lines of `text` that start with `start`, without that and joined by blanks.
fn after(start: &str, text: &str) -> String {
    let found = text.lines().filter_map(|line| line.strip_prefix(start));
    found.collect::<Vec<_>>().join(" ")
}

#[test]
fn list_shows_the_lines_that_gdb_would() {
    let cases = [
        ("list", 24..=33),
        ("list; list", 24..=42),
        ("l 20", 15..=24),
        ("l 5", 1..=10),
        ("l gcd", 1..=10),
        ("l recurse", 8..=17),
        ("l p.t:5,7; l", 5..=17),
        ("l 5,+2", 5..=7),
        ("l ,12", 3..=12),
        ("l 38,", 38..=42),
    ];
    let numbers = |script| -> Vec<u32> {
        let shown = on_gcd(script).success();
        let number = |line: &str| line.split(' ').next()?.parse().ok();
        shown.lines().filter_map(number).collect()
    };
    for (script, expected) in cases {
        assert_eq!(numbers(script), Vec::from_iter(expected), "{script}");
    }
    assert_eq!(numbers("l 30,30; l -")[1..], Vec::from_iter(20..=29));
    assert_eq!(numbers("l 1,1; until gcd; l")[1..], Vec::from_iter(4..=13));
    on_gcd("l 99").assert_fails("p.t has only 42 lines");
}

#[test]
fn l_still_loads_a_session() {
    let shown = on_gcd("s; save a.ron; save plain\nl a.ron\nl plain; when").success();
    assert_eq!(after("loaded ", &shown), "a.ron plain");
    shown.assert_ends_with("line 30\nstep 1 in main, line 30\n");
}

#[test]
fn values_and_memory_show_in_gdbs_forms() {
    let program =
        in_main("vars a integer 6 n integer endvars\na[n] = 104\nn = 1 a[n] = 105\nn = 0 - 1");
    let cases = [
        (
            "p/t 10; p/o 8; p/u n",
            "10 = 1010\n8 = 010\nn = 4294967295\n",
        ),
        (
            "x/5d a",
            "0 <main.a[0]>:  104  105  0  0\n4 <main.a[4]>:  0\n",
        ),
        (
            "x/2xw &a; x",
            "0 <main.a[0]>:  0x68  0x69\n2 <main.a[2]>:  0x0  0x0\n",
        ),
        ("x &n", "6 <main.n>:  -1\n"),
        ("x/s a", "0 <main.a[0]>:  \"hi\"\n"),
        (
            "x/2i $pc-1",
            "   line 5 <main+3>:  n = 0 - 1\n=> line 6 <main+4>:  return\n",
        ),
    ];
    for (script, expected) in cases {
        let ran = run_script("p.t", &[("p.t", &program)], &format!("step 4; {script}"));
        ran.assert_prints(0, &format!("step 4 in main, line 6\n{expected}"));
    }
}

#[test]
fn info_describes_frames_lines_and_functions() {
    let shown = on_gcd("b gcd; c 2; up; info frame; info line 13; info functions ^g.d$").success();
    shown.assert_ends_with(
        "#1 gcd(a=84, b=36), line 20\n  at: call gcd\n  entered at step 7\n  called by #2 main, line 35\n  \
         caller of #0 gcd(a=36, b=12), line 9\nline 13 starts no instruction\n\
         line 14 of p.t is at instruction 4 <gcd+4>: %2 = a / b\ngcd, line 2\n",
    );
}

#[test]
fn breakpoints_are_set_changed_and_cleared_where_the_user_is() {
    let cases = [
        ("until gcd; b; c", "16"),
        ("until gcd; up; b; c", "39"),
        ("until gcd; b if b == 0; c", "25"),
        ("b gcd; condition 1 b == 0; c", "25"),
        ("b gcd if b == 0; cond 1; c", "7"),
        ("b gcd; b 11; c; clear; c", "27"),
        ("b gcd; b 11; clear 9; c", "27"),
        ("until gcd; advance 39", "39"),
        ("advance 14", "9"),
        ("until 20; until", "34"),
    ];
    for (script, step) in cases {
        let shown = on_gcd(script).success();
        assert_eq!(
            shown.lines().last().unwrap().split(' ').nth(1),
            Some(step),
            "{script}"
        );
    }
    on_gcd("b gcd; clear 11").assert_fails("no breakpoint at line 11");
    let ran = on_gcd("b gcd if a > 1\ncondition 1 nope\ninfo breakpoints");
    ran.assert_prints(1, "1: break gcd if a > 1\n1: break gcd if a > 1\n");
}

#[test]
fn a_failed_command_drops_the_rest_of_its_line_and_a_blank_line_does_nothing() {
    let ran = on_gcd("s; p nope; s\n\np ';'; exit; s\ns");
    ran.assert_prints(1, "step 1 in main, line 30\n';' = 59 ';'\n");
}

#[test]
fn a_breakpoints_commands_log_values_in_both_directions() {
    for commands in [
        "commands 1\nsilent\np a\nc\np b\nend",
        "commands; silent; p a; c; end",
    ] {
        let ran = on_gcd(&format!("s; b gcd\n{commands}\nc\nrc\nundo\nundo"));
        ran.success().assert_ends_with(
            "a = 84\na = 36\na = 12\nstep 45, finished\na = 12\na = 36\na = 84\nstep 0 in main, line 29\n\
             step 45, finished\nstep 1 in main, line 30\n",
        );
    }
}

#[test]
fn a_breakpoints_commands_follow_its_stop() {
    let stop = "stopped by 1: break gcd\nstep 7 in gcd, line 9\n";
    on_gcd("b gcd; commands; p b; end; c; p a")
        .success()
        .assert_ends_with(&format!("{stop}b = 36\na = 84\n"));
    on_gcd("b gcd; b 9; commands; c; end; c")
        .success()
        .assert_ends_with(stop);

    let ran = on_gcd("b gcd; commands; p nope; c; end; c");
    ran.assert_fails("no variable `nope`");
    assert_eq!(ran.stdout.matches(stop).count(), 1);
    on_gcd("b gcd; commands; save x.ron; end").assert_fails("cannot be one of");
    on_gcd("b gcd\ncommands\np a").assert_fails("lack their `end`");
}

#[test]
fn a_breakpoints_set_is_made_once() {
    let script = "b 11; commands; silent; set a = a + 1; c; end; c; output; rc; c; output";
    let shown = on_gcd(script).success();
    assert_eq!(after("two numbers: ", &shown), "13 13");
}

#[test]
fn a_watch_shows_old_and_new_in_every_call() {
    let shown = on_gcd("watch gcd.%4; c; c; c; rc; until gcd; rwatch b; c").success();
    assert_eq!(
        after("gcd.%4: ", &shown),
        "old = no value, new = 12 old = no value, new = 0 old = no value, new = 0 after the next instruction \
         old = no value, new = 0"
    );
    shown.assert_contains("\nb: value = 12\n");
    on_gcd("watch gcd.nope").assert_fails("no variable `gcd.nope`");

    let program = in_main("vars a integer 3 endvars\n%1 = 1\na[%1] = 5\na[%1] = 6");
    let shown = run_script("p.t", &[("p.t", &program)], "watch a; c; c").success();
    assert_eq!(after("a[1]: ", &shown), "old = 0, new = 5 old = 5, new = 6");
}

#[test]
fn a_watch_on_a_parameter_stops_at_each_call() {
    let passed = |target: &str, shown: &str| after(&format!("{target}: new call, value = "), shown);
    let shown = on_gcd("watch gcd.a; c 2; c; c; rc; rc; rc; rc").success();
    assert_eq!(passed("gcd.a", &shown), "36 12 12 36 84");
    let shown = on_gcd("watch gcd.a if b == 12; c; c").success();
    assert_eq!(passed("gcd.a", &shown), "36");
    for script in ["watch gcd._result; c", "watch gcd.%1; c", "rwatch gcd.a; c"] {
        assert!(!on_gcd(script).success().contains("new call"), "{script}");
    }

    let vm = "function Sys.init 0\npush constant 7\ncall Sys.same 1\nlabel END\ngoto END\n\
              function Sys.same 1\nlabel TOP\npush argument 0\nreturn\n";
    let folder = Folder::new(&SQUARES);
    folder.write("vm/Sys.vm", vm);
    folder.write("power.asm", include_str!("../../examples/pasm/power.asm"));
    folder.write("power.in", "1.5 2");
    let cases = [
        ("p.asl -i p.in", "square.x", "1"),
        ("power.asm -i power.in", "power.n", "2"),
        ("vm", "Sys.same.argument[0]", "7"),
    ];
    for (program, target, value) in cases {
        let shown = folder
            .batch(program, &format!("watch {target};c;step;rc"))
            .success();
        assert_eq!(
            passed(target, &shown),
            format!("{value} {value}"),
            "{program}"
        );
    }
}

#[test]
fn finish_shows_the_result_on_each_machine_that_has_calls() {
    let vm = "function Sys.init 0\ncall Sys.seven 0\nlabel END\ngoto END\nfunction Sys.seven 0\npush constant 7\nreturn\n";
    let tsir =
        "proc two\nmov r0, 2\nret\nproc none\nret\nproc main\ncall two, r1\ncall none\nret\n";
    let folder = Folder::new(&SQUARES);
    folder.write("vm/Sys.vm", vm);
    folder.write("p.tsir", tsir);
    folder.write("power.asm", include_str!("../../examples/pasm/power.asm"));
    folder.write("power.in", "1.5 2");
    folder.tdbg("translate vm -o hack.asm").success();
    let cases = [
        ("p.t -i p.in", "square", "2"),
        ("p.asl -i p.in", "square", "1"),
        ("p.tsir", "two", "2"),
        ("p.tsir", "none", ""),
        ("power.asm -i power.in", "power", "2.25"),
        ("vm", "Sys.seven", "7"),
        ("hack.asm", "Sys.seven", "7"),
    ];
    for (program, function, result) in cases {
        let shown = folder
            .batch(
                program,
                &format!("until {function};finish;reverse-step;reverse-finish"),
            )
            .success();
        assert_eq!(
            after(&format!("{function} returned "), &shown),
            result,
            "{program}"
        );
    }
}

#[test]
fn commands_forms_and_watches_outlast_a_save_and_a_reload() {
    let setup = "watch gcd._result if a > 20; commands; silent; p a; c; end; display/x 255";
    for way in ["save s.ron; delete; undisplay; load s.ron", "reload"] {
        let shown = on_gcd(&format!("{setup}\n{way}\nc")).success();
        shown.assert_ends_with("a = 36\na = 84\nstep 45, finished\n255 = 0xff\n");
    }
}

#[test]
fn both_sides_of_a_comparison_have_the_habits() {
    let against = |script| run_script("p.t -i p.in --against p.asl", &SQUARES, script).success();
    assert_eq!(against("reload").matches("they part here").count(), 2);

    let shown = against(
        "restart; b p.asl:11; condition 1 i == 1; commands; p n; end; c; info b; clear p.asl:11; l p.asl:3,3",
    );
    shown.assert_ends_with(
        "n = 3\n1: break p.asl:11 if i == 1, in the reference\n    p n\n\
         deleted 1: break p.asl:11 if i == 1\n3       return x * x;\n",
    );
}

#[test]
fn another_debuggers_command_gets_a_hint() {
    let cases = [
        ("start", "`restart`"),
        ("disas", "`x/10i`"),
        ("help jump", "`goto STEP`"),
        ("info threads", "one thread"),
        ("set pagination off", "not needed"),
        ("set exec-direction reverse", "`reverse-continue`"),
        ("show args", "`input TEXT`"),
        ("br s -n main", "`break PLACE"),
        ("frame variable", "`info locals`"),
        ("thread step-out", "`finish`"),
        ("checkpoint", "`mark NAME`"),
        ("set width = 3", "no variable `width`"),
        ("p $1", "values are not kept"),
        ("p $", "values are not kept"),
        ("p *a@5", "`a[0..5]`"),
        ("p gcd::a", "`gcd.a`"),
        ("x $pc", "`x/i $pc`"),
        ("until gcd; watch a == 3", "`watch a if a == 3`"),
        ("until gcd; watch 3 < *1 + b", "`watch *1 if 3 < *1 + b`"),
        ("b *5", "give a line"),
        ("info registers %1", "`print %1`"),
        ("contineu", "did you mean `continue`?"),
    ];
    for (command, hint) in cases {
        on_gcd(command).assert_fails(hint);
    }
}

#[test]
fn pc_is_the_number_that_info_line_gives() {
    let shown = on_gcd("until gcd; step; p $pc; up; p $pc; info line").success();
    assert_eq!(after("$pc = ", &shown), "1 23");
    shown.assert_contains("at instruction 23 ");
}

#[test]
fn save_breakpoints_says_what_it_has_saved() {
    let folder = Folder::new(&[("p.t", GCD)]);
    let ran = folder.batch("p.t", "save breakpoints f;load breakpoints f");
    ran.stderr.assert_contains("a file named `breakpoints f`");
    ran.success().assert_starts_with("saved breakpoints f\n");
}
