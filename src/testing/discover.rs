//! Finding the test cases under the paths that the user names.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::case::{Case, Judge};
use super::folder::{Folder, NOTHING_EXPECTED, Wanted, name_of};
use super::role::{self, Role};
use crate::machines;
use crate::machines::extras::Skip;
use crate::session::load;
use crate::sorting;
use crate::source::decode::ReadError;

const NO_TESTS: Skip = Skip {
    reason: "with no tests",
    explanation: Some("there is no test in this folder"),
};

/// For the user who has none.
pub fn what_a_test_is() -> String {
    let first = "a program with a NAME.out beside it".to_owned();
    machines::scripts().fold(first, |text, scripts| text + ", or " + scripts.description)
}

/// In the order of `paths`, and within a folder by name. Those that are skipped are among them.
pub fn cases(paths: &[PathBuf], wanted: Wanted) -> Result<Vec<Case>, ReadError> {
    let mut of_files = file_cases(paths, wanted)?;
    let mut searched = HashSet::new();
    let mut cases = Vec::new();
    for path in paths {
        if path.is_dir() {
            let was_searched = path
                .canonicalize()
                .is_ok_and(|real| searched.contains(&real));
            let mut found = cases_from_outside(path, wanted);
            search(path, wanted, &mut searched, &mut found)?;
            sorting::by(&mut found, |one, other| one.name.cmp(&other.name));
            if found.is_empty() && paths.len() > 1 && !was_searched {
                found.push(Case::new(path, Judge::Skip(NO_TESTS)));
            }
            cases.extend(found);
        } else {
            cases.extend(of_files.remove(path).unwrap_or_default());
        }
    }
    Ok(cases)
}

/// Links are followed, but no folder is searched twice, and no link leads to a folder above itself.
fn search(
    path: &Path,
    wanted: Wanted,
    searched: &mut HashSet<PathBuf>,
    cases: &mut Vec<Case>,
) -> Result<(), ReadError> {
    let real = path.canonicalize().unwrap_or_else(|_| path.into());
    if !searched.insert(real.clone()) {
        return Ok(());
    }
    let mut folder = Folder::read(path, wanted)?;
    cases.extend(folder.cases(&|_| true));
    cases.append(&mut folder.scripts);
    sorting::by_key(&mut folder.subfolders, |path| path.is_symlink());
    for subfolder in &folder.subfolders {
        if !subfolder
            .canonicalize()
            .is_ok_and(|to| real.starts_with(to))
        {
            search(subfolder, wanted, searched, cases)?;
        }
    }
    Ok(())
}

/// A folder X that is one program may have its X.out beside it.
fn cases_from_outside(path: &Path, wanted: Wanted) -> Vec<Case> {
    if !role::is_program_folder(path) {
        return Vec::new();
    }
    let named = match path.file_name() {
        Some(_) => path.into(),
        None => path.canonicalize().unwrap_or_default(),
    };
    let Some(Ok(parent)) = named.parent().map(|parent| Folder::read(parent, wanted)) else {
        return Vec::new();
    };
    let name = name_of(path);
    let mut cases = parent.cases(&|other| other == named || other.file_stem() == name.as_deref());
    cases.retain(|case| case.name == named);
    for case in &mut cases {
        case.name = path.into();
        case.path = path.into();
    }
    cases
}

/// The cases of each path that is no folder.
fn file_cases(paths: &[PathBuf], wanted: Wanted) -> Result<HashMap<PathBuf, Vec<Case>>, ReadError> {
    let files = sorting::distinct(
        paths
            .iter()
            .map(PathBuf::as_path)
            .filter(|path| !path.is_dir()),
    );
    for file in &files {
        file.metadata()
            .map_err(|error| ReadError::Io(file.into(), error))?;
    }
    let parents = sorting::distinct(files.iter().filter_map(|file| file.parent()));
    let mut by_file: HashMap<PathBuf, Vec<Case>> = HashMap::new();
    for parent in parents {
        let mut folder = Folder::read(parent, wanted)?;
        let mut cases = std::mem::take(&mut folder.scripts);
        // `tdbg test *` names the inputs, the outputs and the backups too.
        if paths.len() > 1 {
            cases.extend(folder.cases(&|path| files.binary_search(&path).is_ok() || path.is_dir()));
            cases.retain(|case| !matches!(case.judge, Judge::Skip(NOTHING_EXPECTED)));
        }
        for case in cases {
            by_file.entry(case.name.clone()).or_default().push(case);
        }
        for &file in files.iter().filter(|file| file.parent() == Some(parent)) {
            let found = by_file.entry(file.into()).or_default();
            if found.is_empty() {
                *found = other_cases(file, paths.len() == 1, &folder, wanted);
            }
        }
    }
    Ok(by_file)
}

/// For a named file that a search of its folder does not test.
fn other_cases(file: &Path, is_alone: bool, folder: &Folder, wanted: Wanted) -> Vec<Case> {
    if let Some(language) = load::script_language(file) {
        return vec![Case::new(file, Judge::Script(language))];
    } else if is_alone {
        return folder.cases_of(file);
    } else if !role::may_be_tested(file) || folder.expects_something_of(file) {
        return Vec::new();
    }
    match (Role::of(file, wanted.machine), wanted.sources) {
        (Role::Program | Role::Faulty, false) => folder.cases_of(file),
        (Role::Source | Role::Text | Role::Faulty, true) => {
            vec![Case::new(file, Judge::Skip(NOTHING_EXPECTED))]
        }
        _ => Vec::new(),
    }
}
