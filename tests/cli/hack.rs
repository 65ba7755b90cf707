//! Hack's scripts, keys and screen.

use crate::{Folder, Ran, Text, answers, tdbg};

const ADD: (&str, &str) = ("Add.vm", "push argument 0\npush constant 8\nadd\n");
const SCRIPT: &str = "load Add.vm, output-file Add.out, compare-to Add.cmp, /* a comment */
    output-list sp%D1.4.1 RAM[256]%D1.6.1;
    set argument %X190, set argument[0] 7; repeat 3 { vmstep; } output;";
const HEADING: &str = "|  sp  |RAM[256]|\r\n";

const ECHO: (&str, &str) = (
    "Main.vm",
    "function Main.main 0\ncall Keyboard.readChar 0\ncall Output.printInt 1\n\
     push constant 9\npush constant 255\ncall Screen.drawPixel 2\nreturn\n",
);

/// The OS refuses this with its error 2.
const EMPTY_ARRAY: (&str, &str) = (
    "Main.vm",
    "function Main.main 0\npush constant 0\ncall Array.new 1\nreturn\n",
);

fn test_script(script: &str, row: &str) -> Ran {
    tdbg(
        "test .",
        &[
            ADD,
            ("Add.tst", script),
            ("Add.cmp", &format!("{HEADING}{row}")),
            ("Add.out", "old"),
        ],
    )
}

#[test]
fn a_script_passes_and_its_output_file_is_no_test() {
    let ran = test_script(SCRIPT, "|  *** |     15 |\r\n|spare|");
    ran.assert_prints(0, "ok    ./Add.tst\n\n1 passed, 0 failed\n");
}

#[test]
fn a_mismatch_names_the_column_and_both_values() {
    let ran = test_script(SCRIPT, "|  257 |     16 |");
    assert_eq!(ran.status, 1);
    ran.stdout
        .assert_contains("line 2 of Add.cmp: RAM[256] is 15, expected 16\n");
}

#[test]
fn a_mismatch_after_an_os_error_says_where_that_was() {
    let script = "load, compare-to A.cmp, output-list sp%D0.2.0; repeat 99 { vmstep; } output;";
    let ran = tdbg(
        "test A.tst",
        &[EMPTY_ARRAY, ("A.tst", script), ("A.cmp", "|sp|\n| 0|")],
    );
    ran.stdout.assert_contains("ERR2");
    ran.stdout.assert_contains("Main.vm:3");
}

#[test]
fn a_script_compares_even_if_it_cannot_write() {
    for place in ["missing/Add.out", "../Add.out", "Add.vm", "Add.cmp"] {
        let ran = test_script(&SCRIPT.replace("Add.out", place), "|  257 |     15 |");
        assert_eq!(ran.status, 0);
        ran.stderr.assert_contains("is not written");
    }
}

#[test]
fn a_wrong_script_is_explained() {
    for (from, to, expected) in [
        (
            "repeat 3",
            "repeat 4",
            "steps past the program's last command, after 3 steps",
        ),
        ("vmstep", "vmstop", "did you mean `vmstep`?"),
        ("vmstep", "ticktock", "VM code steps with `vmstep`"),
        ("; repeat", " repeat", "expected `,` or `;`, found `repeat`"),
        (
            "argument[0] 7",
            "RAM[24577] 7",
            "`RAM[24577]` is outside the RAM",
        ),
        ("argument[0] 7", "sp 65536", "expected a number of 16 bits"),
        ("set argument %X190,", "", "SP is 7, outside 256..2047"),
        ("load Add.vm", "load Add.asm", "translate the VM code first"),
        (
            "repeat 3 { vmstep; }",
            "repeat { }",
            "this loop goes on and on",
        ),
        (
            "repeat 3 { vmstep; }",
            "repeat { load Add.vm; vmstep; }",
            "past the limit of 1000 loads",
        ),
    ] {
        let ran = test_script(&SCRIPT.replace(from, to), "");
        assert!(
            ran.status == 1 && ran.stdout.contains(expected),
            "{to}: {}",
            ran.stdout
        );
    }
}

#[test]
fn a_script_can_wait_for_a_function_and_show_its_line() {
    let sys =
        "function Sys.init 0\ncall Sys.f 0\nfunction Sys.f 0\nlabel L\npush constant 1\nreturn\n";
    let script = "load, compare-to A.cmp, output-list line%S0.8.0 sp%X0.4.0;
        while currentFunction <> Sys.f { vmstep; } output; while sp<262 { vmstep; } output;";
    let expected = "|  line  | sp |\n|Sys.f.0 |0105|\n|Sys.f.1 |0106|\n";
    let ran = tdbg(
        "test A.tst",
        &[("Sys.vm", sys), ("A.tst", script), ("A.cmp", expected)],
    );
    ran.success();
}

#[test]
fn the_debugger_starts_as_the_script_sets_up_and_keeps_that() {
    let commands =
        "step;set argument[0] = 1;restart;save s.ron;load s.ron;reload;continue;print top";
    Folder::new(&[ADD, ("Add.tst", SCRIPT)])
        .batch("Add.tst", commands)
        .success()
        .assert_ends_with("top = 15\n");
}

