use std::fs;
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};

use crate::{Folder, TDBG, Text, in_main, tcode, tdbg};

#[test]
fn the_examples_pass_except_the_wrong_ones() {
    let ran = tdbg(
        concat!(
            "test --sanitize '",
            env!("CARGO_MANIFEST_DIR"),
            "/examples'"
        ),
        &[],
    );
    let failed: Vec<&str> = ran
        .stdout
        .lines()
        .filter(|line| line.starts_with("FAIL"))
        .collect();
    assert!(
        failed.len() == REPAIRS.len() && failed.iter().all(|line| line.contains("wrong")),
        "{}",
        ran.stdout
    );
}

/// Each wrong example, the text that the manual blames, and what it should be.
const REPAIRS: [(&str, &str, &str); 6] = [
    ("wrong/squares.t", "x + x", "x * x"),
    ("tcode/wrong/price.t", "%2 = n", "%3 = float n\n%2 = %3"),
    (
        "tsir/wrong/square.tsir",
        "call square, r1         # square(n)\n    add r2, r1,",
        "mov r3, r1\ncall square, r3\nadd r2, r3,",
    ),
    ("ilvm/wrong/arrays.ilvm", "malloc(2)", "malloc(3)"),
    (
        "pasm/wrong/mean.asm",
        "div.r       16,8,",
        "inttoreal.i 8,32\ndiv.r 16,32,",
    ),
    ("hack-asm/wrong/Sub.asm", "M=D-M", "M=M-D"),
];

#[test]
fn each_wrong_example_passes_once_its_mistake_is_mended() {
    for (name, wrong, right) in REPAIRS {
        let program = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("examples")
            .join(name);
        let folder = Folder::new(&[]);
        for file in fs::read_dir(program.parent().unwrap()).unwrap() {
            let file = file.unwrap();
            folder.write(file.file_name(), fs::read(file.path()).unwrap());
        }
        let mended = fs::read_to_string(&program).unwrap().replace(wrong, right);
        folder.write(program.file_name().unwrap(), mended);
        folder.tdbg("test --sanitize .").success();
    }
}

#[test]
fn without_a_terminal_it_points_to_run_and_batch() {
    let ran = tdbg("p.t", &[("p.t", &in_main(""))]);
    assert!(
        ran.status == 2 && ran.stderr.contains("tdbg run") && ran.stderr.contains("--batch"),
        "{}",
        ran.stderr
    );
}

#[test]
fn no_operation_converts() {
    let program = in_main("writef 3 writeln writei 2.5 writeln %1 = 0.0 /. 0.0 writef %1");
    assert_eq!(
        tcode("run", &program).stdout,
        "4.2039e-45\n1075838976\n-nan"
    );
}

#[test]
fn a_call_zeroes_its_scalars_but_not_its_arrays() {
    let program = "function f vars i integer a integer 2 j integer one integer 1 endvars
          %1 = a[1]  writei i  writei %1  writei j  writei one  writeln
          %1 = 1  a[%1] = 5  i = 5  j = 5  one = 5  return
        endfunction\n"
        .to_owned()
        + &in_main("call f  call f");
    tcode("run", &program).assert_prints(0, "0000\n0500\n");
    tcode("run --sanitize", &program).assert_prints(1, "0000\n0500\n");

    let why = |commands| {
        Folder::new(&[("p.t", &program)])
            .batch("p.t", commands)
            .success()
    };
    let first = why("step;why a[1]");
    assert!(
        first.contains("never written") && !first.contains("call f"),
        "{first}"
    );
    why("goto 14;why a[1]").assert_contains("a[%1] = 5");
    why("goto 14;why j").assert_contains("never written since line 6: call f");
}

#[test]
fn a_call_with_too_few_words_faults_only_at_a_missing_parameter() {
    let program = |touch: &str| {
        format!(
            "function f params r integer n integer endparams vars x integer a integer 2 endvars
              %1 = 1  x = n + 1  a[%1] = x  %2 = &a  %3 = %2[1]  n = %3  writei n
              {touch}
              return
            endfunction\n"
        ) + &in_main("pushparam 6  call f  popparam %1  writei %1")
    };
    tcode("run", &program("")).assert_prints(0, "77");
    let sanitized = tcode("run --sanitize --format short", &program(""));
    sanitized.assert_prints(1, "77");
    sanitized.assert_reports(1, &["7 warning[stack-balance]"]);
    for touch in ["r = 1", "writei r", "%4 = r + 1", "pushparam 1  popparam r"] {
        let ran = tcode("run --format short", &program(touch));
        ran.assert_prints(1, "7");
        ran.assert_reports(1, &["3 error[stack-balance]", "7 note"]);
    }
    Folder::new(&[("p.t", &program(""))])
        .batch("p.t --no-sanitize", "goto end;goto 4;print n + x")
        .success()
        .assert_ends_with("n + x = 13\n");
}

#[test]
fn an_escaped_quote_is_a_backslash_with_a_warning() {
    let ran = tcode("run --format short", &in_main(r"%1 = '\''  writec %1"));
    ran.assert_prints(0, "\\");
    ran.assert_reports(0, &["2 warning[tvm-trap]"]);
}

