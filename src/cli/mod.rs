//! The `tdbg` command: reads the command line, and hands each subcommand to the file of its name.

mod args;
mod batch;
mod check;
mod completions;
mod console;
mod debug;
mod devices;
mod diff;
mod error;
mod live;
mod manual;
mod profile;
mod run;
mod test;
mod translate;
mod trials;

use std::ffi::OsString;

use std::path::Path;
use std::process::ExitCode;

use clap::FromArgMatches;
use clap::error::ErrorKind;
use clap::parser::ValueSource;

use self::args::{Cli, Command};
use self::error::{Error, Verdict};
use crate::{machines, session};

/// Does what the process's arguments ask for.
pub fn main() -> ExitCode {
    let mut arguments: Vec<OsString> = std::env::args_os().collect();
    let own_name = arguments
        .first()
        .and_then(|path| Path::new(path).file_stem());
    let alias =
        machines::extra(|extras| &extras.alias).find(|alias| own_name == Some(alias.name.as_ref()));
    if let Some(alias) = alias {
        arguments.splice(1..1, alias.arguments.iter().map(OsString::from));
    }
    let wording = alias.and_then(|alias| alias.wording.as_ref());
    let mut definition = args::definition().args_override_self(true);
    let matches = definition
        .try_get_matches_from_mut(arguments)
        .unwrap_or_else(|error| error.exit());
    let mut cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    cli.common.read_parameters(&matches);
    // The debugger's own options mean nothing to a subcommand, and clap would let them pass before one.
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

    if cli.uses_of_stdin() > 1 {
        let message = "`-` is given twice, but there is only one standard input";
        definition
            .error(ErrorKind::ArgumentConflict, message)
            .exit();
    }

    let verdict = match &cli.command {
        Some(Command::Run(args)) if test::is_script(args, cli.common) => {
            test::run_script(args, cli.common)
        }
        Some(Command::Run(args)) => run::run(args, cli.common, wording),
        Some(Command::Check(args)) => Ok(check::check(args, cli.common)),
        Some(Command::Test(args)) => test::test(args, cli.common),
        Some(Command::Diff(args)) => diff::diff(args, cli.common),
        Some(Command::Translate(args)) => translate::translate(args, cli.common),
        Some(Command::Dap) => {
            crate::dap::serve(debug::options(&cli.debug, cli.common));
            Ok(Verdict::Right)
        }
        Some(Command::Completions { shell }) => completions::print(*shell),
        Some(Command::Man) => manual::print_page(),
        None => debug::debug(&cli.debug, &matches, cli.common),
    };
    match verdict {
        Ok(Verdict::Right) => return ExitCode::SUCCESS,
        Ok(Verdict::Wrong) => {}
        Err(Error::Session(
            error @ (session::Error::NoReference(_) | session::Error::NotComparable { .. }),
        )) => {
            console::complain(cli.common.format, error);
            return ExitCode::from(2);
        }
        Err(Error::Session(error)) => console::session_error(&error, cli.common.format),
        Err(error @ (Error::NoTerminal | Error::DumbTerminal | Error::InputForSession)) => {
            definition.error(ErrorKind::ArgumentConflict, error).exit()
        }

        Err(error) => console::complain(cli.common.format, error),
    }
    ExitCode::FAILURE
}
