//! Tests of the real binary.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod debugging;
mod diagnostics;
mod files;
mod findings;
mod hack;
mod ilvm;
mod manual;
mod pasm;
mod running;
mod sessions;
mod syntax;
mod testing;
mod translating;
mod tsir;

use std::process::{Command, Output};

struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl From<Output> for Ran {
    fn from(done: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: done.status.code().unwrap(),
            stdout: text(&done.stdout),
            stderr: text(&done.stderr),
        }
    }
}

impl Ran {
    /// The status, and the line and kind of each place in `--format short` that is not part of a call stack.
    fn places(&self) -> (i32, Vec<String>) {
        let place = |line: &str| match line.splitn(5, ':').collect::<Vec<_>>()[..] {
            [_, _, _, " note", text] if text.starts_with(" in ") || text.starts_with(" …") => {
                None
            }
            [_, number, _, kind, _] => Some(format!("{number}{kind}")),
            _ => Some(line.to_owned()),
        };
        (self.status, self.stderr.lines().filter_map(place).collect())
    }
}

/// Runs tdbg in a folder that holds `files`.
fn tdbg(arguments: &[&str], files: &[(&str, &str)]) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    Command::new(env!("CARGO_BIN_EXE_tdbg"))
        .args(arguments)
        .current_dir(&folder)
        .output()
        .unwrap()
        .into()
}

/// The lines that `--batch` prints for some commands, separated by `;`, without those that only name a step.
fn answers(program: &str, commands: &str, files: &[(&str, &str)]) -> Vec<String> {
    let arguments = [program, "--batch"]
        .into_iter()
        .chain(commands.split(';').flat_map(|command| ["-e", command]));
    let ran = tdbg(&arguments.collect::<Vec<_>>(), files);
    assert_eq!(ran.status, 0, "{}", ran.stderr);
    ran.stdout
        .lines()
        .filter(|line| !line.starts_with("step "))
        .map(str::to_owned)
        .collect()
}

/// A program whose `main` has `body`, starting on line 2.
fn in_main(body: &str) -> String {
    format!("function main\n{body}\nreturn\nendfunction\n")
}
