//! Opening a path for debugging: a program, the program that a test script sets up, or a saved session.

use std::path::Path;

use super::compile::{CompiledScript, Compiler};
use super::origin::Origin;
use super::script::{Prepared, ScriptFile};
use super::{Error, Session, is_session, load};
use crate::debugger::{Debugger, Options, Tape};
use crate::machines::extras::Scripts;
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
    /// With one, the path is a source, or a script whose program has one. Opening a saved session does not run it.
    pub compiler: Option<Compiler>,
}

impl Opening {
    /// `input` is read last, since stdin may be slow to end, and not at all for a saved session, which has its own.
    pub fn open<E: From<Error>>(
        mut self,
        path: &Path,
        input: impl FnOnce() -> Result<Input, E>,
    ) -> Result<Session, E> {
        if self.machine.is_none() && is_session(path) {
            let mut session = Session::restore(path, self.options, self.sanitize)?;
            if let Some(origin) = &mut session.origin {
                origin.compiler = self.compiler;
            }
            return Ok(session);
        }
        let settings = &mut self.options.settings;
        settings.sanitize = self.sanitize.unwrap_or(settings.sanitize);
        let mut origin = Origin::new(path.into(), self.compiler.clone());
        let Prepared {
            program,
            events,
            end,
        } = match load::script_language(path) {
            Some(language) => self.set_up(path, language, &mut origin)?,
            None => origin.program(self.machine, &self.options)?.into(),
        };
        let Input {
            mut bytes, closed, ..
        } = input()?;
        let has_keyboard = || {
            program
                .start(self.options.settings)
                .is_some_and(|machine| machine.devices().is_some())
        };
        if bytes.contains(&b'\r') && has_keyboard() {
            lone_crs_to_enter(&mut bytes);
        }
        let tape = Tape::new(bytes, closed).with_setup(events);
        let mut debugger = Debugger::new(program, tape, self.options);
        debugger.breakpoints.script_end = end;
        let mut session = Session {
            holds_own_text: origin.compiler.is_some(),
            origin: Some(origin),
            ..Session::new(debugger, None)
        };
        session.imply_reference();
        Ok(session)
    }

    /// A script's program and what the script sets in it. `origin` becomes that of the program.
    fn set_up(
        &self,
        path: &Path,
        language: &'static Scripts,
        origin: &mut Origin,
    ) -> Result<Prepared, Error> {
        let script = ScriptFile::read(path, language, self.machine)?;
        if origin.compiler.is_some()
            && let Some(waiting) = CompiledScript::of(&script, self.machine)
        {
            origin.path.clone_from(&waiting.source);
            let sources = origin.compile(&self.options)?;
            if let Some(compiled) = sources.and_then(|sources| waiting.accept(sources)) {
                let set_up = script.set_up(&compiled, self.options.settings, self.reporter);
                return set_up.map_err(Error::Script);
            }
        }
        let set_up = script.set_up(&script, self.options.settings, self.reporter);
        *origin = Origin::new(script.last_loaded.take(), None);
        set_up.map_err(Error::Script)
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
