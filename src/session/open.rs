//! Opening a path for debugging: a program, the program that a test script sets up, or a saved session.

use std::path::Path;

use super::script::ScriptFile;
use super::{Error, Session, is_session, load};
use crate::debugger::{Debugger, Options, Tape};
use crate::source::decode;
use crate::source::report::Reporter;
use crate::vm::{Input, Kind};

/// How a front end wants a path opened.
pub struct Opening {
    /// If it is named, the path is not taken for a saved session.
    pub machine: Option<&'static Kind>,
    /// What the user chose, if anything. It overrides both `options` and a saved session.
    pub sanitize: Option<bool>,
    pub options: Options,
    /// Draws what goes wrong in a test script.
    pub reporter: Reporter,
}

impl Opening {
    /// `input` is read last, since stdin may be slow to end, and not at all for a saved session, which has its own.
    pub fn open<E: From<Error>>(
        mut self,
        path: &Path,
        input: impl FnOnce() -> Result<Input, E>,
    ) -> Result<Session, E> {
        if self.machine.is_none() && is_session(path) {
            return Ok(Session::restore(path, self.options, self.sanitize)?);
        }
        let settings = &mut self.options.settings;
        settings.sanitize = self.sanitize.unwrap_or(settings.sanitize);
        let mut origin = path.to_owned();
        let (program, events) = if let Some(language) = load::script_language(path) {
            let script = ScriptFile::read(path, language, self.machine).map_err(Error::Read)?;
            let set_up = script
                .set_up(*settings, self.reporter)
                .map_err(Error::Script)?;
            origin = script.last_loaded.take();
            set_up
        } else {
            (load::program(path, self.machine)?, Vec::new())
        };
        let Input {
            mut bytes, closed, ..
        } = input()?;
        let has_keyboard = || {
            program
                .start(*settings)
                .is_some_and(|machine| machine.devices().is_some())
        };
        if bytes.contains(&b'\r') && has_keyboard() {
            lone_crs_to_enter(&mut bytes);
        }
        let tape = Tape::new(bytes, closed).with_setup(events);
        Ok(Session::new(
            Debugger::new(program, tape, self.options),
            Some(origin),
        ))
    }
}

/// A keyboard skips the CR of a CRLF, so one that ends a line by itself must become LF to press Enter.
fn lone_crs_to_enter(text: &mut [u8]) {
    for at in 0..text.len() {
        if text[at] == b'\r' && decode::is_lone_cr(&text[at + 1..]) {
            text[at] = b'\n';
        }
    }
}
