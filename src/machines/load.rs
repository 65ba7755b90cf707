//! Reading a program's files.

use std::path::{Path, PathBuf};

use super::hack;
use crate::source::decode::{self, ReadError};
use crate::source::printable::shell_word;
use crate::source::{Foreign, Source, Sources};
use crate::vm::{Kind, Program};

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error("{} is empty; did the compiler write anything?", .0.display())]
    Empty(PathBuf),
    #[error("{} is a folder with no .vm files; compile its Jack classes first, or name a program's file", .0.display())]
    NoFiles(PathBuf),
    #[error("{0} is a test script; `tdbg test {0}` runs it, and `tdbg {0}` debugs it")]
    Script(String),
    #[error("cannot tell which machine {} is for; name it with --machine {}", .0.display(), .1.join("|"))]
    Ambiguous(PathBuf, Vec<&'static str>),
    #[error("{} {}", .0.display(), .1)]
    Foreign(PathBuf, Foreign),
}

/// Reads a program, telling the machine from its content unless `kind` names it.
pub fn read(path: &Path, kind: Option<&'static Kind>) -> Result<Program, LoadError> {
    let is_script = path
        .extension()
        .is_some_and(|extension| extension == hack::script::EXTENSION);
    if is_script && kind.is_none() && !loads(path) {
        return Err(LoadError::Script(shell_word(path)));
    }
    read_as_code(path, kind)
}

/// Whether a file is a program with no errors, whatever its name suggests.
pub fn loads(path: &Path) -> bool {
    path.is_file() && read_as_code(path, None).is_ok_and(|program| program.errors().is_empty())
}

fn read_as_code(path: &Path, kind: Option<&'static Kind>) -> Result<Program, LoadError> {
    let sources = read_sources(path)?;
    if sources
        .iter()
        .all(|(_, source)| source.text().trim().is_empty())
    {
        return Err(LoadError::Empty(path.into()));
    }
    let names = |kinds: &[&Kind]| kinds.iter().map(|kind| kind.name).collect();
    let foreign = super::foreign(&sources);
    let loaded = match kind.map_or_else(|| super::candidates(&sources), |kind| vec![kind])[..] {
        [kind] => Ok(Program::new(kind, sources)),
        [] => Err(LoadError::Ambiguous(path.into(), names(&super::ALL))),
        ref several => Err(LoadError::Ambiguous(path.into(), names(several))),
    };
    match foreign.filter(|_| {
        !loaded
            .as_ref()
            .is_ok_and(|program| program.errors().is_empty())
    }) {
        Some(foreign) => Err(LoadError::Foreign(path.into(), foreign)),
        None => loaded,
    }
}

/// A file, or the files of Hack VM code in a folder, in the order of their names.
pub fn read_sources(path: &Path) -> Result<Sources, LoadError> {
    let mut paths = vec![path.to_owned()];
    if path.is_dir() {
        let entries = path
            .read_dir()
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        paths = entries.map_err(|error| ReadError::Io(path.into(), error))?;
        paths.retain(|path| {
            let is_hidden = path
                .file_name()
                .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
            !is_hidden
                && path
                    .extension()
                    .is_some_and(|last| last.eq_ignore_ascii_case(hack::EXTENSION))
                && !path.is_dir()
        });
        paths.sort();
        let bytes: u64 = paths
            .iter()
            .filter_map(|path| Some(path.metadata().ok()?.len()))
            .sum();
        if bytes > decode::MAX_TEXT_BYTES {
            return Err(ReadError::TooLarge(path.into(), decode::MAX_TEXT_BYTES).into());
        }
    }
    let read = |path: &PathBuf| {
        Ok(Source::new(
            path.to_string_lossy(),
            decode::read_text(path, decode::MAX_TEXT_BYTES)?,
        ))
    };
    let files = paths.iter().map(read).collect::<Result<_, ReadError>>()?;
    Sources::new(files).ok_or_else(|| LoadError::NoFiles(path.into()))
}
