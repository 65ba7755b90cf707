//! `cargo xtask parsers [--check]` generates each committed parser from its `grammar.js`. It needs
//! node.
//!
//! `cargo xtask highlights` prints how the grammars colour their examples, for `.ci/editors` to compare with.
//!
//! `cargo xtask mutants PATH...` measures how often `--sanitize` names a mistake planted in t-code
//! programs.
//!
//! `cargo xtask dist` builds the release archive.

mod dist;
mod highlights;
mod mutants;
mod parsers;

use std::error::Error;

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["parsers"] => parsers::write(&root()),
        ["parsers", "--check"] => parsers::check(&root()),
        ["highlights"] => highlights::print(&root()),
        ["mutants", ref paths @ ..] => {
            built_tdbg("dev", "../debug").and_then(|tdbg| mutants::measure(&tdbg, paths))
        }
        ["dist"] => {
            built_tdbg("release", "../release").and_then(|tdbg| dist::archive(&tdbg, &root()))
        }
        _ => {
            Err("usage: cargo xtask parsers [--check] | highlights | mutants PATH... | dist".into())
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

/// The binary that `TDBG` names, or else a fresh build, which lands in `folder` relative to this
/// program.
fn built_tdbg(profile: &str, folder: &str) -> Result<PathBuf> {
    if let Some(path) = std::env::var_os("TDBG") {
        return Ok(path.into());
    }

    let mut cargo = Command::new(env!("CARGO"));
    cargo.args([
        "build",
        "--quiet",
        "--locked",
        "--package",
        "tdbg",
        "--profile",
        profile,
    ]);
    if !cargo.status()?.success() {
        return Err("cannot build tdbg".into());
    }
    Ok(std::env::current_exe()?
        .with_file_name(folder)
        .join(format!("tdbg{}", std::env::consts::EXE_SUFFIX)))
}

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}
