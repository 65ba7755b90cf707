//! Asking before a save replaces the session of another program.

use std::path::{Path, PathBuf};

use super::{App, Mode};
use crate::tui::config::{Key, Look};

impl App {
    /// `what` says what the file holds.
    pub(super) fn ask_to_replace(&mut self, path: PathBuf, what: &str) {
        self.status
            .say(format!("{what}. Overwrite it?"), Look::Warning);
        self.mode = Mode::Replacing(path);
    }

    pub(super) fn replace_if_agreed(&mut self, path: &Path, answer: Key) {
        self.status.clear();
        if !matches!(answer.character(), Some('y' | 'Y')) {
            return self.status.say(
                format!("Not saved; {} is as it was.", path.display()),
                Look::Strong,
            );
        }
        match self.session.save_over(path) {
            Ok(reply) => self.show(reply),
            Err(error) => self.status.say(error.to_string(), Look::Error),
        }
    }
}
