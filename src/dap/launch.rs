//! The start of a session: what the client and tdbg tell each other, and opening the program that it asks for.

use std::path::PathBuf;
use std::sync::OnceLock;

use dapts::Capabilities;
use serde::Deserialize;

use super::error::{Error, Result};
use crate::debugger::Options;
use crate::machines;
use crate::session::compile::{self, Compiler, SignalGuard};
use crate::session::{self, Opening, Session};
use crate::source::decode;
use crate::source::report::Reporter;
use crate::vm::Input;

/// Whether the client counts lines and columns from 1 or from 0. The rest of `initialize` is not read, so no
/// client is turned away for it.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Numbering {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
}

impl Numbering {
    pub fn first_line(self) -> u32 {
        self.lines_start_at1.unwrap_or(true).into()
    }

    pub fn first_column(self) -> u32 {
        self.columns_start_at1.unwrap_or(true).into()
    }
}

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
    #[serde(default)]
    pub no_debug: bool,
}

#[derive(Deserialize)]
pub struct Restart {
    pub arguments: Option<Launch>,
}

pub fn capabilities() -> Capabilities {
    let yes = Some(true);
    Capabilities {
        supports_configuration_done_request: yes,
        supports_step_back: yes,
        supports_stepping_granularity: yes,
        supports_restart_request: yes,
        supports_terminate_request: yes,
        supports_function_breakpoints: yes,
        supports_conditional_breakpoints: yes,
        supports_hit_conditional_breakpoints: yes,
        supports_log_points: yes,
        supports_data_breakpoints: yes,
        supports_evaluate_for_hovers: yes,
        supports_set_variable: yes,
        supports_exception_info_request: yes,
        supports_delayed_stack_trace_loading: yes,
        supports_value_formatting_options: yes,
        supports_completions_request: yes,
        ..Capabilities::default()
    }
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
        options.settings.sanitize = !self.no_debug;
        let opening = Opening {
            machine: machine.transpose()?,
            sanitize: self.sanitize,
            options,
            reporter: Reporter::PLAIN,
            compiler: self.compiler()?,
        };
        let mut session = opening.open(&self.program, || -> Result<_> {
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
            session.set_reference(reference.clone())?;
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
