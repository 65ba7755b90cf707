//! Runs a command and measures it.

use std::io::{BufRead, BufReader, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use wait4::Wait4;

use crate::{Options, Result, workloads};

/// A command with its input. It runs in the folder of the workloads.
#[derive(Clone)]
pub struct Job {
    program: PathBuf,
    arguments: Vec<String>,
    input: String,
}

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
    pub fn new(program: impl AsRef<Path>, arguments: &[&str], input: &str) -> Self {
        Self {
            program: program.as_ref().into(),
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

    /// The same job with more debugger commands.
    pub fn doing<const N: usize>(&self, commands: [&str; N]) -> Self {
        self.with(commands.map(|command| ["-e", command]).as_flattened())
    }

    /// The program, and the baseline if the program is tdbg.
    pub fn builds<'a>(&'a self, options: &'a Options) -> (&'a Path, Option<&'a Path>) {
        let baseline = options.baseline.as_deref();
        (
            &self.program,
            baseline.filter(|_| self.program == options.tdbg),
        )
    }

    pub fn measure(&self) -> Result<Measured> {
        self.measure_with(&self.program)
    }

    pub fn measure_with(&self, program: &Path) -> Result<Measured> {
        let mut input = tempfile::tempfile()?;
        input.write_all(self.input.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(program);
        command
            .args(&self.arguments)
            .current_dir(workloads::folder())
            .stdin(input)
            .stdout(Stdio::piped());

        let started = Instant::now();
        let mut child = command
            .spawn()
            .map_err(|error| format!("{}: {error}", program.display()))?;
        let mut reader = BufReader::new(child.stdout.take().ok_or("no pipe")?);
        let mut output = String::new();
        let mut arrivals = Vec::new();
        while let length @ 1.. = reader.read_line(&mut output)? {
            let step = step_in(&output[output.len() - length..]);
            arrivals.extend(step.map(|step| Arrival {
                step,
                seconds: started.elapsed().as_secs_f64(),
            }));
        }
        let ended = child.wait4()?;
        let seconds = started.elapsed().as_secs_f64();
        if !ended.status.success() {
            return Err(format!("{command:?} ended with {}", ended.status).into());
        }
        Ok(Measured {
            seconds,
            peak_mb: ended.rusage.maxrss as f64 / f64::from(1 << 20),
            output,
            arrivals,
        })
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
