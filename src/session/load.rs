//! Reading a program from its file or folder, and telling which machine it is for.

use std::path::{Path, PathBuf};

use super::contents;
use super::error::Error;
use crate::machines::extras::{Folders, Scripts};
use crate::machines::{self, has_extension};
use crate::sorting;
use crate::source::decode::{self, MAX_TEXT_BYTES, ReadError};
use crate::source::printable::shell_word;
use crate::source::{Foreign, Source, Sources, folder_of};
use crate::vm::{Kind, Program};

/// Code, or a source in a language that tdbg can run. The machine is told from the content unless `machine` names it.
pub fn program(path: &Path, machine: Option<&'static Kind>) -> Result<Program, Error> {
    let sources = sources_unless_script(path, machine)?;
    let machine = machine.or_else(|| machines::source_language(&sources));
    as_program(path, sources, machine)
}

/// As [`program`], for a test, which is of what a compiler has written and never of its source.
pub fn code(path: &Path, machine: Option<&'static Kind>) -> Result<Program, Error> {
    as_code(path, sources_unless_script(path, machine)?, machine)
}

fn sources_unless_script(path: &Path, machine: Option<&'static Kind>) -> Result<Sources, Error> {
    if machine.is_none() && script_language(path).is_some() {
        return Err(Error::NotAProgram(shell_word(path)));
    }
    sources(path)
}

/// The program that a compiler has written.
pub fn compiled_program(
    sources: Sources,
    machine: Option<&'static Kind>,
) -> Result<Program, Error> {
    let name = PathBuf::from(sources.first().name());
    as_code(&name, sources, machine)
}

/// Whether a file is code with no errors, whatever its name suggests.
pub fn is_valid_program(path: &Path) -> bool {
    let load = || as_code(path, sources(path)?, None);
    path.is_file() && load().is_ok_and(|program| program.errors().is_empty())
}

/// The folder, if `file` is one of several that make a program there, and otherwise `file`.
pub fn whole_program(file: &Path) -> &Path {
    let folder = folder_of(file);
    let starts_here = |folders: &Folders| {
        let mut entries = folders.entry_files.iter();
        has_extension(file, &[folders.extension]) && entries.any(|name| folder.join(name).is_file())
    };
    let is_part = file.is_file()
        && machines::folders().any(starts_here)
        && sources(folder).is_ok_and(|all| all.iter().count() > 1);
    // Files that only share a folder do not load together.
    let loads_together = || program(folder, None).is_ok_and(|whole| whole.errors().is_empty());
    if is_part && (loads_together() || !is_valid_program(file)) {
        folder
    } else {
        file
    }
}

/// `None` unless the file is a test script.
pub fn script_language(path: &Path) -> Option<&'static Scripts> {
    machines::scripts()
        .find(|scripts| has_extension(path, &[scripts.extension]) && !is_valid_program(path))
}

fn as_code(
    path: &Path,
    sources: Sources,
    machine: Option<&'static Kind>,
) -> Result<Program, Error> {
    as_program(
        path,
        sources,
        machine.filter(|kind| !machines::is_source_language(kind)),
    )
}

fn as_program(
    path: &Path,
    sources: Sources,
    machine: Option<&'static Kind>,
) -> Result<Program, Error> {
    if sources
        .iter()
        .all(|(_, source)| source.text().trim().is_empty())
    {
        return Err(Error::Empty(path.into()));
    }
    let ambiguous = |kinds: &[&Kind]| {
        Error::Ambiguous(path.into(), kinds.iter().map(|kind| kind.name).collect())
    };
    let wants_source = machine.is_some_and(machines::is_source_language);
    let foreign = machines::foreign(&sources)
        .filter(|foreign| !(wants_source && matches!(foreign, Foreign::Source(_))));

    let candidates = machine.map_or_else(|| machines::candidates(&sources), |kind| vec![kind]);
    let loaded = match candidates[..] {
        [kind] => Ok(Program::new(kind, sources)),
        _ if has_only_comments(&sources) => Err(Error::NoInstructions(path.into())),
        [] => Err(ambiguous(&machines::targets().collect::<Vec<_>>())),
        _ => only_one_that_loads(&candidates, &sources).ok_or_else(|| ambiguous(&candidates)),
    };
    if let Ok(program) = &loaded
        && program.errors().is_empty()
        && program.outline.instructions.is_empty()
    {
        return Err(Error::NoInstructions(path.into()));
    }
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

fn only_one_that_loads(kinds: &[&'static Kind], sources: &Sources) -> Option<Program> {
    let programs = kinds.iter().map(|kind| Program::new(kind, sources.clone()));
    let mut valid = programs.filter(|program| program.errors().is_empty());
    valid.next().filter(|_| valid.next().is_none())
}

/// As any of the machines writes them.
fn has_only_comments(sources: &Sources) -> bool {
    let mut lines = sources.iter().flat_map(|(_, source)| source.text().lines());
    lines.all(|line| {
        let line = line.trim();
        line.is_empty() || line.starts_with("//") || line.starts_with([';', '#'])
    })
}

/// The text of a file or a pipe, or of a folder's files of code in the order of their names.
pub fn sources(path: &Path) -> Result<Sources, Error> {
    if is_stream(path) {
        let text = decode::read_text(path, MAX_TEXT_BYTES)?;
        return Ok(from_stream(&path.to_string_lossy(), text));
    }
    let mut files = vec![path.to_owned()];
    if path.is_dir() {
        files = entries(path)?;
        let extensions: Vec<_> = machines::folders()
            .map(|folders| folders.extension)
            .collect();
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
    match Sources::new(files.iter().map(read).collect::<Result<_, ReadError>>()?) {
        Some(sources) => Ok(sources),
        None => Err(Error::NoFiles(
            path.into(),
            contents::describe(path, &entries(path)?),
        )),
    }
}

/// Whether a path is a pipe or the standard input, whose name says nothing about its text.
pub fn is_stream(path: &Path) -> bool {
    path == decode::STDIN
        || path == "/dev/stdin"
        || path.starts_with("/dev/fd")
        || path
            .metadata()
            .is_ok_and(|file| !file.is_file() && !file.is_dir())
}

/// Text that came from no file. For a machine to which file names matter, it is parted into files below `name`.
pub fn from_stream(name: &str, text: String) -> Sources {
    let whole = Sources::single(name, text);
    let kinds = machines::candidates(&whole);
    let is_its_machine = |folders: &&Folders| matches!(kinds[..], [kind] if kind.extensions.contains(&folders.extension));
    let Some(folders) = machines::folders().find(is_its_machine) else {
        return whole;
    };
    let files = (folders.split)(whole.first().text()).into_iter();
    let files = files.map(|file| Source::new(format!("{name}/{}", file.name), file.text));
    Sources::new(files.collect()).unwrap_or(whole)
}

/// The last part of each path.
pub fn names(paths: &[PathBuf]) -> Vec<String> {
    let names = paths.iter().filter_map(|path| path.file_name());
    names.map(|name| name.to_string_lossy().into()).collect()
}

/// What a folder holds that is not hidden, sorted by name.
pub fn entries(folder: &Path) -> Result<Vec<PathBuf>, ReadError> {
    let listed = folder
        .read_dir()
        .and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = listed.map_err(|error| ReadError::Io(folder.into(), error))?;
    entries.retain(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    sorting::by_key(&mut entries, |entry| entry.file_name());
    Ok(entries.iter().map(|entry| entry.path()).collect())
}
