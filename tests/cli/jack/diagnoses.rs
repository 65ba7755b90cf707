//! Each mistake that a diagnosis knows.

use super::{END, PRINT, assert_says, diff_of, folders_of, main_of};

#[test]
fn a_wrong_instruction_is_named() {
    for (expression, line, help) in [
        (
            "push constant 9; push constant 4; {add|sub}",
            4,
            "wrong operator: `add` is written where `sub` belongs",
        ),
        (
            "push constant 9; push constant 4; {neg|sub}",
            4,
            "wrong operator: `neg` is written where `sub` belongs",
        ),
        (
            "{push constant 4; push constant 9|push constant 9; push constant 4}; sub",
            4,
            "swapped operands",
        ),
        (
            "push local 0{|; not}",
            2,
            "missing operator: nothing is compiled for `not`",
        ),
        ("push local 0{; not|}", 3, "extra operator"),
        ("{push constant 1|push constant 0; not}", 2, "`true` is -1"),
        (
            "push constant 5{|; neg}",
            2,
            "nothing is compiled for the sign",
        ),
        (
            "push constant 5; {|push constant 0; }sub",
            2,
            "missing push: 0, `null`",
        ),
        (
            "push constant 9; push constant 4; {sub; push constant 1|push constant 1; sub}; sub",
            6,
            "parentheses",
        ),
        (
            "push constant 7; pop static 0; push {local|static} 0",
            4,
            "a static is taken for a local",
        ),
    ] {
        let both = main_of(&format!("{expression}; {PRINT}"));

        assert_says(
            &both,
            1,
            &format!("Main.vm:{line}"),
            &["in `Main.main`, `Output.printInt` should get", help],
        );
    }
}

#[test]
fn a_wrong_local_is_traced_back_from_where_it_shows() {
    let both = main_of(&format!(
        "push constant {{3|4}}; pop local 0; push constant 1; {PRINT}; push local 0; {PRINT}"
    ));
    let words = [
        "local 0 should become 4, but becomes 3",
        "later, in `Main.main`, `Output.printInt` should get 4",
    ];
    assert_says(&both, 1, "Main.vm:2", &words);
}

#[test]
fn mistakes_with_methods_are_named() {
    let program = |call: &str, method: &str| {
        let main = main_of(&format!(
            "push constant 1; call Array.new 1; pop local 0; push constant 1; call Array.new 1; pop pointer 0; \
             {call}; pop temp 0"
        ));
        format!("{main}; function Bat.move 0; {method}; pop this 0; {END}")
    };
    let call = "push local 0; push constant 5; call Bat.move 2";
    let method = "push argument 0; pop pointer 0; push argument 1";
    let without_object = program(
        "{|push local 0; }push constant 5; call Bat.move {1|2}",
        method,
    );
    assert_says(
        &without_object,
        1,
        "Main.vm:9",
        &["`Bat.move` is called with 1 argument here and 2 there"],
    );
    let object_last = program(
        "{push constant 5; push local 0|push local 0; push constant 5}; call Bat.move 2",
        method,
    );
    assert_says(
        &object_last,
        1,
        "Main.vm:10",
        &["a method's object is pushed first"],
    );
    let unshifted = program(call, "push argument 0; pop pointer 0; push argument {0|1}");
    assert_says(
        &unshifted,
        1,
        "Bat.vm:4",
        &["in `Bat.move`, field 0 should become 5", "numbered from 1"],
    );
    let unset = program(call, "{|push argument 0; pop pointer 0; }push argument 1");
    assert_says(
        &unset,
        1,
        "Bat.vm:1",
        &["a method starts by pointing `this`"],
    );
}

#[test]
fn words_that_are_put_aside_and_overwritten_are_named() {
    let element = "push constant 8001; pop pointer 1; push that 0; push constant 1; add";
    let late = format!("{element}; pop temp 0; pop pointer 1; push temp 0");
    let early = main_of(&format!(
        "push constant 8000; {{pop pointer 1; {element}|{late}}}; pop that 0"
    ));
    assert_says(
        &early,
        1,
        "Main.vm:3",
        &["this address is overwritten before it is used"],
    );

    let store = "{pop temp 0; call Main.f 0; push temp 0; pop pointer 1|call Main.f 0; pop temp 0; pop pointer 1; push temp 0}";
    let main = main_of(&format!("push constant 8000; {store}; pop that 0"));
    let parked = format!(
        "{main}; function Main.f 0; push constant 9000; pop temp 0; push constant 1; return"
    );
    assert_says(
        &parked,
        1,
        "Main.vm:5",
        &["gives 9000, not the 8000 that was put there"],
    );
}