#[test]
fn a_fault_keeps_the_output_and_names_its_line() {
    let program = in_main("writei 7\n%1 = 0\n%2 = 5 / %1");
    let ran = tcode("run --format short", &program);
    ran.assert_prints(1, "7");
    ran.stderr.assert_starts_with("p.t:4:1: error[division]");
}

#[test]
fn endless_recursion_faults_at_the_stated_depth() {
    let ran = tcode("run", &in_main("call main"));
    ran.assert_fails("calls are nested 1000000 deep");
}

#[test]
fn a_step_limit_is_exact_inside_a_fused_loop() {
    let program =
        in_main("vars i integer endvars label l: writei i %1 = 1 %2 = i + %1 i = %2 goto l");
    for steps in 20..40_usize {
        let ran = tcode(&format!("run --max-steps {steps}"), &program);
        ran.assert_prints(1, &"0123456789"[..steps.div_ceil(5)]);
    }
}

const TWICE: &str = "\
function twice
  params _result integer n integer endparams
  _result = n + n
  return
endfunction
function main
  pushparam
  pushparam 2
  call twice
  popparam
  popparam %1
  label l :
  writei %1
  return
endfunction
";

#[test]
fn the_trace_is_that_of_tvm() {
    let ran = tcode("run --debug", TWICE);
    ran.assert_prints(0, "4");
    assert_eq!(ran.stderr, include_str!("twice.trace"));
}

#[test]
fn stats_and_the_profile_count_steps_but_not_labels() {
    let ran = tcode("run --stats --profile", TWICE);
    let rows: Vec<String> = ran
        .stderr
        .lines()
        .map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "))
        .collect();
    assert_eq!(ran.stdout, "4");
    assert_eq!(
        rows[..3],
        ["steps share function", "7 77.8% main", "2 22.2% twice"]
    );
    assert_eq!(rows[5], "1 11.1% line 3 in twice: _result = n + n");
    rows[14].assert_starts_with("9 steps in ");
}

#[test]
fn the_profile_puts_the_hottest_line_first_even_after_a_fault() {
    let program = in_main("%1 = 5\nlabel l :\n%1 = %1 - 1 %2 = 1 / %1\ngoto l");
    let ran = tcode("run --profile", &program);
    let hottest = ran
        .stderr
        .split_once("share  line\n")
        .unwrap()
        .1
        .trim_start();
    assert_eq!(ran.status, 1);
    hottest.assert_starts_with("9   64.3%  line 4 in main");
}

#[test]
#[cfg(unix)]
fn under_the_name_tvm_a_fault_starts_with_its_words() {
    let folder = Folder::new(&[]);
    let tvm = folder.path("tvm");
    std::os::unix::fs::symlink(TDBG, &tvm).unwrap();
    for (body, output, first_line) in [
        ("writei 7", "7", None),
        (
            "writei 7 writei %1",
            "7",
            Some("VM_CRASH: Undefined TEMP %1"),
        ),
        ("z = 1", "", Some("VM_CRASH: Undefined ID z")),
        ("popparam", "", Some("VM_CRASH: Stack underflow.")),
        (
            "label l: pushparam goto l",
            "",
            Some("VM_CRASH: Stack overflow."),
        ),
        (
            "%1 = 2000000 %2 = *%1",
            "",
            Some("VM_CRASH: Invalid memory reference."),
        ),
        ("halt \"why\"", "", Some("VM_CRASH: Execution halted: why")),
        ("goto x", "", Some("ERROR - Jump to undeclared label x")),
        ("%1 = 1 > 2", "", Some("There are syntax errors.")),
    ] {
        folder.write("tmp", in_main(body));
        let ran = folder.run(Command::new(&tvm).arg("tmp"));
        assert_eq!(ran.stderr.lines().next(), first_line);
        assert_eq!(
            (ran.status, &*ran.stdout),
            (first_line.is_some().into(), output)
        );
    }
}

#[test]
fn a_prompt_is_shown_before_the_program_waits() {
    let (mut child, _folder) = spawn_run(&in_main("writes \"n? \" readi %1 writei %1"));
    let mut stdout = child.stdout.take().unwrap();
    let mut shown = [0; 3];
    stdout.read_exact(&mut shown).unwrap();
    assert_eq!(&shown, b"n? ");
    child.stdin.take().unwrap().write_all(b"12\n").unwrap();
    assert_eq!(std::io::read_to_string(stdout).unwrap(), "12");
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_run_ends_quietly_when_its_reader_has_gone() {
    let (mut child, _folder) = spawn_run(&in_main("label l: writei 1 writeln goto l"));
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let ended = child.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), &*ended.stderr), (Some(0), &b""[..]));
}

/// The running process, and the folder that it needs.
fn spawn_run(program: &str) -> (Child, Folder) {
    let folder = Folder::new(&[("p", program)]);
    let mut command = Command::new(TDBG);
    command
        .arg("run")
        .arg(folder.path("p"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    (command.spawn().unwrap(), folder)
}

#[test]
fn a_warning_shown_before_the_run_is_not_repeated_as_a_finding() {
    let ran = tcode(
        "run --sanitize --format short",
        &in_main("%1 = '\\''\nwritec %1"),
    );
    assert_eq!((ran.status, ran.stderr.matches("tvm-trap").count()), (1, 1));
}
