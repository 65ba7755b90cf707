//! The programs that a compiler writes beside its source, as those of nand2tetris do. One that is left from an
//! earlier run must not count, so the files are looked at before and after.

use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, SystemTime};

use crate::machines;
use crate::session::load;

/// Two writes that are closer than this may get the same time from the file system.
const CLOCK_TICK: Duration = Duration::from_millis(20);

pub struct Beside<'a> {
    source: &'a Path,
    before: Vec<(PathBuf, SystemTime)>,
}

impl<'a> Beside<'a> {
    pub fn before_compiling(source: &'a Path) -> Self {
        let before = programs(source);
        let is_recent = |time: &SystemTime| time.elapsed().is_ok_and(|age| age < CLOCK_TICK);
        if before.iter().any(|(_, time)| is_recent(time)) {
            thread::sleep(CLOCK_TICK);
        }
        Self { source, before }
    }

    /// The files that are new, or have been written again.
    pub fn written(&self) -> Vec<PathBuf> {
        let now = programs(self.source).into_iter();
        now.filter(|file| !self.before.contains(file))
            .map(|(path, _)| path)
            .collect()
    }
}

/// The files with a machine's extension that are in a folder, or have a file's name, and when each was written.
fn programs(source: &Path) -> Vec<(PathBuf, SystemTime)> {
    let mut paths = if source.is_dir() {
        load::entries(source).unwrap_or_default()
    } else {
        let extensions = machines::targets().flat_map(|kind| kind.extensions);
        let names = |one| [source.with_extension(one), source.with_added_extension(one)];
        extensions.flat_map(names).collect()
    };
    paths.retain(|path| path != source && machines::has_code_extension(path));
    let with_time = |path: PathBuf| {
        let time = path.metadata().ok()?.modified().ok()?;
        Some((path, time))
    };
    paths.into_iter().filter_map(with_time).collect()
}
