//! The commands typed at the prompt, which come back in later runs. They are a text file in the user's state folder.
//!
//! Each is appended as it is typed, so neither a crash nor a second tdbg loses any. They are only a convenience, so
//! a file that cannot be read or written is no error.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use crate::source::folder_of;

/// A file that has grown past this becomes the older of two, and a new one is begun. None is ever rewritten.
const FULL_BYTES: u64 = 64 << 10;

#[derive(Default)]
pub struct History {
    /// The oldest first, and none twice.
    pub lines: Vec<String>,
    file: Option<PathBuf>,
}

impl History {
    pub fn recall(folder: &Path) -> Self {
        let file = folder.join("history");
        let texts = [&older(&file), &file].map(|path| end_of(path, 2 * FULL_BYTES));
        let mut seen = HashSet::new();
        let mut lines: Vec<String> = texts
            .iter()
            .flatten()
            .flat_map(|text| text.lines())
            .rev()
            .filter(|line| is_sound(line) && seen.insert(*line))
            .map(str::to_owned)
            .collect();
        lines.reverse();
        Self {
            lines,
            file: Some(file),
        }
    }

    pub fn add(&mut self, line: &str) {
        self.lines.retain(|earlier| earlier != line);
        self.lines.push(line.into());
        if let Some(file) = &self.file {
            _ = append(file, line);
        }
    }
}

fn older(file: &Path) -> PathBuf {
    file.with_extension("old")
}

/// Whether it is a line that could have been typed, and not damage.
fn is_sound(line: &str) -> bool {
    let is_damage = |one: char| one.is_control() || one == char::REPLACEMENT_CHARACTER;
    !line.trim().is_empty() && !line.contains(is_damage)
}

/// The text of up to `length` bytes at the end of a file.
fn end_of(path: &Path, length: u64) -> Option<String> {
    // Opening a pipe would wait for ever.
    let size = path.metadata().ok().filter(fs::Metadata::is_file)?.len();
    let mut file = fs::File::open(path).ok()?;
    file.seek(SeekFrom::Start(size.saturating_sub(length)))
        .ok()?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).ok()?;
    Some(String::from_utf8_lossy(&bytes).into())
}

fn append(path: &Path, line: &str) -> io::Result<()> {
    match path.metadata() {
        Ok(old) if !old.is_file() || old.permissions().readonly() => return Ok(()),
        Ok(old) if old.len() > FULL_BYTES => _ = fs::rename(path, older(path)),
        Ok(_) => {}
        Err(_) => fs::create_dir_all(folder_of(path))?,
    }
    let is_cut_short = end_of(path, 1).is_some_and(|end| !matches!(&*end, "" | "\n"));
    let start = if is_cut_short { "\n" } else { "" };
    let mut file = fs::File::options().append(true).create(true).open(path)?;
    // In one piece, so that another tdbg's line cannot come into the middle.
    file.write_all(format!("{start}{line}\n").as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_debuggers_at_once_keep_the_lines_of_both() {
        let folder = tempfile::tempdir().unwrap();
        let state = &folder.path().join("not/made/yet");
        let [mut one, mut other] = [History::recall(state), History::recall(state)];
        one.add("step");
        other.add("print é");
        one.add("when");
        other.add("step");
        assert_eq!(History::recall(state).lines, ["print é", "when", "step"]);
    }

    #[test]
    fn damage_costs_only_the_lines_that_it_is_in() {
        let folder = tempfile::tempdir().unwrap();
        let damaged = b"step\r\n\0\0\xff\n\x1b[2J\n\nwhen\nprint";
        fs::write(folder.path().join("history"), damaged).unwrap();
        History::recall(folder.path()).add("next");
        assert_eq!(
            History::recall(folder.path()).lines,
            ["step", "when", "print", "next"]
        );
    }

    #[test]
    fn a_file_that_cannot_be_written_still_leaves_the_history_of_this_run() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("history")).unwrap();
        let mut history = History::recall(folder.path());
        history.add("step");
        assert_eq!(history.lines, ["step"]);
    }

    #[test]
    fn the_files_stay_small_and_keep_the_latest_lines() {
        let folder = tempfile::tempdir().unwrap();
        let line = |number: usize| format!("print {number:01000}");
        let mut history = History::recall(folder.path());
        (0..400).for_each(|number| history.add(&line(number)));
        let lines = History::recall(folder.path()).lines;
        assert!(lines.len() < 140);
        assert!(lines.ends_with(&Vec::from_iter((340..400).map(line))));
    }
}
