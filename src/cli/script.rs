//! A Hack test script on disk, with the files beside it.

use std::path::{Path, PathBuf};

use crate::machine::hack::script::{self, Failure, Files, Script};
use crate::machine::{Kind, Program};
use crate::source::decode::{self, ReadError};
use crate::source::report::Reporter;
use crate::source::{Sources, printable};

pub struct ScriptFile {
    folder: PathBuf,
    sources: Sources,
    machine: Option<&'static Kind>,
}

pub fn is_script(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(script::EXTENSION))
}

impl ScriptFile {
    pub fn read(path: &Path, machine: Option<&'static Kind>) -> Result<Self, ReadError> {
        let sources =
            Sources::single(path.to_string_lossy(), decode::read_text(path, decode::MAX_TEXT_BYTES)?);
        Ok(Self { folder: path.parent().unwrap_or(path).to_owned(), sources, machine })
    }

    pub fn parse(&self) -> Result<Script, Failure> {
        Ok(Script::parse(self.sources.first().text())?)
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
            Failure::Script(diagnostic) => {
                (diagnostic.headline(), reporter.render(diagnostic, &self.sources))
            }
            Failure::Program(fault, program) => (fault.headline(), reporter.render(fault, &program.sources)),
            Failure::Mismatch { diagnostic, expected, actual } => {
                let place = self.sources.describe(self.sources.line(diagnostic.span().unwrap_or_default()));
                let [expected, actual] = [expected, actual].map(|line| printable::shorten(line, 400));
                let when = &diagnostic.labels[0].text;
                let details = format!(
                    "at {place} of the script, {when} (- expected, + actual):\n- {expected}\n+ {actual}\n"
                );
                (diagnostic.message.clone(), details)
            }
        }
    }
}

impl Files for ScriptFile {
    fn load(&self, name: Option<&str>) -> Result<Program, String> {
        let path = Some(name.map_or_else(|| self.folder.clone(), |name| self.beside(name)));
        let path = path.filter(|path| !path.as_os_str().is_empty()).unwrap_or_else(|| ".".into());
        Program::read(&path, self.machine).map_err(|error| match path.extension() {
            Some(extension) if extension == "asm" && !path.exists() => {
                format!("{error}; translate the VM code first")
            }
            _ => error.to_string(),
        })
    }

    fn read(&self, name: &str) -> Result<String, String> {
        decode::read_text(&self.beside(name), decode::MAX_DATA_BYTES).map_err(|error| error.to_string())
    }
}
