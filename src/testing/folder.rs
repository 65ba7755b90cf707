//! The cases in one folder: its scripts, and each expected output paired with what is to produce it.
//!
//! Nothing that is expected may go unnoticed, so an output whose program is missing or ruined is a case that fails.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::case::{Case, Judge};
use super::habits::Habits;
use super::role::{self, EXPECTED_EXTENSIONS, RESULT_EXTENSIONS, Role};
use crate::machines::extras::{Folders, Skip};
use crate::machines::{self, has_extension};
use crate::session::load;
use crate::session::script::ScriptFile;
use crate::sorting;
use crate::source::decode::ReadError;
use crate::source::folder_of;
use crate::vm::Kind;

const NO_PROGRAM: Skip = Skip {
    reason: "with no program",
    explanation: Some("no program or source has its name"),
};
const NO_SOURCE: Skip = Skip {
    reason: "with no source",
    explanation: Some("it is a program, and has no source to compile"),
};
const NO_INPUT: Skip = Skip {
    reason: "with no input",
    explanation: Some("a further case needs a .in of its own"),
};
const OTHER_MACHINE: Skip = Skip {
    reason: "for another machine",
    explanation: None,
};
pub const NOTHING_EXPECTED: Skip = Skip {
    reason: "with no expected output",
    explanation: None,
};

/// What the user is testing.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub machine: Option<&'static Kind>,
    /// Sources, for a compiler, rather than programs.
    pub sources: bool,
}

pub struct Folder {
    wanted: Wanted,
    /// Empty for the current folder, if the user's paths do not name that.
    path: PathBuf,
    files: Vec<PathBuf>,
    pub subfolders: Vec<PathBuf>,
    pub scripts: Vec<Case>,
    /// By NAME, the files and folders that may be programs or sources.
    members: BTreeMap<OsString, Vec<PathBuf>>,
    /// By NAME, the files NAME.out and NAME.CASE.out.
    expected: BTreeMap<OsString, Vec<PathBuf>>,
}

impl Folder {
    pub fn read(path: &Path, wanted: Wanted) -> Result<Self, ReadError> {
        let is_current = path.as_os_str().is_empty();
        let mut folder = Self {
            wanted,
            path: path.into(),
            files: Vec::new(),
            subfolders: Vec::new(),
            scripts: Vec::new(),
            members: BTreeMap::new(),
            expected: BTreeMap::new(),
        };
        for entry in load::entries(if is_current { ".".as_ref() } else { path })? {
            let entry = path.join(entry.file_name().unwrap_or_default());
            if entry.is_dir() {
                folder.subfolders.push(entry);
            // A link that leads nowhere stays, so that it fails.
            } else if entry.is_file() || !entry.exists() {
                folder.files.push(entry);
            }
        }
        let script_outputs = folder.find_scripts();
        folder.find_members();
        folder.find_expected(&script_outputs);
        Ok(folder)
    }

    /// Returns the files that the scripts write.
    fn find_scripts(&mut self) -> HashSet<PathBuf> {
        let names = load::names(&self.files);
        let mut outputs = HashSet::new();
        for path in &self.files {
            let Some(language) = load::script_language(path) else {
                continue;
            };
            // A script that cannot be read is a case, so that it fails.
            let mut judge = Judge::Script(language);
            if let Ok(script) = ScriptFile::read(path, language, None) {
                let survey = (language.survey)(script.text.first(), &names);
                outputs.extend(survey.outputs.iter().map(|name| self.path.join(name)));
                judge = survey.skip.map_or(judge, Judge::Skip);
            }
            self.scripts.push(Case::new(path, judge));
        }
        outputs
    }

