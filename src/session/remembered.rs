//! The breakpoints and watches that come back when a program is opened again.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::format::{Remembered, VERSION};
use super::{Session, saved, store};
use crate::debugger::Lost;
use crate::source::decode;
use crate::source::printable::counted;
use crate::source::write;

impl Session {
    /// Keeps the points in `folder`, or forgets the old ones if there are none. A program with errors may be
    /// half written, and so changes nothing.
    pub fn remember(&self, folder: &Path) -> io::Result<()> {
        let Some(path) = self.memory_in(folder).filter(|_| self.debugger.can_run()) else {
            return Ok(());
        };
        let points = saved::capture_points(self);
        if points.is_empty() {
            return if path.exists() {
                fs::remove_file(path)
            } else {
                Ok(())
            };
        }
        let files = saved::capture_files(&self.debugger.program.sources);
        fs::create_dir_all(folder)?;
        write::atomically(
            &path,
            store::to_ron(&Remembered {
                version: VERSION,
                points,
                files,
            })?
            .as_bytes(),
        )
    }

    /// Adds the points kept in `folder` that the session does not have, and says so. They are a convenience, so
    /// a file that cannot be read is passed over.
    pub fn recall(&mut self, folder: &Path) -> Vec<String> {
        let read = |path: PathBuf| {
            let text = decode::read_text(&path, decode::MAX_DATA_BYTES).ok()?;
            let Remembered { points, files, .. } = store::parse_ron(&path, &text, "state").ok()?;
            Some((saved::restore_points(points), saved::restore_files(files)?))
        };
        let Some((mut specs, sources)) = self.memory_in(folder).and_then(read) else {
            return Vec::new();
        };
        let present: Vec<String> = self
            .debugger
            .points
            .all
            .values()
            .map(|point| point.spec.to_string())
            .collect();
        specs.retain(|(_, spec)| !present.contains(&spec.to_string()));
        for (id, spec) in &mut specs {
            (*id, spec.hits) = (self.debugger.points.next_id(), 0);
        }
        let tried = specs.len();
        let lost = self.debugger.adopt(specs, &sources);
        let kept = (tried > lost.len())
            .then(|| format!("{} from last time", counted(tried - lost.len(), "stop")));
        let notes = kept
            .into_iter()
            .chain(
                lost.iter()
                    .filter(|_| self.debugger.can_run())
                    .map(Lost::to_string),
            )
            .collect();
        self.shelves.push((lost, sources));
        notes
    }

    /// A saved session has its own points, and none that are remembered.
    fn memory_in(&self, folder: &Path) -> Option<PathBuf> {
        let program = fs::canonicalize(self.origin().filter(|_| !self.is_from_saved)?).ok()?;
        Some(folder.join(format!(
            "{:016x}.ron",
            saved::fnv(program.as_os_str().as_encoded_bytes().iter().copied())
        )))
    }
}
