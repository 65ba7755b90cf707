use super::KIND;
use crate::source::{Diagnostic, Sources};
use crate::vm::{FrameId, Machine, Program, Role, Running, Stop};

/// `|` stands for a line end.
fn load(text: &str) -> Program {
    Program::new(&KIND, Sources::single("p.asm", text.replace('|', "\n")))
}

/// `2 type-mix 1`: the line, the code, and the lines of related places.
fn summary(program: &Program, diagnostic: &Diagnostic) -> String {
    let mut words: Vec<String> = diagnostic
        .labels
        .iter()
        .map(|label| program.sources.line(label.span).number.to_string())
        .collect();
    words.insert(1, diagnostic.code.into());
    words.join(" ")
}

fn checked(text: &str) -> Vec<String> {
    let program = load(text);
    program
        .diagnostics()
        .iter()
        .map(|diagnostic| summary(&program, diagnostic))
        .collect()
}

/// The output with blanks for line ends, and the findings and the fault.
fn run(text: &str, input: &str, sanitize: bool) -> (String, Vec<String>) {
    let mut running = Running::new(load(text), input, sanitize);
    let mut reports = Vec::new();
    loop {
        match running.run_to(100_000) {
            Stop::Finding(finding) => reports.push(summary(&running.program, &finding)),
            Stop::Fault(fault) => break reports.push(summary(&running.program, &fault)),
            stop => break assert_eq!(stop, Stop::Finished),
        }
    }
    (
        String::from_utf8_lossy(running.io.output.written())
            .trim_end()
            .replace('\n', " "),
        reports,
    )
}

fn output(text: &str, input: &str) -> String {
    let (output, reports) = run(&format!("{text}|exit"), input, false);
    assert_eq!(reports, [""; 0], "{text}");
    output
}

fn findings(text: &str) -> Vec<String> {
    run(text, "", true).1
}

#[test]
fn arithmetic_has_the_results_of_the_reference() {
    let cases = [
        ("add.i #2147483647,#1,0|write.i 0", "-2147483648"),
        ("div.i #-7,#2,0|write.i 0|mod.i #-7,#2,0|write.i 0", "-3 -1"),
        (
            "and #2,#4,0|write.i 0|or #0,#0,0|write.i 0|not #5,0|write.i 0",
            "1 0 0",
        ),
        ("and #0,99999,0|or #3,99999,0|write.i 0", "1"),
        (
            "mod.r #7.9,#2.9,0|write.r 0|mod.r #1e20,#10,0|write.r 0",
            "1 -8",
        ),
        (
            "div.r #0,#0,0|write.r 0|add.r #nan,#-nan,0|write.r 0|div.r #-1,#0,0|write.r 0",
            "-nan nan -inf",
        ),
        (
            "realtoint #3e9,0|write.i 0|realtoint #1e19,0|write.i 0|inttoreal #7,0|write.r 0",
            "-1294967296 0 7",
        ),
        (
            "je.r #nan,#nan,#end|jge.r #nan,#0,#end|write.i #1|jne.r #nan,#nan,#end|write.i #2|end:",
            "1",
        ),
    ];
    for (text, expected) in cases {
        assert_eq!(output(text, ""), expected, "{text}");
    }
}

#[test]
fn memory_is_bytes_reached_in_three_modes() {
    assert_eq!(
        output(
            "mov.i #0x0201,0|write.i 1|mov.i #40,8|mov.r #1.5,*8|write.r 40|write.i #bp-4",
            ""
        ),
        "2 1.5 -4"
    );
    assert_eq!(
        output(
            "here: Write . I # 010|write.ibp|incsp4|add.i #1,#2,0,ignored ?|write.i HERE",
            ""
        ),
        "8 0 3"
    );
}

#[test]
fn call_and_enter_fetch_after_they_push() {
    assert_eq!(output("call 16380|write.i #2", ""), "2");
    assert_eq!(output("enter #bp-16372|push.i #7|write.i bp-12", ""), "7");
}

