//! What can go wrong in opening a program or a saved session, and with a session's commands.

use std::io;
use std::path::PathBuf;
use std::process::ExitStatus;
use std::rc::Rc;
use std::time::Duration;

use super::format::VERSION;
use crate::debugger::CommandError;
use crate::machines::extras::Failure;
use crate::source::decode::{MAX_TEXT_BYTES, ReadError, describe};
use crate::source::report::Reporter;
use crate::source::{Diagnostic, Foreign, Sources};
use crate::vm::Program;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Command(#[from] CommandError),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{} is empty; did the compiler write anything?", .0.display())]
    Empty(PathBuf),
    #[error("{} has no instructions", .0.display())]
    NoInstructions(PathBuf),
    /// With what it holds instead, and advice.
    #[error("{} is a folder {}", .0.display(), .1)]
    NoFiles(PathBuf, String),
    #[error(transparent)]
    Compile(#[from] CompileError),
    #[error("{0} is a test script; `tdbg test {0}` runs it, and `tdbg {0}` debugs it")]
    NotAProgram(String),
    #[error("cannot tell which machine {} is for; name it with --machine {}", .0.display(), .1.join("|"))]
    Ambiguous(PathBuf, Vec<&'static str>),
    #[error("{} {}{}", .0.display(), .1, compile_hint(.1))]
    Foreign(PathBuf, Foreign),
    #[error("{}", .0.summary)]
    Script(Failure),
    #[error("cannot write {}: {}; nothing was changed", .0.display(), describe(.1))]
    Write(PathBuf, io::Error),
    #[error("{} exists and is not a saved session; choose another name", .0.display())]
    WouldOverwrite(PathBuf),
    /// With what it holds. The user is to be asked.
    #[error("{} holds {}", .0.display(), .1)]
    OtherSession(PathBuf, String),
    #[error("{} was saved by a newer tdbg, in format {}; this one reads format {VERSION}", .0.display(), .1)]
    Newer(PathBuf, u32),
    #[error("{} is damaged: {}", .0.display(), .1)]
    Inconsistent(PathBuf, String),
    /// A file that does not parse, with its text.
    #[error("{}: {}", .1.first().name(), .0.message)]
    Malformed(Box<Diagnostic>, Sources),
    #[error("the new version has errors, so the old one stays: {}", .0.errors()[0].message)]
    NewVersionBroken(Box<Program>),
    #[error("there is no program file{} to read again", .0.as_ref().map_or(String::new(), |path| format!(" {}", path.display())))]
    NoProgramFile(Option<PathBuf>),
    #[error("there is no expected output yet; name its file, as in `expect prog.out`")]
    NothingExpected,
    /// With the file that was looked for, if the machine has a source language.
    #[error("there is no {} to compare with; name a reference, as in `against FILE`", .0.as_ref().map_or("source".into(), |path| path.to_string_lossy()))]
    NothingToCompare(Option<PathBuf>),
    #[error(
        "there is no reference yet; `against` takes the program's source as one, and `against FILE` any other"
    )]
    NoSecondSide,
    /// With the file that was looked for, if the machine has a source language.
    #[error("there is {}; name one, as in `tdbg diff PROGRAM REFERENCE`", .0.as_ref().map_or("no source to take as the reference".into(), |path| format!("no {} to take as the reference", path.display())))]
    NoReference(Option<PathBuf>),
    #[error("the program is for {program} and the reference for {reference}, and those cannot be compared{}", if *.is_swapped { "; the program comes first, and its source second" } else { "" })]
    NotComparable {
        program: &'static str,
        reference: &'static str,
        is_swapped: bool,
    },
    #[error("the reference has errors: {}", .0.errors()[0].message)]
    ReferenceBroken(Rc<Program>),
}

fn compile_hint(foreign: &Foreign) -> &'static str {
    match foreign {
        Foreign::Source(_) => "; the debugger and `tdbg test` do that with --compile",
        _ => "",
    }
}

impl Error {
    /// The error with the file that it points into, if there is one.
    pub fn render(&self, reporter: Reporter) -> Option<String> {
        match self {
            Self::Script(failure) => Some(failure.details.clone()),
            Self::Compile(error) => Some(format!("{error}\n")),
            Self::Malformed(diagnostic, sources) => Some(reporter.render(diagnostic, sources)),
            Self::ReferenceBroken(reference) => {
                Some(reporter.render_all(reference.errors(), &reference.sources))
            }
            Self::NewVersionBroken(program) => {
                let mut errors = program.errors().to_vec();
                errors[0].message += " (the new version is not loaded)";
                Some(reporter.render_all(&errors, &program.sources))
            }
            _ => None,
        }
    }
}

/// Why a compiler gave no program.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{problem}\n{}", self.details().trim_end())]
pub struct CompileError {
    pub problem: CompileProblem,
    /// As it was run, quoted for a shell.
    pub command: String,
    /// What it printed, ready to be shown.
    pub messages: String,
}

impl CompileError {
    pub fn details(&self) -> String {
        format!("command: {}\n{}", self.command, self.messages)
    }
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum CompileProblem {
    #[error("the compiler cannot be run: {0}")]
    NotStarted(String),
    #[error("the compiler failed with {}", .0.to_string().replace(':', ""))]
    Failed(ExitStatus),
    #[error("the compiler has not ended after {} s; --compile-timeout gives it longer", .0.as_secs())]
    TooSlow(Duration),
    #[error("the compiler wrote more than the limit of {} MiB", MAX_TEXT_BYTES >> 20)]
    TooLong,
    #[error("the compiler was interrupted")]
    Interrupted,
    #[error("the compiler wrote no program; it should print one, or write it to {{out}}")]
    NoProgram,
    #[error("the compiler did not write {}", .0.display())]
    NotWritten(PathBuf),
    #[error("{0}")]
    Unreadable(String),
}
