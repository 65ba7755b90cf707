//! A program side by side with its reference.

use super::{Folder, Text};

const SOURCE: &str = include_str!("../against/sum.asl");
const RIGHT: &str = include_str!("../against/sum.t");

/// `sum.t` is right, and `wrong.t` subtracts each square.
fn folder() -> Folder {
    let wrong = RIGHT.replace("sum + %3", "sum - %3");
    Folder::new(&[
        ("sum.asl", SOURCE),
        ("sum.t", RIGHT),
        ("wrong.t", &wrong),
        ("in", "4"),
    ])
}

#[test]
fn against_opens_where_they_part_and_shows_what_differs() {
    let ran = folder().batch(
        "wrong.t -i in --against sum.asl",
        "instructions;until 33;against",
    );
    ran.stderr.assert_contains("error[differs]");
    ran.stdout
        .assert_contains("reference: sum.asl:11: sum = sum + square(i)\nthey part here\n");
    ran.stdout.assert_contains(", line 30: %4 = sum - %3\n");
    ran.stdout.assert_contains(
        "so the reference no longer follows\nsum is -1 here and 1 in the reference\n",
    );
    ran.success().assert_ends_with("they part here\n");
}

#[test]
fn runs_that_agree_stay_at_the_start() {
    let text = folder()
        .batch("sum.t -i in --against sum.asl", "")
        .success();
    text.assert_starts_with("the program agrees with sum.asl in ");
    text.assert_ends_with("step 0 in main, line 17\nreference: sum.asl:7: read last\n");
    let other = folder()
        .batch("wrong.t -i in --against sum.t", "")
        .success();
    other.assert_contains("they part here");
}

#[test]
fn the_reference_steps_by_statements_both_ways() {
    let text = folder()
        .batch("sum.t -i in", "against;side;n 4;s;finish;n;rn;rs;side;s")
        .success();
    let lines = text
        .lines()
        .filter_map(|line| line.strip_prefix("reference: sum.asl:")?.split(':').next());
    assert_eq!(
        Vec::from_iter(lines),
        ["7", "11", "2", "11", "13", "11", "10", "10"]
    );
    text.assert_contains("step 7 in main, line 25\nreference: sum.asl:11");
}

#[test]
fn either_side_answers_questions() {
    let ran = folder().batch(
        "wrong.t -i in --against sum.asl",
        "until 33;p sum;ref p sum;ref why sum;ref set sum = 1",
    );
    ran.stdout
        .assert_contains("sum = -1\nsum = 1\nsum = 1  <- step ");
    ran.assert_fails("the reference cannot be changed");
    folder()
        .batch("sum.t", "side")
        .assert_fails("there is no reference yet");
    folder()
        .batch("wrong.t", "against")
        .assert_fails("there is no wrong.asl to compare with");
    folder()
        .batch("sum.t", "against;against off;ref p i")
        .assert_fails("there is no reference yet");
}

#[test]
fn the_two_sides_number_their_breakpoints_together() {
    let text = folder()
        .batch(
            "sum.t -i in",
            "against;b 33;b sum.asl:10;ref watch sum;disable 1-2;delete 1;info b;c",
        )
        .success();
    text.assert_contains("2: break sum.asl:10, disabled, in the reference\n3: watch sum, in the reference\nstopped by 3: watch sum\n");
}

#[test]
fn a_change_to_the_run_starts_the_comparison_again() {
    let text = folder()
        .batch(
            "sum.t -i in",
            "against;until 20;set last = 1;against;restart;against",
        )
        .success();
    text.assert_contains("`restart` drops those");
    assert_eq!(text.matches("the program agrees").count(), 2);
}

#[test]
fn a_session_keeps_its_reference_and_only_then_has_one() {
    let folder = folder();
    folder
        .batch(
            "sum.t -i in",
            "save plain.ron;against;b sum.asl:13;c;side;save s.ron",
        )
        .success();
    assert!(!folder.read("plain.ron").contains("reference"));
    std::fs::remove_file(folder.path("sum.asl")).unwrap();
    let text = folder.batch("s.ron", "when;c;p i;reload;c").success();
    text.assert_contains("in main, line 13\nstopped by 1: break sum.asl:13\n");
    text.assert_contains("i = 2\n");
    text.assert_ends_with("reference: sum.asl:13: i = i + 1\n");
}

#[test]
fn reload_reads_the_reference_again_and_its_breakpoints_follow_their_lines() {
    let folder = folder();
    folder
        .batch("sum.t -i in", "against;b sum.asl:13;save s.ron")
        .success();
    std::fs::write(folder.path("sum.asl"), format!("\n\n{SOURCE}")).unwrap();
    let text = folder.batch("s.ron", "reload;c").success();
    text.assert_ends_with("reference: sum.asl:15: i = i + 1\n");
}

#[cfg(unix)]
#[test]
fn a_compiled_source_is_the_reference_but_adds_nothing_until_it_is_asked_for() {
    let folder = folder();
    let debug = |source, commands| {
        folder.tdbg(&format!(
            "{source} --compile 'sh -c \"cat wrong.t\" {{}}' -i in --batch {commands}"
        ))
    };
    let plain = debug("sum.asl", "-b 33 -e c -e 'p sum'");
    assert_eq!(plain.stderr, "");
    plain.assert_prints(
        0,
        "1: break 33\nstopped by 1: break 33\nstep 17 in main, line 33\nsum = -1\n",
    );
    debug("sum.asl", "-b sum.asl:10 -e c")
        .stdout
        .assert_ends_with("reference: sum.asl:10: if i != 3 then\n");

    std::fs::write(folder.path("odd.asl"), SOURCE.replace("read", "scan")).unwrap();
    let odd = debug("odd.asl", "-e s");
    odd.stderr
        .assert_starts_with("going on without odd.asl as the reference");
    odd.assert_prints(0, "step 1 in main, line 18\n");
}

#[test]
fn vm_commands_are_stepped_and_stopped_at_on_a_translators_assembly() {
    let push = |number| format!("@{number}\nD=A\n@SP\nAM=M+1\nA=A-1\nM=D\n");
    let assembly = push(7) + &push(2) + "@SP\nAM=M-1\nD=M\nA=A-1\nM=M-D\n" + &push(1);
    let folder = Folder::new(&[
        (
            "P.vm",
            "push constant 7\npush constant 2\nsub\npush constant 1\n",
        ),
        ("P.asm", &assembly),
        (
            "P.tst",
            "load P.asm, set RAM[0] 256, repeat 23 { ticktock; }",
        ),
    ]);
    let commands = "b P.vm:3;c;p RAM[0];ref p top;delete;ref next;p RAM[256];ref rs 2;ref p top";
    let right = folder.batch("P.tst --against P.vm", commands).success();
    right.assert_starts_with("the program agrees with P.vm");
    right.assert_contains("line 13\nreference: P.vm:3: sub\nRAM[0] = 258\ntop = 2\n");
    right.assert_contains("reference: P.vm:4: push constant 1\nRAM[256] = 5\n");
    right.assert_ends_with("line 7\nreference: P.vm:2: push constant 2\ntop = 7\n");

    folder.write("P.asm", assembly.replace("M=M-D", "M=D-M"));
    let wrong = folder.batch("P.tst", "against;ref step").success();
    wrong.assert_contains("reference: P.vm:3: sub\nthey part here\n");
    wrong.assert_ends_with("*256 is -5 here and 5 in the reference\n");
}
