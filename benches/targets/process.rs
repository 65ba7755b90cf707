//! Runs a command and measures it.

use std::io::{BufRead, BufReader, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::{Result, ensure, workloads};

/// A command with its input. It runs in the folder of the workloads.
#[derive(Clone)]
pub struct Job {
    /// The program, and after it the baseline if the program is tdbg and there is one.
    pub builds: Vec<PathBuf>,
    arguments: Vec<String>,
    input: String,
}

#[derive(Default)]
pub struct Measured {
    pub seconds: f64,
    pub peak_mb: f64,
    pub output: String,
    /// Each `step N ...` line, with which the debugger ends a move.
    pub arrivals: Vec<Arrival>,
}

pub struct Arrival {
    pub step: u64,
    /// Since the process began.
    pub seconds: f64,
}

impl Job {
    pub fn new(builds: Vec<PathBuf>, arguments: &[&str], input: &str) -> Self {
        Self {
            builds,
            arguments: Vec::new(),
            input: input.into(),
        }
        .with(arguments)
    }

    /// The same job with more arguments.
    pub fn with(&self, arguments: &[&str]) -> Self {
        let mut job = self.clone();
        job.arguments
            .extend(arguments.iter().map(ToString::to_string));
        job
    }

    /// For what the baseline cannot do, or need not be timed on.
    pub fn ours_only(mut self) -> Self {
        self.builds.truncate(1);
        self
    }

    /// The same job with more debugger commands.
    pub fn doing<const N: usize>(&self, commands: [&str; N]) -> Self {
        self.with(commands.map(|command| ["-e", command]).as_flattened())
    }

    pub fn measure(&self) -> Result<Measured> {
        self.measure_with(&self.builds[0])
    }

    pub fn measure_with(&self, program: &Path) -> Result<Measured> {
        let mut input = tempfile::tempfile()?;
        input.write_all(self.input.as_bytes())?;
        input.rewind()?;
        let mut errors = tempfile::tempfile()?;
        let mut command = Command::new(program);
        command
            .args(&self.arguments)
            .current_dir(workloads::folder())
            .stdin(input)
            .stdout(Stdio::piped())
            .stderr(errors.try_clone()?);

        let started = Instant::now();
        let mut child = command
            .spawn()
            .map_err(|error| format!("{}: {error}", program.display()))?;
        let mut reader = BufReader::new(child.stdout.take().ok_or("no pipe")?);
        let mut run = Measured::default();
        while let length @ 1.. = reader.read_line(&mut run.output)? {
            if let Some(step) = step_in(&run.output[run.output.len() - length..]) {
                run.arrivals.push(Arrival {
                    step,
                    seconds: started.elapsed().as_secs_f64(),
                });
            }
        }
        let ended = child.wait4()?;
        run.seconds = started.elapsed().as_secs_f64();
        run.peak_mb = ended.rusage.maxrss as f64 / f64::from(1 << 20);
        errors.rewind()?;
        let errors = std::io::read_to_string(errors)?;
        ensure(
            ended.status.success(),
            format!("{command:?} ended with {}: {errors}", ended.status),
        )?;
        Ok(run)
    }
}

fn step_in(line: &str) -> Option<u64> {
    line.strip_prefix("step ")?
        .split([' ', ','])
        .next()?
        .parse()
        .ok()
}

impl Measured {
    pub fn last_step(&self) -> Result<u64> {
        Ok(self
            .arrivals
            .last()
            .ok_or("the debugger did not move")?
            .step)
    }

    /// The seconds that each move took, from the second on.
    pub fn moves(&self) -> Vec<f64> {
        self.arrivals
            .windows(2)
            .map(|pair| pair[1].seconds - pair[0].seconds)
            .collect()
    }
}
