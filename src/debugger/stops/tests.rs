//! The fast ways to stop a run, on generated programs of every machine, against slow and plain ones.

use fastrand::Rng;

use super::Trigger;
use crate::debugger::command::execute;
use crate::debugger::properties::{MAX_STEPS, nameable_cells, sample_debugger};
use crate::debugger::{Debugger, Expression, Reason, Reply, Scope};
use crate::machines::differential::seeds;
use crate::vm::{AccessKind, Kind, Step};

const FORMS: [&str; 12] = [
    "X ? N",
    "X ? N",
    "X ? Y",
    "N ? X",
    "X ? N and Y ? N",
    "X ? N or not Y",
    "(X + Y) / 2 ? N",
    "X % 3 ? 1",
    "-X * 1.5 ? N",
    "X[Y % 2] ? N",
    "*X ? N",
    "N / X ? 1",
];

#[test]
fn a_compiled_condition_runs_as_an_evaluated_one() {
    let mut compiling_machines = 0;
    for kind in crate::machines::ALL {
        let trials = seeds(120);
        let outcomes: Vec<_> = (0..trials).filter_map(|seed| compare(kind, seed)).collect();
        let compiled = outcomes.iter().filter(|outcome| outcome.is_compiled);
        let hit = compiled.clone().filter(|outcome| outcome.is_hit).count();
        let missed = compiled.count() - hit;

        if hit + missed > 0 {
            let is_fair = hit.min(missed) as u64 >= trials / 20;
            assert!(is_fair, "{}: {hit} hit, {missed} missed", kind.name);
            compiling_machines += 1;
        }
    }
    // A machine need not bind names.
    assert!(compiling_machines >= 6);
}

struct Outcome {
    is_compiled: bool,
    is_hit: bool,
}

/// `None` if the random breakpoint could not be set.
fn compare(kind: &'static Kind, seed: u64) -> Option<Outcome> {
    let mut rng = Rng::with_seed(seed);
    let [mut fast, mut slow] = [(); 2].map(|()| sample_debugger(kind, seed));
    for debugger in [&mut fast, &mut slow] {
        execute(debugger, &format!("goto {MAX_STEPS}")).ok()?;
    }
    let start = Step(rng.u64(..=fast.step().0));
    for debugger in [&mut fast, &mut slow] {
        execute(debugger, &format!("goto {start}")).ok()?;
    }
    let (trigger, condition) = random_breakpoint(&fast, &mut rng)?;
    execute(&mut fast, &format!("{trigger} if {condition}")).ok()?;
    // A product as a whole is never compiled.
    execute(&mut slow, &format!("{trigger} if 1 * ({condition})")).unwrap();
    assert!(!is_compiled(&slow));

    let mut is_hit = false;
    let onwards = format!("step {MAX_STEPS}");
    for command in [onwards.as_str(); 6]
        .into_iter()
        .chain(["reverse-continue"; 12])
    {
        let [ours, theirs] = [&mut fast, &mut slow].map(|debugger| {
            let reply = execute(debugger, command);
            let stopped = matches!(reply, Ok(Reply::Moved(Reason::Breakpoint(_))));
            (debugger.step(), stopped)
        });
        assert_eq!(
            ours, theirs,
            "{} {seed}: {trigger} if {condition}; {command}",
            kind.name
        );
        is_hit |= ours.1;
    }
    Some(Outcome {
        is_compiled: is_compiled(&fast),
        is_hit,
    })
}

fn is_compiled(debugger: &Debugger) -> bool {
    debugger
        .breakpoints
        .all
        .values()
        .any(|one| match &one.trigger {
            Trigger::Instructions(pcs) => one.compiled_at(pcs[0]).is_some(),
            Trigger::Access { watch, .. } => !watch.conditions.is_empty(),
            Trigger::EveryCall(_) => false,
        })
}

/// A command without its condition, and that condition. They use what the present step has.
fn random_breakpoint(debugger: &Debugger, rng: &mut Rng) -> Option<(String, String)> {
    let scope = debugger.scope();
    let machine = debugger.machine();
    let mut cells = nameable_cells(debugger);
    let operands = machine.preview().operands;
    let named = operands.into_iter().chain(machine.arguments(scope.frame));
    let busy = named.filter_map(|cell| Some((scope.expression_for(&cell)?, cell)));
    cells.retain(|_| rng.u8(..6) == 0);
    cells.extend(busy);
    let mut pick = || {
        let (name, cell) = rng.choice(&cells)?;
        let index = cell.length.map_or("", |_| "[1]");
        Some((format!("{name}{index}"), cell.value?.bits))
    };
    let (first, value) = pick()?;
    let (second, _) = pick()?;

    let mut condition = String::new();
    for character in rng.choice(FORMS)?.chars() {
        match character {
            'X' => condition += &format!("({first})"),
            'Y' => condition += &format!("({second})"),
            'N' => condition += &value.saturating_add(rng.i64(-2..=2)).to_string(),
            '?' => condition += rng.choice(["==", "==", "!=", "<", "<=", ">", ">="])?,
            _ => condition.push(character),
        }
    }
    let trigger = match rng.u8(..4) {
        0 => format!("watch {first}"),
        1 => format!("rwatch {second}"),
        _ => format!("break {}", debugger.program.line(machine.pc()).number),
    };
    Some((trigger, condition))
}

