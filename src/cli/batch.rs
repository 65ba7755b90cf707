//! `tdbg PROGRAM --batch`

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use clap::ArgMatches;

use super::args::{Common, DebugArgs};
use super::{Error, Verdict, console};
use crate::debugger::{Debugger, Reason, Reply};
use crate::machine::Program;
use crate::source::decode::{self, ReadError};
use crate::source::printable;

pub fn batch(path: &Path, args: &DebugArgs, matches: &ArgMatches, common: Common) -> Result<Verdict, Error> {
    let (program, reporter) = (Program::read(path, common.machine)?, console::reporter(common.format));
    let Some(machine) = program.start(common.settings(!args.no_sanitize)) else {
        console::err(reporter.render_all(program.errors(), &program.sources));
        return Ok(Verdict::Wrong);
    };
    let mut debugger = Debugger::new(program, machine, input(args)?, (args.history_mb as usize) << 20);
    let say = |line: &str| console::out(printable::line(line) + "\n");
    let mut verdict = Verdict::Right;
    for command in commands(args, matches)? {
        match debugger.execute(&command) {
            Ok(Reply::Moved(reason)) => {
                match reason {
                    Reason::Arrived => {}
                    Reason::Point(id) => say(&format!("stopped by {}", debugger.point_text(id))),
                    Reason::Problem(problem) => {
                        console::err(reporter.render(&problem, &debugger.program.sources))
                    }
                }
                say(&debugger.when());
            }
            Ok(Reply::Lines(lines)) => lines.iter().for_each(|line| say(line)),
            Ok(Reply::Output(bytes)) => console::out(bytes),
            Ok(Reply::Quit) => break,
            Err(error) => {
                console::complain(common.format, error);
                verdict = Verdict::Wrong;
            }
        }
    }
    Ok(verdict)
}

fn input(args: &DebugArgs) -> Result<Vec<u8>, ReadError> {
    if let Some(path) = &args.input {
        return decode::read_input(path);
    }
    let mut bytes = Vec::new();
    if !io::stdin().is_terminal() {
        let read = io::stdin().take(decode::MAX_DATA_BYTES).read_to_end(&mut bytes);
        read.map_err(|error| ReadError::Io(PathBuf::from("stdin"), error))?;
    }
    Ok(decode::input(&bytes).into_owned())
}

/// Those of `-b`, `-e` and `-x`, in the order given.
fn commands(args: &DebugArgs, matches: &ArgMatches) -> Result<Vec<String>, ReadError> {
    let positions = |id: &str| matches.indices_of(id).into_iter().flatten();
    let mut all: Vec<(usize, String)> = positions("exec").zip(args.exec.iter().cloned()).collect();
    all.extend(positions("breakpoint").zip(args.breakpoint.iter().map(|place| format!("break {place}"))));
    for (position, path) in positions("script").zip(&args.script) {
        all.extend(
            decode::read_text(path, decode::MAX_TEXT_BYTES)?.lines().map(|line| (position, line.to_owned())),
        );
    }
    all.sort_by_key(|&(position, _)| position);
    let is_command = |line: &String| !line.trim().is_empty() && !line.trim().starts_with('#');
    Ok(all.into_iter().map(|(_, line)| line).filter(is_command).collect())
}
