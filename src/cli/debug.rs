//! `tdbg PROGRAM` and `tdbg SESSION.ron`: making the session, and the commands to start it with.

use std::io::{self, IsTerminal, Read};
use std::path::Path;

use clap::ArgMatches;
use directories::ProjectDirs;

use super::args::{Common, DebugArgs};
use super::batch::{StartCommand, batch};
use super::console;
use super::error::{Error, Verdict};
use crate::debugger::Options;
use crate::session::compile::SignalGuard;
use crate::session::{self, Opening, Session, load};
use crate::sorting;
use crate::source::decode::{self, ReadError};
use crate::tui::{self, Config, Start};
use crate::vm::Input;

pub fn debug(args: &DebugArgs, matches: &ArgMatches, common: Common) -> Result<Verdict, Error> {
    let path = &args.program.clone().unwrap_or_default();
    let commands = commands(args, matches)?;
    let guard = args.compile.compiler().map(|_| SignalGuard::install());
    if args.batch {
        let mut session = open(path, args, common)?;
        let verdict = batch(&mut session, &commands, common.format);
        return args
            .devices
            .save_screen(session.debugger.machine())
            .map(|()| verdict);
    } else if !io::stdout().is_terminal() || tui::is_dumb() {
        // A wrong name is the likelier trouble, so it is reported first.
        if path.is_dir() && guard.is_none() {
            load::sources(path)?;
        } else if path != decode::STDIN {
            std::fs::metadata(path).map_err(|error| ReadError::Io(path.into(), error))?;
        }
        return Err(if io::stdout().is_terminal() {
            Error::DumbTerminal
        } else {
            Error::NoTerminal
        });
    }
    let folders = ProjectDirs::from("", "", "tdbg");
    let mut config = Config::read(
        folders
            .as_ref()
            .map(|folders| folders.config_dir().join("config.ron"))
            .as_deref(),
    )?;
    config.mouse &= !args.no_mouse;
    config.adapt_theme(console::allows_colour());
    let state_folder = folders.map(|folders| {
        folders
            .state_dir()
            .unwrap_or(folders.data_local_dir())
            .to_owned()
    });
    let session = open(path, args, common)?;
    // The screen listens for signals itself, and interrupts the compiler as it does a run.
    drop(guard);
    let commands = commands.into_iter().map(|command| command.line).collect();
    let session = tui::run(Start {
        session,
        commands,
        config,
        state_folder,
    })
    .map_err(Error::Terminal)?;
    args.devices.save_screen(session.debugger.machine())?;
    Ok(Verdict::Right)
}

pub fn options(args: &DebugArgs, common: Common) -> Options {
    let history_bytes = (args.history_mb as usize).saturating_mul(1 << 20);
    Options {
        settings: common.settings(!args.no_sanitize),
        history_bytes,
        counts_rounds: !args.batch,
        ..Options::default()
    }
}

fn open(path: &Path, args: &DebugArgs, common: Common) -> Result<Session, Error> {
    let has_input = args.input.is_some() || args.devices.keys.is_some();
    let is_saved = common.machine.is_none() && session::is_session(path);
    if has_input && is_saved {
        return Err(Error::InputForSession);
    }
    let opening = Opening {
        machine: common.machine,
        sanitize: (args.sanitize || args.no_sanitize).then_some(args.sanitize),
        options: options(args, common),
        reporter: console::reporter(common.format),
        compiler: args.compile.compiler(),
    };
    let mut session = opening.open(path, || input(args))?;
    let debugger = &session.debugger;
    if debugger.can_run() && !is_saved {
        args.devices
            .require_devices(&debugger.program, debugger.machine())?;
    }
    session.expected_file.clone_from(&args.expect);
    if let Some(reference) = &args.against {
        session.set_reference(reference.clone())?;
        session.seeks_parting = true;
    }
    Ok(session)
}

/// From `--keys`, `--input` or a redirected stdin.
fn input(args: &DebugArgs) -> Result<Input, Error> {
    let mut given = args.devices.input(args.input.as_deref())?;
    if given.is_none() && !io::stdin().is_terminal() {
        let mut bytes = Vec::new();
        let read = io::stdin()
            .take(decode::MAX_DATA_BYTES)
            .read_to_end(&mut bytes);
        read.map_err(|error| ReadError::Io("stdin".into(), error))?;
        given = Some(decode::input(&bytes).into_owned());
    }
    // The screen asks for more input, unless it is to repeat a test, whose input ended.
    let closed =
        args.batch || args.devices.keys.is_some() || args.expect.is_some() && given.is_some();
    Ok(Input {
        closed,
        ..Input::complete(given.unwrap_or_default())
    })
}

/// Those of `--expect` and `--against`, and then those of `-b`, `-e` and `-x` in the order given.
fn commands(args: &DebugArgs, matches: &ArgMatches) -> Result<Vec<StartCommand>, ReadError> {
    let positions = |id: &str| matches.indices_of(id).into_iter().flatten();
    let mut all = Vec::new();
    let mut add = |position: usize, line: &str, file: &str, line_number: usize| {
        if !line.trim().is_empty() && !line.trim().starts_with('#') {
            all.push((
                position,
                StartCommand {
                    line: line.into(),
                    file: file.into(),
                    line_number,
                },
            ));
        }
    };
    if args.expect.is_some() {
        add(0, "expect", "command", 1);
    }
    if args.against.is_some() {
        add(0, "against", "command", 1);
    }
    for (position, place) in positions("breakpoint").zip(&args.breakpoint) {
        add(position, &format!("break {place}"), "command", 1);
    }
    for (position, line) in positions("exec").zip(&args.exec) {
        add(position, line, "command", 1);
    }
    for (position, path) in positions("script").zip(&args.script) {
        for (line, number) in decode::read_text(path, decode::MAX_TEXT_BYTES)?
            .lines()
            .zip(1..)
        {
            add(position, line, &path.to_string_lossy(), number);
        }
    }
    sorting::by_key(&mut all, |&(position, _)| position);
    Ok(all.into_iter().map(|(_, command)| command).collect())
}
