//! Going back in a run of 1.6 billion steps, whose 200,000-word array never stops changing.

use crate::process::Job;
use crate::report::{self, Timing};
use crate::turns::{Runs, run_jobs};
use crate::{Options, Result, ensure};

const PROGRAM: &str = "tcode-sieve.t";
const ROUNDS: &str = "300";
/// A little under the length of the run.
const STEPS: u64 = 1_600_000_000;
const PLACES: u64 = 60;
/// A jump leaves snapshots just before its goal, so a step back is at its slowest after running on.
const ONWARD: u64 = 10_000_000;
const STEPS_IN_A_ROW: usize = 1000;
const FRAME_SECONDS: f64 = 0.016;

/// Of the three moves at each place, the jump there and the step back.
const GOTO: usize = 0;
const STEP_BACK: usize = 2;
const MOVES_AT_PLACES: usize = 3 * PLACES as usize;

pub fn measure(options: &Options) -> Result<()> {
    report::heading("A run of 1.6 billion steps");
    let debugger = options.debugger(PROGRAM, ROUNDS);
    let jobs = [
        &options.run(PROGRAM, ROUNDS),
        &tour(debugger.clone()),
        &tour(Job::new(options.builds(), &[PROGRAM, "--batch"], ROUNDS)),
        &tour(debugger.with(&["--history-mb", "16"])),
    ];
    let [run, usual, sanitized, small] = run_jobs(options.slow_rounds(), jobs)?;
    let end = place(PLACES) + ONWARD - 1 - STEPS_IN_A_ROW as u64;
    for runs in [&usual, &sanitized, &small] {
        ensure(
            runs.first().last_step()? == end,
            "the tour ended at the wrong step",
        )?;
    }
    ensure(
        small.first().output == usual.first().output,
        "a small history showed other values",
    )?;

    let run = ("`run`", run.total().ours);
    report::ratio(
        "`continue`",
        usual.best(|tour| tour.arrivals[0].seconds),
        run,
        1.2,
    );
    report::ratio(
        &format!("`goto`, the worst of {PLACES} places"),
        worst(&usual, GOTO),
        run,
        0.02,
    );
    let step_back = worst(&usual, STEP_BACK);
    let is_met = step_back.ours < FRAME_SECONDS;
    report::target(
        "One step back, the worst of them",
        step_back,
        "",
        "16 ms",
        is_met,
    );
    let in_a_row = usual.best(|tour| tour.moves()[MOVES_AT_PLACES..].iter().sum());
    report::ratio("1,000 steps back in a row", in_a_row, run, 1.0);
    let peak = usual.first().peak_mb;
    report::target(
        "Peak memory",
        format!("{peak:.0} MB"),
        "",
        "320 MB",
        peak < 320.0,
    );
    report::figure(
        "The worst `goto`, step back and memory, with the sanitizer",
        summary(&sanitized),
        "",
    );
    report::figure(
        "The same with `--history-mb 16`, without it",
        summary(&small),
        "the same values",
    );
    Ok(())
}

/// Runs to the end, then visits places all over the run, and at last keeps stepping back.
/// A visit is three moves: jump there, run on, step back.
fn tour(debugger: Job) -> Job {
    let mut job = debugger.doing(["continue"]);
    for index in 1..=PLACES {
        let jump = format!("goto {}", place(index));
        let run_on = format!("step {ONWARD}");
        job = job.doing([&jump, &run_on, "reverse-step", "print i", "print j"]);
    }
    job.doing(["reverse-step"; STEPS_IN_A_ROW])
}

/// Multiples of the golden ratio spread evenly over the run, and each is far from the one before.
fn place(index: u64) -> u64 {
    index * (STEPS as f64 * 0.618_033_988_7) as u64 % STEPS
}

/// The slowest of the visits' moves of one kind: [`GOTO`] or [`STEP_BACK`].
fn worst(tours: &Runs, kind: usize) -> Timing {
    tours.best(|tour| {
        let moves = tour.moves();
        let visits = moves[..MOVES_AT_PLACES].chunks(3);
        visits.map(|visit| visit[kind]).fold(0.0, f64::max)
    })
}

fn summary(tours: &Runs) -> String {
    format!(
        "{}, {}, {:.0} MB",
        worst(tours, GOTO),
        worst(tours, STEP_BACK),
        tours.first().peak_mb
    )
}
