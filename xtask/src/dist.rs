//! The release archive.

use std::env::consts::{ARCH, EXE_SUFFIX, OS};
use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Result;

/// Called by one of these names, tdbg stands in for that tool.
const LINK_NAMES: [&str; 2] = ["tvm", "VMTranslator"];
/// Where each shell looks, below the folder that the archive is unpacked into.
const GENERATED: [(&[&str], &str); 5] = [
    (&["man"], "share/man/man1/tdbg.1"),
    (
        &["completions", "bash"],
        "share/bash-completion/completions/tdbg",
    ),
    (&["completions", "zsh"], "share/zsh/site-functions/_tdbg"),
    (
        &["completions", "fish"],
        "share/fish/vendor_completions.d/tdbg.fish",
    ),
    (&["completions", "powershell"], "share/powershell/tdbg.ps1"),
];
/// The editors' set-ups find the grammars beside their own folder.
const DOCUMENTS: [&str; 8] = [
    "README.md",
    "LICENSE-MIT",
    "LICENSE-APACHE",
    "docs",
    "examples",
    "editors",
    "grammars",
    "tree-sitter-tcode",
];

/// Writes `target/dist/tdbg-VERSION-ARCH-OS.tar.gz`.
pub fn archive(tdbg: &Path, root: &Path) -> Result<()> {
    let version = String::from_utf8(output(Command::new(tdbg).arg("--version"))?)?;
    let name = format!("{}-{ARCH}-{OS}", version.trim().replace(' ', "-"));
    let staging = tempfile::tempdir()?;
    let top = staging.path().join(&name);

    let binary = top.join(format!("bin/tdbg{EXE_SUFFIX}"));
    copy(tdbg, &binary)?;
    for name in LINK_NAMES {
        link(&binary, &top.join(format!("bin/{name}{EXE_SUFFIX}")))?;
    }
    for (arguments, path) in GENERATED {
        create_folder_of(&top.join(path))?;
        fs::write(top.join(path), output(Command::new(tdbg).args(arguments))?)?;
    }
    for document in DOCUMENTS {
        copy(
            &root.join(document),
            &top.join("share/doc/tdbg").join(document),
        )?;
    }

    let archive = root.join(format!("target/dist/{name}.tar.gz"));
    create_folder_of(&archive)?;
    output(
        Command::new("tar")
            .arg("-czf")
            .arg(&archive)
            .arg("-C")
            .arg(staging.path())
            .arg(&name),
    )?;
    println!("{}", archive.canonicalize()?.display());
    Ok(())
}

fn output(command: &mut Command) -> Result<Vec<u8>> {
    let done = command.output()?;
    if done.status.success() {
        Ok(done.stdout)
    } else {
        Err(String::from_utf8_lossy(&done.stderr).into())
    }
}

fn create_folder_of(file: &Path) -> Result<()> {
    Ok(file.parent().map_or(Ok(()), fs::create_dir_all)?)
}

fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_dir() {
        return from
            .read_dir()?
            .flatten()
            .try_for_each(|entry| copy(&entry.path(), &to.join(entry.file_name())));
    }
    create_folder_of(to)?;
    Ok(fs::copy(from, to).map(drop)?)
}

#[cfg(unix)]
fn link(binary: &Path, name: &Path) -> Result<()> {
    Ok(std::os::unix::fs::symlink(
        binary.file_name().unwrap_or_default(),
        name,
    )?)
}

/// Windows lets few users make symbolic links.
#[cfg(not(unix))]
fn link(binary: &Path, name: &Path) -> Result<()> {
    Ok(fs::hard_link(binary, name)?)
}
