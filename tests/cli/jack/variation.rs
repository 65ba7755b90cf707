//! The ways in which correct compilers differ, and programs that do not end.

use super::{END, PRINT, assert_agree, assert_says, diff_of, folders_of, main_of};
use crate::Text;

#[test]
fn the_spelling_of_values_and_branches_is_free() {
    for body in [
        format!("{{push constant 1; neg|push constant 0; not}}; {PRINT}"),
        format!("{{push constant 6|push constant 2; push constant 3; call Math.multiply 2}}; {PRINT}"),
        format!("push constant 0; {{not; if-goto F|if-goto T; goto F; label T}}; push constant 1; {PRINT}; label F"),
        "push constant 1; call Output.printInt 1{|; pop temp 0}".into(),
        format!("push constant 4; {{pop local 2; push local 2|pop local 0; push local 0}}; {PRINT}"),
        format!("push constant 4; {{pop temp 3; push temp 3|pop local 0; push local 0}}; {PRINT}"),
        "push constant 1; call String.new 1; {pop temp 1; push temp 1; |}push constant 65; call String.appendChar 2; \
         call Output.printString 1; pop temp 0".into(),
    ] {
        assert_agree(&main_of(&body));
    }
}

#[test]
fn the_result_of_a_void_function_is_free() {
    let callee = "function Main.f 0; push constant {7|0}; return";
    assert_agree(&format!(
        "{}; {callee}",
        main_of("call Main.f 0; pop temp 0")
    ));
    let used = format!("{}; {callee}", main_of("call Main.f 0; pop local 0"));
    assert_says(
        &used,
        1,
        "Main.vm:7",
        &["`Main.f` should return 0, but returns 7"],
    );
}

#[test]
fn statics_and_fields_may_be_numbered_otherwise_throughout() {
    let object = |size: &str| {
        main_of(&format!(
            "push constant {size}; call Memory.alloc 1; pop pointer 0; push constant 5; pop this {{1|0}}; \
             push constant 6; pop this {{2|1}}; push this {{1|0}}; pop static {{3|0}}; push static {{3|0}}; {PRINT}"
        ))
    };
    assert_agree(&object("3"));
    assert_says(
        &object("2"),
        1,
        "Main.vm:6",
        &["field 0 should become 5, but the code sets field 1 to 5"],
    );
}

#[test]
fn a_larger_block_is_a_warning_and_moves_the_later_ones() {
    let both = main_of(
        "push constant {3|2}; call Memory.alloc 1; pop pointer 0; push constant 4; call Array.new 1; pop this 0; \
         push this 0; push constant 3; add; pop pointer 1; push pointer 0; pop that 0; \
         push this 0; call Array.dispose 1; pop temp 0",
    );
    assert_says(&both, 0, "Main.vm:3", &["larger-block", "asks for 2 words"]);
    let other_element = both.replace("push constant 3; add", "push constant {1|3}; add");
    assert_says(&other_element, 1, "Main.vm:9", &["differs"]);
}

const OWN_MEMORY: &str = "function Memory.init 0; push constant 3000; pop static 0; push constant 0; return; \
    function Memory.alloc 0; push static 0; push static 0; push argument 0; add; pop static 0; return";

#[test]
fn a_class_of_the_os_may_be_in_one_folder_only() {
    let main = main_of(
        "push constant 2; call Array.new 1; pop static 0; push static 0; pop pointer 1; push constant 9; pop that 1; \
         push constant 1; call String.new 1; call Output.printString 1; pop temp 0",
    );
    assert_agree(&format!("{main}{{; {OWN_MEMORY}|}}"));
    assert_agree(&format!("{main}{{|; {OWN_MEMORY}}}"));
    let start = "function Sys.init 0; call Memory.init 0; pop temp 0; call Main.main 0; label END; goto END";
    assert_agree(&format!("{main}{{; {start}|}}"));
}

#[test]
fn a_step_limit_within_a_slow_class_of_the_os_is_no_difference() {
    let math = "function Math.init 1; label L; push local 0; push constant 1; add; pop local 0; \
        push local 0; if-goto L; push constant 0; return";
    let both = format!("{}{{; {math}|}}", main_of("push constant 1; pop static 0"));
    assert_agree(&both);
    let stdout = folders_of(&both)
        .tdbg("diff mine theirs --max-steps 100000")
        .success();
    stdout.assert_contains("agree so far");
}

