//! Programs are written with blanks between their lines.

use super::KIND;
use super::word::{COMPUTATIONS, JUMPS};
use crate::source::Sources;
use crate::vm::{Program, Running, Settings, Step, Stop, Value};

fn load(text: &str) -> Program {
    Program::new(&KIND, Sources::single("p.asm", text.replace(' ', "\n")))
}

fn run(text: &str, keys: &str) -> (Running, Stop) {
    let mut cpu = Running::new(load(text), keys, false);
    let stop = cpu.run_to(10_000);
    (cpu, stop)
}

fn result(text: &str, name: &str) -> i64 {
    let (cpu, stop) = run(text, "");
    assert_eq!(stop, Stop::Finished, "{text}");
    cpu.named(name).expect(name)
}

fn fault(text: &str, keys: &str) -> &'static str {
    match run(text, keys).1 {
        Stop::Fault(fault) => fault.code,
        stop => panic!("{text}: {stop:?}"),
    }
}

#[test]
fn each_computation_means_what_it_says() {
    let d = 12;
    let y = 10;
    let meanings = [
        0, 1, -1, d, y, !d, !y, -d, -y, 13, 11, 11, 9, 22, 22, 2, -2, 8, 8, 14, 14,
    ];
    for ((computation, _), meaning) in COMPUTATIONS.into_iter().zip(meanings) {
        assert_eq!(
            result(&format!("@12 D=A @10 D={computation}"), "D"),
            meaning,
            "{computation}"
        );
        let from_m = computation.replace('A', "M");
        assert_eq!(
            result(&format!("@10 D=A @x M=D @12 D=A @x D={from_m}"), "D"),
            meaning,
            "{from_m}"
        );
    }
}

#[test]
fn each_jump_goes_by_the_sign() {
    let taken = |jump: &str| {
        ["-1", "0", "1"].map(|sign| result(&format!("D=1 @END {sign};{jump} D=0 (END)"), "D"))
    };
    let expected = [
        [0, 0, 1],
        [0, 1, 0],
        [0, 1, 1],
        [1, 0, 0],
        [1, 0, 1],
        [1, 1, 0],
        [1, 1, 1],
    ];
    assert_eq!(JUMPS.map(taken), expected);
}

#[test]
fn m_is_written_at_the_old_a_but_a_jump_goes_to_the_new_one() {
    assert_eq!(result("@R5 AM=A+1", "R5"), 6);
    assert_eq!(result("@3 A=A+1;JMP D=1 D=D+1 D=D-1", "D"), -1);
}

fn run_with_old_a(text: &str, sanitize: bool) -> (Running, Stop) {
    let mut cpu = Running::new(load(text), "", false);
    let parameters = &[(super::OLD_A, 1)];
    cpu.machine = cpu
        .program
        .start(Settings {
            sanitize,
            parameters,
            ..Settings::default()
        })
        .unwrap();
    let stop = cpu.run_to(10_000);
    (cpu, stop)
}

#[test]
fn a_jump_goes_to_the_old_a_if_that_is_asked_for() {
    let count = "@500 D=A @n M=D (L) @sum M=M+1 @n MD=M-1 @L A=D;JGT";
    for sanitize in [false, true] {
        let (cpu, stop) = run_with_old_a(count, sanitize);
        assert_eq!((stop, cpu.named("sum")), (Stop::Finished, Some(500)));
    }

    let final_loop = "@n M=M+1 (END) @END A=0;JMP";
    assert_eq!(run_with_old_a(final_loop, false).1, Stop::Finished);
    assert_eq!(run(final_loop, "").1, Stop::Budget);
}

#[test]
fn spaces_within_a_word_are_dropped() {
    let text = "@1 000\nD = A\n@my sum\nM = D\n@ MYL ABEL // on\n0 ; J MP\nD=0\n( MY LABEL )\n@mysum\nD=D+M";
    let mut cpu = Running::new(
        Program::new(&KIND, Sources::single("p.asm", text)),
        "",
        true,
    );
    assert_eq!(
        (cpu.run_to(99), cpu.named("D")),
        (Stop::Finished, Some(2000))
    );
    let warnings = cpu.program.diagnostics().iter().map(|one| &one.message);
    assert_eq!(
        warnings.collect::<Vec<_>>(),
        [
            "`my sum` is taken as `mysum`",
            "`MY LABEL` is taken as `MYLABEL`"
        ]
    );
}

