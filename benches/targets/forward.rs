//! One workload: `run` beside Lua and the reference, and the debugger beside `run`.

use crate::process::Job;
use crate::report::{self, time};
use crate::turns::{Runs, run_jobs};
use crate::workloads::{ReferenceRun, WATCH_FROM, Workload};
use crate::{Options, Result, ensure};

pub fn measure(options: &Options, workload: &Workload) -> Result<()> {
    let input = workload.file("in").unwrap_or_default();
    let run = options.run(workload.program, &input);
    let debugger = options.debugger(workload.program, &input);
    let steps = count_steps(&debugger)?;

    report::heading(&format!(
        "{}, {} million steps",
        workload.name(),
        steps / 1_000_000
    ));
    let seconds = beside_lua(options, workload, &run, &input)?;
    beside_reference(options, workload, seconds, steps)?;
    debugger_beside_run(options, workload, &run, &debugger, steps)
}

fn count_steps(debugger: &Job) -> Result<u64> {
    debugger.doing(["continue"]).measure()?.last_step()
}

/// Returns the time of `run`.
fn beside_lua(options: &Options, workload: &Workload, run: &Job, input: &str) -> Result<f64> {
    let check = |runs: &Runs| {
        let output = &runs.first().output;
        let is_right = workload
            .file("out")
            .is_none_or(|expected| expected == *output);
        ensure(is_right, format!("{} printed {output:?}", workload.name()))
    };
    let ours = if workload.file("lua").is_some() {
        let lua = Job::new(
            vec![options.lua.clone()],
            &[&format!("{}.lua", workload.name())],
            input,
        );
        let [ours, lua] = run_jobs(options.runs, [run, &lua])?;
        check(&lua)?;
        report::ratio("`run`", ours.total(), ("Lua", lua.total().ours), 1.0);
        ours
    } else {
        let [ours] = run_jobs(options.runs, [run])?;
        report::figure("`run`", ours.total(), "");
        ours
    };
    check(&ours)?;
    Ok(ours.total().ours)
}

fn beside_reference(
    options: &Options,
    workload: &Workload,
    our_seconds: f64,
    steps: u64,
) -> Result<()> {
    let row = |what, seconds: f64| {
        let ratio = seconds / our_seconds;
        let least = workload.speed_up;
        report::target(
            what,
            time(seconds),
            &format!("{ratio:.1}× `run`"),
            &format!("at least {least}×"),
            ratio >= least,
        );
    };
    let Some(path) = options.reference(workload.machine()) else {
        row("The reference, as recorded", workload.reference_seconds);
        return Ok(());
    };
    let mut input = workload.file("in").unwrap_or_default();
    let mut argument = workload.program;
    match workload.reference_run {
        ReferenceRun::Same => {}
        ReferenceRun::ShortInput(short) => input = short.into(),
        ReferenceRun::Script(script) => argument = script,
    }
    let theirs = Job::new(vec![path], &[argument], &input).measure()?;
    if workload.file("out").is_some() {
        let ours = options.run(workload.program, &input).measure()?;
        ensure(
            theirs.output == ours.output,
            format!("the reference printed {:?}", theirs.output),
        )?;
    }
    let their_steps = count_steps(&options.debugger(workload.program, &input))?;
    let what = if their_steps == steps {
        "The reference"
    } else {
        "The reference, scaled from a shorter input"
    };
    row(what, theirs.seconds * steps as f64 / their_steps as f64);
    Ok(())
}

fn debugger_beside_run(
    options: &Options,
    workload: &Workload,
    run: &Job,
    debugger: &Job,
    steps: u64,
) -> Result<()> {
    /// An idle breakpoint or watch may stop the run this near to either end.
    const MARGIN: u64 = 100;
    let start = format!("goto {WATCH_FROM}");
    let watch = format!("watch {}", workload.idle_watch);
    let near_end = format!("goto {}", steps - MARGIN);
    let [run, plain, breaking, watching, reversing, sanitizing] = run_jobs(
        options.runs,
        [
            run,
            &debugger.doing(["continue"]),
            &debugger.doing([&format!("break {}", workload.idle_break), "continue"]),
            &debugger.doing([&start, &watch, "continue"]),
            &debugger.doing([&start, &watch, &near_end, "reverse-continue"]),
            &run.with(&["--sanitize"]),
        ],
    )?;
    for (runs, end) in [
        (&plain, steps),
        (&breaking, steps),
        (&watching, steps),
        (&reversing, 0),
    ] {
        let run = runs.first();
        ensure(
            run.last_step()?.abs_diff(end) <= MARGIN,
            format!("stopped early: {}", run.output),
        )?;
    }

    let peer = ("`run`", run.total().ours);
    report::ratio("`continue`", plain.total(), peer, 1.2);
    report::ratio("`continue` with a breakpoint", breaking.total(), peer, 1.2);
    report::ratio("`continue` with a watch", watching.total(), peer, 3.0);
    report::ratio(
        "`reverse-continue` with a watch",
        reversing.best(|run| run.moves()[1]),
        peer,
        3.0,
    );
    report::ratio("`run --sanitize`", sanitizing.total(), peer, 5.0);
    Ok(())
}
