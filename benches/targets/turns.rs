//! Repeated measurements of our build and, with `--baseline`, of another build beside it.

use std::iter::zip;
use std::path::{Path, PathBuf};

use crate::Result;
use crate::process::{Job, Measured};
use crate::report::Timing;

/// The results of measuring one thing several times: ours, and then the baseline's.
#[derive(Default)]
pub struct Runs<T = Measured>([Vec<T>; 2]);

/// Runs each job `rounds` times. The jobs and the builds take turns, so that a busy spell slows
/// them alike.
pub fn run_jobs<const N: usize>(rounds: usize, jobs: [&Job; N]) -> Result<[Runs; N]> {
    let mut all = jobs.map(|_| Runs::default());
    for _ in 0..rounds.max(1) {
        for (job, runs) in zip(jobs, &mut all) {
            runs.add(&job.builds, |program| job.measure_with(program))?;
        }
    }
    Ok(all)
}

impl<T> Runs<T> {
    /// Measures each build once.
    pub fn add(&mut self, builds: &[PathBuf], measure: impl Fn(&Path) -> Result<T>) -> Result<()> {
        for (program, runs) in zip(builds, &mut self.0) {
            runs.push(measure(program)?);
        }
        Ok(())
    }

    /// Our first run, for what is the same in all of them.
    pub fn first(&self) -> &T {
        &self.0[0][0]
    }

    pub fn best(&self, seconds: impl Fn(&T) -> f64) -> Timing {
        let [ours, baseline] = self
            .0
            .each_ref()
            .map(|runs| runs.iter().map(&seconds).reduce(f64::min));
        Timing {
            ours: ours.unwrap_or(f64::NAN),
            baseline,
        }
    }
}

impl Runs {
    /// From the start of the process to its end.
    pub fn total(&self) -> Timing {
        self.best(|run| run.seconds)
    }
}
