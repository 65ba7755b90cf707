//! `cargo xtask parsers [--check]` generates each committed parser from its `grammar.js`. It needs
//! node.
//!
//! `cargo xtask mutants PATH...` measures how often `--sanitize` names a mistake planted in t-code
//! programs.
//!
//! `cargo xtask dist` builds the release archive.

mod dist;
mod mutants;

use std::error::Error;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use tree_sitter_generate::{ABI_VERSION_MAX, OptLevel, generate_parser_in_directory};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const GENERATED: [&str; 4] = [
    "parser.c",
    "grammar.json",
    "node-types.json",
    "tree_sitter/parser.h",
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let outcome = match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["parsers"] => for_each_grammar(|folder| generate(folder, &folder.join("src"))),
        ["parsers", "--check"] => for_each_grammar(check),
        ["mutants", ref paths @ ..] => {
            built_tdbg("dev", "../debug").and_then(|tdbg| mutants::measure(&tdbg, paths))
        }
        ["dist"] => {
            built_tdbg("release", "../release").and_then(|tdbg| dist::archive(&tdbg, &root()))
        }
        _ => Err("usage: cargo xtask parsers [--check] | mutants PATH... | dist".into()),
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

fn for_each_grammar(action: impl Fn(&Path) -> Result<()>) -> Result<()> {
    let root = root();
    let mut folders: Vec<PathBuf> = vec![root.join("tree-sitter-tcode")];
    if let Ok(entries) = fs::read_dir(root.join("grammars")) {
        folders.extend(entries.flatten().map(|entry| entry.path()));
    }
    folders
        .iter()
        .filter(|folder| folder.join("grammar.js").exists())
        .try_for_each(|folder| action(folder))
}

fn generate(folder: &Path, output: &Path) -> Result<()> {
    let mut remarks = Vec::new();
    generate_parser_in_directory(
        folder,
        Some(output),
        None::<PathBuf>,
        ABI_VERSION_MAX,
        None,
        None,
        true,
        OptLevel::default(),
        &mut remarks,
    )?;
    for remark in remarks {
        eprintln!("{}: {remark:?}", folder.display());
    }
    Ok(())
}

fn check(folder: &Path) -> Result<()> {
    let fresh = tempfile::tempdir()?;
    generate(folder, fresh.path())?;
    for name in GENERATED {
        let committed = folder.join("src").join(name);
        if fs::read(&committed)? != fs::read(fresh.path().join(name))? {
            return Err(format!(
                "{} is stale: run `cargo xtask parsers`",
                committed.display()
            )
            .into());
        }
    }
    Ok(())
}