#[test]
fn an_order_of_evaluation_that_cannot_matter_excuses_nothing() {
    let value = "push constant 7; call Math.abs 1";
    let mine = format!("{value}; push constant 8000; pop pointer 2");
    let theirs = format!("push constant 8000; {value}; pop temp 0; pop pointer 1; push temp 0");
    let both = main_of(&format!(
        "push constant 9000; pop pointer 1; push that 0; pop local 0; {{{mine}|{theirs}}}; pop that 0"
    ));
    assert_eq!(diff_of(&both).status, 1);
}

#[test]
fn a_missing_store_is_named_where_it_belongs() {
    let both = main_of(&format!(
        "push constant 7; call Math.abs 1; {{|pop static 0; }}push constant 1; {PRINT}"
    ));
    assert_says(
        &both,
        1,
        "Main.vm:3",
        &["nothing is compiled for `pop static 0`"],
    );
}

#[test]
fn a_wrong_string_is_shown_as_text() {
    let both = main_of(
        "push constant {1|2}; call String.new 1; push constant 72; call String.appendChar 2; \
         {|push constant 32; call String.appendChar 2; }pop local 0",
    );
    assert_says(
        &both,
        1,
        "Main.vm:4",
        &[r#"a string constant should be "H ", but is "H""#],
    );
}

#[test]
fn a_wrong_path_is_traced_to_its_branch_or_jump() {
    let [one, two, three] = [1, 2, 3].map(|number| format!("push constant {number}; {PRINT}"));
    let test = "push local 0; push constant 0; eq";
    let count = "push static 0; push constant 1; add; pop static 0";
    for (body, line, words) in [
        (
            format!("{test}; {{|not; }}if-goto F; {one}; goto E; label F; {two}; label E"),
            5,
            "the branch goes the wrong way",
        ),
        (
            format!(
                "{test}; {{|not; }}if-goto F; {three}; {one}; goto E; label F; {three}; {two}; label E"
            ),
            5,
            "the wrong way",
        ),
        (
            format!(
                "push local 0; push constant 1; {{gt|lt}}; not; if-goto F; {one}; label F; {two}"
            ),
            4,
            "wrong operator",
        ),
        (
            format!("{test}; not; if-goto F; {one}; {{|goto E; }}label F; {two}; label E; {three}"),
            9,
            "jump over the `else`",
        ),
        (
            format!(
                "label L; push static 0; push constant 2; lt; not; if-goto E; {count}; {{|goto L; }}label E; {one}"
            ),
            11,
            "jump back to its condition",
        ),
        (
            format!(
                "{test}; not; if-goto F; {one}; goto {{G|E}}; label F; {two}; label E; {three}; label G"
            ),
            10,
            "wrong place",
        ),
        (
            format!("{one}; {{|{two}; }}{three}"),
            4,
            "the call is never made",
        ),
        (
            format!("{one}; {{{two}; |}}{three}"),
            6,
            "the reference has no such statement",
        ),
    ] {
        assert_says(&main_of(&body), 1, &format!("Main.vm:{line}"), &[words]);
    }
}

#[test]
fn a_loop_that_does_nothing_is_found() {
    let both = main_of(
        "label L; push local 0; push constant 2; lt; not; if-goto E; \
         push local 0; push constant {0|1}; add; pop local 0; goto L; label E",
    );
    let ran = folders_of(&both).tdbg("diff mine theirs --max-steps 200000 --format short");
    assert_eq!(ran.status, 1);
    assert!(ran.stderr.starts_with("mine/Main.vm:9:"), "{}", ran.stderr);
}

#[test]
fn a_fault_or_an_error_that_explains_the_difference_comes_first() {
    let few_locals =
        "function Main.main {0|1}; push constant 1; pop local 0; push constant 0; return";
    assert_says(
        few_locals,
        1,
        "Main.vm:3",
        &["there is no `local 0`", "differs"],
    );
    assert_says(
        &main_of("push {field|this} 0"),
        1,
        "Main.vm:2",
        &["unknown-segment"],
    );
    let by_variable = format!(
        "{}; function Bat.move 0; {END}",
        main_of("push local 0; call {bat|Bat}.move 1")
    );
    assert_says(
        &by_variable,
        1,
        "Main.vm:3",
        &["if `bat` is a variable", "`Bat.move`"],
    );
}