    fn find_members(&mut self) {
        let files = self.files.iter().filter(|file| role::may_be_tested(file));
        let files = files.filter_map(|file| Some((file.file_stem()?.to_owned(), file.clone())));
        // A folder X that is one program has its expected output in X.out or in X/X.out.
        let own = Some(&self.path).filter(|path| !path.as_os_str().is_empty());
        let folders = self.subfolders.iter().chain(own);
        let folders = folders
            .filter(|folder| role::is_program_folder(folder))
            .filter_map(|folder| Some((name_of(folder)?, folder.clone())));
        for (name, path) in files.chain(folders) {
            self.members.entry(name).or_default().push(path);
        }
        // A result counts only where nothing else has its name, and it is not that of a NAME.CASE.
        let is_result = |path: &PathBuf| has_extension(path, &RESULT_EXTENSIONS);
        self.members.retain(|name, members| {
            if members.len() > 1 || Path::new(name).extension().is_some() {
                members.retain(|path| !is_result(path));
            }
            !members.is_empty()
        });
    }

    fn find_expected(&mut self, script_outputs: &HashSet<PathBuf>) {
        let mut by_stem = HashMap::new();
        for extension in EXPECTED_EXTENSIONS {
            for file in self
                .files
                .iter()
                .filter(|file| has_extension(file, &[extension]))
            {
                if let Some(stem) = file.file_stem()
                    && !script_outputs.contains(file)
                    && !self.belongs_to_a_script(stem)
                    && !role::is_stray_output(file)
                {
                    by_stem.entry(stem).or_insert(file);
                }
            }
        }
        for (stem, file) in sorting::distinct(by_stem) {
            let mut shorter = std::iter::successors(Some(stem), |stem| {
                Path::new(*stem)
                    .file_stem()
                    .filter(|shorter| shorter != stem)
            });
            let name = shorter.find(|name| self.members.contains_key(*name));
            let name = name.unwrap_or(stem).to_owned();
            self.expected.entry(name).or_default().push(file.clone());
        }
    }

    fn belongs_to_a_script(&self, name: &OsStr) -> bool {
        let is_a_scripts = |file: &PathBuf| {
            machines::scripts().any(|scripts| has_extension(file, scripts.own_extensions))
                && !load::is_valid_program(file)
        };
        let members = self.members.get(name);
        members.is_some_and(|members| members.iter().any(is_a_scripts))
    }

    /// The cases of the members that `is_chosen` takes, and the like members that nothing is expected of.
    pub fn cases(&self, is_chosen: &dyn Fn(&Path) -> bool) -> Vec<Case> {
        let with_role = |path: &'_ PathBuf| (path.clone(), Role::of(path, self.wanted.machine));
        let candidates: Vec<Vec<_>> = (self.expected.keys())
            .map(|name| {
                let members = self.members.get(name).into_iter().flatten();
                members
                    .filter(|path| is_chosen(path))
                    .map(with_role)
                    .collect()
            })
            .collect();
        let habits = Habits::of(&candidates, self.wanted.sources);
        let mut cases = Vec::new();
        let mut tested_extensions = HashSet::new();
        for ((name, outputs), candidates) in self.expected.iter().zip(&candidates) {
            let picked = habits.pick(candidates);
            if picked.is_empty() {
                let orphans = outputs.iter().filter(|output| {
                    is_chosen(output) && !(candidates.is_empty() && self.members.contains_key(name))
                });
                cases.extend(orphans.map(|output| Case::new(output, Judge::Skip(NO_PROGRAM))));
            }
            for (path, role) in picked {
                if habits.is_left_over(path) {
                    cases.push(Case::new(path, Judge::Skip(NO_SOURCE)));
                    continue;
                }
                tested_extensions.extend(path.extension());
                cases.extend(
                    outputs
                        .iter()
                        .map(|output| self.case(path, *role, name, output)),
                );
            }
        }
        // The files of a folder's program are tested through the one that it starts in.
        let is_left_out = |path: &&PathBuf| {
            let extension = path.extension().unwrap_or_default();
            let is_part =
                |one: &Folders| has_extension(path, &[one.extension, one.source_extension]);
            tested_extensions.contains(extension)
                && is_chosen(path)
                && !machines::folders().any(is_part)
        };
        let unexpected = (self.members.iter())
            .filter(|(name, _)| {
                !self.expected.contains_key(*name) && !self.belongs_to_a_script(name)
            })
            .flat_map(|(_, members)| members);
        let skipped = |path: &PathBuf| Case::new(path, Judge::Skip(NOTHING_EXPECTED));
        cases.extend(unexpected.filter(is_left_out).map(skipped));
        cases
    }

