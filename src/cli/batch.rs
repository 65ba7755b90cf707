//! `--batch`: the debugger without a screen.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use super::{Verdict, console};
use crate::debugger::{Reply, Request, Restart};
use crate::session::{self, Session};
use crate::source::printable;
use crate::source::report::Format;

/// A command to start with.
pub struct Order {
    pub line: String,
    /// The script that it is from, and its line there.
    pub place: Option<(PathBuf, usize)>,
}

pub fn batch(session: &mut Session, commands: &[Order], format: Format) -> Verdict {
    let reporter = console::reporter(format);
    let program = &session.debugger.program;
    if !program.errors().is_empty() {
        console::err(reporter.render_all(program.errors(), &program.sources));
        return Verdict::Wrong;
    }
    // A program that was read a moment ago needs no second look.
    let offer = session
        .is_from_saved
        .then(|| reload_offer(session))
        .flatten();
    for note in session.arrive().into_iter().chain(offer) {
        console::err(printable::line(&note) + "\n");
    }
    let mut verdict = Verdict::Right;
    for command in commands {
        match session.execute(&command.line) {
            Ok(Reply::Request(Request::Quit)) => break,
            Ok(Reply::Output(bytes)) if io::stdout().is_terminal() => {
                console::out(printable::lines(&String::from_utf8_lossy(&bytes)));
            }
            Ok(Reply::Output(bytes)) => console::out(bytes),
            Ok(reply) => {
                if matches!(
                    reply,
                    Reply::Restarted(Restart::SameProgram | Restart::Loaded, _)
                ) && let Some(offer) = reload_offer(session)
                {
                    console::err(printable::line(&offer) + "\n");
                }
                let (lines, problem) = session.debugger.describe(&reply);
                if let Some(problem) = problem {
                    console::err(reporter.render(problem, &session.debugger.program.sources));
                }
                console::out(
                    lines
                        .iter()
                        .map(|line| printable::line(line) + "\n")
                        .collect::<String>(),
                );
            }
            Err(session::Error::Command(error)) => {
                let (name, number) = command
                    .place
                    .as_ref()
                    .map_or(("command".into(), 1), |(path, number)| {
                        (path.to_string_lossy(), *number)
                    });
                console::err(error.render(&command.line, (&name, number), reporter));
                verdict = Verdict::Wrong;
            }
            Err(error) => {
                complain(&error, format);
                verdict = Verdict::Wrong;
            }
        }
    }
    verdict
}

fn reload_offer(session: &Session) -> Option<String> {
    session
        .change_on_disk()
        .map(|change| change + "; `reload` takes the new version")
}

pub fn complain(error: &session::Error, format: Format) {
    match error.render(console::reporter(format)) {
        Some(text) => console::err(text),
        None => console::complain(format, error),
    }
}