#[test]
fn a_class_of_the_os_is_judged_by_its_results() {
    let math = format!("function Math.init 0; {END}; function Math.abs 0; push argument 0; return");
    let main = main_of("push constant 3; neg; call Math.abs 1; pop local 0");
    let words = ["in `Main.main`, `Math.abs` should return 3, but returns -3"];
    assert_says(&format!("{main}{{; {math}|}}"), 1, "Main.vm:4", &words);
}

#[test]
fn a_class_of_the_os_that_both_have_compiled_is_looked_into() {
    let memory = OWN_MEMORY.replace("add", "{sub|add}");
    let both = format!(
        "{}; {memory}",
        main_of("push constant 2; call Array.new 1; pop local 0")
    );
    assert_says(
        &both,
        1,
        "Memory.vm:10",
        &["in `Memory.alloc`, static 0 should become 3002"],
    );
}

#[test]
fn both_see_each_key_at_the_same_poll() {
    let poll = "call Keyboard.keyPressed 0; push constant 0; eq";
    let at_top = format!("label L; {poll}; not; if-goto E; goto L");
    let twice = format!("{poll}; not; if-goto E; label L; {poll}; if-goto L");
    assert_agree(&main_of(&format!(
        "{{{twice}|{at_top}}}; label E; push constant 1; {PRINT}"
    )));
}

#[test]
fn games_that_wait_or_never_stop_agree_so_far() {
    let count = "push static 0; push constant 1; add; pop static 0";
    for (body, how_far) in [
        (
            "call Keyboard.readChar 0; pop local 0",
            "until they want more input",
        ),
        (
            "call Keyboard.keyPressed 0; pop {temp 1|local 0}",
            "until they want more input",
        ),
        (
            &format!(
                "call Keyboard.keyPressed 0; pop local 0; {count}; push static 0; push constant 0; eq; \
                   push static 1; add; pop static 1"
            ),
            "so far, for",
        ),
    ] {
        let ran = diff_of(&main_of(&format!("label L; {body}; goto L")));
        assert_eq!((ran.status, &*ran.stderr), (0, ""));
        ran.stdout.assert_contains(how_far);
    }
}

#[test]
fn a_last_loop_may_be_laid_out_in_any_way() {
    let test = "push constant 0; not";
    assert_agree(&main_of(&format!(
        "label L; {test}; {{if-goto L|not; if-goto E; goto L; label E}}"
    )));
}

#[test]
fn what_the_language_leaves_open_is_a_warning() {
    let next = "function Main.next 0; push static 0; push constant 1; add; pop static 0; push static 0; return";
    let address = "push constant 8000; call Main.next 0; add";
    let string = |codes: &str| {
        format!(
            "push constant 2; call String.new 1; {codes}; call String.appendChar 2; pop local 0"
        )
    };
    for (body, line, words) in [
        (
            format!(
                "push constant 9; push constant 4; {{push constant 1; sub|sub; push constant 1}}; sub; {PRINT}"
            ),
            "Main.vm:6",
            "apply the operators of an expression in different orders",
        ),
        (
            format!(
                "push constant 2; {{not; if-goto F|if-goto T; goto F; label T}}; push constant 1; {PRINT}; label F"
            ),
            "Main.vm:4",
            "a condition is 2, which is neither true nor false",
        ),
        (
            format!(
                "{{call Main.next 0; {address}; pop pointer 1|{address}; call Main.next 0; pop temp 0; pop pointer 1; push temp 0}}; pop that 0"
            ),
            "Main.vm:2",
            "which of its two sides is worked out first",
        ),
        (
            string(
                "{push constant 92; call String.appendChar 2; push constant 110|push constant 10}",
            ),
            "Main.vm:4",
            r#"is "\n" here and "<10>" there"#,
        ),
        (
            "push constant {1|0}; call Memory.alloc 1; pop pointer 0".into(),
            "Main.vm:3",
            "the reference itself stops in `Memory.alloc`",
        ),
    ] {
        assert_says(
            &format!("{}; {next}", main_of(&body)),
            0,
            line,
            &["left-open", words],
        );
    }
}
