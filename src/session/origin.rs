//! Where a session's program came from, so that it can be read or compiled again.

use std::path::{Path, PathBuf};

use super::compile::Compiler;
use super::error::Error;
use super::load;
use crate::debugger::{Activity, Options};
use crate::machines::{self, has_extension};
use crate::source::decode::{self, MAX_TEXT_BYTES, ReadError};
use crate::source::{Source, Sources};
use crate::vm::{Kind, Program, Step};

pub struct Origin {
    /// A program's file or folder, or else its source's.
    pub path: PathBuf,
    pub compiler: Option<Compiler>,
    /// The bytes of the source's files when they were last compiled.
    compiled_from: Option<Vec<Vec<u8>>>,
}

impl Origin {
    pub fn new(path: PathBuf, compiler: Option<Compiler>) -> Self {
        Self {
            path,
            compiler,
            compiled_from: None,
        }
    }

    /// A saved session may name anything as its program, and reading a pipe or a device might never end.
    pub fn can_be_read_again(&self) -> bool {
        self.path.is_file() || self.path.is_dir()
    }

    pub fn is_at(&self, path: &Path) -> bool {
        let own = self.path.canonicalize();
        own.is_ok_and(|own| path.canonicalize().is_ok_and(|other| own == other))
    }

    pub fn program(
        &mut self,
        machine: Option<&'static Kind>,
        options: &Options,
    ) -> Result<Program, Error> {
        match self.compile(options)? {
            Some(sources) => load::compiled_program(sources, machine),
            None => load::program(&self.path, machine),
        }
    }

    /// `None` without a compiler. The user can interrupt it as if it were a long move.
    pub fn compile(&mut self, options: &Options) -> Result<Option<Sources>, Error> {
        let Some(compiler) = &self.compiler else {
            return Ok(None);
        };
        if let Err(error) = self.path.metadata() {
            return Err(ReadError::Io(self.path.clone(), error).into());
        }
        let source_bytes = source_bytes(&self.path);
        let progress = &options.progress;
        progress.start();
        // Of the activities, this is the one for which a front end shows no step.
        let is_called_off = || progress.report(Activity::Compiling, Step::START).is_err();
        let compiled = compiler.compile(&self.path, &is_called_off)?;
        self.compiled_from = Some(source_bytes);
        Ok(Some(compiled.sources))
    }

    /// The name of what has changed on disk since `loaded` was made of it. It never runs the compiler.
    pub fn changed_file(&self, loaded: &Sources) -> Option<String> {
        if !self.can_be_read_again() {
            return None;
        }
        let name = self.path.file_name().unwrap_or(self.path.as_os_str());
        if self.compiler.is_some() {
            let has_changed = *self.compiled_from.as_ref()? != source_bytes(&self.path);
            return has_changed.then(|| name.to_string_lossy().into());
        }
        // A session that was saved with a compiler names the source, whose text was never the program's.
        if self.path.is_file() && name.to_string_lossy() != loaded.first().file_name() {
            return None;
        }
        let now = load::sources(&self.path).ok()?;
        let is_loaded = |file: &Source| loaded.iter().any(|(_, old)| old.text() == file.text());
        let changed = now
            .iter()
            .map(|(_, file)| file)
            .find(|file| !is_loaded(file));
        // If every file is as it was, one has been removed from the folder.
        let name = changed.map_or(name.to_string_lossy(), |file| file.file_name().into());
        (!now.has_texts_of(loaded)).then(|| name.into())
    }
}

/// Those of a file, or of each file in a folder that a compiler may read.
fn source_bytes(path: &Path) -> Vec<Vec<u8>> {
    let extensions: Vec<_> = machines::folders()
        .flat_map(|folders| [folders.source_extension, folders.extension])
        .collect();
    let mut files = load::entries(path).unwrap_or_else(|_| vec![path.into()]);
    files.retain(|file| file.is_file() && (file == path || has_extension(file, &extensions)));
    // Where there are sources, the files of code are the compiler's own work.
    let is_source = |file: &PathBuf| !machines::has_code_extension(file);
    if files.iter().any(is_source) {
        files.retain(is_source);
    }
    let read = |file: &PathBuf| decode::read_bytes(file, MAX_TEXT_BYTES).unwrap_or_default();
    files.iter().map(read).collect()
}