#[test]
fn a_watch_on_every_call_stops_at_each_write_in_both_directions() {
    let mut without_hits = Vec::new();
    for kind in crate::machines::ALL {
        let trials = (0..seeds(24)).filter_map(|seed| watch_every_call(kind, seed));
        without_hits.extend((trials.sum::<usize>() == 0).then_some(kind.name));
    }
    // ILVM has no calls, and the generated Hack assembly makes none.
    assert!(without_hits.len() <= 2, "{without_hits:?}");
}

/// The number of hits; `None` if the random step has no variable of a call.
fn watch_every_call(kind: &'static Kind, seed: u64) -> Option<usize> {
    let mut rng = Rng::with_seed(seed);
    let mut debugger = sample_debugger(kind, seed);
    debugger.goto(MAX_STEPS).ok()?;
    let end = debugger.step();
    debugger.goto(Step::START).ok()?;
    let entered = rng
        .choice(&debugger.program.outline.functions)?
        .name
        .clone();
    execute(&mut debugger, &format!("tbreak {entered}")).ok()?;
    execute(&mut debugger, &format!("step {end}")).ok()?;
    execute(&mut debugger, "delete").ok()?;
    debugger
        .goto(end.min(debugger.step() + rng.u64(1..9)))
        .ok()?;
    let function = debugger.scope().function().to_owned();
    let mut cells = nameable_cells(&debugger);
    cells.retain(|(name, cell)| cell.frame == Some(debugger.frame()) && !name.starts_with('*'));
    let (name, _) = rng.choice(cells)?;
    let variable = Expression::of(&name).ok()?;

    debugger.goto(Step::START).ok()?;
    execute(&mut debugger, &format!("watch {function}.{name}")).ok()?;
    let watch = debugger.breakpoints.all.values().next()?;
    matches!(watch.trigger, Trigger::EveryCall(_)).then_some(())?;
    let mut written = Vec::new();
    let mut passed = Vec::new();
    for step in (1..=end.0).map(Step) {
        debugger.goto(step).ok()?;
        let mut writes = debugger.last_writes().accesses;
        writes.retain(|write| write.kind != AccessKind::Clear);
        let is_written = |frame| {
            let scope = Scope {
                frame,
                ..debugger.scope()
            };
            scope.function() == function
                && scope.machine.frame(frame).entered < step
                && scope
                    .place(&variable)
                    .is_ok_and(|cells| writes.iter().any(|write| write.touches(&cells.extent())))
        };
        written.extend(debugger.frames().any(is_written).then_some(step));
        let scope = Scope::innermost(debugger.machine(), &debugger.program.outline);
        let is_passed = scope.function() == function
            && scope.machine.frame(scope.frame).entered == step
            && scope.place(&variable).is_ok_and(|cells| {
                let arguments = scope.machine.arguments(scope.frame);
                arguments.iter().any(|one| one.extent() == cells.extent())
            });
        passed.extend(is_passed.then_some(step));
    }
    let merged = |mut steps: Vec<Step>| {
        steps.sort_unstable();
        steps.dedup();
        steps
    };
    let before_writes = written.iter().map(|&step| step - 1);
    let calls_before_end = passed.iter().copied().filter(|&step| step < end);
    let expected_back = merged(before_writes.chain(calls_before_end).collect());
    let expected = merged([written, passed].concat());

    let stops_at_watch = |debugger: &mut Debugger, line: &str| {
        matches!(
            execute(debugger, line),
            Ok(Reply::Moved(Reason::Breakpoint(_)))
        )
    };
    let mut found = Vec::new();
    while stops_at_watch(&mut debugger, "reverse-continue") {
        found.insert(0, debugger.step());
    }
    assert_eq!(
        found, expected_back,
        "{} {seed}: back, {function}.{name}",
        kind.name
    );
    found.clear();
    while let left @ 1.. = end - debugger.step() {
        if stops_at_watch(&mut debugger, &format!("step {left}")) {
            found.push(debugger.step());
        }
    }
    assert_eq!(found, expected, "{} {seed}: {function}.{name}", kind.name);
    Some(found.len())
}
