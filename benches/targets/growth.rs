//! Whether time and memory grow no faster than the job.

use std::iter::zip;

use crate::Result;
use crate::report::{self, time};
use crate::rows::Row;
use crate::turns::Runs;

/// What is allowed for noise, and for a larger state's fitting the caches less well.
const SLACK: f64 = 1.3;

/// Measures each of `larger` once, beside the `runs` of the same row among `usual`. Its job is `factor` times as long.
pub fn measure(usual: &[Row], runs: &[Runs], larger: &[Row], factor: f64) -> Result<()> {
    for ((row, runs), larger) in zip(zip(usual, runs), larger) {
        let run = larger.job.measure()?;
        larger.check(&run)?;
        let seconds = (larger.seconds)(&run);
        let slower = seconds / runs.best(row.seconds).ours;
        let peak_mb = runs.first().peak_mb;
        let limit = SLACK * factor;
        report::target(
            &format!("{}, {factor:.1} times as long", larger.what),
            format!("{}, {:.0} MB", time(seconds), run.peak_mb),
            &format!(
                "{slower:.1}× the time, and {:.1}× {peak_mb:.0} MB",
                run.peak_mb / peak_mb
            ),
            &format!("{limit:.0}×"),
            slower.max(run.peak_mb / peak_mb) <= limit,
        );
    }
    Ok(())
}
