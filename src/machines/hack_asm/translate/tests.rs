//! Programs are written with `; ` between their commands.

use super::{Translation, Unit, translate};
use crate::machines::hack::ram::{self, HEAP, SCREEN, STACK, TEMP};
use crate::machines::{hack, hack_asm};
use crate::source::{Source, Sources};
use crate::vm::{FrameId, Io, Kind, Machine, Observe, Program, Run, Settings, Step, Stop};

fn sources(files: &[(&str, &str)]) -> Sources {
    let source =
        |(class, text): &(&str, &str)| Source::new(format!("{class}.vm"), text.replace("; ", "\n"));
    Sources::new(files.iter().map(source).collect()).unwrap()
}

fn start(kind: &'static Kind, sources: Sources) -> (Program, Box<dyn Machine>) {
    let program = Program::new(kind, sources);
    let machine = program.start(Settings::default()).unwrap();
    (program, machine)
}

/// A file gets the stack that a script would give it.
fn on_cpu(files: &[(&str, &str)], unit: Unit) -> (Program, Box<dyn Machine>) {
    let assembly = translate(&sources(files), unit).assembly.unwrap();
    let stack = if unit == Unit::File {
        "@256\nD=A\n@SP\nM=D\n"
    } else {
        ""
    };
    let (program, machine) = start(
        &hack_asm::KIND,
        Sources::single("p.asm", stack.to_owned() + &assembly),
    );
    assert_eq!(program.diagnostics(), []);
    (program, machine)
}

fn finish((_, mut machine): (Program, Box<dyn Machine>)) -> Box<dyn Machine> {
    assert_eq!(
        machine.run(
            &mut Io::default(),
            Run::until(Step(50_000_000)),
            Observe::Nothing
        ),
        Stop::Finished
    );
    machine
}

fn words(machine: &dyn Machine, addresses: impl Iterator<Item = u16>) -> Vec<i64> {
    addresses
        .map(|address| {
            machine
                .cell(ram::location(address))
                .unwrap()
                .value
                .unwrap()
                .bits
        })
        .collect()
}

fn named(machine: &dyn Machine, name: &str) -> Option<i64> {
    Some(machine.lookup(FrameId(0), name)?.value?.bits)
}

fn codes(translation: &Translation) -> Vec<&'static str> {
    translation.diagnostics.iter().map(|one| one.code).collect()
}

#[test]
fn generated_programs_end_alike_on_the_vm_and_on_the_cpu() {
    for seed in 0..100 {
        let text = hack::sample::without_os(&mut fastrand::Rng::with_seed(seed));
        let files = [("sample", &text[..])];
        let vm = finish(start(&hack::KIND, sources(&files)));
        let cpu = finish(on_cpu(&files, Unit::File));

        // What lies above SP, and in the scratch registers, is each translator's own affair.
        let stack = STACK.start..named(&*vm, "SP").unwrap() as u16;
        let used = [
            0..TEMP.end,
            stack,
            HEAP.start..HEAP.start + 64,
            SCREEN.start..SCREEN.start + 64,
        ];
        assert_eq!(
            words(&*vm, used.clone().into_iter().flatten()),
            words(&*cpu, used.into_iter().flatten()),
            "{text}"
        );
        for name in (0..5).map(|index| format!("sample.{index}")) {
            assert_eq!(
                named(&*vm, &name).unwrap(),
                named(&*cpu, &name).unwrap_or(0),
                "{name} in {text}"
            );
        }
        assert_eq!(cpu.depth(), 1);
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
        let expected: Vec<i64> = pairs().map(|(x, y)| -i64::from(holds(&x, &y))).collect();
        let cpu = finish(on_cpu(&[("Main", &text)], Unit::File));
        assert_eq!(
            words(&*cpu, (STACK.start..).take(expected.len())),
            expected,
            "{command}"
        );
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
        ["SP", "LCL", "ARG", "Sys.0", "Sys.1", "Lib.0"].map(|name| named(&*cpu, name).unwrap()),
        [261, 261, 256, 7, 10, 5]
    );

    let (program, mut cpu) = on_cpu(&files, Unit::Folder);
    let twice = program
        .outline
        .functions
        .iter()
        .find(|function| function.name == "Lib.twice")
        .unwrap()
        .pc;
    cpu.run(
        &mut Io::default(),
        Run {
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
fn names_that_would_clash_are_kept_apart() {
    let text = "goto ret.0; label a-b; push constant 1; label ret.0; call SP 0; pop static 0; label a_b; goto a_b; \
                function SP 0; push constant 9; return";
    let cpu = finish(on_cpu(&[("7 up", text)], Unit::File));
    assert_eq!(
        ["SP", "_7_up.0"].map(|name| named(&*cpu, name)),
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
