//! What is timed on every workload: the ways to run it, to stop it and to ask about it, each beside a plainer one.

use crate::case::Case;
use crate::process::{Job, Measured};
use crate::workloads::{WATCH_FROM, Workload};
use crate::{Options, Result, ensure};

/// An idle breakpoint or watch may stop the run this near to either end.
const MARGIN: u64 = 100;

pub const RUN: &str = "`run`";
const CONTINUE: &str = "`continue`";
const SANITIZED: &str = "`continue` with the sanitizer";

pub struct Row {
    pub what: String,
    pub job: Job,
    /// The part of the job that counts.
    pub seconds: fn(&Measured) -> f64,
    /// An earlier row, and how many times as long as that this one may take.
    pub target: Option<(&'static str, f64)>,
    /// The step at which the job must end, if it is the debugger's.
    end: Option<u64>,
}

impl Row {
    pub fn new(what: impl Into<String>, job: Job) -> Self {
        Self {
            what: what.into(),
            job,
            seconds: |run| run.seconds,
            target: None,
            end: None,
        }
    }

    pub fn within(mut self, limit: f64, peer: &'static str) -> Self {
        self.target = Some((peer, limit));
        self
    }

    /// Only what comes after the job's last move but one counts.
    fn back_to_start(mut self) -> Self {
        self.seconds = |run| run.moves().last().copied().unwrap_or(f64::NAN);
        self.ending_at(0)
    }

    /// Only what comes after the job's first move counts.
    pub fn after_the_run(mut self) -> Self {
        self.seconds = |run| run.seconds - run.arrivals.first().map_or(0.0, |end| end.seconds);
        self
    }

    fn ending_at(mut self, step: u64) -> Self {
        self.end = Some(step);
        self
    }

    pub fn check(&self, run: &Measured) -> Result<()> {
        let Some(end) = self.end else { return Ok(()) };
        let complaint = format!("{} stopped early: {}", self.what, run.output);
        ensure(run.last_step()?.abs_diff(end) <= MARGIN, complaint)
    }
}

/// The first is [`RUN`]. `steps` is the length of the case's run.
pub fn of(options: &Options, workload: &Workload, case: &Case, steps: u64) -> Result<Vec<Row>> {
    let run = case.run(options);
    let debugger = case.debugger(options);
    let sanitizing = Job::new(options.builds(), &[&case.program, "--batch"], &case.input);
    let start = format!("goto {WATCH_FROM}");
    let past_start = format!("goto {MARGIN}");
    let near_end = format!("goto {}", steps - MARGIN);
    let forwards = |what: &str, debugger: &Job, stop: &str| {
        Row::new(
            what,
            debugger.doing([&start, stop, &past_start, "continue"]),
        )
        .ending_at(steps)
    };
    let backwards = |what: &str, stop: &str| {
        Row::new(
            what,
            debugger.doing([&start, stop, &near_end, "reverse-continue"]),
        )
        .back_to_start()
    };
    let idle_break = format!("break {}", workload.idle_break);
    let idle_watch = format!("watch {}", workload.idle_watch);
    let inner_break = format!("break {}", workload.inner_break);
    let why = match run.measure()?.output.len() {
        0 => format!("why {}", workload.result.map_or("", |(cell, _)| cell)),
        bytes => format!("why output {}", bytes.saturating_sub(2)),
    };

    let mut rows = vec![
        Row::new(RUN, run.clone()),
        Row::new(CONTINUE, debugger.doing(["continue"]))
            .ending_at(steps)
            .within(1.2, RUN),
        forwards("`continue` with a breakpoint", &debugger, &idle_break).within(1.2, RUN),
        forwards("`continue` with a watch", &debugger, &idle_watch).within(3.0, RUN),
        backwards("`reverse-continue` with a watch", &idle_watch).within(3.0, RUN),
        Row::new("`run --sanitize`", run.with(&["--sanitize"])).within(5.0, RUN),
        Row::new("`run --profile`", run.with(&["--profile"])).within(2.0, RUN),
        Row::new(
            format!("`{why}` at the end"),
            debugger.doing(["continue", &why]),
        )
        .after_the_run()
        .within(3.0, RUN),
        forwards(&format!("`{inner_break}`"), &debugger, &inner_break).within(3.0, CONTINUE),
        backwards("The same, backwards", &inner_break).within(3.0, CONTINUE),
        Row::new(SANITIZED, sanitizing.doing(["continue"])).ending_at(steps),
        forwards("The same with that breakpoint", &sanitizing, &inner_break).within(3.0, SANITIZED),
    ];
    for watch in workload.other_watches {
        rows.push(forwards(&format!("`{watch}`"), &debugger, watch).within(3.0, CONTINUE));
    }
    Ok(rows)
}