    /// The cases of a file that the user has named, whatever it seems to be. With nothing expected, it fails.
    pub fn cases_of(&self, file: &Path) -> Vec<Case> {
        let name = file.file_stem().unwrap_or_default();
        let missing = vec![file.with_extension("out")];
        let outputs = self.expected.get(name).unwrap_or(&missing);
        let case = |output: &PathBuf| self.case(file, Role::Program, name, output);
        outputs.iter().map(case).collect()
    }

    pub fn expects_something_of(&self, file: &Path) -> bool {
        let name = file.file_stem().unwrap_or_default();
        self.expected.contains_key(name) || self.belongs_to_a_script(name)
    }

    fn case(&self, path: &Path, role: Role, name: &OsStr, expected: &Path) -> Case {
        let input = input_for(expected);
        let variant = expected.file_stem().filter(|&stem| stem != name);
        let is_saved_output = variant.is_some() && input.is_none() && self.has_plain_case(name);
        let judge = match role {
            _ if is_saved_output => Judge::Skip(NO_INPUT),
            Role::OtherMachine if !self.wanted.sources => Judge::Skip(OTHER_MACHINE),
            Role::Source | Role::Text | Role::Tool if !self.wanted.sources => {
                Judge::NoProgram(expected.into())
            }
            _ => Judge::Output {
                expected: expected.into(),
                input,
            },
        };
        let mut case = Case::new(path, judge);
        case.variant = variant.map(|stem| stem.to_string_lossy().into());
        if machines::folders().any(|folders| self.stands_for_folder(path, folders)) {
            case.path = folder_of(path).into();
        }
        case
    }

    /// Whether there is a NAME.out, beside which a NAME.OTHER.out with no input is most likely what a run printed.
    fn has_plain_case(&self, name: &OsStr) -> bool {
        let mut outputs = self.expected.get(name).into_iter().flatten();
        outputs.any(|output| output.file_stem() == Some(name))
    }

    /// The file that a folder's program starts in stands for the whole folder if it does not load alone, or if
    /// other files there replace built-in code. Its source does if there are other sources.
    fn stands_for_folder(&self, path: &Path, folders: &Folders) -> bool {
        let others = |extension| {
            let is_other =
                move |file: &&PathBuf| *file != path && has_extension(file, &[extension]);
            self.files.iter().filter(is_other)
        };
        let replaces_built_in = |file: &PathBuf| {
            (folders.replaces_built_in)(&file.file_stem().unwrap_or_default().to_string_lossy())
        };
        let is_entry = |name: &&str| path.with_extension(folders.extension).ends_with(name);
        if !folders.entry_files.iter().any(is_entry) {
            false
        } else if has_extension(path, &[folders.extension]) {
            others(folders.extension).any(replaces_built_in) || !load::is_valid_program(path)
        } else {
            has_extension(path, &[folders.source_extension])
                && others(folders.source_extension).next().is_some()
        }
    }
}

fn input_for(expected: &Path) -> Option<PathBuf> {
    let inputs = ["in", "IN", "In"].map(|extension| expected.with_extension(extension));
    inputs.into_iter().find(|input| input.exists())
}

/// A folder given as `.` has a name only in its absolute path.
pub fn name_of(folder: &Path) -> Option<OsString> {
    match folder.file_name() {
        Some(name) => Some(name.into()),
        None => Some(folder.canonicalize().ok()?.file_name()?.into()),
    }
}
