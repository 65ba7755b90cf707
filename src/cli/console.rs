//! Writing to stdout and stderr. Unlike `println!`, nothing here panics when the reader has gone.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

use crate::source::printable;
use crate::source::report::{Format, Reporter};
use crate::{session, tui};

pub fn out(text: impl AsRef<[u8]>) {
    _ = write_out(text.as_ref());
}

pub fn write_out(bytes: &[u8]) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    stdout.write_all(bytes)?;
    stdout.flush()
}

pub fn err(text: impl AsRef<[u8]>) {
    _ = io::stderr().write_all(text.as_ref());
}

/// A problem that has no place in a program's text.
pub fn complain(format: Format, problem: impl Display) {
    let message = problem.to_string();
    err(match format {
        Format::Json => {
            format!(
                "{}\n",
                serde_json::json!({ "severity": "error", "code": "tdbg", "message": message })
            )
        }
        Format::Rich | Format::Short => format!("tdbg: error: {}\n", printable::lines(&message)),
    });
}

/// Shows the text that the error points into, if there is any.
pub fn session_error(error: &session::Error, format: Format) {
    match error.render(reporter(format)) {
        Some(text) if !matches!(error, session::Error::Compile(_)) => err(text),
        _ => complain(format, error),
    }
}

pub fn allows_colour() -> bool {
    !tui::is_dumb() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

/// Draws diagnostics to suit stderr.
pub fn reporter(format: Format) -> Reporter {
    if !io::stderr().is_terminal() {
        return Reporter {
            format,
            ..Reporter::PLAIN
        };
    }
    let width = crossterm::terminal::size().map_or(80, |(columns, _)| columns.into());
    Reporter {
        format,
        colour: allows_colour(),
        width: width.max(40),
    }
}
