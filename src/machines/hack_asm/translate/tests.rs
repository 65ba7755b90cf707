//! Programs are written with `; ` between their commands.

use super::{Translation, Unit, translate};
use crate::machines::hack::ram::{HEAP, SCREEN, STACK, TEMP};
use crate::machines::hack::sample::sources;
use crate::machines::{hack, hack_asm};
use crate::source::Sources;
use crate::vm::{FrameId, Observe, Program, Run, Running, Step, Stop};

/// A file gets the stack that a script would give it.
fn on_cpu(files: &[(&str, &str)], unit: Unit) -> Program {
    let assembly = translate(&sources(files), unit).assembly.unwrap();
    let stack = if unit == Unit::File {
        "@256\nD=A\n@SP\nM=D\n"
    } else {
        ""
    };
    let program = Program::new(
        &hack_asm::KIND,
        Sources::single("p.asm", stack.to_owned() + &assembly),
    );
    assert_eq!(program.diagnostics(), []);
    program
}

fn finish(program: Program) -> Running {
    let mut running = Running::new(program, "", false);
    assert_eq!(running.run_to(50_000_000), Stop::Finished);
    running
}

fn codes(translation: &Translation) -> Vec<&'static str> {
    translation.diagnostics.iter().map(|one| one.code).collect()
}

#[test]
fn generated_programs_end_alike_on_the_vm_and_on_the_cpu() {
    for seed in 0..100 {
        let text = hack::sample::without_os(&mut fastrand::Rng::with_seed(seed));
        let files = [("sample", &text[..])];
        let vm = finish(Program::new(&hack::KIND, sources(&files)));
        let cpu = finish(on_cpu(&files, Unit::File));

        // What lies above SP, and in the scratch registers, is each translator's own affair.
        let stack = STACK.start..vm.named("SP").unwrap() as u16;
        let used = [
            0..TEMP.end,
            stack,
            HEAP.start..HEAP.start + 64,
            SCREEN.start..SCREEN.start + 64,
        ];
        for address in used.into_iter().flatten() {
            assert_eq!(
                vm.ram(address),
                cpu.ram(address),
                "RAM[{address}] in {text}"
            );
        }
        for name in (0..5).map(|index| format!("sample.{index}")) {
            assert_eq!(
                vm.named(&name).unwrap(),
                cpu.named(&name).unwrap_or(0),
                "{name} in {text}"
            );
        }
        assert_eq!(cpu.machine.depth(), 1);
    }
}

#[test]
fn comparisons_are_right_where_subtraction_overflows() {
    let numbers = [i16::MIN, -20_000, -1, 0, 1, 20_000, i16::MAX];
    let push = |number: i16| {
        if number < 0 {
            format!("push constant {}; not", !number)
        } else {
            format!("push constant {number}")
        }
    };
    let pairs = || numbers.into_iter().flat_map(|x| numbers.map(|y| (x, y)));
    for (command, holds) in [
        ("lt", i16::lt as fn(&i16, &i16) -> bool),
        ("gt", i16::gt),
        ("eq", i16::eq),
    ] {
        let text: String = pairs()
            .map(|(x, y)| format!("{}; {}; {command}; ", push(x), push(y)))
            .collect();

        let cpu = finish(on_cpu(&[("Main", &text)], Unit::File));
        for (address, (x, y)) in (STACK.start..).zip(pairs()) {
            assert_eq!(
                cpu.ram(address),
                -i64::from(holds(&x, &y)),
                "{x} {command} {y}"
            );
        }
    }
}

