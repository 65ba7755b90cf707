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
