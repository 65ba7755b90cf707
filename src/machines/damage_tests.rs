//! Damaged programs of every machine load, are reported and run without a panic or a hang.

use fastrand::Rng;

use crate::source::report::{Format, Reporter};
use crate::source::{Diagnostic, FileId, Sources};
use crate::vm::{Kind, Program, Running, Stop};

const STEPS: u64 = 3000;
const ODDITIES: [&str; 16] = [
    "\"",
    "'",
    "\\",
    "\n",
    "\t",
    "\x1b[2J",
    "é漢",
    "(",
    "}",
    "-",
    "0",
    "65536",
    "2147483647",
    "4294967296",
    "99999999999999999999",
    "1e999",
];

/// `TDBG_SEEDS=10000 cargo test damaged` searches further.
#[test]
fn damaged_programs_do_no_harm() {
    let seeds = super::differential::seeds(100);
    for kind in crate::machines::ALL {
        let ran = (0..seeds).filter(|&seed| {
            let mut rng = Rng::with_seed(seed);
            let sample = (kind.sample)(&mut rng);
            let text = (0..rng.usize(1..4)).fold(sample.text, |text, _| damaged(&text, &mut rng));
            let outcome =
                std::panic::catch_unwind(|| exercise(kind, &text, &sample.input, seed % 2 == 0));
            outcome.unwrap_or_else(|_| panic!("{}, seed {seed}:\n{text}", kind.name))
        });
        let ran = ran.count() as u64;
        assert!(
            0 < ran && ran < seeds,
            "{}: {ran} of {seeds} ran, so errors or runs go untested",
            kind.name
        );
    }
}

/// Changes lines, words or characters. The first two often leave a program that loads, and goes
/// wrong later.
fn damaged(text: &str, rng: &mut Rng) -> String {
    let mut parts: Vec<&str> = match rng.u8(..5) {
        0 | 1 => text.split_inclusive('\n').collect(),
        2 | 3 => words(text),
        _ => text.split_inclusive(|_| true).collect(),
    };
    if parts.is_empty() {
        return String::new();
    }
    let one = rng.usize(..parts.len());
    let other = rng.usize(..parts.len());
    let oddity = ODDITIES[rng.usize(..ODDITIES.len())];
    match rng.u8(..10) {
        0..=2 => _ = parts.remove(one),
        3 | 4 => parts.insert(one, parts[other]),
        5 => parts.swap(one, other),
        6 => parts.truncate(one),
        7 => parts.insert(one, oddity),
        _ => {
            let number = parts[one..]
                .iter()
                .position(|part| part.parse::<u64>().is_ok());
            parts[one + number.unwrap_or(0)] = oddity;
        }
    }
    parts.concat()
}

/// The words, and each character between them.
fn words(text: &str) -> Vec<&str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || !byte.is_ascii();
    let runs = text
        .as_bytes()
        .chunk_by(|one, next| is_word(one) && is_word(next));
    runs.map(|run| str::from_utf8(run).unwrap()).collect()
}

/// Says whether the program could be run.
fn exercise(kind: &'static Kind, text: &str, input: &str, sanitize: bool) -> bool {
    let program = Program::new(kind, Sources::single("damaged", text));
    program.highlights(FileId(0), 0..text.len());
    program
        .diagnostics()
        .iter()
        .take(3)
        .for_each(|diagnostic| report(&program, diagnostic));
    if !program.errors().is_empty() {
        return false;
    }

    // Starting it also asserts that no program is refused without an error.
    let mut running = Running::new(program, input, sanitize);
    running.io.is_unattended = false;
    for _ in 0..=STEPS {
        let stop = running.run_to(STEPS);
        let Running {
            program, machine, ..
        } = &running;
        let frame = machine.innermost();
        machine.preview();
        for role in machine.tables().iter().map(|table| table.role) {
            machine.row(role, frame, machine.rows(role, frame).focus);
        }
        if let Stop::Finding(diagnostic) | Stop::Fault(diagnostic) = &stop {
            let mut diagnostic = diagnostic.clone();
            program.add_call_stack(&mut diagnostic, &**machine);
            report(program, &diagnostic);
        }
        if !matches!(stop, Stop::Finding(_)) {
            return true;
        }
    }
    panic!("more findings than steps");
}

fn report(program: &Program, diagnostic: &Diagnostic) {
    for format in [Format::Rich, Format::Short, Format::Json] {
        let text = Reporter {
            format,
            ..Reporter::PLAIN
        }
        .render(diagnostic, &program.sources);
        assert!(
            text.contains(diagnostic.code) && !text.contains('\x1b'),
            "{text}"
        );
    }
}
