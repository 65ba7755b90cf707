//! A Hack test script on disk, with the files beside it.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use crate::debugger::{Change, Event, Target};
use crate::machines::hack::script::{self, Assignment, Failure, Files, Player, Script};
use crate::source::decode::{self, ReadError};
use crate::source::report::Reporter;
use crate::source::{Sources, printable};
use crate::vm::{FrameId, Kind, Program, Settings};

pub struct ScriptFile {
    folder: PathBuf,
    sources: Sources,
    machine: Option<&'static Kind>,
    last_loaded: RefCell<PathBuf>,
}

/// A script that is still setting values after this many steps never ends.
const MAX_SETUP_STEPS: u64 = 1_000_000_000;

/// A program as a script sets it up.
pub struct SetUp {
    pub program: Program,
    pub path: PathBuf,
    pub events: Vec<Event>,
}

pub fn is_script(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case(script::EXTENSION))
        && !crate::machines::loads(path)
}

impl ScriptFile {
    pub fn read(path: &Path, machine: Option<&'static Kind>) -> Result<Self, ReadError> {
        let sources = Sources::single(
            path.to_string_lossy(),
            decode::read_text(path, decode::MAX_TEXT_BYTES)?,
        );
        Ok(Self {
            folder: path.parent().unwrap_or(path).to_owned(),
            sources,
            machine,
            last_loaded: RefCell::default(),
        })
    }

    pub fn parse(&self) -> Result<Script, Failure> {
        Ok(Script::parse(self.sources.first().text())?)
    }

    /// The error is a whole report.
    pub fn set_up(&self, settings: Settings, reporter: Reporter) -> Result<SetUp, String> {
        let explain = |failure| self.explain(&failure, reporter).1;
        let script = self.parse().map_err(explain)?;
        // A finding is for the debugger to show, and must not cut the setting up short.
        let player = Player::new(
            self,
            Settings {
                sanitize: false,
                ..settings
            },
            MAX_SETUP_STEPS,
        );
        let (program, assignments) = player.set_up(&script).map_err(explain)?;
        let event = |Assignment {
                         step,
                         name,
                         location,
                         value,
                     }| {
            let register = || Target::register(FrameId(0), name.clone());
            Event {
                step,
                change: Change::Set(
                    location.address().map_or_else(register, Target::Memory),
                    value,
                ),
            }
        };
        let program = Rc::into_inner(program).ok_or("the script's program is still in use")?;
        Ok(SetUp {
            program,
            path: self.last_loaded.take(),
            events: assignments.into_iter().map(event).collect(),
        })
    }

    pub fn is_for_a_program(&self) -> bool {
        Script::is_for_a_program(self.sources.first().text())
    }

    pub fn beside(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// A headline, and the whole report.
    pub fn explain(&self, failure: &Failure, reporter: Reporter) -> (String, String) {
        match failure {
            Failure::Script(diagnostic) => (
                diagnostic.headline(),
                reporter.render(diagnostic, &self.sources),
            ),
            Failure::Program(fault, program) => {
                (fault.headline(), reporter.render(fault, &program.sources))
            }
            Failure::Mismatch {
                diagnostic,
                expected,
                actual,
                note,
            } => {
                let place = self
                    .sources
                    .describe(self.sources.line(diagnostic.span().unwrap_or_default()));
                let [expected, actual] =
                    [expected, actual].map(|line| printable::shorten(line, 400));
                let when = &diagnostic.labels[0].text;
                let details = format!(
                    "at {place} of the script, {when} (- expected, + actual):\n- {expected}\n+ {actual}\n"
                );
                let note = note
                    .as_ref()
                    .map(|(note, program)| reporter.render(note, &program.sources));
                (
                    diagnostic.message.clone(),
                    details + &note.unwrap_or_default(),
                )
            }
        }
    }
}

impl Files for ScriptFile {
    fn load(&self, name: Option<&str>) -> Result<Program, String> {
        let path = Some(name.map_or_else(|| self.folder.clone(), |name| self.beside(name)));
        let path = path
            .filter(|path| !path.as_os_str().is_empty())
            .unwrap_or_else(|| ".".into());
        self.last_loaded.replace(path.clone());
        crate::machines::read(&path, self.machine).map_err(|error| match path.extension() {
            Some(extension) if extension == "asm" && !path.exists() => {
                format!("{error}; translate the VM code first")
            }
            _ => error.to_string(),
        })
    }

    fn read(&self, name: &str) -> Result<String, String> {
        decode::read_text(&self.beside(name), decode::MAX_DATA_BYTES)
            .map_err(|error| error.to_string())
    }
}
