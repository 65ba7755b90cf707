//! Repeated measurements of our build and, with `--baseline`, of another build beside it.

use std::fmt;
use std::path::Path;

use crate::process::{Job, Measured};
use crate::report::{time, times, verdict};
use crate::{Options, Result};

/// Ours may take this many times as long as the baseline.
const BASELINE_LIMIT: f64 = 1.05;

/// The results of measuring one thing several times.
pub struct Runs<T = Measured> {
    ours: Vec<T>,
    baseline: Vec<T>,
}

/// The best time of each build, in seconds.
#[derive(Clone, Copy)]
pub struct Timing {
    pub ours: f64,
    baseline: Option<f64>,
}

/// Runs each job `rounds` times. The jobs and the builds take turns, so that a busy spell slows them alike.
pub fn run_jobs<const N: usize>(
    options: &Options,
    rounds: usize,
    jobs: [&Job; N],
) -> Result<[Runs; N]> {
    take_turns(rounds, jobs, |job| job.builds(options), Job::measure_with)
}

/// Measures each case `rounds` times, with our program and with the baseline if `builds` gives one.
pub fn take_turns<'a, Case: Copy, T, const N: usize>(
    rounds: usize,
    cases: [Case; N],
    builds: impl Fn(Case) -> (&'a Path, Option<&'a Path>),
    measure: impl Fn(Case, &Path) -> Result<T>,
) -> Result<[Runs<T>; N]> {
    let mut all = cases.map(|_| Runs {
        ours: Vec::new(),
        baseline: Vec::new(),
    });
    for _ in 0..rounds.max(1) {
        for (&case, runs) in cases.iter().zip(&mut all) {
            let (ours, baseline) = builds(case);
            runs.ours.push(measure(case, ours)?);
            if let Some(baseline) = baseline {
                runs.baseline.push(measure(case, baseline)?);
            }
        }
    }
    Ok(all)
}

impl<T> Runs<T> {
    /// Our first run, for what is the same in all of them.
    pub fn first(&self) -> &T {
        &self.ours[0]
    }

    pub fn best(&self, seconds: impl Fn(&T) -> f64) -> Timing {
        let least = |runs: &[T]| runs.iter().map(&seconds).reduce(f64::min);
        Timing {
            ours: least(&self.ours).unwrap_or(f64::NAN),
            baseline: least(&self.baseline),
        }
    }
}

impl Runs {
    /// From the start of the process to its end.
    pub fn total(&self) -> Timing {
        self.best(|run| run.seconds)
    }
}

impl fmt::Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&time(self.ours))?;
        let Some(baseline) = self.baseline else {
            return Ok(());
        };
        let ratio = self.ours / baseline;
        let verdict = verdict(ratio <= BASELINE_LIMIT);
        let ratio = times(ratio, "baseline");
        write!(f, " ({ratio}; {BASELINE_LIMIT}×: {verdict})")
    }
}
