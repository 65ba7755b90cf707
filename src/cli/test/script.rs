//! A Hack test script as a test case.

use std::path::Path;

use super::case::{DEFAULT_MAX_STEPS, Failure};
use crate::cli::args::{Checks, Common};
use crate::cli::console;
use crate::cli::script::ScriptFile;
use crate::machines::hack::script::Player;
use crate::source::decode::describe;
use crate::source::report::Reporter;
use crate::source::{printable, write};

pub fn run(path: &Path, checks: Checks, common: Common) -> Result<(), Failure> {
    let file = ScriptFile::read(path, common.machine)?;
    let explain = |failure| {
        let (summary, details) = file.explain(
            &failure,
            Reporter {
                format: common.format,
                ..Reporter::PLAIN
            },
        );
        Failure {
            summary,
            details,
            ..Failure::default()
        }
    };
    let script = file.parse().map_err(explain)?;
    let max_steps = checks.max_steps.unwrap_or(DEFAULT_MAX_STEPS);
    let mut player = Player::new(&file, common.settings(checks.sanitize), max_steps);
    let outcome = player.play(&script);
    for (name, text) in &player.outputs {
        // The comparison is the test, so it stands even where nothing can be written.
        if let Err(problem) = write_output(&file, name, text) {
            let path = printable::line(&file.beside(name).to_string_lossy());
            console::err(format!("tdbg: note: {path} is not written: {problem}\n"));
        }
    }
    outcome.map_err(explain)
}

/// A teacher runs scripts that come with students' work, so these write only within their own folder, and not
/// over that work.
fn write_output(file: &ScriptFile, name: &str, text: &str) -> Result<(), String> {
    const KEPT: [&str; 7] = ["vm", "asm", "hack", "jack", "hdl", "tst", "cmp"];
    let path = file.beside(name);
    let folder_of = |path: &Path| {
        std::path::absolute(path).and_then(|path| path.with_file_name("").canonicalize())
    };
    let (own, target) = (folder_of(&file.beside("name")), folder_of(&path));
    let stays_inside = target
        .map_err(|error| describe(&error))?
        .starts_with(own.map_err(|error| describe(&error))?);
    if !stays_inside || path.is_symlink() {
        return Err("it is outside the script's folder".into());
    } else if path.exists()
        && path
            .extension()
            .is_some_and(|last| KEPT.iter().any(|kept| last.eq_ignore_ascii_case(kept)))
    {
        return Err("it would replace a program, a script or a compare file".into());
    }
    write::carefully(&path, text).map_err(|error| describe(&error))
}
