//! Noticing that files have changed, by looking at them a few times a second.
//!
//! The system's own notifications are tied to a folder and not to its name, so they end when `make clean` removes
//! it. They also miss a link that is pointed elsewhere, and what another computer writes to a shared folder.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::{Duration, SystemTime};
use std::{env, thread};

use crate::session::load;

const INTERVAL: Duration = Duration::from_millis(250);

/// A file's path, its length and the time of its last change.
type Stamp = (PathBuf, u64, Option<SystemTime>);

pub struct Watcher {
    pub paths: Vec<PathBuf>,
    /// Dropping it ends the thread.
    _lifeline: Sender<()>,
}

impl Watcher {
    /// The first look is reported too, since the files may have changed before it.
    pub fn start(
        paths: Vec<PathBuf>,
        working_folder: Option<PathBuf>,
        report: impl Fn() + Send + 'static,
    ) -> Self {
        let (lifeline, owner) = mpsc::channel();
        let watched = paths.clone();

        let watch = move || {
            let mut last = None;
            while owner.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Some(folder) = &working_folder {
                    enter_again(folder);
                }
                let now = Some(stamps(&watched));
                if now != last {
                    last = now;
                    report();
                }
            }
        };
        // Without the thread, `reload` still works.
        _ = thread::Builder::new().spawn(watch);
        Self {
            paths,
            _lifeline: lifeline,
        }
    }
}

/// If the working folder is removed and made again, relative paths lead nowhere until the new one is entered.
fn enter_again(folder: &Path) {
    if !env::current_dir().is_ok_and(|current| current == folder) {
        _ = env::set_current_dir(folder);
    }
}

/// Those of each file, and of the files in each folder.
fn stamps(paths: &[PathBuf]) -> Vec<Stamp> {
    let files = |path: &PathBuf| load::entries(path).unwrap_or_else(|_| vec![path.clone()]);
    let stamp = |file: PathBuf| {
        let facts = file.metadata().ok()?;
        Some((file, facts.len(), facts.modified().ok()))
    };
    paths.iter().flat_map(files).filter_map(stamp).collect()
}