#[test]
fn reads_fail_as_in_c_plus_plus() {
    let integers = "mov.i #7,0|read.i 0|write.i 0|".repeat(3);
    let cases = [
        ("010 4-5", "10 4 -5"),
        ("1", "1 7 7"),
        ("3.7 1", "3 0 7"),
        ("4294967295 4294967296 1", "-1 -1 7"),
    ];
    for (input, expected) in cases {
        assert_eq!(output(&integers, input), expected);
    }
    assert_eq!(
        output(&"read.r 0|write.r 0|".repeat(3), ".5 -1e999 2"),
        "0.5 -1.79769e+308 -1.79769e+308"
    );
}

#[test]
fn crashes_become_faults_that_keep_the_output() {
    let cases = [
        ("write.i 16381", "2 out-of-bounds"),
        ("mod.i #1,0,0", "2 division"),
        ("div.i #-2147483648,#-1,0", "2 division"),
        ("mod.r #1,#0.5,0", "2 division"),
        ("f: call #f", "2 stack-overflow"),
        ("enter #-4", "2 frame-size"),
        ("return", "2 stack-balance"),
        ("incsp #8|push.i #1", "3 stack-balance"),
        ("jump #9", "2 bad-jump"),
        ("not.r #1,0", "2 invalid-instruction"),
        ("read.i #0", "2 invalid-instruction"),
        ("mov.i #1,0", "2 missing-exit"),
    ];
    for (text, fault) in cases {
        assert_eq!(
            run(&format!("write.i #1|{text}"), "", false),
            ("1".into(), vec![fault.into()])
        );
    }
}

#[test]
fn every_wrong_line_is_reported() {
    let lines = [
        ("mov #1,0", "type-suffix"),
        ("call.r #0", "type-suffix"),
        ("mvo.i #1,0", "unknown-instruction"),
        ("mov.i #1,#0", "immediate-destination"),
        ("mov.i #1", "operand-count"),
        ("mov.i #1 0", "syntax"),
        ("mov.i #1,0,", "syntax"),
        ("write.i #bp+-4", "syntax"),
        ("a: b: exit", "syntax"),
        ("jump #a+1", "syntax"),
        ("// main", "syntax"),
        ("write.i #08", "invalid-literal"),
        ("write.i #1.5", "invalid-literal"),
        ("push.r #bp-8", "invalid-literal"),
        ("jump #nowhere", "unknown-label"),
        ("end_if:", "invalid-label"),
        ("bp:", "invalid-label"),
        ("jump a", "missing-hash"),
        ("inscp #4", "misprint"),
    ];
    let expected: Vec<String> = (1..)
        .zip(lines)
        .map(|(line, (_, code))| format!("{line} {code}"))
        .collect();
    assert_eq!(checked(&lines.map(|(line, _)| line).join("|")), expected);
    assert_eq!(checked("a:|A: exit"), ["2 duplicate-label 1"]);
    assert_eq!(checked("; nothing"), ["1 missing-exit"]);
}

/// `f(a)` uses 8 bytes of arguments, and `p` ignores its own.
const CALLEES: &str = "|exit|f: enter #0|mov.i *bp+12,*bp+8|leave|return|p: return";

#[test]
fn a_wrong_incsp_is_blamed_once() {
    let right = "|push.i #0|push.i #4|call #f|incsp #8";
    let cases = [
        ("push.i #0|push.i #4|call #f|incsp #4", "4 stack-balance 3"),
        ("push.i #0|push.i #4|call #f|incsp #12", "4 stack-balance 3"),
        (
            "push.i #0|push.i #4|call #f|mov.i 4,0|incsp #12",
            "5 stack-balance 3",
        ),
        (
            "push.i #0|push.i #4|call #f|mov.i 4,0|incsp #4",
            "5 stack-balance 3",
        ),
        ("push.i #0|push.r #4|call #p|incsp #8", "4 stack-balance 3"),
        ("push.i #0|push.i #4|call #f", "3 stack-balance"),
        ("push.i #0|call #f|incsp #4", "2 stack-balance"),
    ];
    for (call, expected) in cases {
        let text = format!("{call}{right}{CALLEES}");
        assert_eq!(checked(&text), [expected], "{call}");
        assert_eq!(findings(&text)[0], expected, "{call}");
    }
}

