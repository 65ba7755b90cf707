//! The `tdbg` command.

mod args;
mod batch;
mod check;
mod console;
mod debug;
mod devices;
mod live;
mod manual;
mod profile;
mod run;
mod runner;
mod script;
mod test;
mod translate;

use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::ErrorKind;
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches};

use self::args::{Cli, Command};
use crate::machines::LoadError;
use crate::source::decode::{ReadError, describe};

/// Whether the program that tdbg was given is right; what is wrong with it has been said already.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Verdict {
    Right,
    Wrong,
}

impl Verdict {
    fn right_if(is_right: bool) -> Self {
        if is_right { Self::Right } else { Self::Wrong }
    }
}

#[derive(Debug, thiserror::Error)]
enum Error {
    #[error(transparent)]
    Load(#[from] LoadError),
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("cannot write {}: {}", .0.display(), describe(.1))]
    Write(PathBuf, io::Error),
    #[error(transparent)]
    Devices(#[from] devices::DeviceError),
    /// Already drawn as a diagnostic.
    #[error("{0}")]
    Reported(String),
    #[error("no tests found: a test is a program with a NAME.out beside it, or a Hack .tst script")]
    NoTests,
    #[error(transparent)]
    Session(#[from] crate::session::Error),
    #[error(
        "the debugger's screen needs a terminal; use `tdbg run PROGRAM` to run it, or --batch to debug it from a script"
    )]
    NoTerminal,
    #[error("cannot use the terminal: {}; `tdbg run` and --batch need none", describe(.0))]
    Terminal(io::Error),
    #[error("a saved session has its own input, so it takes no --input")]
    InputForSession,
    #[error("{} is the VM code itself, which the assembly would overwrite", .0.display())]
    OwnSource(PathBuf),
}

/// Does what the process's arguments ask for.
pub fn main() -> ExitCode {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let name = arguments
        .first()
        .and_then(|path| Path::new(path).file_stem())
        .map(OsString::from)
        .unwrap_or_default();
    let is_tvm = name == "tvm";
    if is_tvm {
        arguments.splice(1..1, ["run", "--machine", "tcode"].map(OsString::from));
    } else if name == "VMTranslator" {
        arguments.insert(1, "translate".into());
    }
    let mut definition = Cli::command().args_override_self(true);
    let matches = definition
        .try_get_matches_from_mut(arguments)
        .unwrap_or_else(|error| error.exit());
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some(command) = matches.subcommand_name() {
        let is_given = |option: &&clap::Arg| {
            !option.is_global_set()
                && matches.value_source(option.get_id().as_str()) == Some(ValueSource::CommandLine)
        };
        let misplaced = definition.get_arguments().find(is_given);
        if let Some(option) = misplaced {
            let message = format!(
                "`{command}` must come first, before `{}`",
                option.get_long().unwrap_or("PROGRAM")
            );
            definition
                .error(ErrorKind::ArgumentConflict, message)
                .exit();
        }
    }

    let verdict = match &cli.command {
        Some(Command::Run(args)) => run::run(args, cli.common, is_tvm),
        Some(Command::Check(args)) => Ok(check::check(args, cli.common)),
        Some(Command::Test(args)) => test::test(args, cli.common),
        Some(Command::Translate(args)) => translate::translate(args, cli.common),
        Some(Command::Dap) => {
            crate::dap::serve(debug::options(&cli.debug, cli.common));
            Ok(Verdict::Right)
        }
        Some(Command::Completions { shell }) => print(Ok(manual::completions(*shell))),
        Some(Command::Man) => print(manual::page()),
        None => debug::debug(
            &cli.debug.program.clone().unwrap_or_default(),
            &cli.debug,
            &matches,
            cli.common,
        ),
    };
    match verdict {
        Ok(Verdict::Right) => return ExitCode::SUCCESS,
        Ok(Verdict::Wrong) => {}
        Err(Error::Session(error)) => batch::complain(&error, cli.common.format),
        Err(error @ (Error::NoTerminal | Error::InputForSession)) => {
            definition.error(ErrorKind::ArgumentConflict, error).exit()
        }
        Err(Error::Reported(report)) => console::err(report),
        Err(error) => console::complain(cli.common.format, error),
    }
    ExitCode::FAILURE
}

fn print(text: io::Result<Vec<u8>>) -> Result<Verdict, Error> {
    check_output(text.and_then(|text| console::write_out(&text)).err()).map(|()| Verdict::Right)
}

/// A reader that has gone, as `head` does, is no failure.
fn check_output(error: Option<io::Error>) -> Result<(), Error> {
    let failure = error.filter(|error| error.kind() != io::ErrorKind::BrokenPipe);
    failure.map_or(Ok(()), |error| {
        Err(Error::Write("the output".into(), error))
    })
}
