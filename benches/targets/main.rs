//! Measures tdbg against its targets: `cargo bench`, or `cargo bench -- --help` for the choices.
//!
//! It times the real command from outside, and fails only if an answer is wrong.

mod case;
mod comparing;
mod drawing;
mod forward;
mod growth;
mod loading;
mod long_run;
mod process;
mod regions;
mod report;
mod rows;
mod turns;
mod workloads;

use std::path::PathBuf;

use clap::Parser;

use self::process::Job;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
struct Options {
    /// Measure only the parts whose name contains one of these: a workload, regions, diff,
    /// long-run, loading, drawing
    filters: Vec<String>,
    /// A machine's reference to run as well, such as tcode=/usr/local/bin/tvm; repeatable
    #[arg(long, value_name = "MACHINE=PATH", value_parser = machine_and_path)]
    reference: Vec<(String, PathBuf)>,
    /// The best of this many runs counts
    #[arg(long, default_value_t = 5)]
    runs: usize,
    #[arg(long, default_value = "lua5.4")]
    lua: PathBuf,
    #[arg(long, default_value = "luajit")]
    luajit: PathBuf,
    /// Also measure each row of a workload on a run ten times as long
    #[arg(long)]
    tenfold: bool,
    /// Another build to measure, by its absolute path
    #[arg(long, default_value = env!("CARGO_BIN_EXE_tdbg"))]
    tdbg: PathBuf,
    /// A build to time in turn with ours on every row, by its absolute path
    #[arg(long, value_name = "PATH")]
    baseline: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    let options = Options::parse();
    for workload in workloads::ALL {
        if options.wants(workload.name()) {
            forward::measure(&options, workload)?;
        }
    }
    if options.wants("regions") {
        regions::measure(&options)?;
    }
    if options.wants("diff") {
        comparing::measure(&options)?;
    }
    if options.wants("long-run") {
        long_run::measure(&options)?;
    }
    if options.wants("loading") {
        loading::measure(&options)?;
    }
    if options.wants("drawing") {
        drawing::measure(&options)?;
    }
    Ok(())
}

fn machine_and_path(text: &str) -> std::result::Result<(String, PathBuf), String> {
    let (machine, path) = text.split_once('=').ok_or("expected MACHINE=PATH")?;
    Ok((
        machine.into(),
        std::fs::canonicalize(path).map_err(|error| error.to_string())?,
    ))
}

impl Options {
    fn wants(&self, part: &str) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| part.contains(filter))
    }

    fn reference(&self, machine: &str) -> Option<PathBuf> {
        Some(
            self.reference
                .iter()
                .find(|(name, _)| name == machine)?
                .1
                .clone(),
        )
    }

    /// Rounds for a measurement so slow that it is repeated only to compare two builds.
    fn slow_rounds(&self) -> usize {
        if self.baseline.is_some() {
            self.runs
        } else {
            1
        }
    }

    fn builds(&self) -> Vec<PathBuf> {
        [&self.tdbg]
            .into_iter()
            .chain(&self.baseline)
            .cloned()
            .collect()
    }

    fn run(&self, program: &str, input: &str) -> Job {
        Job::new(self.builds(), &["run", program], input)
    }

    /// The debugger, without the sanitizer.
    fn debugger(&self, program: &str, input: &str) -> Job {
        Job::new(self.builds(), &[program, "--batch", "--no-sanitize"], input)
    }
}

fn ensure(holds: bool, complaint: impl Into<String>) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(complaint.into().into())
    }
}
