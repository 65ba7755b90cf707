//! One workload: its [rows](crate::rows), and `run` beside Lua and the reference.

use std::iter::zip;

use crate::case::{Case, Size};
use crate::process::Job;
use crate::report::{self, time};
use crate::rows::{self, Row};
use crate::turns::{Runs, run_all, run_jobs};
use crate::workloads::{Reference, ReferenceRun, Workload};
use crate::{Options, Result, ensure, growth};

pub fn measure(options: &Options, workload: &Workload) -> Result<()> {
    let case = Case::new(workload, Size::Usual)?;
    let steps = case.count_steps(options)?;
    let millions = steps / 1_000_000;
    report::heading(&format!("{}, {millions} million steps", workload.name()));
    if let Some((cell, value)) = workload.result {
        let printing = case
            .debugger(options)
            .doing(["continue", &format!("print {cell}")]);
        let output = printing.measure()?.output;
        ensure(
            output.ends_with(&format!(" {value}\n")),
            format!("wrong result: {output}"),
        )?;
    }

    let usual = rows::of(options, workload, &case, steps)?;
    let runs = measure_rows(options.runs, &usual)?;
    check_output(workload, &runs[0])?;
    beside_lua(options, workload, &case)?;
    if let Some(reference) = &workload.reference {
        beside_reference(options, workload, reference, runs[0].total().ours, steps)?;
    }
    if options.tenfold {
        let case = Case::new(workload, Size::Tenfold)?;
        let more_steps = case.count_steps(options)?;
        let larger = rows::of(options, workload, &case, more_steps)?;
        growth::measure(&usual, &runs, &larger, more_steps as f64 / steps as f64)?;
    }
    Ok(())
}

/// Times the rows in turns, and prints each beside its target.
pub fn measure_rows(rounds: usize, rows: &[Row]) -> Result<Vec<Runs>> {
    let all = run_all(rounds, rows.iter().map(|row| &row.job))?;
    for (row, runs) in zip(rows, &all) {
        row.check(runs.first())?;
        let timing = runs.best(row.seconds);
        let Some((peer, limit)) = row.target else {
            report::figure(&row.what, timing, "");
            continue;
        };
        let index = rows.iter().position(|row| row.what == peer).ok_or(peer)?;
        report::ratio(&row.what, timing, (peer, all[index].total().ours), limit);
    }
    Ok(all)
}

fn check_output(workload: &Workload, runs: &Runs) -> Result<()> {
    let output = &runs.first().output;
    let is_right = workload
        .file("out")
        .is_none_or(|expected| expected == *output);
    ensure(is_right, format!("{} printed {output:?}", workload.name()))
}

fn beside_lua(options: &Options, workload: &Workload, case: &Case) -> Result<()> {
    if workload.file("lua").is_none() {
        return Ok(());
    }
    let script = format!("{}.lua", workload.name());
    let lua = Job::new(vec![options.lua.clone()], &[&script], &case.input);
    let luajit = Job::new(
        vec![options.luajit.clone()],
        &["-joff", &script],
        &case.input,
    );
    let [ours, lua, luajit] = run_jobs(
        options.runs,
        [&case.run(options).ours_only(), &lua, &luajit],
    )?;
    for (peer, runs) in [("`luajit -joff`", luajit), ("Lua 5.4", lua)] {
        check_output(workload, &runs)?;
        report::ratio(rows::RUN, ours.total(), (peer, runs.total().ours), 1.0);
    }
    Ok(())
}

fn beside_reference(
    options: &Options,
    workload: &Workload,
    reference: &Reference,
    our_seconds: f64,
    steps: u64,
) -> Result<()> {
    let row = |what, seconds: f64| {
        let ratio = seconds / our_seconds;
        let least = reference.speed_up;
        let beside = format!("{ratio:.1}× `run`");
        report::target(
            what,
            time(seconds),
            &beside,
            &format!("at least {least}×"),
            ratio >= least,
        );
    };
    let Some(path) = options.reference(workload.machine()) else {
        row("The reference, as recorded", reference.seconds);
        return Ok(());
    };
    let mut case = Case::new(workload, Size::Usual)?;
    let mut arguments = vec![workload.program];
    match reference.run {
        ReferenceRun::Same => {}
        ReferenceRun::ShortInput(short) => case.input = short.into(),
        ReferenceRun::Script(script) => arguments = vec![script],
        ReferenceRun::FirstRelease => arguments.insert(0, "run"),
    }
    let theirs = Job::new(vec![path], &arguments, &case.input).measure()?;
    if workload.file("out").is_some() {
        let ours = case.run(options).measure()?;
        ensure(
            theirs.output == ours.output,
            format!("the reference printed {:?}", theirs.output),
        )?;
    }
    let their_steps = case.count_steps(options)?;
    let what = if their_steps == steps {
        "The reference"
    } else {
        "The reference, scaled from a shorter input"
    };
    row(what, theirs.seconds * steps as f64 / their_steps as f64);
    Ok(())
}
