//! Generated programs, as our own translator and a plain one write them, checked against the machines themselves.

use std::collections::BTreeSet;
use std::rc::Rc;

use fastrand::Rng;

use super::{conditions, outcome, pair, plain};
use crate::machines::extras::Unit;
use crate::machines::hack::ram::{self, HEAP, SCREEN, SP, TEMP};
use crate::machines::hack::sample::{sources, without_os};
use crate::machines::hack_asm::{self, compare, translate};
use crate::source::Sources;
use crate::vm::{Assignment, Io, Machine, Observe, Pair, Program, Run, Settings, Step, Verdict};

fn ours(text: &str) -> String {
    translate::translate(&sources(&[("sample", text)]), Unit::File)
        .assembly
        .unwrap()
}

/// The lines keep their numbers.
fn without_comments(assembly: &str) -> String {
    assembly
        .lines()
        .map(|line| {
            if line.starts_with("//") {
                "\n".into()
            } else {
                format!("{line}\n")
            }
        })
        .collect()
}

fn started(program: &Program, assignments: &[Assignment]) -> Box<dyn Machine> {
    let mut machine = program.start(Settings::default()).unwrap();
    for one in assignments {
        machine.set(one.location, one.value);
    }
    machine
}

fn run_to(machine: &mut dyn Machine, step: Step) {
    machine.run(&mut Io::default(), Run::until(step), Observe::Nothing);
}

fn word(machine: &dyn Machine, address: u16) -> i64 {
    machine
        .cell(ram::location(address))
        .unwrap()
        .value
        .unwrap()
        .bits
}

/// Replays each meeting on the two machines, and returns how many there were and the VM's steps.
fn check_meetings(pair: &Rc<Pair>) -> [u64; 2] {
    let conditions = conditions(&[256]);
    let mut cpu = started(&pair.program, &conditions.assignments);
    let mut lockstep = compare::start(Rc::clone(pair), conditions);
    let mut vm = started(&pair.reference, &lockstep.reference_setup());
    let mut meetings = Vec::new();
    let mut slices = (1..).map(|slice| Step(slice * 100));
    let outcome = slices
        .find_map(|until| lockstep.advance(until, Some(&mut meetings)))
        .unwrap();
    assert_eq!(outcome.verdict, Verdict::Agree, "{:?}", outcome.diagnostics);

    let mut last_step = None;
    for meeting in &meetings {
        run_to(&mut *cpu, meeting.program);
        run_to(&mut *vm, meeting.reference);
        assert_eq!(
            [cpu.step(), vm.step()],
            [meeting.program, meeting.reference]
        );
        // Commands that share their code meet the CPU at its start.
        if last_step.replace(meeting.program) != Some(meeting.program) {
            assert!(
                (0..=1).contains(&(word(&*vm, SP) - word(&*cpu, SP))),
                "{meeting:?}"
            );
            assert!(
                (ram::LCL..TEMP.end).all(|address| word(&*vm, address) == word(&*cpu, address)),
                "{meeting:?}"
            );
        }
    }
    // Only an overflow, which the VM alone would not follow, ends the meetings early.
    assert!(
        outcome
            .diagnostics
            .iter()
            .all(|one| one.code == "comparison-overflows"),
        "{:?}",
        outcome.diagnostics
    );
    assert_eq!(
        [vm.finished(), cpu.finished()],
        [outcome.diagnostics.is_empty(); 2]
    );
    [meetings.len() as u64, vm.step().0]
}

#[test]
fn correct_translations_agree_and_meet_after_each_command() {
    for seed in 0..40 {
        let text = without_os(&mut Rng::with_seed(seed));
        let files = [("sample", &text[..])];
        for assembly in [
            ours(&text),
            without_comments(&ours(&text)),
            plain::translate(&files, &[]),
        ] {
            let [meetings, steps] = check_meetings(&pair(&assembly, &files));
            // A label that costs a step is no command.
            assert!(
                meetings * 100 >= steps * 95,
                "seed {seed}: {meetings} in {steps} steps"
            );
        }
    }
}

