//! A test script on disk. Its machine knows the script's language; this gives it the files beside it.

use std::cell::RefCell;
use std::path::{self, Path, PathBuf};

use super::load;
use super::runner::DEFAULT_MAX_STEPS;
use crate::debugger::{Event, ExpectedCell, ScriptEnd};
use crate::machines::extras::{Failure, Files, OutputFile, ScriptRun, Scripts};
use crate::machines::has_extension;
use crate::source::decode::{self, ReadError, describe};
use crate::source::report::Reporter;
use crate::source::{Sources, write};
use crate::vm::{Kind, Program, Settings, Step};

pub struct ScriptFile {
    pub language: &'static Scripts,
    pub text: Sources,
    pub folder: PathBuf,
    /// The program that the script loaded last.
    pub last_loaded: RefCell<PathBuf>,
    machine: Option<&'static Kind>,
}

/// A program to debug, with the values that a script sets in it and the place where that script ends.
pub struct Prepared {
    pub program: Program,
    pub events: Vec<Event>,
    pub end: Option<ScriptEnd>,
}

impl From<Program> for Prepared {
    fn from(program: Program) -> Self {
        Self {
            program,
            events: Vec::new(),
            end: None,
        }
    }
}

impl ScriptFile {
    pub fn read(
        path: &Path,
        language: &'static Scripts,
        machine: Option<&'static Kind>,
    ) -> Result<Self, ReadError> {
        let text = decode::read_text(path, decode::MAX_TEXT_BYTES)?;
        Ok(Self {
            language,
            text: Sources::single(path.to_string_lossy(), text),
            folder: path.parent().unwrap_or(path).to_owned(),
            last_loaded: RefCell::default(),
            machine,
        })
    }

    pub fn run(&self, settings: Settings, max_steps: Step, reporter: Reporter) -> ScriptRun<'_> {
        ScriptRun {
            script: &self.text,
            files: self,
            settings,
            max_steps,
            reporter,
        }
    }

    /// Plays the script as far as the debugger needs. Its program comes from `files`.
    pub fn set_up(
        &self,
        files: &dyn Files,
        mut settings: Settings,
        reporter: Reporter,
    ) -> Result<Prepared, Failure> {
        // A finding is for the debugger to show, and must not cut the setting up short.
        settings.sanitize = false;
        let run = self.run(settings, DEFAULT_MAX_STEPS, reporter);
        let set_up = (self.language.set_up)(ScriptRun { files, ..run })?;
        let cell = |(name, location, expected)| ExpectedCell {
            name,
            location,
            expected,
        };
        Ok(Prepared {
            program: set_up.program,
            events: set_up.assignments.into_iter().map(Event::from).collect(),
            end: set_up.check.map(|check| ScriptEnd {
                step: check.step,
                place: check.place,
                cells: check.cells.into_iter().map(cell).collect(),
                fits_any_version: check.fits_any_version,
            }),
        })
    }

    /// A teacher runs scripts that come with students' work, so these write only within their own folder, and
    /// not over that work.
    pub fn write(&self, output: &OutputFile) -> Result<(), String> {
        let path = self.folder.join(&output.name);
        let real_folder = |file: &Path| {
            path::absolute(file)
                .and_then(|file| file.with_file_name("").canonicalize())
                .map_err(|error| describe(&error))
        };
        let script = self.text.first().file_name();
        if !real_folder(&path)?.starts_with(real_folder(&self.folder.join(script))?)
            || path.is_symlink()
        {
            return Err("it is outside the script's folder".into());
        } else if path.exists() && has_extension(&path, self.language.protected_extensions) {
            return Err("it would replace a program, a script or a compare file".into());
        }
        // Through a hard link, the output would change a file that has been spared above.
        if write::has_other_names(&path) {
            std::fs::remove_file(&path).map_err(|error| describe(&error))?;
        }
        write::carefully(&path, &output.text).map_err(|error| describe(&error))
    }
}

impl Files for ScriptFile {
    fn load(&self, name: Option<&str>) -> Result<Program, String> {
        let mut path = self.folder.clone();
        path.extend(name);
        if path.as_os_str().is_empty() {
            path.push(".");
        }
        self.last_loaded.replace(path.clone());
        load::code(&path, self.machine).map_err(|error| error.to_string())
    }

    fn read(&self, name: &str) -> Result<String, String> {
        decode::read_text(&self.folder.join(name), decode::MAX_DATA_BYTES)
            .map_err(|error| error.to_string())
    }

    fn exists(&self, name: &str) -> bool {
        self.folder.join(name).exists()
    }
}
