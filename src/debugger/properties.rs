//! Property tests on generated programs of every machine: the debugger's answers against a plain log.

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use super::command::execute;
use super::{Debugger, Options, Origin, Reason, Reply, Tape};
use crate::source::Sources;
use crate::vm::{
    Access, AccessKind, AccessLog, FrameId, Input, Io, Kind, Location, Observe, Program, Run,
    Settings, Step, Stop, Variable,
};

pub const MAX_STEPS: Step = Step(3000);

/// The same cases on every run.
pub fn config(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 30,
        ..Config::default()
    }
}

/// A debugger on a generated program; the seed also chooses the sanitizer and the memory for history.
pub fn sample_debugger(kind: &'static Kind, seed: u64) -> Debugger {
    let mut rng = fastrand::Rng::with_seed(seed);
    let sample = (kind.sample)(&mut rng);
    let settings = Settings {
        sanitize: rng.bool(),
        ..Settings::default()
    };
    let options = Options {
        settings,
        history_bytes: [0, 30_000, 1 << 24][rng.usize(..3)],
        ..Options::default()
    };
    Debugger::new(
        Program::new(kind, Sources::single("sample", sample.text)),
        Tape::new(sample.input.into(), true),
        options,
    )
}

/// The cells that the panes show and that an expression can name, each with that expression.
pub fn nameable_cells(debugger: &Debugger) -> Vec<(String, Variable)> {
    let scope = debugger.scope();
    let rows = debugger
        .machine()
        .tables()
        .iter()
        .flat_map(|table| scope.rows(table.role).take(30));
    rows.filter(|row| row.value.is_some())
        .filter_map(|row| Some((scope.expression_for(&row)?, row)))
        .collect()
}

/// What each instruction touched, by running one step at a time with no history.
fn plain_log(debugger: &Debugger) -> Vec<Vec<Access>> {
    let mut machine = debugger.program.start(Settings::default()).unwrap();
    let mut io = Io {
        input: Input::complete(debugger.tape().given.clone()),
        ..Io::default()
    };
    let mut steps = Vec::new();
    while machine.step() < MAX_STEPS {
        let mut log = AccessLog::default();
        let step = machine.step();
        let stop = machine.run(&mut io, Run::until(step + 1), Observe::Log(&mut log));
        if machine.step() == step || matches!(stop, Stop::Finished) {
            break;
        }
        steps.push(log.0);
    }
    steps
}

fn writes_before(log: &[Vec<Access>], end: Step, cells: &Range<Location>) -> Vec<(Step, Access)> {
    let all = (0..end.0)
        .map(Step)
        .zip(log)
        .flat_map(|(step, accesses)| accesses.iter().map(move |&access| (step, access)));
    all.filter(|(_, access)| access.kind.writes() && access.touches(cells))
        .collect()
}

/// Calls `check` at some step of a sample of each machine, with some cell that has a name there.
fn at_a_cell(
    seed: u64,
    step: Index,
    cell: Index,
    check: impl Fn(&mut Debugger, &[Vec<Access>], &str, Variable),
) {
    for kind in crate::machines::ALL {
        let mut debugger = sample_debugger(kind, seed);
        let log = plain_log(&debugger);
        execute(
            &mut debugger,
            &format!("goto {}", step.index(log.len() + 1)),
        )
        .unwrap();
        let cells = nameable_cells(&debugger);
        if !cells.is_empty() {
            let (name, variable) = cell.get(&cells).clone();
            check(&mut debugger, &log, &name, variable);
        }
    }
}

