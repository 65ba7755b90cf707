//! Tests of the real binary.

#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod absence;
mod against;
mod asl;
#[path = "../common/mod.rs"]
mod common;
mod comparing;
#[cfg(unix)]
mod compiling;
mod debugging;
mod diagnosing;
mod diagnostics;
mod discovery;
mod files;
mod findings;
mod habits;
mod hack;
mod ilvm;
mod jack;
mod manual;
mod pasm;
mod running;
mod sessions;
mod shells;
mod syntax;
mod testing;
mod translating;
mod tsir;
#[cfg(unix)]
mod writing;

use std::process::Command;

use self::common::{Folder, GCD, TDBG};

struct Ran {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Ran {
    #[track_caller]
    fn assert_fails(&self, message: &str) {
        self.stderr.assert_contains(message);
        assert_eq!(self.status, 1);
    }

    /// The stdout of a run that must have succeeded.
    #[track_caller]
    fn success(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    fn assert_prints(&self, status: i32, stdout: &str) {
        assert_eq!((self.status, &*self.stdout), (status, stdout));
    }

    #[track_caller]
    fn assert_reports(&self, status: i32, places: &[&str]) {
        assert_eq!(self.places(), places);
        assert_eq!(self.status, status);
    }

    /// The line and kind of each place in `--format short` that is not part of a call stack.
    fn places(&self) -> Vec<String> {
        let place = |line: &str| match line.splitn(5, ':').collect::<Vec<_>>()[..] {
            [_, _, _, " note", text] if text.starts_with(" in ") || text.starts_with(" …") => {
                None
            }
            [_, number, _, kind, _] => Some(format!("{number}{kind}")),
            _ => Some(line.to_owned()),
        };
        self.stderr.lines().filter_map(place).collect()
    }
}

/// Assertions that show the whole text when they fail.
trait Text: AsRef<str> {
    #[track_caller]
    fn assert_contains(&self, part: &str) {
        let text = self.as_ref();
        assert!(text.contains(part), "`{part}` is not in\n{text}");
    }

    #[track_caller]
    fn assert_starts_with(&self, start: &str) {
        let text = self.as_ref();
        assert!(text.starts_with(start), "{text}");
    }

    #[track_caller]
    fn assert_ends_with(&self, end: &str) {
        let text = self.as_ref();
        assert!(text.ends_with(end), "{text}");
    }
}

impl Text for str {}

impl Folder {
    fn run(&self, command: &mut Command) -> Ran {
        let done = command.current_dir(self.path("")).output().unwrap();
        Ran {
            status: done.status.code().unwrap(),
            stdout: String::from_utf8_lossy(&done.stdout).into(),
            stderr: String::from_utf8_lossy(&done.stderr).into(),
        }
    }

    /// The arguments are split and quoted as in a shell.
    fn tdbg(&self, arguments: &str) -> Ran {
        self.run(Command::new(TDBG).args(shlex::split(arguments).unwrap()))
    }

    /// Does debugger commands, separated by `;`, with no screen.
    fn batch(&self, arguments: &str, commands: &str) -> Ran {
        let options = commands.split(';').flat_map(|command| ["-e", command]);
        self.run(
            Command::new(TDBG)
                .args(arguments.split(' '))
                .arg("--batch")
                .args(options),
        )
    }

    /// Runs a shell's command line, in which `$0` is tdbg and the home is this folder.
    #[cfg(unix)]
    fn shell(&self, line: &str) -> Ran {
        self.run(
            Command::new("sh")
                .args(["-c", line, TDBG])
                .env("HOME", self.path("")),
        )
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }
}

/// Runs tdbg in a folder that holds `files`.
fn tdbg(arguments: &str, files: &[(&str, &str)]) -> Ran {
    Folder::new(files).tdbg(arguments)
}

/// Runs tdbg on a t-code program, in the file `p.t`.
fn tcode(arguments: &str, program: &str) -> Ran {
    tdbg(&format!("{arguments} p.t"), &[("p.t", program)])
}

/// The lines that `--batch` prints for some commands, separated by `;`, without those that only name a step.
fn answers(program: &str, commands: &str, files: &[(&str, &str)]) -> Vec<String> {
    Folder::new(files)
        .batch(program, commands)
        .success()
        .lines()
        .filter(|line| !line.starts_with("step "))
        .map(str::to_owned)
        .collect()
}

/// A program whose `main` has `body`, starting on line 2.
fn in_main(body: &str) -> String {
    format!("function main\n{body}\nreturn\nendfunction\n")
}
