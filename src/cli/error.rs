//! How a subcommand ends: with a verdict on the user's program, or with an error of its own.

use std::io;
use std::path::PathBuf;

use crate::source::decode::{ReadError, describe};
use crate::{session, testing};

/// Whether the program that tdbg was given is right; what is wrong with it has been said already.
pub enum Verdict {
    Right,
    Wrong,
}

impl Verdict {
    pub fn right_if(is_right: bool) -> Self {
        if is_right { Self::Right } else { Self::Wrong }
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("cannot write {}: {}", .0.display(), describe(.1))]
    Write(PathBuf, io::Error),
    #[error("{}:{line}: `{word}` is not a key code, which is a number from 32 to 152", .path.display())]
    BadKey {
        path: PathBuf,
        line: usize,
        word: String,
    },
    #[error("--keys and --screen are for Hack; a {0} program has no keyboard or screen")]
    NoDevices(&'static str),
    #[error("no tests found: a test is {}", testing::what_a_test_is())]
    NoTests,
    #[error("no test was run, since all were skipped")]
    AllSkipped,
    #[error(transparent)]
    Session(#[from] session::Error),
    #[error(
        "the debugger's screen needs a terminal; use `tdbg run PROGRAM` to run it, or --batch to debug it from a script"
    )]
    NoTerminal,
    #[error(
        "the debugger's screen needs a terminal that can move its cursor, and TERM is `dumb`; use `tdbg run PROGRAM` to run it, or --batch to debug it from a script"
    )]
    DumbTerminal,
    #[error("cannot use the terminal: {}; `tdbg run` and --batch need none", describe(.0))]
    Terminal(io::Error),
    #[error("a saved session has its own input, so it takes no --input")]
    InputForSession,
    #[error("{} {}", .0.display(), .1)]
    OwnSource(PathBuf, &'static str),
    #[error("no machine has a translator")]
    NoTranslator,
}

/// Gives `verdict` unless writing to stdout failed. A reader that has gone, as `head` does, is no failure.
pub fn check_output(error: Option<io::Error>, verdict: Verdict) -> Result<Verdict, Error> {
    match error {
        Some(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Write("the output".into(), error))
        }
        _ => Ok(verdict),
    }
}
