use crate::{Ran, Text, answers, tdbg};

/// `main` starts on line 2. The file has no extension, so the machine is told from its content.
fn tsir(command: &str, body: &str) -> Ran {
    with_input(command, body, "")
}

fn with_input(command: &str, body: &str, input: &str) -> Ran {
    let reads = if command == "check" { "" } else { "-i in" };
    let arguments = format!("{command} {reads} --format short p");
    tdbg(
        &arguments,
        &[("p", &format!("proc main\n{body}\n")), ("in", input)],
    )
}

fn printed(body: &str, input: &str) -> Vec<i64> {
    let ran = with_input("run", body, input);
    assert_eq!((ran.status, &*ran.stderr), (0, ""));
    ran.stdout
        .lines()
        .map(|line| line.parse().unwrap())
        .collect()
}

#[test]
fn arithmetic_wraps_and_rounds_toward_zero() {
    let all = |operations: &[&str], input| {
        let each = operations
            .iter()
            .map(|name| format!("{name} r3, r1, r2; call iput, r3\n"));
        printed(
            &format!(
                "call iget, r1; call iget, r2\n{}ret",
                each.collect::<String>()
            ),
            input,
        )
    };
    assert_eq!(
        all(&["add", "sub", "mul", "div", "mod"], "-7 2"),
        [-5, -9, -14, -3, -1]
    );
    assert_eq!(
        all(&["cmp<", "cmp<=", "cmp>", "cmp>=", "cmp=", "cmp=="], "5-6"),
        [0, 0, 1, 1, 0, 0]
    );
    assert_eq!(all(&["add"], "99999999999999999999 +1"), [i64::MIN]);
    assert_eq!(
        printed("mov r01, -3000000000 r9,\ncall iput r1#\nret", ""),
        [-3_000_000_000]
    );
}

#[test]
fn registers_are_private_and_start_at_zero() {
    let body = "mov r7, 5; mov r4000000000, 6; call f, r1, r7; call f, r2, r4000000000
                call iput, r1; call iput, r2; call iput, r7; ret
                proc f; add r0, r1, r7; mov r7, 100; jmp tail
                proc g; mov r3, 1; tail: add r0, r0, r3; add r0, r0, r7; ret";
    assert_eq!(printed(body, ""), [105, 106, 5]);
}

#[test]
fn memory_is_bytes_and_addresses_repeat() {
    let body = "mov r1, 19; call mem, r1; call iput, r1; mov r2, 11; add r2, r2, r1; mov r3, 258; st r3, r2
                mov r4, 1; sub r2, r2, r4; ld r3, r2; call iput, r3
                mov r5, -1; call mem, r5; call iput, r5; call rel, r5; ret";
    assert_eq!(printed(body, ""), [1_000_000, 258 << 8, 0]);
}

#[test]
fn bad_addresses_show_the_allocation_and_the_release() {
    let faults = |rest: &str| tsir("run", &format!("mov r1, 12\ncall mem, r1\n{rest}\nret"));
    faults("mov r2, 8; add r2, r2, r1\nld r3, r2")
        .assert_reports(1, &["5 error[out-of-bounds]", "3 note"]);
    faults("mov r2, -8; add r2, r2, r1\nst r1, r2")
        .assert_reports(1, &["5 error[out-of-bounds]", "3 note"]);
    faults("ld r3, r0").assert_reports(1, &["4 error[out-of-bounds]"]);
    faults("call rel, r1\ncall rel, r1")
        .assert_reports(1, &["5 error[double-free]", "3 note", "4 note"]);
    faults("mov r2, 8; add r2, r2, r1\ncall rel, r2")
        .assert_reports(1, &["5 error[bad-free]", "3 note"]);
    let churn = "mov r5, 20000; mov r6, 1; l: mov r7, 12; call mem, r7; call rel, r7; sub r5, r5, r6; jnz r5, l";
    faults(&format!(
        "call rel, r1\n{churn}; mov r7, 12; call mem, r7; st r6, r7\nld r3, r1"
    ))
    .assert_reports(1, &["6 error[use-after-free]", "3 note", "4 note"]);
}

