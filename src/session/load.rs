//! Reading a program from its file or folder, and telling which machine it is for.

use std::path::{Path, PathBuf};

use super::error::Error;
use crate::machines::extras::Scripts;
use crate::machines::{self, has_extension};
use crate::source::decode::{self, MAX_TEXT_BYTES, ReadError};
use crate::source::printable::shell_word;
use crate::source::{Source, Sources};
use crate::vm::{Kind, Program};

/// The machine is told from the content unless `machine` names it.
pub fn program(path: &Path, machine: Option<&'static Kind>) -> Result<Program, Error> {
    if machine.is_none() && script_language(path).is_some() {
        return Err(Error::NotAProgram(shell_word(path)));
    }
    as_code(path, machine)
}

/// Whether a file is a program with no errors, whatever its name suggests.
pub fn is_valid_program(path: &Path) -> bool {
    path.is_file() && as_code(path, None).is_ok_and(|program| program.errors().is_empty())
}

/// `None` unless the file is a test script.
pub fn script_language(path: &Path) -> Option<&'static Scripts> {
    machines::extra(|extras| &extras.scripts)
        .find(|scripts| has_extension(path, &[scripts.extension]) && !is_valid_program(path))
}

fn as_code(path: &Path, machine: Option<&'static Kind>) -> Result<Program, Error> {
    let sources = sources(path)?;
    if sources
        .iter()
        .all(|(_, source)| source.text().trim().is_empty())
    {
        return Err(Error::Empty(path.into()));
    }
    let ambiguous = |kinds: &[&Kind]| {
        Error::Ambiguous(path.into(), kinds.iter().map(|kind| kind.name).collect())
    };
    let foreign = machines::foreign(&sources);
    let candidates = machine.map_or_else(|| machines::candidates(&sources), |kind| vec![kind]);
    let loaded = match candidates[..] {
        [kind] => Ok(Program::new(kind, sources)),
        [] => Err(ambiguous(&machines::ALL)),
        _ => Err(ambiguous(&candidates)),
    };
    // A program's strings and comments can look like anything, so only one that fails is called foreign.
    match foreign {
        Some(foreign)
            if !loaded
                .as_ref()
                .is_ok_and(|program| program.errors().is_empty()) =>
        {
            Err(Error::Foreign(path.into(), foreign))
        }
        _ => loaded,
    }
}

/// The text of a file, or of a folder's files of code in the order of their names.
pub fn sources(path: &Path) -> Result<Sources, Error> {
    let conventions = || machines::extra(|extras| &extras.folders);
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        files = entries(path)?;
        let extensions: Vec<_> = conventions().map(|folders| folders.extension).collect();
        files.retain(|file| has_extension(file, &extensions) && !file.is_dir());
        let bytes: u64 = files
            .iter()
            .flat_map(|file| file.metadata())
            .map(|file| file.len())
            .sum();
        if bytes > MAX_TEXT_BYTES {
            return Err(ReadError::TooLarge(path.into(), MAX_TEXT_BYTES).into());
        }
    }
    let read = |file: &PathBuf| {
        Ok(Source::new(
            file.to_string_lossy(),
            decode::read_text(file, MAX_TEXT_BYTES)?,
        ))
    };
    Sources::new(files.iter().map(read).collect::<Result<_, ReadError>>()?).ok_or_else(|| {
        let lacks = conventions()
            .map(|folders| format!("no .{} files; {}, ", folders.extension, folders.advice));
        Error::NoFiles(path.into(), lacks.collect())
    })
}

/// What a folder holds that is not hidden, sorted by name.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let listed = folder
        .read_dir()
        .and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = listed.map_err(|error| ReadError::Io(folder.into(), error))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    entries.sort_by_key(|entry| entry.file_name());
    Ok(entries.iter().map(|entry| entry.path()).collect())
}
