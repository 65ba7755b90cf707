//! `--compile`, with shell scripts for compilers.

use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::{Folder, TDBG, Text};

/// Compiles a source that holds a number into a program that writes it.
const CC: &str = r#"echo "function main writei $(cat "$1") return endfunction""#;
/// Starts a process that would outlive it, and leaves its id in the file `child`.
const WITH_CHILD: &str = "sleep 60 & echo $! > child.new; mv child.new child";

fn project(compiler: &str) -> Folder {
    Folder::new(&[("cc.sh", compiler), ("t/p.toy", "7"), ("t/p.out", "7")])
}

fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..1000).any(|_| {
        std::thread::sleep(Duration::from_millis(10));
        condition()
    })
}

/// A process that nobody has waited for yet is still listed, as a zombie.
fn child_is_gone(folder: &Folder) -> bool {
    let id = folder.read("child");
    eventually(|| {
        let listed = Command::new("ps")
            .args(["-o", "stat=", "-p", id.trim()])
            .output();
        matches!(listed.unwrap().stdout.trim_ascii(), [] | [b'Z', ..])
    })
}

#[test]
fn the_program_is_printed_or_written_and_an_old_one_is_not_used() {
    for (redirection, command) in [
        ("", "sh cc.sh {}"),
        ("> \"$2\"; echo done", "sh cc.sh {} {out}"),
        ("> \"${1%.toy}.t\"; echo done", "sh cc.sh {}"),
        ("> \"$1.t\"; echo done", "sh cc.sh {}"),
        ("; echo // listing > \"${1%.toy}.asm\"", "sh cc.sh {}"),
    ] {
        let folder = project(&format!("{CC} {redirection}"));
        folder.write("t/p.t", "function main writei 6 return endfunction");
        folder.write("t/errors.toy", "x");
        let ran = folder.tdbg(&format!("test --compile '{command}' t"));
        let totals = "1 passed, 0 failed, 1 skipped (1 with no expected output)";
        ran.assert_prints(0, &format!("ok    t/p.toy\n\n{totals}\n"));
    }
}

#[test]
fn a_program_among_sources_is_not_compiled() {
    let folder = project(CC);
    folder.write("t/tmp.t", "function main return endfunction");
    folder.write("t/tmp.out", "");
    let shown = folder.tdbg("test --compile 'sh cc.sh {}' t").success();
    shown.assert_ends_with("1 passed, 0 failed, 1 skipped (1 with no source)\n");
}

#[test]
fn a_source_is_compiled_once_for_all_its_cases() {
    let folder = project(&format!("echo x >> runs; {CC}"));
    folder.write("t/p.2.in", "");
    folder.write("t/p.2.out", "7");
    let shown = folder.tdbg("test -j 2 --compile 'sh cc.sh {}' t").success();
    shown.assert_ends_with("2 passed, 0 failed\n");
    assert_eq!(folder.read("runs"), "x\n");
}

#[test]
fn a_broken_compiler_fails_the_case_and_leaves_no_process() {
    for (ending, why) in [
        (
            &*format!("{CC}; exit 3"),
            "the compiler failed with exit status 3",
        ),
        ("kill -KILL $$", "the compiler failed with signal 9"),
        ("true", "the compiler wrote no program"),
        (
            "echo 'Line 1:2 error: Bad.'",
            "holds a compiler's error messages",
        ),
        ("echo 'function main goto x endfunction'", "unknown-label"),
        ("wait", "has not ended after 2 s"),
        ("yes", "more than the limit of 32 MiB"),
    ] {
        let folder = project(&format!("{WITH_CHILD}; echo oops >&2; {ending}"));
        let seconds = if ending == "wait" { 2 } else { 60 };
        let ran = folder.tdbg(&format!(
            "test --compile 'sh cc.sh {{}}' --compile-timeout {seconds} t"
        ));
        ran.stdout.assert_contains(why);
        ran.stdout.assert_contains("stderr:\n        oops\n");
        assert!(ran.status == 1 && child_is_gone(&folder), "{ending}");
    }
    let ran = project(CC).tdbg("test --compile './nothing {}' t");
    ran.stdout
        .assert_contains("FAIL  t/p.toy: the compiler cannot be run");
}

#[test]
fn an_interrupt_ends_the_compilers_too() {
    for arguments in [["test", "t"], ["t/p.toy", "--batch"]] {
        let folder = project(&format!("{WITH_CHILD}; wait"));
        let mut tdbg = Command::new(TDBG)
            .args(arguments)
            .args(["--compile", "sh cc.sh {}", "--compile-timeout", "60"])
            .current_dir(folder.path(""))
            .stdin(Stdio::null())
            .spawn()
            .unwrap();
        assert!(eventually(|| folder.path("child").exists()));
        folder.shell(&format!("kill -INT {}", tdbg.id())).success();
        assert_eq!(tdbg.wait().unwrap().signal(), Some(2));
        assert!(child_is_gone(&folder));
    }
}

