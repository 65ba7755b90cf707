//! What comes back in the next run, from the user's state folder: each program's breakpoints and watches, and the
//! layout of the panes.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::format::{Layout, Remembered, VERSION};
use super::{Session, saved, store};
use crate::debugger::{BreakpointSpec, Unrestored};
use crate::source::printable::counted;
use crate::source::{decode, folder_of, write};

const LAYOUT_FILE: &str = "layout.ron";

/// A saved session has its own breakpoints, and none that are remembered.
fn file_for(session: &Session, folder: &Path) -> Option<PathBuf> {
    let origin = session
        .origin()
        .filter(|_| !session.holds_own_text || session.has_compiler())?;
    let program = fs::canonicalize(origin).ok()?;
    let hash = saved::fnv(program.as_os_str().as_encoded_bytes().iter().copied());
    Some(folder.join(format!("{hash:016x}.ron")))
}

/// With no breakpoints to keep, the old ones are forgotten. A program with errors may be half written, and
/// so changes nothing.
pub fn keep(session: &Session, folder: &Path) -> io::Result<()> {
    let debugger = &session.debugger;
    let Some(file) = &file_for(session, folder).filter(|_| debugger.can_run()) else {
        return Ok(());
    };
    let breakpoints = saved::capture_breakpoints(debugger, &session.pending);
    if breakpoints.is_empty() {
        return if file.exists() {
            fs::remove_file(file)
        } else {
            Ok(())
        };
    }
    let files = saved::capture_files(&debugger.program.sources);
    let text = store::to_ron(&Remembered {
        version: VERSION,
        points: breakpoints,
        files,
    })?;
    fs::create_dir_all(folder_of(file))?;
    write::unless_read_only(file, text)
}

/// Adds the breakpoints that the debugger does not have, and returns notes that say so. They are only a
/// convenience, so a file that cannot be read gives `None` and no error.
pub fn recall(session: &mut Session, folder: &Path) -> Option<Vec<String>> {
    let file = &file_for(session, folder)?;
    let debugger = &mut session.debugger;
    let text = decode::read_text(file, decode::MAX_DATA_BYTES).ok()?;
    let Remembered { points, files, .. } = store::parse_ron(file, &text, "state").ok()?;
    let sources = saved::restore_files(files)?;
    let mut specs = saved::restore_specs(points);
    let present = debugger.breakpoints.specs();
    // A watch on one call reads the same as one on every call.
    let terms = |spec: &BreakpointSpec| (spec.to_string(), spec.anchor.is_some());
    specs.retain(|(_, spec)| present.iter().all(|(_, own)| terms(own) != terms(spec)));
    for (id, spec) in &mut specs {
        *id = debugger.breakpoints.next_id();
        spec.hits = 0;
    }
    let tried = specs.len();
    let unrestored = debugger.restore_breakpoints(specs, &sources);
    let mut notes = Vec::new();
    if tried > unrestored.len() {
        notes.push(format!(
            "{} from last time",
            counted(tried - unrestored.len(), "stop")
        ));
    }
    if debugger.can_run() {
        notes.extend(unrestored.iter().map(Unrestored::to_string));
    }
    session.pending.add(unrestored, sources);
    Some(notes)
}

/// A zoom is only a closer look at something in this run, and is not kept.
pub fn keep_layout(layout: &Layout, folder: &Path) -> io::Result<()> {
    let text = store::to_ron(&Layout {
        zoomed: None,
        ..layout.clone()
    })?;
    fs::create_dir_all(folder)?;
    write::unless_read_only(&folder.join(LAYOUT_FILE), text)
}

/// A saved session has its own layout, and a file that cannot be read leaves the usual one.
pub fn recall_layout(session: &mut Session, folder: &Path) {
    let file = &folder.join(LAYOUT_FILE);
    if session.file.is_none()
        && file.is_file()
        && let Ok(text) = decode::read_text(file, decode::MAX_TEXT_BYTES)
    {
        session.layout = store::parse_ron(file, &text, "state").unwrap_or_default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::debugger::command::execute;
    use crate::debugger::{Debugger, Options, Tape};
    use crate::session::origin::Origin;

    #[test]
    fn a_remembered_watch_keeps_to_its_calls() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("gcd.t");
        fs::write(&path, include_str!("../../examples/gcd.t")).unwrap();
        let open = || {
            let options = Options::default();
            let program = Origin::new(path.clone(), None)
                .program(None, &options)
                .unwrap();
            let debugger = Debugger::new(program, Tape::new(b"84 36".into(), true), options);
            Session::new(debugger, Some(path.clone()))
        };
        let stops = |session: &mut Session| {
            [(); 2].map(|()| {
                execute(&mut session.debugger, "continue").unwrap();
                session.debugger.step().0
            })
        };

        // The release wrote these fields in a session and in the state folder alike.
        let released = include_str!("../../tests/sessions/format-1-watch.ron");
        fs::write(file_for(&open(), folder.path()).unwrap(), released).unwrap();
        for _ in 0..2 {
            let mut session = open();
            recall(&mut session, folder.path()).unwrap();
            assert_eq!(stops(&mut session), [38, 45]);
            keep(&session, folder.path()).unwrap();
        }

        let mut session = open();
        execute(&mut session.debugger, "watch gcd._result").unwrap();
        recall(&mut session, folder.path()).unwrap();
        assert_eq!(session.debugger.breakpoints.all.len(), 2);
        keep(&session, folder.path()).unwrap();
        let mut session = open();
        recall(&mut session, folder.path()).unwrap();
        assert_eq!(stops(&mut session), [28, 33]);
    }
}