#[test]
fn nested_calls_and_tricks_with_the_stack_are_no_mistakes() {
    let programs = [
        "push.i #0|push.i #0|push.i #4|call #f|incsp #8|push.i #8|call #f|incsp #8",
        "push.i #0|push.i #4|call #f|incsp #4|incsp #4",
        "push.i #0|push.i #4|call #f|mov.i 4,0|incsp #8",
        "push.i #0|push.i #4|call #f|write.i 4|incsp #4|write.i 0|incsp #4",
        "incsp #-16|push.i #0|push.i #4|call #f|incsp #8",
        "call #g|exit|g: enter #4|push.i #on|return|on: leave|return",
    ];
    for program in programs {
        assert_eq!(
            findings(&format!("{program}{CALLEES}")),
            [""; 0],
            "{program}"
        );
    }
}

#[test]
fn the_sanitizer_points_at_the_store_of_the_other_type() {
    assert_eq!(findings("mov.i #3,0|write.r 0|exit"), ["2 type-mix 1"]);
    assert_eq!(findings("mov.r #3,0|write.i 4|exit"), ["2 type-mix 1"]);
    assert_eq!(
        findings("mov.r #3,0|mov.i #1,4|write.r 0|exit"),
        ["3 type-mix 2"]
    );
    assert_eq!(
        findings("mov.r #3,0|mov.i #1,0|write.i 0|write.r 8|exit"),
        [""; 0]
    );
}

#[test]
fn the_sanitizer_guards_frames_and_globals() {
    assert_eq!(
        findings("call #f|exit|f: enter #4|mov.i #1,bp-4|return"),
        ["5 missing-leave 3"]
    );
    assert_eq!(
        findings("mov.i #f,0|call 0|exit|f: enter #0|mov.i #2,bp+4|leave|return"),
        [""; 0]
    );
    assert_eq!(
        findings("call #f|exit|exit|f: enter #0|mov.i #2,bp+4|leave|return"),
        ["7 frame-overwritten 5"]
    );
    assert_eq!(
        findings("call #f|exit|f: enter #0|mov.i #2,bp-4|call #p|leave|p: return"),
        ["4 frame-size 3"]
    );
    assert_eq!(
        findings("mov.i #9000,0|mov.i #1,*0|enter #8000|exit"),
        ["3 stack-collision 2"]
    );
}

#[test]
fn cells_are_named_after_bp_and_the_compilers_comments() {
    let program = load(
        "jump.i #lab0|half: enter.i #8|div.r *BP+12,#2,BP-8 ;div.r a,2,$t0|mov.r BP-8,*BP+8 ;mov.r $t0,half|\
         leave|return|lab0: mov.r #5,0 ;mov.r 5,x|push.i #0|push.i #8|call.i #half|incsp.i #8|exit",
    );
    let mut running = Running::new(program, "", false);
    running.run_to(7);
    let machine = &*running.machine;
    let table = |machine: &dyn Machine, role, frame| -> String {
        let rows = (0..machine.rows(role, frame).count).map(|index| {
            let row = machine.row(role, frame, index).unwrap();
            assert_eq!(machine.row_of(role, frame, row.location), Some(index));
            row
        });
        rows.map(|row| format!("{}={} ", row.name, row.value.unwrap()))
            .collect()
    };
    let main = FrameId(0);
    let half = FrameId(1);
    assert_eq!(running.program.call_text(machine, half), "half(a=5.0)");
    assert_eq!(
        table(machine, Role::Temporals, half),
        "pc=3 sp=16360 bp=16368 "
    );
    assert_eq!(
        table(machine, Role::Locals, half),
        "a=5.0 half=0.0 bp+12=0 bp+8=8 bp+4=10 bp+0=0 bp-8=2.5 "
    );
    assert_eq!(table(machine, Role::Locals, main), "x=5.0 ");
    assert!(table(machine, Role::Memory, half).starts_with("x=5.0 half.bp-8=2.5 half.bp+0=0 "));
    for (name, value) in [
        ("$t0", "2.5"),
        ("BP-8", "2.5"),
        ("half.bp-8", "2.5"),
        ("*bp+12", "5.0"),
        ("[0]", "5.0"),
    ] {
        assert_eq!(
            machine
                .lookup(half, name)
                .unwrap()
                .value
                .unwrap()
                .to_string(),
            value,
            "{name}"
        );
    }

    running.run_to(100);
    assert_eq!(
        table(&*running.machine, Role::Memory, main),
        "x=5.0 [8]=2.5 "
    );
}
