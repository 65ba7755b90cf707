use std::process::Command;

use crate::{Folder, TDBG, Text, tdbg};

const SYS: &str =
    "function Sys.init 0\npush constant 6\npush constant 7\nadd\nlabel END\ngoto END\n";
const SCRIPT: &str = "load Sum.asm, compare-to Sum.cmp, output-list RAM[0]%D1.6.1 RAM[261]%D1.6.1;
    repeat 100 { ticktock; } output;";
const COMPARE: &str = "| RAM[0] |RAM[261]|\n|    262 |     13 |\n";

#[test]
fn a_folder_given_as_a_dot_is_translated_and_passes_its_script() {
    let folder = Folder::new(&[
        ("Sum/Sys.vm", SYS),
        ("Sum/Sum.tst", SCRIPT),
        ("Sum/Sum.cmp", COMPARE),
    ]);
    for arguments in [["translate", "."], ["test", "Sum.tst"]] {
        let done = Command::new(TDBG)
            .args(arguments)
            .current_dir(folder.path("Sum"))
            .output()
            .unwrap();
        assert!(done.status.success() && done.stderr.is_empty(), "{done:?}");
    }
}

#[cfg(unix)]
#[test]
fn under_the_name_vmtranslator_a_file_gets_no_start_up_code() {
    let folder = Folder::new(&[("Sys.vm", SYS)]);
    let link = folder.path("VMTranslator");
    std::os::unix::fs::symlink(TDBG, &link).unwrap();
    folder.run(Command::new(link).arg("Sys.vm")).success();
    folder
        .read("Sys.asm")
        .assert_starts_with("// function Sys.init 0\n(Sys.init)\n");
}

#[test]
fn the_source_is_never_overwritten() {
    let ran = tdbg("translate Sys.asm", &[("Sys.asm", SYS)]);
    ran.assert_fails("overwrite");
}

#[cfg(unix)]
#[test]
fn one_command_checks_a_translator_with_the_tests_that_tdbg_carries() {
    let folder = Folder::new(&[]);
    let check = |change: &str| {
        folder.write(
            "mine.sh",
            format!(
                "'{TDBG}' translate \"$1\" -o - | sed -e '/^[/]/d' -e '{change}' | tr ' ' '\\n'"
            ),
        );
        folder.tdbg("test --translator-tests checks --compile 'sh mine.sh {}'")
    };
    let right = check("");
    assert!(!right.stderr.contains("warning"), "{}", right.stderr);
    right.success().assert_ends_with("7 passed, 0 failed\n");

    // The routines for `lt` and `gt` subtract whatever the signs are.
    let subtracting = check(r"s/@\($..\)[.]negative/@SP AM=M-1 D=M @\1.subtract 0;JMP/");
    subtracting
        .stderr
        .assert_contains("warning[comparison-overflows]");
    subtracting
        .success()
        .assert_ends_with("7 passed, 0 failed\n");

    let positive_only = check("s/D;JNE/D;JGT/");
    positive_only
        .stdout
        .assert_contains("FAIL  checks/Branches/Branches.tst");
}

#[cfg(unix)]
#[test]
fn only_the_carried_tests_fail_for_a_mistake_that_their_cells_hide() {
    let folder = Folder::new(&[]);
    // The code after the last command spoils a word of the heap.
    let spoiler = r"s/^[/][/] the end.*/@9000 M=1/";
    folder.write(
        "mine.sh",
        format!("'{TDBG}' translate \"$1\" -o - | sed -e '{spoiler}' -e '/^[/]/d' | tr ' ' '\\n'"),
    );
    for tests in ["--translator-tests checks", "checks/Arithmetic"] {
        let ran = folder.tdbg(&format!("test {tests} --compile 'sh mine.sh {{}}'"));
        ran.stdout
            .assert_contains("Arithmetic.tst: the compared cells are right, but");
        ran.stdout.assert_contains("should not change RAM[9000]");
    }
    folder.write(
        "checks/Arithmetic/Arithmetic.tst",
        "load Arithmetic.asm, set RAM[0] 256; repeat 9000 { ticktock; }",
    );
    let own = folder.tdbg("test checks/Arithmetic --compile 'sh mine.sh {}'");
    own.success().assert_ends_with("1 passed, 0 failed\n");
}

#[test]
fn assembly_without_start_up_code_gets_its_scripts_pointers_or_the_usual_ones() {
    let vm = ("One.vm", "push local 0\n");
    let wrong = ("One.asm", "@LCL\nD=M\n@SP\nM=M+1\nA=M-1\nM=D\n");
    let right = ("One.asm", "@LCL\nA=M\nD=M\n@SP\nM=M+1\nA=M-1\nM=D\n");
    let script = ("One.tst", "load One.asm, set RAM[0] 256, set RAM[1] 317;");
    tdbg("diff One.asm", &[vm, right]).success();
    tdbg("diff One.asm", &[vm, wrong]).assert_fails("but leaves 300");
    tdbg("diff One.asm", &[vm, wrong, script]).assert_fails("but leaves 317");
}

#[test]
fn a_script_gives_its_first_state_even_to_assembly_with_errors() {
    let files = [
        ("Two.vm", "push constant 2\nneg\n"),
        (
            "Two.asm",
            "@2\nD=A\n@SP\nM=M+1\nA=M-1\nM=D\n@SP\nA=M-1\nM=~M\n",
        ),
        (
            "Two.tst",
            "load Two.asm, set RAM[0] 256; repeat 20 { ticktock; }",
        ),
    ];
    let ran = tdbg("diff Two.tst --format short", &files);
    ran.assert_fails("the code for `neg` does not assemble");
    ran.stderr
        .assert_contains("Two.vm:2:1: note: with 2 on top");
}
