//! `tdbg diff` on the code of two Jack compilers. Programs are written with `; ` between their commands.

mod generator;

use fastrand::Rng;
use serde_json::Value;

use self::generator::{Habits, compile};
use crate::{Folder, Ran, Text};

const PRINT: &str = "call Output.printInt 1; pop temp 0";
const END: &str = "push constant 0; return";

/// Each function goes into the file of its class.
fn folders(mine: &str, theirs: &str) -> Folder {
    let folder = Folder::new(&[("keys", "65 66")]);
    for (name, code) in [("mine", mine), ("theirs", theirs)] {
        let mut classes = std::collections::BTreeMap::<&str, String>::new();
        for function in code.split("function ").skip(1) {
            let class = function.split('.').next().unwrap();
            *classes.entry(class).or_default() +=
                &format!("function {}\n", function.trim_end_matches("; "));
        }
        for (class, text) in classes {
            folder.write(format!("{name}/{class}.vm"), text.replace("; ", "\n"));
        }
    }
    folder
}

fn diff(mine: &str, theirs: &str) -> Ran {
    folders(mine, theirs).tdbg("diff mine theirs --keys keys --format json")
}

/// `{mine|theirs}` is where the two compilers differ.
fn diff_of(both: &str) -> Ran {
    let side = |position: usize| {
        let parts = both.split(['{', '}']).enumerate();
        let chosen = parts.map(|(index, part)| match index % 2 {
            0 => part,
            _ => part.split('|').nth(position).unwrap(),
        });
        chosen.collect::<String>()
    };
    diff(&side(0), &side(1))
}

fn main_of(body: &str) -> String {
    format!("function Main.main 3; {body}; {END}")
}

#[track_caller]
fn assert_agree(both: &str) {
    let ran = diff_of(both);
    assert_eq!((ran.status, &*ran.stderr), (0, ""), "{both}");
    ran.stdout.assert_contains("mine and theirs agree;");
}

/// The first diagnostic is on `line` of the program, and `words` are somewhere in what is said.
#[track_caller]
fn assert_says(both: &str, status: i32, line: &str, words: &[&str]) {
    let ran = diff_of(both);
    let diagnostics: Vec<Value> = ran
        .stderr
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let said = diagnostics
        .iter()
        .map(all_text)
        .collect::<Vec<_>>()
        .join("\n");
    assert_eq!(ran.status, status, "{both}\n{said}");
    let first = &diagnostics[0];
    assert_eq!(
        format!("{}:{}", all_text(&first["file"]), first["line"]),
        format!("mine/{line}"),
        "{both}\n{said}"
    );
    for words in words {
        said.assert_contains(words);
    }
}

fn all_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(all) => all.iter().map(all_text).collect(),
        Value::Object(fields) => fields.values().map(|field| all_text(field) + " ").collect(),
        _ => String::new(),
    }
}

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
    let other_element = both.replace("push constant 3; add", "push constant {2|3}; add");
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
            "push constant 5; {|push constant 0; }call Math.min 2; not",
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
    let [mine, theirs] = [both.replace("{0|1}", "0"), both.replace("{0|1}", "1")];
    let ran = folders(&mine, &theirs).tdbg("diff mine theirs --max-steps 200000 --format short");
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
}

#[test]
fn generated_programs_agree_whatever_the_habits_of_their_compilers() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut habits = [Habits::random(rng), Habits::random(rng)];
        habits.sort_by_key(Habits::spare_words);
        let [theirs, mine] = habits.map(|habits| compile(seed, habits).join("; "));
        for ran in [diff(&mine, &mine), diff(&mine, &theirs)] {
            assert_eq!(ran.status, 0, "seed {seed}: {}", ran.stderr);
            ran.stdout.assert_contains("agree; compared");
        }
    }
}

/// Another command that leaves the stack as deep.
fn miscompiled(command: &str) -> Option<String> {
    let swaps = [
        ("add", "sub"),
        ("sub", "add"),
        ("or", "and"),
        ("lt", "gt"),
        ("gt", "eq"),
        ("eq", "lt"),
        ("not", "neg"),
    ];
    match command.rsplit_once(' ') {
        Some(("push constant", number)) => Some(format!(
            "push constant {}",
            number.parse::<u16>().unwrap() + 1
        )),
        Some(("push local" | "push this", _)) => Some("push argument 1".into()),
        _ => swaps
            .iter()
            .find(|(right, _)| *right == command)
            .map(|(_, wrong)| wrong.to_string()),
    }
}

#[test]
fn a_planted_mistake_that_changes_the_output_is_found() {
    let mut found = 0;
    for seed in 0..150 {
        let rng = &mut Rng::with_seed(seed);
        let theirs = compile(seed, Habits::default());
        let mut mine = compile(seed, Habits::random(rng));
        let mistakes = mine
            .iter()
            .enumerate()
            .filter_map(|(index, command)| Some((index, miscompiled(command)?)));
        let (index, wrong) = rng.choice(Vec::from_iter(mistakes)).unwrap();
        mine[index] = wrong;
        let folder = folders(&mine.join("; "), &theirs.join("; "));
        let output = |name: &str| {
            folder
                .tdbg(&format!("run {name} --max-steps 100000"))
                .stdout
        };
        if output("mine") == output("theirs") {
            continue;
        }
        let ran = folder.tdbg("diff mine theirs --max-steps 100000 --format json");
        let first: Value = serde_json::from_str(ran.stderr.lines().next().unwrap()).unwrap();
        let places = first["related"].as_array().unwrap().iter().chain([&first]);
        let mut in_mine = places.filter(|place| place["file"] == "mine/Main.vm");
        let line = Some(index as u64 + 1);
        let is_named = in_mine
            .any(|place| place["line"].as_u64() <= line && line <= place["end_line"].as_u64());
        assert!(
            ran.status == 1 && is_named,
            "seed {seed}, line {line:?}: {}",
            ran.stderr
        );
        found += 1;
    }
    assert!(found >= 30, "only {found} mistakes took effect");
}