/// The step of the call that made a named local, if it is not the outermost frame's.
fn call_of(debugger: &Debugger, name: &str, variable: &Variable) -> Option<Step> {
    let frame = variable
        .frame
        .filter(|&frame| frame > FrameId(0) && !name.starts_with('*'))?;
    Some(debugger.machine().frame(frame).entered - 1)
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn why_names_the_last_write_and_what_that_read(seed: u64, step: Index, cell: Index) {
        at_a_cell(seed, step, cell, |debugger, log, name, variable| {
            let now = debugger.step();
            let last = writes_before(log, now, &variable.extent()).pop();
            let Ok(Reply::Why(tree)) = execute(debugger, &format!("why {name}")) else { panic!("why {name}") };
            assert_eq!(tree.nodes[0].origin.step(), last.map(|(step, _)| step), "why {name} at {now}");
            let written = last.filter(|(_, access)| access.kind != AccessKind::Clear);
            assert_eq!(debugger.step(), written.map_or(now, |(step, _)| step));

            for child in tree.nodes.iter().filter(|node| node.link != super::Link::Decision) {
                let Some(at) = child.parent.and_then(|parent| tree.nodes[parent].origin.step()) else { continue };
                let reads = log[at.0 as usize].iter().filter(|access| !access.kind.writes());
                let mut writers = reads.map(|read| writes_before(log, at, &read.extent()).pop().map(|(step, _)| step));
                let is_unset = child.origin == Origin::NeverWritten && child.subject.ends_with("no value");
                assert!(is_unset || writers.any(|writer| writer == child.origin.step()), "{child:?}");
            }
        });
    }

    #[test]
    fn history_lists_every_write(seed: u64, step: Index, cell: Index) {
        at_a_cell(seed, step, cell, |debugger, log, name, variable| {
            let now = debugger.step();
            let call = call_of(debugger, name, &variable);
            let mut all: Vec<(Step, Location)> = writes_before(log, now, &variable.extent()).iter().map(|&(step, access)| (step, access.location)).collect();
            all.sort();
            all.dedup();
            let all: Vec<Step> = all.into_iter().map(|(step, _)| step).collect();
            let Ok(Reply::Writes(writes)) = execute(debugger, &format!("history {name}")) else { panic!("history {name}") };
            let listed: Vec<Step> = writes.listed.iter().filter_map(|write| write.origin.step()).collect();
            let own = all.iter().filter(|&&step| step >= call.unwrap_or(Step::START)).count();
            // A parameter also has the push that gave it its value.
            assert!(all.ends_with(&listed) && (own..=own + 1).contains(&listed.len()), "{name}: {listed:?} of {all:?}");
            assert_eq!(debugger.step(), now);
        });
    }

    #[test]
    fn a_watch_going_back_stops_before_every_write(seed: u64, step: Index, cell: Index) {
        at_a_cell(seed, step, cell, |debugger, log, name, variable| {
            let call = call_of(debugger, name, &variable).unwrap_or(Step::START);
            let mut steps: Vec<Step> = writes_before(log, debugger.step(), &variable.extent()).iter().map(|&(step, _)| step).collect();
            steps.dedup();
            steps.retain(|&step| step >= call);
            // `f.x` would be watched in every call, so the cell is named from its own frame.
            let in_frame = variable.frame.and_then(|frame| {
                let function = super::Scope { frame, ..debugger.scope() }.function();
                Some((frame, name.strip_prefix(&format!("{function}."))?))
            });
            let (frame, name) = in_frame.unwrap_or((debugger.frame(), name));
            debugger.choose_frame(frame);
            execute(debugger, &format!("watch {name}")).unwrap();
            for &step in steps.iter().rev().take(20) {
                assert!(matches!(execute(debugger, "reverse-continue"), Ok(Reply::Moved(Reason::Breakpoint(_)))));
                assert_eq!(debugger.step(), step, "watch {name}");
            }
            if steps.len() <= 20 {
                assert!(matches!(execute(debugger, "reverse-continue"), Ok(Reply::Moved(Reason::Arrived))));
            }
        });
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn the_last_writes_are_known_however_a_step_is_reached(seed: u64, moves: [(u8, Index); 6]) {
        for kind in crate::machines::ALL {
            let mut debugger = sample_debugger(kind, seed);
            let log = plain_log(&debugger);
            for (choice, step) in moves {
                let goal = step.index(log.len() + 1);
                let onwards = goal.saturating_sub(debugger.step().0 as usize).max(1);
                let commands = [format!("goto {goal}"), format!("step {onwards}"), "step".into(), "reverse-step".into()];
                execute(&mut debugger, &commands[usize::from(choice) % commands.len()]).unwrap();
                let now = debugger.step();
                if let Some(last) = now.previous().and_then(|step| log.get(step.0 as usize)) {
                    let written: Vec<Access> = last.iter().copied().filter(|access| access.kind.writes()).collect();
                    assert_eq!((debugger.last_writes().accesses, debugger.step()), (written, now));
                }
            }
        }
    }
}
