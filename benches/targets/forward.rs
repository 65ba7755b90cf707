//! One workload: `run` beside Lua and the reference, and the debugger beside `run`.

use crate::process::{Job, Measured, best_of};
use crate::report::{self, time};
use crate::workloads::{WATCH_FROM, Workload};
use crate::{Options, Result, ensure};

pub fn measure(options: &Options, workload: &Workload) -> Result<()> {
    let input = workload.file("in").unwrap_or_default();
    let run = Job::new(&options.tdbg, workload.run, &input);
    let debugger = options.debugger(workload.program, &input);
    let steps = debugger
        .clone()
        .doing(["continue"])
        .measure()?
        .last_step()?;

    report::heading(&format!(
        "{}, {} million steps",
        workload.name,
        steps / 1_000_000
    ));
    let seconds = beside_lua(options, workload, &run, &input)?;
    beside_reference(options, workload, seconds, steps)?;
    debugger_beside_run(options, workload, &run, &debugger, steps)
}

/// Returns the time of `run`.
fn beside_lua(options: &Options, workload: &Workload, run: &Job, input: &str) -> Result<f64> {
    let check = |measured: &Measured| {
        let is_right = workload
            .file("out")
            .is_none_or(|expected| expected == measured.output);
        ensure(
            is_right,
            format!("{} printed {:?}", workload.name, measured.output),
        )
    };
    if workload.file("lua").is_none() {
        let [ours] = best_of(options.runs, [run])?;
        report::figure("`run`", &time(ours.seconds), "");
        return check(&ours).map(|()| ours.seconds);
    }
    let lua = Job::new(&options.lua, &[&format!("{}.lua", workload.name)], input);
    let [ours, lua] = best_of(options.runs, [run, &lua])?;
    check(&ours).and(check(&lua))?;
    report::ratio("`run`", ours.seconds, ("Lua", lua.seconds), 1.0);
    Ok(ours.seconds)
}

fn beside_reference(
    options: &Options,
    workload: &Workload,
    our_seconds: f64,
    steps: u64,
) -> Result<()> {
    let row = |what, seconds: f64| {
        let (ratio, least) = (seconds / our_seconds, workload.speed_up);
        report::target(
            what,
            &time(seconds),
            &format!("{ratio:.1}× `run`"),
            &format!("at least {least}×"),
            ratio >= least,
        );
    };
    let Some(path) = options.reference(workload.machine) else {
        row("The reference, as recorded", workload.baseline);
        return Ok(());
    };
    let input = workload
        .short_input
        .map(String::from)
        .or_else(|| workload.file("in"))
        .unwrap_or_default();
    let theirs = Job::new(path, workload.reference, &input).measure()?;
    if workload.file("out").is_some() {
        let ours = Job::new(&options.tdbg, workload.run, &input).measure()?;
        ensure(
            theirs.output == ours.output,
            format!("the reference printed {:?}", theirs.output),
        )?;
    }
    let their_steps = options
        .debugger(workload.program, &input)
        .doing(["continue"])
        .measure()?
        .last_step()?;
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
    let (start, watch) = (
        format!("goto {WATCH_FROM}"),
        format!("watch {}", workload.idle_watch),
    );
    let near_end = format!("goto {}", steps - MARGIN);
    let [run, plain, breaking, watching, reversing, sanitizing] = best_of(
        options.runs,
        [
            run,
            &debugger.clone().doing(["continue"]),
            &debugger
                .clone()
                .doing([&format!("break {}", workload.idle_break), "continue"]),
            &debugger.clone().doing([&start, &watch, "continue"]),
            &debugger
                .clone()
                .doing([&start, &watch, &near_end, "reverse-continue"]),
            &run.clone().with(&["--sanitize"]),
        ],
    )?;
    for forward in [&plain, &breaking, &watching] {
        ensure(
            forward.last_step()? + MARGIN >= steps,
            format!("stopped early: {}", forward.output),
        )?;
    }
    ensure(
        reversing.last_step()? <= MARGIN,
        format!("stopped early: {}", reversing.output),
    )?;

    let peer = ("`run`", run.seconds);
    report::ratio("`continue`", plain.seconds, peer, 1.2);
    report::ratio("`continue` with a breakpoint", breaking.seconds, peer, 1.2);
    report::ratio("`continue` with a watch", watching.seconds, peer, 3.0);
    report::ratio(
        "`reverse-continue` with a watch",
        reversing.moves()[1],
        peer,
        3.0,
    );
    report::ratio("`run --sanitize`", sanitizing.seconds, peer, 5.0);
    Ok(())
}
