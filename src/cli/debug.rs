//! `tdbg PROGRAM` and `tdbg SESSION.ron`: making the session, and the commands to start it with.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::ArgMatches;
use directories::ProjectDirs;

use super::args::{Common, DebugArgs};
use super::batch::Order;
use super::script::{ScriptFile, SetUp, is_script};
use super::{Error, Verdict, batch, console};
use crate::debugger::{Debugger, Options, Tape};
use crate::session::{self, Session};
use crate::source::decode::{self, ReadError};
use crate::tui::{self, Config, Start};

pub fn debug(
    path: &Path,
    args: &DebugArgs,
    matches: &ArgMatches,
    common: Common,
) -> Result<Verdict, Error> {
    let commands = commands(args, matches)?;
    let start = || -> Result<Session, Error> {
        let mut session = open(path, args, common, options(args, common))?;
        session.expected_file.clone_from(&args.expect);
        Ok(session)
    };
    if args.batch {
        let mut session = start()?;
        let verdict = batch::batch(&mut session, &commands, common.format);
        return args
            .devices
            .save_screen(session.debugger.machine())
            .map(|()| verdict);
    } else if !io::stdout().is_terminal() {
        // A mistyped name is the likelier trouble, so it is reported first.
        std::fs::metadata(path).map_err(|error| ReadError::Io(path.into(), error))?;
        return Err(Error::NoTerminal);
    }
    let folders = ProjectDirs::from("", "", "tdbg");
    let mut config = Config::read(
        folders
            .as_ref()
            .map(|folders| folders.config_dir().join("config.ron"))
            .as_deref(),
    )?;
    config.mouse &= !args.no_mouse;
    if !console::allows_colour() {
        config.theme.drop_colours();
    }
    let state_folder = folders.map(|folders| {
        folders
            .state_dir()
            .unwrap_or(folders.data_local_dir())
            .to_owned()
    });
    let session = start()?;
    let commands = commands.into_iter().map(|order| order.line).collect();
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
        ..Options::default()
    }
}

fn open(path: &Path, args: &DebugArgs, common: Common, options: Options) -> Result<Session, Error> {
    if common.machine.is_none() && session::is_session(path) {
        if args.input.is_some() || args.devices.keys.is_some() {
            return Err(Error::InputForSession);
        }
        let sanitize = (args.sanitize || args.no_sanitize).then_some(args.sanitize);
        return Ok(Session::open(path, options, sanitize)?);
    }
    let SetUp {
        program,
        path,
        events,
    } = if is_script(path) {
        let script = ScriptFile::read(path, common.machine)?;
        script
            .set_up(options.settings, console::reporter(common.format))
            .map_err(Error::Reported)?
    } else {
        SetUp {
            program: crate::machines::read(path, common.machine)?,
            path: path.into(),
            events: Vec::new(),
        }
    };
    let keys = args.devices.input(None)?;
    let has_keys = keys.is_some();
    let mut given = if has_keys { keys } else { input(args)? };
    let has_keyboard = || {
        program
            .start(options.settings)
            .is_some_and(|machine| machine.devices().is_some())
    };
    if let Some(text) = given
        .as_mut()
        .filter(|text| text.contains(&b'\r') && has_keyboard())
    {
        lone_crs_to_enter(text);
    }
    // The screen asks for more input, unless it is to repeat a test, whose input ended.
    let is_closed = args.batch || has_keys || args.expect.is_some() && given.is_some();
    let debugger = Debugger::new(
        program,
        Tape::new(given.unwrap_or_default(), is_closed).with_setup(events),
        options,
    );
    if debugger.can_run() {
        args.devices
            .require_devices(&debugger.program, debugger.machine())?;
    }
    Ok(Session::new(debugger, Some(path)))
}

fn lone_crs_to_enter(text: &mut [u8]) {
    for at in 0..text.len() {
        if text[at] == b'\r' && decode::is_lone_cr(&text[at + 1..]) {
            text[at] = b'\n';
        }
    }
}

fn input(args: &DebugArgs) -> Result<Option<Vec<u8>>, ReadError> {
    if let Some(path) = &args.input {
        return decode::read_input(path).map(Some);
    } else if io::stdin().is_terminal() {
        return Ok(None);
    }
    let mut bytes = Vec::new();
    let read = io::stdin()
        .take(decode::MAX_DATA_BYTES)
        .read_to_end(&mut bytes);
    read.map_err(|error| ReadError::Io(PathBuf::from("stdin"), error))?;
    Ok(Some(decode::input(&bytes).into_owned()))
}

/// That of `--expect`, and then those of `-b`, `-e` and `-x` in the order given.
fn commands(args: &DebugArgs, matches: &ArgMatches) -> Result<Vec<Order>, ReadError> {
    let positions = |id: &str| matches.indices_of(id).into_iter().flatten();
    let expect = args.expect.iter().map(|_| (0, "expect".to_owned()));
    let breaks =
        positions("breakpoint").zip(args.breakpoint.iter().map(|place| format!("break {place}")));
    let given = expect
        .chain(breaks)
        .chain(positions("exec").zip(args.exec.iter().cloned()));
    let mut all: Vec<(usize, Order)> = given
        .map(|(position, line)| (position, Order { line, place: None }))
        .collect();
    for (position, path) in positions("script").zip(&args.script) {
        let order = |(line, number): (&str, usize)| Order {
            line: line.to_owned(),
            place: Some((path.clone(), number)),
        };
        all.extend(
            decode::read_text(path, decode::MAX_TEXT_BYTES)?
                .lines()
                .zip(1..)
                .map(|line| (position, order(line))),
        );
    }
    all.sort_by_key(|&(position, _)| position);
    let is_command =
        |order: &Order| !order.line.trim().is_empty() && !order.line.trim().starts_with('#');
    Ok(all
        .into_iter()
        .map(|(_, order)| order)
        .filter(is_command)
        .collect())
}
