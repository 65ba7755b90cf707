//! Meeting the client, and loading what it asks for.

use std::path::PathBuf;

use dapts::{Capabilities, OutputEventCategory};
use serde::Deserialize;
use serde_json::json;

use super::running::State;
use super::{Error, Server};
use crate::debugger::{Debugger, Options, Tape};
use crate::session::{self, Session};
use crate::source::decode;
use crate::source::report::{Format, Reporter};
use crate::vm::Settings;

/// The part of `initialize` that matters here. The rest is not read, so no client is turned away for it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Greeting {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Launch {
    program: PathBuf,
    input: Option<PathBuf>,
    pub expect: Option<PathBuf>,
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
    arguments: Option<Launch>,
}

impl Server {
    pub(super) fn initialize(&mut self, greeting: Greeting) -> Result<Capabilities, Error> {
        self.first_line = greeting.lines_start_at1.unwrap_or(true).into();
        self.first_column = greeting.columns_start_at1.unwrap_or(true).into();
        // Sent at once: breakpoints that come before `launch` are kept until there is a program.
        self.outbox.raise("initialized", json!({}));
        let yes = Some(true);
        Ok(Capabilities {
            supports_configuration_done_request: yes,
            supports_step_back: yes,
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
        })
    }

    pub(super) fn launch(&mut self, mut launch: Launch) -> Result<(), Error> {
        // An editor's template leaves a field empty where it means none.
        for path in [&mut launch.input, &mut launch.expect] {
            path.take_if(|path| path.as_os_str().is_empty());
        }
        let mut session = self.open(&launch)?;
        let program = &session.debugger.program;
        if let Some(first) = program.errors().first() {
            self.outbox.print(
                OutputEventCategory::Stderr,
                Reporter::PLAIN.render_all(program.errors(), &program.sources),
            );
            let short = Reporter {
                format: Format::Short,
                ..Reporter::PLAIN
            }
            .render(first, &program.sources);
            return Err(Error::Broken(
                short.lines().next().unwrap_or_default().to_owned(),
            ));
        }
        launch
            .expect
            .as_deref()
            .map(crate::source::Expected::read)
            .transpose()?;
        for note in session.arrive() {
            self.outbox.print(OutputEventCategory::Console, note + "\n");
        }
        (self.session, self.launch, self.state, self.output_sent) =
            (Some(session), Some(launch), State::Unstarted, 0);
        self.handles.clear();
        self.place_breakpoints();
        Ok(())
    }

    /// Reads the program again, as it may have been recompiled.
    pub(super) fn restart(&mut self, restart: Restart) -> Result<(), Error> {
        self.launch(
            restart
                .arguments
                .or(self.launch.clone())
                .ok_or(Error::NotLaunched)?,
        )
    }

    fn open(&self, launch: &Launch) -> Result<Session, Error> {
        if session::is_session(&launch.program) {
            return Ok(Session::open(
                &launch.program,
                self.options.clone(),
                launch.sanitize,
            )?);
        }
        let named = |name: &String| {
            crate::machines::named(name).ok_or_else(|| Error::UnknownMachine(name.clone()))
        };
        let program = crate::machines::read(
            &launch.program,
            launch.machine.as_ref().map(named).transpose()?,
        )?;
        let input = launch
            .input
            .as_deref()
            .map(decode::read_input)
            .transpose()?;
        let is_closed = input.is_some() && launch.expect.is_some();
        let settings = Settings {
            sanitize: launch.sanitize.unwrap_or(!launch.no_debug),
            ..self.options.settings
        };
        let debugger = Debugger::new(
            program,
            Tape::new(input.unwrap_or_default(), is_closed),
            Options {
                settings,
                ..self.options.clone()
            },
        );
        Ok(Session::new(debugger, Some(launch.program.clone())))
    }
}
