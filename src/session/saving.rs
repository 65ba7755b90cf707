//! The `save` command: which file it writes, and what it may replace there.

use std::path::{self, Path, PathBuf};

use super::{Error, Session, against, format, load, saved, store};
use crate::debugger::Reply;
use crate::source::write;

impl Session {
    /// The file that `save` writes if it is given none.
    pub fn file(&self) -> PathBuf {
        let name = self
            .origin()
            .filter(|path| !load::is_stream(path))
            .and_then(Path::file_stem)
            .unwrap_or("session".as_ref());
        self.file
            .clone()
            .unwrap_or_else(|| Path::new(name).with_added_extension("ron"))
    }

    /// A script cannot be asked, and may well use one name for many programs. So it only gets a warning.
    pub(super) fn save(&mut self, path: &Path) -> Result<Reply, Error> {
        if self.can_ask && write::is_descriptor(path) {
            // It would be written over the screen.
            return Err(Error::WouldOverwrite(path.into()));
        }
        let Some(other) = self.other_session_at(path) else {
            return self.save_over(path);
        };
        if self.can_ask {
            return Err(Error::OtherSession(path.into(), other));
        }
        let reply = self.save_over(path)?;
        self.notes.push(format!(
            "warning: {} held {other}, which is now replaced",
            path.display()
        ));
        Ok(reply)
    }

    /// What the file holds, if it is a session that is not known to be of this program, in this or another version.
    fn other_session_at(&self, path: &Path) -> Option<String> {
        if !store::holds_session(path) || write::is_descriptor(path) {
            return None;
        }
        let Ok(old) = store::read(path) else {
            return Some("a session that this tdbg cannot read".into());
        };
        let is_own_file = |kept: &String| {
            let file = path.with_file_name("").join(kept);
            self.origin().is_some_and(|own| {
                write::is_same_file(own, &file) || path_from(path, own).as_ref() == Some(kept)
            })
        };
        let own_files = saved::capture_files(&self.debugger.program.sources);
        if old.files == own_files || old.path.as_ref().is_some_and(is_own_file) {
            return None;
        }
        let name = old.path.or_else(|| Some(old.files.first()?.name.clone()));
        Some(format!(
            "a session of {}",
            name.as_deref().unwrap_or("another program")
        ))
    }

    /// Saves whatever session the file holds now.
    pub fn save_over(&mut self, path: &Path) -> Result<Reply, Error> {
        let mut saved = saved::capture(&self.debugger, &self.pending);
        saved.layout = self.layout.clone();
        saved.expected = self
            .expected
            .as_ref()
            .map(|expected| expected.bytes().into());
        saved.path = self.origin().and_then(|origin| path_from(path, origin));
        if let Some(reference) = &mut self.reference {
            _ = reference.follow(&mut self.debugger);
            saved.reference = Some(format::Reference {
                path: self
                    .reference_path
                    .as_ref()
                    .and_then(|own| path_from(path, own)),
                ..against::capture(reference)
            });
        }
        store::write(path, &saved)?;
        if write::is_descriptor(path) {
            // The session itself is the output.
            return Ok(Reply::Lines(Vec::new()));
        }
        // In gdb, `save breakpoints FILE` is a command of its own.
        if path.to_string_lossy().starts_with("breakpoints ") {
            let name = path.display();
            self.notes.push(format!(
                "warning: the whole session is in a file named `{name}`; `save FILE` keeps the breakpoints too"
            ));
        }
        self.file = Some(path.into());
        Ok(Reply::Lines(vec![format!("saved {}", path.display())]))
    }
}

/// `file` as the session at `session` keeps it. A path from the session's folder still holds when the two are moved
/// together.
fn path_from(session: &Path, file: &Path) -> Option<String> {
    let file = path::absolute(file).ok()?;
    let folder = path::absolute(session)
        .unwrap_or_default()
        .with_file_name("");
    Some(
        file.strip_prefix(folder)
            .unwrap_or(&file)
            .to_string_lossy()
            .into(),
    )
}