#[test]
fn what_crashes_tsvm_is_a_fault_that_keeps_the_output() {
    let cases = [
        ("div r1, r1, r0", "division"),
        ("call iget, r1", "input"),
        ("call iput, 5", "operand"),
        ("mov r1, 2.9", "operand"),
        ("cmp!= r1, r1, r1", "unknown-instruction"),
        ("jnz r0, nowhere", "unknown-label"),
        ("call nowhere", "unknown-procedure"),
        ("nop", "missing-return"),
        ("f: call f", "stack-overflow"),
        ("mov r1, 16000000000; call mem, r1", "out-of-memory"),
    ];
    for (line, code) in cases {
        let ran = tsir("run", &format!("mov r1, 7; call iput, r1\n{line}"));
        ran.assert_reports(1, &[&format!("3 error[{code}]")]);
        assert_eq!(ran.stdout, "7\n");
    }
}

#[test]
fn a_wrong_line_is_a_warning_unless_it_is_sure_to_be_reached() {
    let dead = "jz r0, end\ncomp< r1, r2, r3\nend: ret";
    assert_eq!(printed(dead, ""), [0_i64; 0]);
    tsir("check", dead).assert_reports(0, &["3 warning[unknown-instruction]"]);
    tsir("check", "nop\ncomp< r1\nret").assert_reports(1, &["3 error[unknown-instruction]"]);
    assert_eq!(
        tsir("run", "ret\nmain:").places(),
        ["3 error[duplicate-label]", "1 note"]
    );
    assert_eq!(
        tsir("check", "nop\nproc f\nret r1").places(),
        ["2 warning[missing-return]", "4 warning[surplus-operand]"]
    );
}

#[test]
fn usual_slips_get_advice() {
    let advice = |text: &str| tdbg("check p", &[("p", text)]).stderr;
    advice("proc main:\nret\n").assert_contains("write `proc main` without a colon");
    advice("proc main\njmp end\nend\nret\n").assert_contains("write `end:`");
    advice("proc main\ncomp< r1, r2, r3\nret\n").assert_contains("did you mean `cmp<`?");
}

#[test]
fn the_counts_are_those_of_tsvm() {
    let body = "mov r1, 3; mov r2, 1\nl: call f; sub r1, r1, r2; jnz r1, l\ncall iput, r1; ret\nproc f\nret\nnop";
    assert_eq!(tsir("run -s", body).stderr, "9\t16\t4\t3\n");
}

#[test]
fn the_sanitizer_follows_an_unwritten_value_to_its_use() {
    let found = |body: &str| tsir("run --sanitize", body);
    found("mov r1, 1\nadd r2, r1, r9\njz r2, a; a: ret")
        .assert_reports(1, &["4 error[uninitialized]", "3 note"]);
    let half_stored = "mov r1, 16; call mem, r1; st r1, r1; mov r2, 4; add r2, r2, r1\nld r3, r2\ncall f, r4, r3\n\
                       call iput, r4; call rel, r1; ret\nproc f; mov r0, r1; ret";
    assert_eq!(
        found(half_stored).places(),
        ["5 error[uninitialized]", "3 note"]
    );
    let harmless = "mov r1, 8\ncall mem, r1\nld r2, r1; sub r3, r3, r3; call f, r4, r3; call iput, r4; ret\nproc f; mov r0, r1; ret";
    found(harmless).assert_reports(0, &["3 note[leak]"]);
}

#[test]
fn regions_and_built_ins_have_names() {
    let program = "proc main\nmov r1, 16; mov r2, 5\ncall mem, r1\nst r2, r1\ncall iput, r2\nret\n";
    let shown = answers(
        "p",
        "until iput;info heap;print mem@3[0]",
        &[("p", program)],
    );
    assert_eq!(shown, ["mem@3[0..2] = [5, 0]", "mem@3[0] = 5"]);
}
