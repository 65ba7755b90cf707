//! `--batch`: the debugger without a screen.

use std::io::{self, IsTerminal};

use super::console;
use super::error::Verdict;
use crate::debugger::{Reason, Reply, Request, Restart};
use crate::session::{self, Session};
use crate::source::printable;
use crate::source::report::Format;

/// A debugger command from the command line or from a file of commands.
pub struct StartCommand {
    pub line: String,
    /// Where an error says that it is from.
    pub file: String,
    pub line_number: usize,
}

pub fn batch(session: &mut Session, commands: &[StartCommand], format: Format) -> Verdict {
    let reporter = console::reporter(format);
    let program = &session.debugger.program;
    if !program.errors().is_empty() {
        console::err(reporter.render_all(program.errors(), &program.sources));
        return Verdict::Wrong;
    }
    session.arrive().iter().for_each(|text| note(text));
    // A program that was read a moment ago needs no second look.
    if session.holds_own_text {
        offer_reload(session);
    }
    let mut verdict = Verdict::Right;
    for command in commands {
        match execute(session, &command.line) {
            Ok(Reply::Request(Request::Quit)) => break,
            Ok(Reply::Output(bytes)) if io::stdout().is_terminal() => {
                console::out(printable::lines(&String::from_utf8_lossy(&bytes)));
            }
            Ok(Reply::Output(bytes)) => console::out(bytes),
            Ok(reply) => {
                if let Reply::Restarted(Restart::SameProgram | Restart::Loaded, _) = reply {
                    offer_reload(session);
                }
                session.notes.drain(..).for_each(|text| note(&text));
                let description = session.describe(&reply);
                for problem in description.problems {
                    console::err(reporter.render(problem, description.sources));
                }
                for line in description.lines {
                    console::out(printable::line(&line) + "\n");
                }
            }
            Err(error) => {
                verdict = Verdict::Wrong;
                match error {
                    session::Error::Command(error) => console::err(error.render(
                        &command.line,
                        (&command.file, command.line_number),
                        reporter,
                    )),
                    error => console::session_error(&error, format),
                }
            }
        }
    }
    verdict
}

/// Nobody interrupts a move here, so one that has paused is resumed.
fn execute(session: &mut Session, line: &str) -> Result<Reply, session::Error> {
    let mut reply = session.execute(line)?;
    while let Reply::Moved(Reason::Interrupted) = reply
        && let Some(next) = session.resume()
    {
        reply = next;
    }
    Ok(reply)
}

fn offer_reload(session: &Session) {
    if let Some(change) = session.change_on_disk() {
        note(&(change + "; `reload` takes the new version"));
    }
}

fn note(text: &str) {
    console::err(printable::line(text) + "\n");
}
