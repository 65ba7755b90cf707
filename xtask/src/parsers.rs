//! Generating the committed parsers.
//!
//! `src/parser.c` is what editors compile, so it has the oldest ABI that one of them needs. That ABI drops reserved
//! words. A grammar that has any also gets `src/parser_reserved.c`, which tdbg uses to refuse a keyword as a name.

use std::fs;
use std::path::{Path, PathBuf};

use tree_sitter_generate::{ABI_VERSION_MAX, OptLevel, generate_parser_in_directory};

use crate::Result;

/// The newest that Helix 25.01 loads.
const EDITORS_ABI: usize = 14;

const GENERATED: [&str; 5] = [
    "parser.c",
    "parser_reserved.c",
    "grammar.json",
    "node-types.json",
    "tree_sitter/parser.h",
];

pub fn write(root: &Path) -> Result<()> {
    for folder in grammar_folders(root)? {
        generate(&folder, &folder.join("src"))?;
    }
    Ok(())
}

pub fn check(root: &Path) -> Result<()> {
    for folder in grammar_folders(root)? {
        let fresh = tempfile::tempdir()?;
        generate(&folder, fresh.path())?;
        for name in GENERATED {
            let committed = folder.join("src").join(name);
            if fs::read(&committed).ok() != fs::read(fresh.path().join(name)).ok() {
                let path = committed.display();
                return Err(format!("{path} is stale: run `cargo xtask parsers`").into());
            }
        }
    }
    Ok(())
}

fn grammar_folders(root: &Path) -> Result<Vec<PathBuf>> {
    let mut folders = vec![root.join("tree-sitter-tcode")];
    for entry in fs::read_dir(root.join("grammars"))? {
        folders.push(entry?.path());
    }
    folders.retain(|folder| folder.join("grammar.js").exists());
    Ok(folders)
}

fn generate(folder: &Path, output: &Path) -> Result<()> {
    if fs::read_to_string(folder.join("grammar.js"))?.contains("reserved:") {
        generate_with_abi(folder, output, ABI_VERSION_MAX)?;
        fs::rename(output.join("parser.c"), output.join("parser_reserved.c"))?;
    }
    generate_with_abi(folder, output, EDITORS_ABI)
}

fn generate_with_abi(folder: &Path, output: &Path, abi: usize) -> Result<()> {
    let mut remarks = Vec::new();
    generate_parser_in_directory(
        folder,
        Some(output),
        None::<PathBuf>,
        abi,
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
