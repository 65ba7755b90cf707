use crate::{Folder, Text, tdbg};

const POWER: &str = include_str!("../../examples/pasm/power.asm");

fn batch(commands: &str) -> String {
    Folder::new(&[("p.asm", POWER), ("p.in", "1.5 5")])
        .batch("p.asm -i p.in", commands)
        .success()
}

#[test]
fn cells_go_by_the_names_that_the_panes_show() {
    let shown = batch("until 12;print bp-8;print [bp-12] + [8];print *bp+12;why bp-8");
    for line in [
        "bp-8 = 2.25\n",
        "[bp-12] + [8] = 7\n",
        "*bp+12 = 5\n",
        "line 10: mul.r",
    ] {
        shown.assert_contains(line);
    }
}

#[test]
fn registers_can_be_watched() {
    assert!(batch("watch pc if pc == 5;continue;when").ends_with("step 9 in power, line 10\n"));
}

#[test]
fn the_misprinted_incsp_runs_with_a_warning() {
    let program = "push.i #1\ninscp #4\nenter #0\nwrite.i #bp\nexit\n";
    let ran = tdbg("run --format short out.txt", &[("out.txt", program)]);
    ran.assert_prints(0, "16380\n");
    ran.stderr
        .assert_starts_with("out.txt:2:1: warning[misprint]");
}

#[test]
fn a_jump_to_nothing_asks_for_its_label() {
    let checked = |program| tdbg("check p.asm", &[("p.asm", program)]).stderr;
    checked("jump.i #lab0\nlab1: exit").assert_contains("`lab0:` is missing");
    checked("write.i x\nexit").assert_contains("written as its address");
}

#[test]
fn check_sees_control_run_off_the_end() {
    let checked = |program| tdbg("check --format short p.asm", &[("p.asm", program)]);
    for wrong in [
        "jump.i #l\nl:\nwrite.i #1",
        "je.i 0,#1,#l\nexit\nl: write.i #1",
        "jump.i #l\nf: return\nl: call.i #f",
        "call.i #f\nexit\nf: write.i #1",
    ] {
        checked(wrong).assert_reports(0, &["3 warning[missing-exit]"]);
    }
    for right in [
        "write.i #1\nexit\nwrite.i #2",
        "jump.i #l\nstop: exit\nl: call.i #stop",
        "l: write.i #1\nje.i #0,#0,#l",
    ] {
        checked(right).assert_reports(0, &[]);
    }
}