#[test]
fn a_folder_starts_with_a_real_call_and_keeps_statics_apart() {
    let sys = "function Sys.init 0; push constant 7; pop static 0; push constant 5; call Lib.twice 1; \
               pop static 1; label END; goto END";
    let lib = "function Lib.twice 1; push argument 0; pop static 0; push static 0; push argument 0; add; return";
    let files = [("Lib", lib), ("Sys", sys)];
    let cpu = finish(on_cpu(&files, Unit::Folder));
    assert_eq!(
        ["SP", "LCL", "ARG", "Sys.0", "Sys.1", "Lib.0"].map(|name| cpu.named(name).unwrap()),
        [261, 261, 256, 7, 10, 5]
    );

    let Running {
        program,
        machine: mut cpu,
        mut io,
    } = Running::new(on_cpu(&files, Unit::Folder), "", false);
    let twice = program
        .outline
        .functions
        .iter()
        .find(|function| function.name == "Lib.twice")
        .unwrap()
        .pc;
    cpu.run(
        &mut io,
        Run {
            conditions: &[],
            until: Step(1000),
            breakpoints: &[twice],
        },
        Observe::Nothing,
    );
    let calls: Vec<String> = (0..cpu.depth())
        .map(|frame| program.call_text(&*cpu, FrameId(frame)))
        .collect();
    assert_eq!(calls, ["program", "Sys.init", "Lib.twice(arg0=5)"]);
    assert!(
        program
            .sources
            .first()
            .text()
            .contains("// goto END\n    @Sys.init$END\n")
    );
}

#[test]
fn a_program_ends_in_its_own_halt_on_the_vm_and_on_the_cpu() {
    let count = |cell| format!("push {cell}; push constant 1; add; pop {cell}");
    let print = format!(
        "label P; {}; push static 0; push constant 3; lt; if-goto P",
        count("static 0")
    );
    for (halt, printed) in [
        (
            "push constant 1; pop local 0; label L; push local 0; if-goto L".into(),
            0,
        ),
        (
            "label L; push local 0; if-goto OUT; goto L; label OUT".into(),
            0,
        ),
        (format!("label L; {}; goto L", count("static 1")), 0),
        ("label L; call Sys.wait 0; pop temp 0; goto L".into(), 0),
        (format!("{print}; label L; {}; goto L", count("local 0")), 3),
        (format!("{print}; label L; goto L"), 3),
        // This one is wrong, and returns.
        ("label L; push local 0; if-goto L".into(), 9),
    ] {
        let sys = format!(
            "function Sys.init 0; call Sys.halt 0; pop static 0; label END; goto END; \
             function Sys.halt 8; {halt}; push constant 9; return; \
             function Sys.wait 0; push constant 0; return"
        );
        let files = [("Sys", &sys[..])];
        let vm = Program::new(&hack::KIND, sources(&files));
        for program in [vm, on_cpu(&files, Unit::Folder)] {
            assert_eq!(finish(program).named("Sys.0"), Some(printed), "{halt}");
        }
    }
}

#[test]
fn names_that_would_clash_are_kept_apart() {
    let text = "goto ret.0; label a-b; push constant 1; label ret.0; call SP 0; pop static 0; label a_b; goto a_b; \
                function SP 0; push constant 9; return";
    let cpu = finish(on_cpu(&[("7 up", text)], Unit::File));
    assert_eq!(
        ["SP", "_7_up.0"].map(|name| cpu.named(name)),
        [Some(256), Some(9)]
    );
}

#[test]
fn a_program_too_large_for_the_rom_says_by_how_much() {
    // Each `not` is one instruction, and 9 more get the operand, put back the result and halt.
    let fitting = |nots: usize| translate(&sources(&[("Main", &"not; ".repeat(nots))]), Unit::File);
    assert!(fitting(32_759).assembly.is_some());
    let over = fitting(32_762);
    assert_eq!(
        (over.assembly, over.diagnostics[0].code),
        (None, "too-large")
    );
    assert!(
        over.diagnostics[0].message.contains(" 3 more"),
        "{}",
        over.diagnostics[0].message
    );
}

#[test]
fn what_cannot_run_on_the_cpu_is_reported() {
    let one = |text: &str, unit| translate(&sources(&[("Main", text)]), unit);
    assert_eq!(
        codes(&one("push temp 8; pop pointer 2", Unit::File)),
        ["outside-segment"; 2]
    );
    assert_eq!(
        codes(&one(
            "function Main.main 0; call Math.abs 1; return",
            Unit::Folder
        )),
        ["no-sys-init", "missing-os"]
    );
    assert!(one("call Other.f 0", Unit::File).assembly.is_some());
    assert!(one("call Other.f 0", Unit::Folder).assembly.is_none());
}
