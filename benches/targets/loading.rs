//! Loading long programs.

use std::io::{BufWriter, Write};

use tempfile::NamedTempFile;

use crate::process::{Job, best_of};
use crate::report::{self, time};
use crate::{Options, Result, ensure, workloads};

const LINES: usize = 100_000;
/// tvm's seconds and megabytes for that many lines, on a 2-core AMD EPYC.
const TVM_AS_RECORDED: (f64, f64) = (1.3, 191.0);

pub fn measure(options: &Options) -> Result<()> {
    report::heading("Loading");
    let (short, long) = (program(LINES)?, program(10 * LINES)?);
    let (short, long) = (
        short.path().to_string_lossy(),
        long.path().to_string_lossy(),
    );
    let run = |path: &str| Job::new(&options.tdbg, &["run", path], "");
    let debug = Job::new(&options.tdbg, &[&short, "--batch"], "").doing(["step"]);
    let [ours, debugging] = best_of(options.runs, [&run(&short), &debug])?;
    let longer = run(&long).measure()?;
    ensure(
        ours.output == "1" && longer.output == "1",
        "a long program printed the wrong thing",
    )?;

    let (peer, (seconds, mb)) = match options.reference("tcode") {
        Some(tvm) => (
            "tvm",
            Job::new(tvm, &[&short], "")
                .measure()
                .map(|tvm| (tvm.seconds, tvm.peak_mb))?,
        ),
        None => ("tvm as recorded", TVM_AS_RECORDED),
    };
    for (what, measured) in [
        ("`run`, 100,000 lines", &ours),
        ("The debugger, 100,000 lines", &debugging),
    ] {
        let figures = format!("{}, {:.0} MB", time(measured.seconds), measured.peak_mb);
        let is_met = measured.seconds < seconds && measured.peak_mb < mb;
        report::target(
            what,
            &figures,
            &format!("{peer}: {}, {mb:.0} MB", time(seconds)),
            "less",
            is_met,
        );
    }
    let growth = [longer.seconds / ours.seconds, longer.peak_mb / ours.peak_mb];
    report::target(
        "`run`, 1,000,000 lines",
        &format!("{}, {:.0} MB", time(longer.seconds), longer.peak_mb),
        &format!("{:.1}× and {:.1}× the shorter", growth[0], growth[1]),
        "12×",
        growth.iter().all(|&ratio| ratio <= 12.0),
    );
    Ok(())
}

/// Copies of a workload's function, and a `main` that prints 1.
fn program(lines: usize) -> Result<NamedTempFile> {
    let workload = std::fs::read_to_string(workloads::folder().join("tcode-matmul.t"))?;
    let (function, _) = workload
        .split_once("function main")
        .ok_or("the workload has no main")?;
    let file = NamedTempFile::with_suffix(".t")?;
    let mut writer = BufWriter::new(file.reopen()?);
    for copy in 0..lines.div_ceil(function.lines().count()) {
        writer.write_all(
            function
                .replace("multiply", &format!("multiply{copy}"))
                .as_bytes(),
        )?;
    }
    writer.write_all(b"function main\n  %1 = 1\n  writei %1\n  return\nendfunction\n")?;
    writer.flush()?;
    Ok(file)
}
