use crate::{in_main, tdbg};

#[test]
fn the_examples_pass() {
    let ran = tdbg(&["test", "--sanitize", concat!(env!("CARGO_MANIFEST_DIR"), "/examples")], &[]);
    assert_eq!(ran.status, 0, "{}", ran.stdout);
}

#[test]
fn no_operation_converts() {
    let program = in_main("writef 3 writeln writei 2.5 writeln %1 = 0.0 /. 0.0 writef %1");
    assert_eq!(tdbg(&["run", "p.t"], &[("p.t", &program)]).stdout, "4.2039e-45\n1075838976\n-nan");
}

#[test]
fn a_fault_keeps_the_output_and_names_its_line() {
    let program = in_main("writei 7\n%1 = 0\n%2 = 5 / %1");
    let ran = tdbg(&["run", "--format", "short", "p.t"], &[("p.t", &program)]);
    assert_eq!((ran.status, &*ran.stdout), (1, "7"));
    assert!(ran.stderr.starts_with("p.t:4:1: error[division]"), "{}", ran.stderr);
}

#[test]
fn endless_recursion_faults_at_the_stated_depth() {
    let ran = tdbg(&["run", "p.t"], &[("p.t", &in_main("call main"))]);
    assert_eq!(ran.status, 1);
    assert!(ran.stderr.contains("calls are nested 1000000 deep"), "{}", ran.stderr);
}

#[test]
fn a_step_limit_is_exact_inside_a_fused_loop() {
    let program = in_main("vars i integer endvars label l: writei i %1 = 1 %2 = i + %1 i = %2 goto l");
    for steps in 20..40_usize {
        let ran = tdbg(&["run", "--max-steps", &steps.to_string(), "p.t"], &[("p.t", &program)]);
        assert_eq!((ran.status, &*ran.stdout), (1, &"0123456789"[..steps.div_ceil(5)]));
    }
}

#[test]
fn a_failed_test_shows_the_difference() {
    let ran = tdbg(&["test", "."], &[("p.t", &in_main("writei 12 writeln")), ("p.out", "13\n")]);
    assert_eq!(ran.status, 1);
    assert!(ran.stdout.contains("differs at byte 1") && ran.stdout.contains("- 13"), "{}", ran.stdout);
}

#[test]
fn the_misprinted_incsp_runs_with_a_warning() {
    let program = "push.i #1\ninscp #4\nenter #0\nwrite.i #bp\nexit\n";
    let ran = tdbg(&["run", "--format", "short", "out.txt"], &[("out.txt", program)]);
    assert_eq!((ran.status, ran.stdout.as_str()), (0, "16380\n"));
    assert!(ran.stderr.starts_with("out.txt:2:1: warning[misprint]"), "{}", ran.stderr);
}
