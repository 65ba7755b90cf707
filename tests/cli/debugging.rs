use crate::{in_main, tdbg};

const GCD: &str = include_str!("../../examples/gcd.t");

fn debugged(program: &str, options: &[&str], script: &str) -> String {
    let arguments = [&["p.t", "--batch", "-i", "p.in", "-x", "script"], options].concat();
    let ran = tdbg(&arguments, &[("p.t", program), ("p.in", "84 36"), ("script", script)]);
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stdout
}

#[test]
fn a_breakpoint_stops_in_both_directions() {
    let shown = debugged(GCD, &[], "break recurse\nc 2\np a\ngoto end\nrc\np a\nrc\np a");
    let values: Vec<&str> = shown.lines().filter(|line| line.starts_with("a = ")).collect();
    assert_eq!(values, ["a = 36", "a = 36", "a = 84"]);
}

#[test]
fn next_and_finish_have_reverses() {
    let shown = debugged(GCD, &[], "step 6\nnext\nreverse-next\nstep 3\nreverse-finish\nstep\nfinish");
    let lines: Vec<&str> = shown.lines().collect();
    assert_eq!([lines[0], lines[2], lines[4]], ["step 6 in main, line 35"; 3]);
    assert!(lines[1].ends_with("in main, line 36") && lines[1] == lines[6], "{shown}");
}

#[test]
fn a_watch_sees_a_write_through_a_pointer() {
    let callee = "function f params p integer endparams %1 = p *%1 = 9 return endfunction";
    let program = in_main("vars x integer endvars %1 = &x pushparam %1 call f popparam") + callee;
    let shown = debugged(&program, &[], "watch x\nc\np *p\ngoto end\nrc\np *p");
    assert!(
        shown.contains("step 5 in f, line 5\n*p = 9") && shown.ends_with("step 4 in f, line 5\n*p = 0\n"),
        "{shown}"
    );
}

#[test]
fn going_back_equals_a_fresh_run_whatever_the_history_budget() {
    let program = in_main(
        "vars i integer a integer 50 endvars label l: %1 = i / 50 %1 = %1 * 50 %2 = i - %1 a[%2] = i \
         %3 = 1 %4 = i + %3 i = %4 %5 = i < 400000 %6 = not %5 ifFalse %6 goto l writei i",
    );
    let look = "info locals\ninfo temporals\noutput";
    for (budget, step) in [("256", 2_500_003), ("0", 1_048_576), ("256", 17)] {
        let fresh = debugged(&program, &[], &format!("step {step}\n{look}"));
        let rewound =
            debugged(&program, &["--history-mb", budget], &format!("c\ngoto {}\nrs 5\n{look}", step + 5));
        assert!(rewound.ends_with(&fresh), "{rewound}\n{fresh}");
    }
}

#[test]
fn a_failed_command_gives_status_1() {
    let ran = tdbg(&["p.t", "--batch", "-b", "recurs"], &[("p.t", GCD)]);
    assert_eq!(ran.status, 1);
    assert!(ran.stderr.contains("did you mean `recurse`?"), "{}", ran.stderr);
}
