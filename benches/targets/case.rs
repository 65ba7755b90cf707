//! A workload at one of its two sizes.

use std::fs;
use std::path::{Path, PathBuf};

use crate::process::Job;
use crate::workloads::{self, Larger, Workload};
use crate::{Options, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Usual,
    /// About ten times as many steps.
    Tenfold,
}

pub struct Case {
    pub program: String,
    pub input: String,
}

impl Case {
    pub fn new(workload: &Workload, size: Size) -> Result<Self> {
        let mut case = Self {
            program: workload.program.into(),
            input: workload.file("in").unwrap_or_default(),
        };
        match (size, &workload.larger) {
            (Size::Usual, _) => {}
            (Size::Tenfold, &Larger::Input(input)) => case.input = input.into(),
            (Size::Tenfold, &Larger::Text(old, new)) => {
                let copy = scratch(workload.program);
                copy_replacing(&workloads::folder().join(workload.program), &copy, old, new)?;
                case.program = copy.to_string_lossy().into();
            }
        }
        Ok(case)
    }

    pub fn run(&self, options: &Options) -> Job {
        options.run(&self.program, &self.input)
    }

    pub fn debugger(&self, options: &Options) -> Job {
        options.debugger(&self.program, &self.input)
    }

    pub fn count_steps(&self, options: &Options) -> Result<u64> {
        self.debugger(options)
            .doing(["continue"])
            .measure()?
            .last_step()
    }
}

/// A path for a file that the benchmark makes.
pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// Copies a file, or the files of a folder.
fn copy_replacing(from: &Path, to: &Path, old: &str, new: &str) -> Result<()> {
    if from.is_file() {
        return Ok(fs::write(to, fs::read_to_string(from)?.replace(old, new))?);
    }
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let name = entry?.file_name();
        copy_replacing(&from.join(&name), &to.join(&name), old, new)?;
    }
    Ok(())
}
