//! Going back in a run of 1.6 billion steps, whose 200,000-word array never stops changing.

use crate::process::{Job, Measured};
use crate::report::{self, time};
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

pub fn measure(options: &Options) -> Result<()> {
    report::heading("A run of 1.6 billion steps");
    let run = (
        "`run`",
        Job::new(&options.tdbg, &["run", PROGRAM], ROUNDS)
            .measure()?
            .seconds,
    );

    let usual = Tour::take(options.debugger(PROGRAM, ROUNDS))?;
    report::ratio("`continue`", usual.measured.arrivals[0].seconds, run, 1.2);
    report::ratio(
        &format!("`goto`, the worst of {PLACES} places"),
        usual.worst_goto,
        run,
        0.02,
    );
    let is_met = usual.worst_step_back < FRAME_SECONDS;
    report::target(
        "One step back, the worst of them",
        &time(usual.worst_step_back),
        "",
        "16 ms",
        is_met,
    );
    report::ratio("1,000 steps back in a row", usual.in_a_row, run, 1.0);
    let peak = usual.measured.peak_mb;
    report::target(
        "Peak memory",
        &format!("{peak:.0} MB"),
        "",
        "320 MB",
        peak < 320.0,
    );

    let sanitized = Tour::take(Job::new(&options.tdbg, &[PROGRAM, "--batch"], ROUNDS))?;
    report::figure(
        "The worst `goto`, step back and memory, with the sanitizer",
        &sanitized.summary(),
        "",
    );
    let small = Tour::take(
        options
            .debugger(PROGRAM, ROUNDS)
            .with(&["--history-mb", "16"]),
    )?;
    ensure(
        small.measured.output == usual.measured.output,
        "a small history showed other values",
    )?;
    report::figure(
        "The same with `--history-mb 16`, without it",
        &small.summary(),
        "the same values",
    );
    Ok(())
}

/// Runs to the end, jumps to places all over the run running on and stepping back at each, and then keeps stepping back.
struct Tour {
    measured: Measured,
    worst_goto: f64,
    worst_step_back: f64,
    in_a_row: f64,
}

impl Tour {
    fn summary(&self) -> String {
        format!(
            "{}, {}, {:.0} MB",
            time(self.worst_goto),
            time(self.worst_step_back),
            self.measured.peak_mb
        )
    }

    fn take(debugger: Job) -> Result<Self> {
        // Steps of the golden ratio spread evenly, and each is far from the one before.
        let place = |index: u64| index * (STEPS as f64 * 0.618_033_988_7) as u64 % STEPS;
        let visit = |place| {
            [
                format!("goto {place}"),
                format!("step {ONWARD}"),
                "reverse-step".into(),
                "print i".into(),
                "print j".into(),
            ]
        };
        let job = debugger
            .doing(["continue"])
            .doing((1..=PLACES).map(place).flat_map(visit));
        let measured = job.doing(["reverse-step"; STEPS_IN_A_ROW]).measure()?;

        let expected = place(PLACES) + ONWARD - 1 - STEPS_IN_A_ROW as u64;
        ensure(
            measured.last_step()? == expected,
            "the tour ended at the wrong step",
        )?;
        let moves = measured.moves();
        let (visits, in_a_row) = moves.split_at(3 * PLACES as usize);
        let worst = |first| {
            visits
                .iter()
                .copied()
                .skip(first)
                .step_by(3)
                .fold(0.0, f64::max)
        };
        Ok(Self {
            worst_goto: worst(0),
            worst_step_back: worst(2),
            in_a_row: in_a_row.iter().sum(),
            measured,
        })
    }
}