#[test]
fn the_printed_command_works_whatever_the_name() {
    let folder = project(CC);
    folder.write("t/it's $(a) {out}; b.toy", "5");
    folder.write("t/it's $(a) {out}; b.out", "6");
    let shown = folder.tdbg("test --compile 'sh cc.sh {}' t").stdout;
    let (_, rest) = shown.split_once("debug it: tdbg ").unwrap();
    let command = rest.lines().next().unwrap();
    let debugged = folder.shell(&format!("\"$0\" {command} --batch")).stdout;
    debugged.assert_contains("differs at byte 0");
}

#[test]
fn reload_compiles_again_and_a_failure_keeps_the_old_program() {
    let folder = project(&format!(
        "{CC}; [ $(cat \"$1\") = 7 ] && echo 8 > \"$1\" || {{ [ ! -e twice ] && touch twice; }}"
    ));
    let commands = "-e c -e output -e reload -e c -e output -e reload -e output";
    let ran = folder.tdbg(&format!(
        "t/p.toy --compile 'sh cc.sh {{}}' --batch {commands}"
    ));
    ran.stdout.assert_contains("finished\n7");
    ran.stdout.assert_ends_with("finished\n88");
    ran.assert_fails("the compiler failed");
}

#[test]
fn a_session_neither_holds_the_command_nor_runs_one() {
    let folder = project(&format!("echo x >> runs; {CC}"));
    let compile = "--compile 'sh cc.sh {}' --batch";
    folder
        .tdbg(&format!("t/p.toy {compile} -e c -e 'save s.ron'"))
        .success();
    assert!(!folder.read("s.ron").contains("cc.sh"));
    for options in ["--batch", compile] {
        let ran = folder.tdbg(&format!("s.ron {options} -e output"));
        assert_eq!((&*ran.stdout, &*ran.stderr), ("7", ""));
    }
    assert_eq!(folder.tdbg("s.ron --batch -e reload").status, 1);
    assert_eq!(folder.read("runs"), "x\n");
}

#[test]
fn a_script_loads_what_the_translator_wrote() {
    let script = "compare-to A.cmp, set RAM[0] 256, repeat 200 { ticktock; } output-list RAM[5]%D1.6.1; output;";
    let table = "| RAM[5] |\n|      7 |\n";
    let code = "push constant 7\npop temp 0\nlabel L\ngoto L\n";
    let folder = Folder::new(&[
        ("A/A.vm", code),
        ("A/A.tst", script),
        ("A/A.cmp", table),
        ("B/Sys.vm", &format!("function Sys.init 0\n{code}")),
        ("B/B.tst", &format!("load B.asm, {script}")),
        ("B/A.cmp", table),
    ]);
    let with = |command: &str, rest: &str| {
        folder.shell(&format!("\"$0\" {rest} --compile \"'$0' {command}\""))
    };
    for command in [
        "translate {} -o -",
        "translate {} -o {out}",
        "translate {}",
        "translate {}",
    ] {
        with(command, "test .")
            .success()
            .assert_ends_with("2 passed, 0 failed\n");
        let debugged = with(command, "B/B.tst --batch -e reload -e c -e 'p RAM[5]'");
        debugged.success().assert_ends_with("RAM[5] = 7\n");
    }
    // The assembly of the last round is still there.
    let idle = folder.tdbg("test . --compile 'true {}'");
    idle.stdout.assert_ends_with("0 passed, 2 failed\n");
}

#[test]
fn each_class_of_a_folder_must_be_compiled() {
    let main = "function Main.main 0\ncall Box.size 0\ncall Output.printInt 1\nreturn\n";
    let size = "function Box.size 0\npush constant 7\nreturn\n";
    let folder = Folder::new(&[
        (
            "cc.sh",
            "cd \"$1\"; shift; for class; do tail -n +2 $class.jack > $class.vm; done",
        ),
        ("P/Main.jack", &format!("class Main\n{main}")),
        ("P/Box.jack", &format!("class Box\n{size}")),
        ("P/Main.out", "7"),
    ]);
    folder
        .tdbg("test --compile 'sh cc.sh {} Main Box' P")
        .success();
    let ran = folder.tdbg("test --compile 'sh cc.sh {} Main' P");
    ran.stdout
        .assert_contains("the compiler did not write P/Box.vm");
}

#[test]
fn a_command_that_needs_a_shell_is_wrong_usage() {
    let ran = project(CC).tdbg("test --compile 'cc < {}' t");
    ran.stderr.assert_contains("without a shell");
    assert_eq!(ran.status, 2);
}