#[test]
fn only_the_last_loop_of_sys_halt_ends_the_run() {
    let count_down = |label: &str| format!("@3 D=A ({label}) @n M=M+1 @{label} D=D-1;JGT");
    let text = format!(
        "@SHARED 0;JMP (Sys.halt) {} (SPIN) @spins M=M+1 @SPIN 0;JMP (SHARED) {} @Sys.halt 0;JMP",
        count_down("CLEAR"),
        count_down("AGAIN")
    );
    assert_eq!(["n", "spins"].map(|name| result(&text, name)), [6, 1]);
}

#[test]
fn variables_get_addresses_in_order_of_first_mention() {
    assert_eq!(
        result("@first @LATER @R15 @R16 @second D=A (LATER)", "D"),
        18
    );
}

#[test]
fn machine_words_load_as_they_are() {
    assert_eq!(result("0000000000000111 1110110111010000", "D"), 8);
}

#[test]
fn setting_pc_starts_a_halted_program_again() {
    let (mut cpu, stop) = run("@n M=M+1 (END) @END 0;JMP", "");
    assert_eq!((stop, cpu.machine.step()), (Stop::Finished, Step(2)));
    let pc = cpu
        .machine
        .lookup(cpu.machine.innermost(), "PC")
        .unwrap()
        .location;
    cpu.machine.set(pc, Value::integer(0, 16));
    cpu.run_to(100);
    assert_eq!(cpu.named("n"), Some(2));
}

#[test]
fn only_a_loop_that_does_nothing_ends_the_run() {
    let push_and_pop = "@SP AM=M+1 A=A-1 M=0 @SP AM=M-1 D=M";
    let ends = |body: &str| {
        run(&format!("@256 D=A @SP M=D (L) {body} @L D;JMP (OUT)"), "").1 == Stop::Finished
    };
    assert!(ends("") && ends(&format!("{push_and_pop} @OUT D;JNE")));
    let busy = [
        "@R13 M=1",
        "@SP M=M+1",
        "@SP A=M M=1",
        "@SP D=M @OUT D;JEQ",
        &format!("{push_and_pop} @x M=D"),
    ];
    assert_eq!(busy.map(ends), [false; 5]);
}

#[test]
fn keys_are_pressed_in_turn_until_there_are_no_more() {
    let sum = "(WAIT) @KBD D=M @sum M=D+M @WAIT 0;JMP";
    assert_eq!(run(sum, "AB").0.named("sum"), Some(65 + 66));
    assert_eq!(fault(sum, "AB"), "no-more-keys");
    assert_eq!(
        run("@KBD D=M M=0 D=D+M", "A")
            .0
            .machine
            .devices()
            .unwrap()
            .polls(),
        2
    );
}

#[test]
fn addresses_outside_ram_and_rom_are_faults() {
    assert_eq!(fault("@24577 D=M", ""), "out-of-bounds");
    assert_eq!(fault("A=-1 M=0", ""), "out-of-bounds");
    assert_eq!(fault("A=-1 0;JMP", ""), "bad-jump");
}

#[test]
fn every_wrong_line_is_reported() {
    let lines = [
        ("D=D+2", "invalid-computation"),
        ("M=A+M", "invalid-computation"),
        ("JMP", "invalid-computation"),
        ("X=D", "invalid-destination"),
        ("DD=1", "invalid-destination"),
        ("0;JUMP", "invalid-jump"),
        ("D=", "syntax"),
        ("@", "syntax"),
        ("#push", "syntax"),
        ("@32768", "bad-number"),
        ("@-1", "bad-number"),
        ("(OPEN", "invalid-label"),
        ("(OPEN)", "duplicate-label"),
        ("@SP+1", "odd-name"),
    ];
    let program = load(&lines.map(|(line, _)| line).join(" "));
    let reported = program
        .diagnostics()
        .iter()
        .map(|one| (program.sources.line(one.labels[0].span).number, one.code));
    assert_eq!(
        reported.collect::<Vec<_>>(),
        (1..).zip(lines.map(|(_, code)| code)).collect::<Vec<_>>()
    );
}

#[test]
fn check_finds_what_assembles_by_accident() {
    let program = load("(LOOP) @LOPO D;JGT @LOOP M;JEQ @R14 A=M;JMP");
    let codes: Vec<&str> = program.diagnostics().iter().map(|one| one.code).collect();
    assert_eq!(
        codes,
        ["undefined-label", "label-as-variable", "jump-writes-a"]
    );
    assert_eq!(
        program.diagnostics()[0].help.as_deref(),
        Some("did you mean `LOOP`?")
    );
}
