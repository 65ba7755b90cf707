//! `why` in a state of hundreds of megabytes, where each snapshot is slow to take and to restore.

use crate::rows::{RUN, Row};
use crate::{Options, Result, forward, growth, report};

const PROGRAM: &str = "tsir-regions.tsir";
/// TSIR's heap has no room for ten times as many, so the second size is a tenth.
const REGIONS: u64 = 3_000_000;

pub fn measure(options: &Options) -> Result<()> {
    let rows = |regions: u64| {
        let input = regions.to_string();
        let why = options
            .debugger(PROGRAM, &input)
            .ours_only()
            .doing(["continue", "why output 0"]);
        [
            Row::new(RUN, options.run(PROGRAM, &input)),
            Row::new("`why output 0` at the end", why)
                .after_the_run()
                .within(5.0, RUN),
        ]
    };
    report::heading("3 million heap regions");
    forward::measure_rows(options.runs.min(2), &rows(REGIONS))?;
    report::heading("300,000 heap regions");
    let smaller = rows(REGIONS / 10);
    let runs = forward::measure_rows(options.runs, &smaller)?;
    growth::measure(&smaller, &runs, &rows(REGIONS), 10.0)
}