#[test]
fn keys_come_as_codes_or_as_text_and_their_end_is_reported() {
    let files = [ECHO, ("keys", "97\n"), ("text", "b"), ("bad", "65\n66 x")];
    assert_eq!(tdbg("run . --keys keys", &files).stdout, "a97\n");
    assert_eq!(tdbg("run . -i text", &files).stdout, "b98\n");
    tdbg("run . --keys bad", &files)
        .stderr
        .assert_contains("bad:2: `x` is not a key code");
    let ran = tdbg("run . --format short", &files);
    assert_eq!(ran.status, 1);
    ran.stderr
        .assert_starts_with("./Main.vm:2:1: error[no-more-keys]");
}

#[test]
fn the_screen_is_written_in_three_forms() {
    let folder = Folder::new(&[ECHO, ("text", "b")]);
    let saved = |name: &str| {
        folder
            .tdbg(&format!("run Main.vm -i text --screen {name}"))
            .success();
        std::fs::read(folder.path(name)).unwrap()
    };
    assert_eq!(saved("a.txt"), b"b98\n");
    let pbm = saved("a.pbm");
    let pixels = pbm.strip_prefix(b"P4\n512 256\n").unwrap();
    assert_eq!((pixels.len(), pixels[255 * 64 + 1]), (16_384, 0x40));

    let mut inverse = vec![0; 16_384];
    png::Decoder::new(std::io::Cursor::new(saved("a.png")))
        .read_info()
        .unwrap()
        .next_frame(&mut inverse)
        .unwrap();
    assert!(inverse.iter().map(|byte| !byte).eq(pixels.iter().copied()));
    assert_eq!(tdbg("run Main.vm --screen a.gif", &[ECHO]).status, 2);
}

#[test]
fn an_os_error_is_explained_and_fails_only_under_the_sanitizer() {
    for (option, status) in [("--no-sanitize", 0), ("--sanitize", 1)] {
        let ran = tdbg(&format!("run . {option}"), &[EMPTY_ARRAY]);
        ran.assert_prints(status, "ERR2\n");
        ran.stderr.assert_contains("Array.new(size=0)");
        ran.stderr.assert_contains("Main.vm:3");
    }
}

#[test]
fn the_example_game_can_be_lost() {
    let ran = tdbg(
        concat!("run '", env!("CARGO_MANIFEST_DIR"), "/examples/catch'"),
        &[],
    );
    assert_eq!(
        (ran.status, ran.stdout.as_str(), ran.stderr.as_str()),
        (0, "0:3\n", "")
    );
}

const PRODUCT: &str = "function Main.main 0\npush constant 6\npush constant 7\ncall Math.multiply 2\n\
                       call Output.printInt 1\nreturn\n";

#[test]
fn a_folder_of_classes_is_one_test() {
    let math = "function Math.init 0\npush constant 0\nreturn\nfunction Math.multiply 0\npush constant 1\nreturn\n";
    for expected in ["P/Main.out", "P/P.out", "P.out"] {
        let ran = tdbg(
            "test P",
            &[
                ("P/Main.vm", PRODUCT),
                ("P/Math.vm", math),
                (expected, "42\n"),
            ],
        );
        let advice =
            format!("+ 1\n      debug it: tdbg P --expect {expected}\n\n0 passed, 1 failed\n");
        ran.stdout.assert_ends_with(&advice);
    }
}

#[test]
fn expect_compares_the_text_left_on_the_screen() {
    let moved = PRODUCT.replacen(
        '\n',
        "\npush constant 1\npush constant 2\ncall Output.moveCursor 2\n",
        1,
    );
    let compared = |expected| {
        tdbg(
            "Main.vm --batch --expect out",
            &[("Main.vm", &moved), ("out", expected)],
        )
        .stdout
    };
    compared("\n  42\n").assert_starts_with("the output is as expected\n");
    assert!(
        compared("43").contains("differs at byte 1"),
        "what was printed agrees for longer"
    );
    for wrong in ["\n  43\n", "\n"] {
        compared(wrong).assert_ends_with("in Main.main, line 8\n");
    }
}

#[test]
fn expect_does_not_wait_for_a_game_to_end() {
    let game = PRODUCT.replace(
        "return",
        "label L\ncall Screen.clearScreen 0\npop temp 0\ngoto L",
    );
    let ran = tdbg(
        "Main.vm --batch --expect out",
        &[("Main.vm", &game), ("out", "43")],
    );
    ran.stdout.assert_ends_with("step 5 in Main.main, line 5\n");
}

#[test]
fn files_that_belong_to_others_make_no_test_of_a_folder() {
    let files = [
        ("P/Main.vm", PRODUCT),
        ("P/Main.out", "42"),
        ("P/Other.vm", "call No.such 0"),
        ("P.t", "function main return endfunction"),
        ("P.out", ""),
        ("Q/Main.vm", PRODUCT),
        ("Q/Check.tst", "load, output-file Q.out; vmstep;"),
        ("Q/Q.out", "| sp |"),
    ];
    assert_eq!(
        tdbg("test .", &files).stdout,
        "ok    ./P/Main.vm\nok    ./P.t\nok    ./Q/Check.tst\n\n3 passed, 0 failed\n"
    );
}

