//! In tests the window of meetings is tiny, so these moves leave it all the time.

use std::rc::Rc;

use super::{Reference, Standing};
use crate::debugger::{Debugger, Expression, Options, Reason, Reply, Side, Tape};
use crate::source::Sources;
use crate::vm::{Pair, Program, Step};
use crate::{compare, machines};

struct Both {
    program: Debugger,
    reference: Reference,
}

impl Both {
    /// A correct translation, on an input that takes some thousands of steps.
    fn new() -> Self {
        let load = |machine, name, text| {
            Program::new(
                machines::named(machine).unwrap(),
                Sources::single(name, text),
            )
        };
        let options = Options {
            history_bytes: 1 << 24,
            ..Options::default()
        };
        let code = load(
            "tcode",
            "sum.t",
            include_str!("../../../tests/against/sum.t"),
        );
        let program = Debugger::new(code, Tape::new(b"300".into(), true), options);
        let source = load(
            "asl",
            "sum.asl",
            include_str!("../../../tests/against/sum.asl"),
        );
        let pair = Rc::new(Pair::new(Rc::clone(&program.program), Rc::new(source)));
        let compared = Rc::clone(&pair);
        let start = Rc::new(move |conditions| compare::by_events(Rc::clone(&compared), conditions));
        let reference = Reference::new(&program, pair, start, Step::MAX);
        Self { program, reference }
    }

    fn run(&mut self, line: &str) -> Reply {
        let mut reply = self
            .reference
            .execute(Side::Program, &mut self.program, line)
            .unwrap();
        while let Reply::Moved(Reason::Interrupted) = reply {
            reply = self.reference.resume(&mut self.program).unwrap();
        }
        self.reference.follow(&mut self.program).unwrap();
        assert_eq!(
            self.reference.standing(&self.program),
            Standing::InStep,
            "{line}"
        );
        reply
    }

    /// The value of an expression on each side.
    fn values(&self, text: &str) -> [i64; 2] {
        let expression = Expression::of(text).unwrap();
        [&self.program, &self.reference.debugger]
            .map(|side| side.scope().value(&expression).unwrap().bits)
    }

    fn lines(&self) -> [usize; 2] {
        [&self.program, &self.reference.debugger]
            .map(|side| side.program.line(side.machine().pc()).number)
    }
}

#[test]
fn the_reference_is_at_the_statement_of_each_instruction_however_that_is_reached() {
    let mut both = Both::new();
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..200 {
        match rng.u8(..4) {
            0 => both.run(&format!("goto {}", rng.u64(..5000))),
            1 => both.run(&format!("reverse-step {}", rng.u64(1..30))),
            _ => both.run("step"),
        };
        let [instruction, statement] = both.lines();
        let expected = match instruction {
            6..=8 => 2,
            17 => 7,
            18 => 8,
            20 | 21 | 35 => 9,
            22..=24 => 10,
            25..=31 => 11,
            _ => 13,
        };
        assert_eq!(statement, expected, "line {instruction}");
        let [ours, theirs] = both.values("main.sum + main.i");
        assert_eq!(ours, theirs);
    }
}

#[test]
fn moves_stop_at_the_breakpoints_of_both_sides_in_their_order() {
    let mut both = Both::new();
    both.run("break sum.asl:10 if i % 100 == 0");
    both.run("break 33 if i == 150");
    let stops = [
        (100, [22, 10]),
        (150, [33, 13]),
        (200, [22, 10]),
        (300, [22, 10]),
    ];
    for (command, stops) in [
        ("continue", stops.to_vec()),
        ("reverse-continue", stops.into_iter().rev().collect()),
    ] {
        for (round, lines) in stops {
            assert!(matches!(
                both.run(command),
                Reply::Moved(Reason::Breakpoint(_))
            ));
            assert_eq!(
                (both.values("i"), both.lines()),
                ([round; 2], lines),
                "{command}"
            );
        }
        assert!(matches!(both.run(command), Reply::Moved(Reason::Arrived)));
    }
}

#[test]
fn a_breakpoint_counts_no_hit_in_steps_that_the_other_side_stops_short_of() {
    let mut both = Both::new();
    for line in ["tbreak square", "break sum.asl:8", "continue"] {
        both.run(line);
    }
    assert_eq!(both.lines(), [18, 8]);
    both.run("continue");
    assert_eq!(both.lines(), [6, 2]);
}

#[test]
fn a_step_over_a_statement_stops_in_the_programs_code_for_it() {
    let mut both = Both::new();
    for line in ["until sum.asl:11", "break 7", "reference next"] {
        both.run(line);
    }
    assert_eq!(both.lines(), [7, 2]);
}
