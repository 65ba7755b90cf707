//! The start of a session: what tdbg can do, and opening the program that the client asks for.

use std::path::PathBuf;
use std::sync::OnceLock;

use serde::Deserialize;
use serde_json::{Value, json};

use super::error::{Error, Result};
use crate::debugger::Options;
use crate::machines;
use crate::session::compile::{self, Compiler, SignalGuard};
use crate::session::{self, Opening, Session, load};
use crate::source::decode;
use crate::source::report::Reporter;
use crate::vm::Input;

/// The launch settings, which `docs/editors.md` describes.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Launch {
    program: PathBuf,
    input: Option<PathBuf>,
    pub expect: Option<PathBuf>,
    pub against: Option<PathBuf>,
    compile: Option<String>,
    compile_timeout: Option<u64>,
    machine: Option<String>,
    sanitize: Option<bool>,
    #[serde(default)]
    pub stop_on_entry: bool,
    /// Stay at the end, to go back from there, instead of ending the session.
    #[serde(default)]
    pub stop_at_end: bool,
    /// Run to the end, stopping for nothing.
    #[serde(default)]
    pub no_debug: bool,
}

#[derive(Deserialize)]
pub struct Restart {
    pub arguments: Option<Launch>,
}

pub fn capabilities() -> Value {
    json!({
        "supportsConfigurationDoneRequest": true,
        "supportsStepBack": true,
        "supportsSteppingGranularity": true,
        "supportsRestartRequest": true,
        "supportsTerminateRequest": true,
        "supportsFunctionBreakpoints": true,
        "supportsConditionalBreakpoints": true,
        "supportsHitConditionalBreakpoints": true,
        "supportsLogPoints": true,
        "supportsDataBreakpoints": true,
        "supportsEvaluateForHovers": true,
        "supportsSetVariable": true,
        "supportsExceptionInfoRequest": true,
        "supportsDelayedStackTraceLoading": true,
        "supportsValueFormattingOptions": true,
        "supportsCompletionsRequest": true,
    })
}

impl Launch {
    pub fn open(&mut self, mut options: Options) -> Result<Session> {
        // An editor's template leaves a field empty where it means none.
        for path in [&mut self.input, &mut self.expect, &mut self.against] {
            path.take_if(|path| path.as_os_str().is_empty());
        }
        // It may also name a machine, which a saved session has no use for.
        let name = self
            .machine
            .clone()
            .filter(|_| !session::is_session(&self.program));
        let machine = name.map(|name| machines::named(&name).ok_or(Error::UnknownMachine(name)));
        options.settings.sanitize = true;
        let opening = Opening {
            machine: machine.transpose()?,
            sanitize: self.sanitize.or(self.no_debug.then_some(false)),
            options,
            reporter: Reporter::PLAIN,
            compiler: self.compiler()?,
        };
        // An editor launches the file that is open, which may be only part of a program.
        let program = match opening.compiler {
            Some(_) => &self.program,
            None => load::whole_program(&self.program),
        };
        let mut session = opening.open(program, || -> Result<_> {
            let Some(path) = &self.input else {
                return Ok(Input::default());
            };
            // To repeat a test, the input ends where the test's did.
            Ok(Input {
                closed: self.expect.is_some(),
                ..Input::complete(decode::read_input(path)?)
            })
        })?;
        if let Some(reference) = &self.against {
            let reference = if program.is_dir() {
                load::whole_program(reference)
            } else {
                reference
            };
            session.set_reference(reference.into())?;
        }
        Ok(session)
    }

    fn compiler(&self) -> Result<Option<Compiler>> {
        static GUARD: OnceLock<SignalGuard> = OnceLock::new();
        let Some(command) = self.compile.as_ref().filter(|text| !text.is_empty()) else {
            return Ok(None);
        };
        let command = command.parse().map_err(serde::de::Error::custom);
        GUARD.get_or_init(SignalGuard::install);
        Ok(Some(Compiler {
            command: command.map_err(Error::Arguments)?,
            seconds: self.compile_timeout.unwrap_or(compile::DEFAULT_SECONDS),
        }))
    }
}