#[test]
fn a_built_in_function_is_a_place_and_has_a_named_frame() {
    let shown = answers(
        "Main.vm",
        "break Math.multiply;continue;print top",
        &[("Main.vm", PRODUCT)],
    );
    assert_eq!(shown[1..], ["stopped by 1: break Math.multiply", "top = 7"]);

    let main = "function Main.main 0\npush constant 3\ncall String.new 1\ncall Keyboard.readInt 1\nreturn\n";
    let shown = answers(
        "Main.vm",
        "continue;info temporals;info heap",
        &[("Main.vm", main)],
    );
    assert_eq!(
        shown[5..7],
        ["return address = 4", "Keyboard.readInt.argument[0] = 2050"]
    );
    assert_eq!(shown.last().unwrap(), "RAM[2050..2055] = [3, 0, 0, 0, 0]");
}

#[test]
fn a_script_keeps_its_ram_and_its_clock() {
    let count = ("C.asm", "@0\nM=M+1\n(END)\n@END\n0;JMP\n");
    let script = "load C.asm, compare-to C.cmp, output-list RAM[0]%D0.6.0 time%D0.4.0; set RAM[0] 65535,
        while time < 20 { ticktock; } output; set RAM[0] 5, load C.asm, repeat 2 { ticktock; } output;";
    let table = "|RAM[0]|time|\n|     0|  20|\n|     6|   2|";
    let ran = tdbg("test C.tst", &[count, ("C.tst", script), ("C.cmp", table)]);
    ran.success();
}

#[test]
fn a_change_by_hand_keeps_the_later_sets_of_a_script() {
    let script = "load C.asm, repeat 10 { ticktock; } set RAM[1] 7;";
    let files = [("C.asm", "(L)\n@0\nM=M+1\n@L\n0;JMP\n"), ("C.tst", script)];
    assert_eq!(
        answers("C.tst", "goto 2;set D = 4;goto 20;print RAM[1]", &files),
        ["D = 4", "RAM[1] = 7"]
    );
}

#[test]
fn any_line_end_is_one_enter() {
    let codes = format!(
        "function Main.main 0\n{}return\n",
        "call Keyboard.readChar 0\npop temp 0\n".repeat(3)
    );
    for keys in ["a\nb", "a\r\nb", "a\rb"] {
        let files = [("Main.vm", &*codes), ("keys", keys)];
        assert_eq!(tdbg("run Main.vm -i keys", &files).stdout, "a\nb\n");
        let debugged = tdbg("Main.vm -i keys --batch -e continue -e output", &files);
        debugged.stdout.assert_ends_with("finished\na\nb");
    }
}

#[test]
fn a_script_for_the_chip_passes_with_the_option_that_the_warning_names() {
    let script =
        "load J.asm, compare-to J.cmp, output-list RAM[0]%D0.6.0; repeat 9 { ticktock; } output;";
    let folder = Folder::new(&[
        ("J.asm", "@2\nA=0;JMP\n@R0\nM=1\n"),
        ("J.tst", script),
        ("J.cmp", "|RAM[0]|\n|     1|"),
    ]);
    assert_eq!(folder.tdbg("test J.tst").status, 1);
    folder
        .tdbg("check J.asm")
        .stderr
        .assert_contains("`--old-a`");
    folder.tdbg("test J.tst --old-a --sanitize").success();
}

#[test]
fn a_finding_of_the_heap_fails_only_under_the_sanitizer() {
    let release = "push local 0\ncall Array.dispose 1\n";
    let main = format!(
        "function Main.main 1\npush constant 2\ncall Array.new 1\npop local 0\n{release}pop temp 0\n{release}return\n"
    );
    let folder = Folder::new(&[("Main.vm", &main)]);
    folder.tdbg("run Main.vm").success();
    let ran = folder.tdbg("run Main.vm --sanitize --format short");
    assert_eq!(ran.status, 1);
    ran.stderr
        .assert_starts_with("Main.vm:9:1: warning[double-free]");
}

#[test]
fn the_command_for_a_failed_comparison_opens_at_the_compared_cell() {
    let script =
        "load U.asm, compare-to U.cmp, output-list RAM[0]%D0.6.0; repeat 4 { ticktock; } output;";
    let folder = Folder::new(&[
        ("U.asm", "(L)\n@R0\nM=M+1\n@L\n0;JMP\n"),
        ("U.tst", script),
        ("U.cmp", "|RAM[0]|\n|     7|"),
    ]);
    let shown = folder.tdbg("test U.tst").stdout;
    let command = shown
        .lines()
        .find_map(|line| line.trim().strip_prefix("debug it: tdbg "))
        .unwrap();
    let opened = folder.tdbg(&format!("{command} --batch"));
    opened.stderr.assert_contains("is 1, expected 7");
    opened.stdout.assert_contains("step 4");
}
