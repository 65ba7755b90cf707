//! Mistakes after which the two sides agree again, and correct code that looks like them.

use super::{BRANCHES, Files, SEGMENTS, check, report};

const SKIP: Files = &[(
    "S",
    "goto A; push constant 1; pop local 0; label A; push constant 6; pop local 0; push local 0",
)];
const COUNT_DOWN: Files = &[(
    "C",
    "push constant 2; pop local 0; label L; push local 0; push constant 1; sub; pop local 0; \
push local 0; if-goto M; goto N; label M; goto L; label N; push constant 7; pop local 0; push local 0",
)];
const TEST: Files = &[(
    "T",
    "push constant 5; push constant 5; lt; if-goto A; push constant 6; pop local 0; label A; push local 0",
)];

#[test]
fn a_wrong_turn_is_guilty_though_the_ways_meet_again() {
    check(&[
        (
            SKIP,
            &[("goto", "@%F$%1")],
            &["Differ", "`goto A` should jump to `A`, but does not"],
        ),
        (
            COUNT_DOWN,
            &[("if-goto", "POP @%F$%1 D;JLT")],
            &["Differ", "`if-goto M` should jump"],
        ),
        (
            TEST,
            &[("if-goto", "POP @%F$%1 D;JEQ")],
            &["Differ", "`if-goto A` should not jump", "never on 0"],
        ),
    ]);
}

#[test]
fn a_wrong_state_is_guilty_though_the_right_one_comes_later() {
    check(&[
        (
            TEST,
            &[("lt", "POP A=A-1 D=M-D M=-1 @t%n D;JLE @SP A=M-1 M=0 (t%n)")],
            &["Differ", "`lt` should leave 0 on the stack, but leaves -1"],
        ),
        (
            BRANCHES,
            &[("gt", "POP A=A-1 D=M-D M=1 @t%n D;JGT @SP A=M-1 M=0 (t%n)")],
            &["Differ", "`gt` should leave -1 on the stack, but leaves 1"],
        ),
        (
            &[(
                "N",
                "push constant 9; push constant 4; sub; neg; push constant 3; and",
            )],
            &[("sub", "POP A=A-1 M=D-M")],
            &["Differ", "`sub` should leave 5", "swapped"],
        ),
        (
            &[(
                "P",
                "push constant 9; pop local 1; push constant 4; pop local 0; push constant 0; pop local 1",
            )],
            &[("pop", "POP @%P A=M M=D")],
            &["Differ", "`pop local 1` should store 9", "add the index"],
        ),
        (
            SEGMENTS,
            &[("push", "@%P A=M D=M PUSH")],
            &["`push local 21`", "add the index"],
        ),
    ]);
}

#[test]
fn a_state_on_the_way_to_the_right_one_is_no_mistake() {
    let subtracts_first = "POP A=A-1 M=M-D POP @t%n D;%J D=0 @e%n 0;JMP (t%n) D=-1 (e%n) PUSH";
    let presets_false = "POP A=A-1 D=M-D M=0 @t%n D;%J @e%n 0;JMP (t%n) @SP A=M-1 M=-1 (e%n)";
    for code in [subtracts_first, presets_false] {
        for files in [BRANCHES, TEST] {
            assert_eq!(report(files, &[("COMPARE", code)]), "Agree", "{code}");
        }
    }
}

#[test]
fn start_up_code_is_not_taken_for_the_first_commands() {
    let files = &[(
        "P",
        "push constant 7; pop pointer 0; push constant 8; pop pointer 1; push constant 9; pop temp 0; push pointer 0",
    )];
    let start = "@3000 D=A @THIS M=D @3010 D=A @THAT M=D";
    assert_eq!(report(files, &[("START", start)]), "Agree");
}

#[test]
fn a_label_with_a_purpose_is_not_suggested_for_a_missing_one() {
    let files = &[(
        "Sys",
        "function Sys.init 0; goto L; push constant 1; label L; push constant 2; label E; goto E",
    )];
    let missing = report(files, &[("label", "")]);
    assert!(
        missing.contains("no such label") && !missing.contains("did you mean"),
        "{missing}"
    );
    check(&[(
        files,
        &[("label", "(%F.%1)")],
        &["did you mean `Sys.init.L`?"],
    )]);
}
