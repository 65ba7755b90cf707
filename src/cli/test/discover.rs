//! Finding the test cases under some paths.

use std::path::{Path, PathBuf};

use super::case::Case;
use crate::cli::Error;
use crate::cli::script::{ScriptFile, is_script};
use crate::machines::hack;
use crate::source::decode::ReadError;
use crate::source::{Sources, folder_of};
use crate::vm::Kind;

const ENTRY_FILES: [&str; 2] = ["Main.vm", "Sys.vm"];

pub fn cases(paths: &[PathBuf], machine: Option<&'static Kind>) -> Result<Vec<Case>, Error> {
    let mut cases = Vec::new();
    for path in paths {
        if path.is_dir() {
            search(path, machine, &mut cases)?;
        } else if is_script(path) {
            cases.push(Case::Script(path.clone()));
        } else {
            std::fs::metadata(path).map_err(|error| ReadError::Io(path.clone(), error))?;
            // `tdbg test *` names the inputs and outputs too.
            let is_data = paths.len() > 1 && !is_program(path, machine);
            cases.extend((!is_data).then(|| file_case(path)));
        }
    }
    Ok(cases)
}

fn search(
    folder: &Path,
    machine: Option<&'static Kind>,
    cases: &mut Vec<Case>,
) -> Result<(), ReadError> {
    let entries = folder
        .read_dir()
        .and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = entries.map_err(|error| ReadError::Io(folder.into(), error))?;
    entries.sort_by_key(std::fs::DirEntry::file_name);
    cases.extend(folder_case(folder, machine));
    for entry in entries
        .iter()
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
    {
        let path = entry.path();
        // Links to folders are not followed, since they can form a circle.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            search(&path, machine, cases)?;
        } else if is_script(&path) && path.is_file() {
            let is_wanted =
                ScriptFile::read(&path, machine).map_or(true, |script| script.is_for_a_program());
            cases.extend(is_wanted.then_some(Case::Script(path)));
        } else if path.is_file()
            && path.with_extension("out").is_file()
            && is_program(&path, machine)
        {
            cases.push(file_case(&path));
        }
    }
    Ok(())
}

/// The file that a Hack program starts in stands for its folder, if it needs other classes or they replace the OS's.
fn file_case(path: &Path) -> Case {
    let folder = folder_of(path);
    let replaces_os = |other: &PathBuf| {
        other.file_name() != path.file_name()
            && other
                .extension()
                .is_some_and(|last| last == hack::EXTENSION)
            && other
                .file_stem()
                .is_some_and(|class| hack::is_os_class(&class.to_string_lossy()))
    };
    let is_whole = ENTRY_FILES.iter().any(|name| path.ends_with(name))
        && (files_in(folder).any(|other| replaces_os(&other)) || !crate::machines::loads(path));
    let program = if is_whole { folder } else { path };
    Case::Program {
        name: path.into(),
        path: program.into(),
        expected: path.with_extension("out"),
    }
}

/// A Hack program `X` with an `X/X.out` or `X.out` that no script or other program may own.
fn folder_case(folder: &Path, machine: Option<&'static Kind>) -> Option<Case> {
    let is_plain = ENTRY_FILES.iter().any(|name| folder.join(name).is_file())
        && !files_in(folder).any(|file| is_script(&file));
    let whole = std::path::absolute(folder).ok().filter(|_| is_plain)?;
    let name = Path::new(whole.file_name()?).with_added_extension("out");
    let beside = if folder.file_name().is_some() {
        folder
    } else {
        &whole
    }
    .with_file_name(&name);
    let is_its_own = |out: &PathBuf| {
        let owns_it =
            |other: PathBuf| other.file_stem() == out.file_stem() && is_program(&other, machine);
        out.is_file() && !is_scripted(out) && !files_in(folder_of(out)).any(owns_it)
    };
    let expected = [folder.join(name), beside].into_iter().find(is_its_own)?;
    Some(Case::Program {
        name: folder.into(),
        path: folder.into(),
        expected,
    })
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.is_file())
}

/// Beside a script or a compare file, NAME.out is what a script wrote.
fn is_scripted(path: &Path) -> bool {
    ["tst", "cmp"]
        .iter()
        .any(|extension| path.with_extension(extension).exists())
}

/// A test folder also holds what the programs were compiled from. A file with a machine's extension counts
/// whatever is in it, so that a compiler that wrote nothing fails its test.
fn is_program(path: &Path, machine: Option<&'static Kind>) -> bool {
    let extension = path
        .extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase();
    let is_wanted = |kind: &&Kind| machine.is_none_or(|machine| machine.name == kind.name);
    let is_code = |sources: Sources| {
        crate::machines::foreign(&sources).is_none()
            && crate::machines::candidates(&sources).iter().any(is_wanted)
    };
    let has_typical_lines = || crate::machines::read_sources(path).is_ok_and(is_code);
    !is_scripted(path)
        && !["in", "out"].contains(&&*extension)
        && (crate::machines::ALL
            .iter()
            .any(|kind| kind.extensions.contains(&&*extension))
            || has_typical_lines())
}
