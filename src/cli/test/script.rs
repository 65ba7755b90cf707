//! A Hack test script as a test case.

use std::path::{Component, Path};

use super::case::{DEFAULT_MAX_STEPS, Failure};
use crate::cli::args::{Checks, Common};
use crate::cli::console;
use crate::cli::script::ScriptFile;
use crate::machine::hack::script::Player;
use crate::source::decode::describe;
use crate::source::printable;
use crate::source::report::Reporter;

pub fn run(path: &Path, checks: Checks, common: Common) -> Result<(), Failure> {
    let file = ScriptFile::read(path, common.machine)?;
    let explain = |failure| {
        let (summary, details) =
            file.explain(&failure, Reporter { format: common.format, ..Reporter::PLAIN });
        Failure { summary, details, ..Failure::default() }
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

/// A teacher runs scripts that come with students' work, so these write only within their own folder.
fn write_output(file: &ScriptFile, name: &str, text: &str) -> Result<(), String> {
    let stays_inside =
        Path::new(name).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
    if !stays_inside || file.beside(name).is_symlink() {
        return Err("it is outside the script's folder".into());
    }
    std::fs::write(file.beside(name), text).map_err(|error| describe(&error))
}