/// Changes one instruction that runs, in one command's own code. Returns the new assembly and that command's line.
fn plant(rng: &mut Rng, assembly: &str) -> (String, usize) {
    const SWAPS: [(&str, &str); 8] = [
        ("D=M", "D=A"),
        ("D=A", "D=A+1"),
        ("M=D", "M=D+1"),
        ("AM=M-1", "A=M-1"),
        ("D=M-D", "D=D-M"),
        ("D=!D", "D=-D"),
        ("D;JNE", "D;JEQ"),
        ("0;JMP", "0"),
    ];
    let program = Program::new(&hack_asm::KIND, Sources::single("p.asm", assembly));
    let mut cpu = started(&program, &conditions(&[256]).assignments);
    let mut indices = BTreeSet::new();
    while !cpu.finished() {
        indices.insert(program.line(cpu.pc()).number - 1);
        let next = cpu.step() + 1;
        run_to(&mut *cpu, next);
    }
    let mut lines: Vec<&str> = assembly.lines().map(str::trim).collect();
    let end = lines
        .iter()
        .position(|line| line.starts_with("// the end"))
        .unwrap();
    let swap = |&index: &usize| {
        Some((
            index,
            SWAPS.iter().find(|(right, _)| *right == lines[index])?.1,
        ))
    };
    let (index, wrong) = rng
        .choice(indices.range(..end).filter_map(swap).collect::<Vec<_>>())
        .unwrap();
    lines[index] = wrong;
    let command = lines[..index]
        .iter()
        .filter(|line| line.starts_with("//"))
        .count();
    (lines.join("\n"), command)
}

#[test]
fn a_planted_mistake_is_found_at_its_command() {
    const TRIALS: u64 = 150;
    let last_state = |pair: &Pair| {
        let mut cpu = started(&pair.program, &conditions(&[256]).assignments);
        run_to(&mut *cpu, Step(1_000_000));
        let cells = [
            SP..TEMP.end,
            HEAP.start..HEAP.start + 64,
            SCREEN.start..SCREEN.start + 64,
        ];
        cells
            .into_iter()
            .flatten()
            .map(|address| word(&*cpu, address))
            .collect::<Vec<_>>()
    };
    let mut effective = 0;
    let mut missed = [Vec::new(), Vec::new()];
    for seed in 0..TRIALS {
        let rng = &mut Rng::with_seed(seed);
        let text = without_os(rng);
        let files = [("sample", &text[..])];
        let (wrong, line) = plant(rng, &ours(&text));
        if last_state(&pair(&wrong, &files)) == last_state(&pair(&ours(&text), &files)) {
            continue;
        }
        effective += 1;
        for (style, assembly) in [wrong.clone(), without_comments(&wrong)]
            .into_iter()
            .enumerate()
        {
            let pair = pair(&assembly, &files);
            let outcome = outcome(&pair, conditions(&[256]));
            assert_eq!(
                outcome.verdict,
                Verdict::Differ,
                "seed {seed}, style {style}"
            );
            let commands = outcome.diagnostics[0]
                .labels
                .iter()
                .filter(|label| label.span.file.0 > 0);
            let lines: Vec<usize> = commands
                .map(|label| pair.sources.line(label.span).number)
                .collect();
            assert!(lines.len() <= 3, "seed {seed}, style {style}");
            if !lines.contains(&line) {
                missed[style].push(format!(
                    "seed {seed}, style {style}: line {line}, not {lines:?}: {}",
                    outcome.diagnostics[0].message
                ));
            }
        }
    }
    assert!(effective * 4 >= TRIALS, "only {effective} took effect");
    // Most of a sample's values are 0 or -1, and the top of the stack is in D. So without comments a wrong
    // command often seems right by chance, and one a little later gets the blame.
    let [commented, bare] = missed;

    assert!(commented.is_empty(), "of {effective}: {commented:#?}");
    assert!(
        bare.len() as u64 * 2 < effective,
        "of {effective}: {bare:#?}"
    );
}
