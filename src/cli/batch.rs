//! `--batch`: the debugger without a screen.

use std::io::{self, IsTerminal};

use super::console;
use super::error::Verdict;
use crate::debugger::{CommandError, ErrorKind, Reason, Reply, Request, Restart};
use crate::session::{self, Session};
use crate::source::printable;
use crate::source::report::{Format, Reporter};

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
        session.agenda.enter(&command.line);
        while let Some(line) = session.agenda.next_command() {
            match execute_next(session) {
                Ok(Reply::Request(Request::Quit)) => return verdict,
                Ok(reply) => show(session, &reply, reporter),
                Err(session::Error::Command(error)) => {
                    verdict = Verdict::Wrong;
                    console::err(error.render(
                        &line,
                        (&command.file, command.line_number),
                        reporter,
                    ));
                }
                Err(error) => {
                    verdict = Verdict::Wrong;
                    console::session_error(&error, format);
                }
            }
        }
    }
    if let Some(last) = commands.last().filter(|_| session.agenda.is_recording()) {
        let error = CommandError::from(ErrorKind::NoEnd);
        console::err(error.render(&last.line, (&last.file, last.line_number), reporter));
        return Verdict::Wrong;
    }
    verdict
}

/// Nobody interrupts a move here, so one that has paused is resumed.
fn execute_next(session: &mut Session) -> Result<Reply, session::Error> {
    let mut reply = session.execute_next(session.side())?;
    loop {
        print(&session.take_transcript());
        match reply {
            Reply::Moved(Reason::Interrupted) if let Some(next) = session.resume() => reply = next,
            reply => return Ok(reply),
        }
    }
}

fn show(session: &mut Session, reply: &Reply, reporter: Reporter) {
    match reply {
        Reply::Output(bytes) if io::stdout().is_terminal() => {
            console::out(printable::lines(&String::from_utf8_lossy(bytes)));
        }
        Reply::Output(bytes) => console::out(bytes),
        reply => {
            if let Reply::Restarted(Restart::SameProgram | Restart::Loaded, _) = reply {
                offer_reload(session);
            }
            session.notes.drain(..).for_each(|text| note(&text));
            let description = session.describe(reply);
            for problem in description.problems {
                console::err(reporter.render(problem, description.sources));
            }
            print(&description.lines);
        }
    }
}

fn print(lines: &[String]) {
    let text: String = lines
        .iter()
        .map(|line| printable::line(line) + "\n")
        .collect();
    console::out(text);
}

fn offer_reload(session: &Session) {
    if let Some(change) = session.change_on_disk() {
        note(&(change + "; `reload` takes the new version"));
    }
}

fn note(text: &str) {
    console::err(printable::line(text) + "\n");
}
