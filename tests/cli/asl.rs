//! ASL runs and is debugged like code, but no test ever passes by running it.

use crate::{Folder, Text, in_main, tdbg};

const SEVEN: &str = "func main()\n  write 7;\nendfunc\n";

#[test]
fn a_source_runs_under_any_name_but_that_of_code() {
    for name in ["p.asl", "p.txt", "p"] {
        tdbg(&format!("run {name}"), &[(name, SEVEN)]).assert_prints(0, "7");
    }
    tdbg("run p.t", &[("p.t", SEVEN)]).assert_fails("p.t is ASL source");
}

#[test]
fn a_file_that_is_no_source_is_called_what_it_is() {
    for (text, cause) in [
        ("\n", "is empty"),
        ("\x1b[1mfunc\x1b[0m main()\nendfunc\n", "colour codes"),
    ] {
        tdbg("run p.asl", &[("p.asl", text)]).assert_fails(cause);
    }
}

#[test]
fn check_lists_the_errors_of_a_source() {
    let text = "func main()\n  x = 1;\n  write not 2;\nendfunc\n";
    tdbg("check --format short p.asl", &[("p.asl", text)])
        .assert_reports(1, &["2 error[unknown-variable]", "3 error[type]"]);
}

#[test]
fn a_test_runs_only_the_code_beside_a_source() {
    for (code, verdict) in [
        ("writei 7", "1 passed, 0 failed\n"),
        ("writei 8", "0 passed, 1 failed\n"),
    ] {
        let files = [
            ("p.asl", SEVEN),
            ("p.t", &in_main(code)),
            ("p.in", ""),
            ("p.out", "7"),
        ];
        tdbg("test .", &files).stdout.assert_ends_with(verdict);
    }
}

#[test]
fn a_test_of_a_source_alone_fails() {
    for (name, arguments) in [
        ("p.asl", "."),
        ("p.asl", "p.asl"),
        ("p.asl", "--machine asl ."),
        ("p.asl", "--machine asl p.asl"),
        ("p.t", "--machine asl ."),
        ("p", "p"),
    ] {
        let ran = tdbg(
            &format!("test {arguments}"),
            &[(name, SEVEN), ("p.out", "7")],
        );
        ran.stdout.assert_contains("--compile");
        ran.stdout.assert_ends_with("0 passed, 1 failed\n");
    }
}

#[cfg(unix)]
#[test]
fn a_compiler_that_echoes_its_source_fails() {
    for options in ["", "--machine asl"] {
        let command = format!("test --compile 'cat {{}}' {options} .");
        let ran = tdbg(&command, &[("p.asl", SEVEN), ("p.out", "7")]);
        ran.stdout.assert_contains("is ASL source");
        ran.stdout.assert_ends_with("0 passed, 1 failed\n");
    }
}

#[cfg(unix)]
#[test]
fn tvm_refuses_a_source() {
    let folder = Folder::new(&[("p.asl", SEVEN)]);
    std::os::unix::fs::symlink(crate::TDBG, folder.path("tvm")).unwrap();
    let ran = folder.run(std::process::Command::new(folder.path("tvm")).arg("p.asl"));
    ran.assert_fails("is ASL source");
    assert!(!ran.stdout.contains('7'));
}

const HALVES: &str = "func half(n : int) : float
  return n / 2.0;
endfunc
func main()
  var x : float
  if 1 + 1 < 3 then
    x =
      half(3) + 1;
  else
    x = 0;
  endif
  write x;
endfunc
";

fn debugged(commands: &str) -> String {
    Folder::new(&[("p.asl", HALVES)])
        .batch("p.asl", commands)
        .success()
}

#[test]
fn next_and_breakpoints_go_by_statements() {
    assert_eq!(
        debugged("next;next;reverse-next;reverse-next;until 7;step 2;next;next"),
        "step 3 in main, line 8\nstep 10 in main, line 12\nstep 3 in main, line 8\nstep 0 in main, line 6\n\
         step 3 in main, line 8\nstep 5 in half, line 2\nstep 7 in main, line 8\nstep 10 in main, line 12\n"
    );
    debugged("break 9;continue").assert_ends_with("finished\n");
}

#[test]
fn why_speaks_in_the_terms_of_the_source() {
    let tree = debugged("goto end;why x");
    tree.assert_contains("half(3) = 1.5  <- step 6, line 2: return n / 2.0\n");
    tree.assert_contains("after a true condition  <- step 2, line 6: if 1 + 1 < 3 then\n");
}
