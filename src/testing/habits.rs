//! Choosing what to test among files of one name, such as `p.asl`, `p.t` and `p.txt`. Where their content does not
//! settle it, the extensions of the folder's other tests do.

use std::collections::{HashMap, HashSet};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::role::Role;
use crate::machines::{self, has_extension};

pub type Candidate = (PathBuf, Role);

pub struct Habits<'a> {
    wants_sources: bool,

    /// How many candidates have each extension.
    counts: HashMap<&'a OsStr, usize>,
    program_extensions: HashSet<&'a OsStr>,
    source_extensions: HashSet<&'a OsStr>,
}

impl<'a> Habits<'a> {
    /// Takes the candidates for each name.
    pub fn of(candidates: &'a [Vec<Candidate>], wants_sources: bool) -> Self {
        let mut habits = Self {
            wants_sources,

            counts: HashMap::new(),
            program_extensions: HashSet::new(),
            source_extensions: HashSet::new(),
        };
        for (path, role) in candidates.iter().flatten() {
            *habits.counts.entry(extension(path)).or_default() += 1;
            if *role == Role::Program && !path.is_dir() {
                habits.program_extensions.insert(extension(path));
            } else if matches!(role, Role::Source | Role::Text) {
                habits.source_extensions.insert(extension(path));
            }
        }
        habits
    }

    /// The likeliest candidates of one name. Where several are as likely, all are tested, so that none is missed.
    pub fn pick<'c>(&self, candidates: &'c [Candidate]) -> Vec<&'c Candidate> {
        let rank = |(path, role): &Candidate| match self.wants_sources {
            true => self.rank_as_source(path, *role),
            false => self.rank_as_program(path, *role).map(|rank| (rank, 0)),
        };
        let best = candidates.iter().filter_map(rank).max();
        let is_best = |candidate: &&Candidate| best.is_some() && rank(candidate) == best;
        candidates.iter().filter(is_best).collect()
    }

    /// Whether a file is a program among sources, such as the `tmp.t` of an interrupted script, and so not for the
    /// compiler.
    pub fn is_left_over(&self, path: &Path) -> bool {
        self.wants_sources
            && !self.source_extensions.is_empty()
            && machines::has_code_extension(path)
            && !is_translated(path)
    }

    /// Higher is likelier.
    fn rank_as_program(&self, path: &Path, role: Role) -> Option<u8> {
        let is_usual = self.program_extensions.contains(extension(path));
        Some(match role {
            Role::Program if path.is_dir() => 5,
            Role::Program => 6,
            Role::Faulty | Role::Wreck if is_usual && !path.is_dir() => 6,
            Role::OtherMachine => 4,
            Role::Faulty | Role::Wreck => 3,
            Role::Binary if is_usual => 3,
            Role::Source => 2,
            Role::Text => 1,
            Role::Tool if self.is_usual_source(path) => 1,
            Role::Tool | Role::Binary => return None,
        })
    }

    /// Whether more tests have a file like this than have any other kind of source. With no compiler named, one
    /// such file is too few.
    fn is_usual_source(&self, path: &Path) -> bool {
        let count = |extension| self.counts.get(extension).copied().unwrap_or(0);
        let own = count(extension(path));
        (self.wants_sources || own > 1)
            && self
                .source_extensions
                .iter()
                .all(|&other| own > count(other))
    }

    /// Higher is likelier. Code comes last, since beside a source it is left from an earlier compilation.
    fn rank_as_source(&self, path: &Path, role: Role) -> Option<(u8, usize)> {
        let rank = match role {
            Role::Source => 4,
            Role::Text | Role::Faulty | Role::Wreck => 3,
            Role::Program if is_translated(path) || path.is_dir() => 2,
            Role::Program | Role::OtherMachine => 1,
            Role::Tool if self.is_usual_source(path) => 3,
            Role::Tool | Role::Binary => return None,
        };
        // An empty file or a compiler's messages lose against text with an extension that is as common.
        let count = self.counts.get(extension(path)).unwrap_or(&0);
        Some((rank, 2 * count + usize::from(role != Role::Wreck)))
    }
}

/// Code that is a source too, for a translator.
fn is_translated(path: &Path) -> bool {
    machines::folders().any(|folders| has_extension(path, &[folders.extension]))
}

fn extension(path: &Path) -> &OsStr {
    path.extension().unwrap_or_default()
}
