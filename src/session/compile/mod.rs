//! `--compile`: running the user's compiler on a source, and taking the program that it makes.
//!
//! A [`Compiler`] comes only from the command line or an editor's launch settings, and is never saved.

mod beside;
mod command;
mod group;
mod process;
mod script;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub use command::CommandLine;
pub use group::SignalGuard;
pub use script::CompiledScript;

use self::beside::Beside;
use self::process::{Job, Printed};
use super::error::{CompileError, CompileProblem as Problem, Error};
use super::load;
use crate::machines::{self, has_extension};
use crate::source::decode::{self, MAX_TEXT_BYTES, describe};
use crate::source::{Sources, printable};

pub const DEFAULT_SECONDS: u64 = 10;

#[derive(Clone, Debug)]
pub struct Compiler {
    pub command: CommandLine,
    pub seconds: u64,
}

#[derive(Clone)]
pub struct Compiled {
    pub sources: Sources,
    /// What the compiler printed on stderr, ready to be shown.
    pub messages: String,
}

impl Compiler {
    /// The program is what the command writes to `{out}`, or else beside the source, or else what it prints.
    pub fn compile(
        &self,
        source: &Path,
        is_called_off: &dyn Fn() -> bool,
    ) -> Result<Compiled, CompileError> {
        let scratch = self.command.has_out().then(tempfile::tempdir).transpose();
        let scratch = scratch.map_err(|error| CompileError {
            problem: Problem::NotStarted(format!("no temporary folder: {}", describe(&error))),
            command: self.command.as_typed.clone(),
            messages: String::new(),
        })?;
        let out = scratch.as_ref().map(|folder| folder.path().join("program"));
        let words = self
            .command
            .words_for(source, out.as_deref().unwrap_or(source));
        let job = Job {
            words: &words,
            out: out.as_deref(),
            time_limit: Duration::from_secs(self.seconds),
            is_called_off,
        };
        let beside = Beside::before_compiling(source);
        let mut printed = Printed::default();
        let sources = job.run(&mut printed).and_then(|()| match &out {
            Some(out) => from_out(source, out),
            None => match &beside.written()[..] {
                [] => from_text(source, &printed.stdout),
                // A file with no code in it is only a listing or a stub.
                [file, ..]
                    if !holds_code(source, file) && looks_like_code(source, &printed.stdout) =>
                {
                    from_text(source, &printed.stdout)
                }
                written => from_files(source, written),
            },
        });
        let mut messages = excerpt("stderr", &printed.stderr);
        match sources {
            Ok(sources) => Ok(Compiled { sources, messages }),
            Err(problem) => {
                // Many compilers print their errors where the program would have gone.
                if messages.is_empty() {
                    messages = excerpt("stdout", &printed.stdout);
                }
                Err(CompileError {
                    problem,
                    command: for_a_shell(&words),
                    messages,
                })
            }
        }
    }

    /// The options that name this compiler on a command line.
    pub fn as_typed(&self) -> String {
        let command = printable::shell_word(self.command.as_typed.as_ref());
        match self.seconds {
            DEFAULT_SECONDS => format!("--compile {command}"),
            seconds => format!("--compile {command} --compile-timeout {seconds}"),
        }
    }
}

fn from_out(source: &Path, out: &Path) -> Result<Sources, Problem> {
    if out.is_dir() {
        return load::sources(out).map_err(unreadable);
    } else if !out.is_file() {
        return Err(Problem::NoProgram);
    }
    let bytes = decode::read_bytes(out, MAX_TEXT_BYTES).map_err(unreadable)?;
    from_text(source, &bytes)
}

/// The program is in no file, and its name must not be mistaken for the source's, whose lines are others.
fn from_text(source: &Path, bytes: &[u8]) -> Result<Sources, Problem> {
    let name = format!("{} (compiled)", source.display());
    let text = decode::checked_text(name.as_ref(), bytes).map_err(unreadable)?;
    if text.trim().is_empty() {
        return Err(Problem::NoProgram);
    }
    Ok(load::from_stream(&name, text))
}

fn holds_code(source: &Path, file: &Path) -> bool {
    decode::read_bytes(file, MAX_TEXT_BYTES).is_ok_and(|bytes| looks_like_code(source, &bytes))
}

fn looks_like_code(source: &Path, bytes: &[u8]) -> bool {
    from_text(source, bytes).is_ok_and(|text| !machines::candidates(&text).is_empty())
}

/// Where a folder's files make one program, each of its sources must have been compiled.
fn from_files(source: &Path, written: &[PathBuf]) -> Result<Sources, Problem> {
    let folders = machines::folders().find(|one| has_extension(&written[0], &[one.extension]));
    let Some(folders) = folders.filter(|_| source.is_dir()) else {
        return load::sources(&written[0]).map_err(unreadable);
    };
    let files = load::entries(source).map_err(unreadable)?;
    let mut wanted = files
        .iter()
        .filter(|file| has_extension(file, &[folders.source_extension]))
        .map(|file| file.with_extension(folders.extension));
    match wanted.find(|file| !written.contains(file)) {
        Some(file) => Err(Problem::NotWritten(file)),
        None => load::sources(source).map_err(unreadable),
    }
}

fn unreadable(error: impl Into<Error>) -> Problem {
    Problem::Unreadable(error.into().to_string())
}

fn for_a_shell(words: &[OsString]) -> String {
    let quote = |word: &OsString| match word.to_str() {
        // As a path, an option would get a `./`.
        Some(option) if option.starts_with('-') => printable::line(option),
        _ => printable::shell_word(word.as_ref()),
    };
    words.iter().map(quote).collect::<Vec<_>>().join(" ")
}

/// The first and the last lines of a stream, under a heading: a compiler's first error and a traceback's last line
/// are what matter.
fn excerpt(stream: &str, bytes: &[u8]) -> String {
    const LINES_AT_EACH_END: usize = 10;
    let text = String::from_utf8_lossy(bytes);
    let lines = || text.trim_end().lines();
    let count = lines().count();
    if count == 0 {
        return String::new();
    }
    let left_out = LINES_AT_EACH_END..count.saturating_sub(LINES_AT_EACH_END);
    let mut shown = format!("the compiler's {stream}:\n");
    for (index, line) in lines().enumerate() {
        if !left_out.contains(&index) {
            shown += &format!("  {}\n", printable::shorten(&without_colours(line), 200));
        } else if index == left_out.start {
            shown += &format!("  … {}\n", printable::counted(left_out.len(), "more line"));
        }
    }
    shown
}

fn without_colours(line: &str) -> String {
    let after_code = |part| {
        str::trim_start_matches(part, |letter: char| {
            letter.is_ascii_digit() || letter == ';'
        })
        .strip_prefix(['m', 'K'])
        .unwrap_or(part)
    };
    let mut parts = line.split("\x1b[");
    parts
        .next()
        .into_iter()
        .chain(parts.map(after_code))
        .collect()
}
