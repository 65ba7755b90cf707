//! Loading long programs.

use std::io::Write;

use tempfile::NamedTempFile;

use crate::process::{Job, Measured};
use crate::report::{self, time};
use crate::turns::{Runs, run_jobs};
use crate::{Options, Result, ensure, workloads};

const LINES: usize = 100_000;
/// tvm's seconds and megabytes for that many lines, on a 2-core AMD EPYC.
const TVM_AS_RECORDED: (f64, f64) = (1.3, 191.0);

pub fn measure(options: &Options) -> Result<()> {
    report::heading("Loading");
    let short_file = program(LINES)?;
    let long_file = program(10 * LINES)?;
    let short = short_file.path().to_string_lossy();
    let long = long_file.path().to_string_lossy();

    let debug = Job::new(options.builds(), &[&short, "--batch"], "").doing(["step"]);
    let [ours, debugging] = run_jobs(options.runs, [&options.run(&short, ""), &debug])?;
    let [longer] = run_jobs(options.slow_rounds(), [&options.run(&long, "")])?;
    ensure(
        ours.first().output == "1" && longer.first().output == "1",
        "a long program printed the wrong thing",
    )?;

    let mut peer = "tvm as recorded";
    let (mut seconds, mut mb) = TVM_AS_RECORDED;
    if let Some(tvm) = options.reference("tcode") {
        peer = "tvm";
        Measured {
            seconds,
            peak_mb: mb,
            ..
        } = Job::new(vec![tvm], &[&short], "").measure()?;
    }
    let figures = |runs: &Runs| format!("{}, {:.0} MB", runs.total(), runs.first().peak_mb);
    for (what, runs) in [
        ("`run`, 100,000 lines", &ours),
        ("The debugger, 100,000 lines", &debugging),
    ] {
        let is_met = runs.total().ours < seconds && runs.first().peak_mb < mb;
        report::target(
            what,
            figures(runs),
            &format!("{peer}: {}, {mb:.0} MB", time(seconds)),
            "less",
            is_met,
        );
    }
    let slower = longer.total().ours / ours.total().ours;
    let larger = longer.first().peak_mb / ours.first().peak_mb;
    report::target(
        "`run`, 1,000,000 lines",
        figures(&longer),
        &format!("{slower:.1}× and {larger:.1}× the shorter"),
        "12×",
        slower.max(larger) <= 12.0,
    );
    Ok(())
}

/// Copies of a workload's function, and a `main` that prints 1.
fn program(lines: usize) -> Result<NamedTempFile> {
    let workload = std::fs::read_to_string(workloads::folder().join("tcode-matmul.t"))?;
    let (function, _) = workload
        .split_once("function main")
        .ok_or("the workload has no main")?;
    let mut file = NamedTempFile::with_suffix(".t")?;
    for copy in 0..lines.div_ceil(function.lines().count()) {
        let renamed = function.replace("multiply", &format!("multiply{copy}"));
        file.write_all(renamed.as_bytes())?;
    }
    file.write_all(b"function main\n  %1 = 1\n  writei %1\n  return\nendfunction\n")?;
    Ok(file)
}
