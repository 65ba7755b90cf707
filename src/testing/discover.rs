//! Finding the test cases under some paths: test scripts, and programs with a NAME.out beside them.

use std::path::{Path, PathBuf};

use super::case::{Case, Judge};
use crate::machines::extras::{Folders, Scripts};
use crate::machines::{self, has_extension};
use crate::session::load;
use crate::session::script::ScriptFile;
use crate::source::decode::ReadError;
use crate::source::{Sources, folder_of};
use crate::vm::Kind;

/// For the user who has none.
pub fn what_a_test_is() -> String {
    let first = "a program with a NAME.out beside it".to_owned();
    script_languages().fold(first, |text, scripts| text + ", or " + scripts.description)
}

/// With `machine`, a file of no known extension counts only if it holds that machine's code.
pub fn cases(paths: &[PathBuf], machine: Option<&'static Kind>) -> Result<Vec<Case>, ReadError> {
    let mut cases = Vec::new();
    for path in paths {
        if path.is_dir() {
            search(path, machine, &mut cases)?;
        } else if let Some(language) = load::script_language(path) {
            cases.push(case(path, Judge::Script(language)));
        } else {
            path.metadata()
                .map_err(|error| ReadError::Io(path.clone(), error))?;
            // `tdbg test *` names the inputs and outputs too.
            if paths.len() == 1 || is_program(path, machine) {
                cases.push(file_case(path));
            }
        }
    }
    Ok(cases)
}

fn search(
    folder: &Path,
    machine: Option<&'static Kind>,
    cases: &mut Vec<Case>,
) -> Result<(), ReadError> {
    cases.extend(folder_case(folder, machine));
    for path in load::entries(folder)? {
        if !path.is_file() {
            // Links to folders are not followed, since they can form a circle.
            if path.is_dir() && !path.is_symlink() {
                search(&path, machine, cases)?;
            }
        } else if let Some(language) = load::script_language(&path) {
            // A script that cannot be read is a case, so that it fails.
            let script = ScriptFile::read(&path, language, machine).ok();
            if script.is_none_or(|script| (language.is_for_a_program)(script.text.first().text())) {
                cases.push(case(&path, Judge::Script(language)));
            }
        } else if path.with_extension("out").is_file() && is_program(&path, machine) {
            cases.push(file_case(&path));
        }
    }
    Ok(())
}

fn case(path: &Path, judge: Judge) -> Case {
    Case {
        name: path.into(),
        path: path.into(),
        judge,
    }
}

/// The file that a folder's program starts in stands for the whole folder, if it does not load alone or if
/// other files there replace built-in code.
fn file_case(path: &Path) -> Case {
    let folder = folder_of(path);
    let needs_folder = |folders: &Folders| {
        let replaces_built_in = |other: PathBuf| {
            other.file_name() != path.file_name()
                && has_extension(&other, &[folders.extension])
                && (folders.replaces_built_in)(
                    &other.file_stem().unwrap_or_default().to_string_lossy(),
                )
        };
        folders.entry_files.iter().any(|name| path.ends_with(name))
            && (files_in(folder).any(replaces_built_in) || !load::is_valid_program(path))
    };
    let mut case = case(path, Judge::Output(path.with_extension("out")));
    if machines::extra(|extras| &extras.folders).any(needs_folder) {
        case.path = folder.into();
    }
    case
}

/// A folder `X` that is one program, with an `X/X.out` or `X.out` that belongs to no script or other program.
fn folder_case(folder: &Path, machine: Option<&'static Kind>) -> Option<Case> {
    let mut entry_files =
        machines::extra(|extras| &extras.folders).flat_map(|folders| folders.entry_files);
    if !entry_files.any(|name| folder.join(name).is_file())
        || files_in(folder).any(|file| load::script_language(&file).is_some())
    {
        return None;
    }
    // A folder given as `.` has a name only in its absolute path.
    let named = match folder.file_name() {
        Some(_) => folder.into(),
        None => std::path::absolute(folder).ok()?,
    };
    let name = Path::new(named.file_name()?).with_added_extension("out");
    let is_its_own = |out: &PathBuf| {
        let owns_it =
            |other: PathBuf| other.file_stem() == out.file_stem() && is_program(&other, machine);
        out.is_file() && !belongs_to_a_script(out) && !files_in(folder_of(out)).any(owns_it)
    };
    let expected = [folder.join(&name), named.with_file_name(&name)]
        .into_iter()
        .find(is_its_own)?;
    Some(case(folder, Judge::Output(expected)))
}

fn files_in(folder: &Path) -> impl Iterator<Item = PathBuf> {
    load::entries(folder)
        .into_iter()
        .flatten()
        .filter(|path| path.is_file())
}

fn script_languages() -> impl Iterator<Item = &'static Scripts> {
    machines::extra(|extras| &extras.scripts)
}

fn belongs_to_a_script(path: &Path) -> bool {
    script_languages()
        .flat_map(|scripts| scripts.own_extensions)
        .any(|extension| path.with_extension(extension).exists())
}

/// A test folder also holds what the programs were compiled from. A file with a machine's extension counts
/// whatever is in it, so that a compiler that wrote nothing fails its test.
fn is_program(path: &Path, machine: Option<&'static Kind>) -> bool {
    let is_wanted = |kind: &&Kind| machine.is_none_or(|machine| machine.name == kind.name);
    let is_code = |sources: Sources| {
        machines::foreign(&sources).is_none()
            && machines::candidates(&sources).iter().any(is_wanted)
    };
    !belongs_to_a_script(path)
        && !has_extension(path, &["in", "out"])
        && (machines::ALL
            .iter()
            .any(|kind| has_extension(path, kind.extensions))
            || load::sources(path).is_ok_and(is_code))
}
