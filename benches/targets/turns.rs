//! Repeated measurements of our build and, with `--baseline`, of another build beside it.

use std::iter::zip;

use crate::Result;
use crate::process::{Job, Measured};
use crate::report::Timing;

/// The results of measuring one thing several times: ours, and then the baseline's.
#[derive(Default)]
pub struct Runs([Vec<Measured>; 2]);

/// A baseline that takes this many times as long as ours is not timed again.
const FAR_BEHIND: f64 = 3.0;

/// Runs each job `rounds` times. The jobs and the builds take turns, so that a busy spell slows
/// them alike.
pub fn run_all<'a>(
    rounds: usize,
    jobs: impl Iterator<Item = &'a Job> + Clone,
) -> Result<Vec<Runs>> {
    let mut all: Vec<Runs> = jobs.clone().map(|_| Runs::default()).collect();
    for _ in 0..rounds.max(1) {
        for (job, runs) in zip(jobs.clone(), &mut all) {
            let Timing { ours, baseline } = runs.total();
            let is_decided = baseline.is_some_and(|baseline| baseline > FAR_BEHIND * ours);
            let builds = if is_decided {
                &job.builds[..1]
            } else {
                &job.builds
            };
            for (program, results) in zip(builds, &mut runs.0) {
                results.push(job.measure_with(program)?);
            }
        }
    }
    Ok(all)
}

pub fn run_jobs<const N: usize>(rounds: usize, jobs: [&Job; N]) -> Result<[Runs; N]> {
    let mut all = run_all(rounds, jobs.into_iter())?.into_iter();
    Ok(jobs.map(|_| all.next().unwrap_or_default()))
}

impl Runs {
    /// Our first run, for what is the same in all of them.
    pub fn first(&self) -> &Measured {
        &self.0[0][0]
    }

    pub fn best(&self, seconds: impl Fn(&Measured) -> f64) -> Timing {
        let [ours, baseline] = self
            .0
            .each_ref()
            .map(|runs| runs.iter().map(&seconds).reduce(f64::min));
        Timing {
            ours: ours.unwrap_or(f64::NAN),
            baseline,
        }
    }

    /// From the start of the process to its end.
    pub fn total(&self) -> Timing {
        self.best(|run| run.seconds)
    }
}
