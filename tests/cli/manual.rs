//! The manual: its commands work, its links lead somewhere, and what the binary generates is whole.

use std::fs;
use std::path::{Path, PathBuf};

use crate::{Folder, Text, in_main, tdbg};

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().unwrap() == "md")
        .chain([root().join("README.md")])
        .collect()
}

/// Each `tdbg` line of a shell block is run on a copy of the examples. One that would open the screen gets
/// `--batch`, and one whose comment says that it fails must give status 1.
#[cfg(unix)]
#[test]
fn the_commands_in_the_docs_run() {
    let folder = Folder::new(&[]);
    folder
        .run(
            std::process::Command::new("cp")
                .arg("-R")
                .arg(root().join("examples"))
                .arg("."),
        )
        .success();

    let subcommands = [
        "run",
        "check",
        "test",
        "diff",
        "translate",
        "dap",
        "completions",
        "man",
    ];
    let mut count = 0;
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let lines = text
            .split("```sh\n")
            .skip(1)
            .flat_map(|block| block.split("```").next().unwrap().lines());
        for line in lines.filter_map(|line| {
            line.strip_prefix("tdbg ")
                .or(line.strip_prefix("cargo run --release -- "))
        }) {
            let batch = if subcommands.contains(&line.split(' ').next().unwrap()) {
                ""
            } else {
                "--batch"
            };
            let ran = folder.shell(&format!("\"$0\" {batch} {line}"));
            assert_eq!(
                ran.status,
                i32::from(line.contains("# fails")),
                "{}: {line}\n{}",
                page.display(),
                ran.stderr
            );
            count += 1;
        }
    }
    assert!(count >= 5);
}

/// The README shows what its first test prints, up to the totals.
#[cfg(unix)]
#[test]
fn walk_through_docs_are_current() {
    let folder = Folder::new(&[]);
    // They are copied so that none is newer than another.
    for file in fs::read_dir(root().join("examples/wrong")).unwrap() {
        let file = file.unwrap().path();
        folder.write(file.strip_prefix(root()).unwrap(), fs::read(&file).unwrap());
    }
    let printed = folder.tdbg("test examples/wrong").stdout;
    let lines = printed.lines().take_while(|line| !line.is_empty());
    let shown = Vec::from_iter(lines.map(str::trim_end)).join("\n");

    let path = root().join("README.md");
    let readme = fs::read_to_string(&path).unwrap();
    let start = readme.find("FAIL").unwrap();
    let end = start + readme[start..].find("\n```").unwrap();
    let current = [&readme[..start], &shown, &readme[end..]].concat();
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &current).unwrap();
    }
    assert!(
        fs::read_to_string(&path).unwrap() == current,
        "run `UPDATE_DOCS=1 cargo test docs_are_current`"
    );
    let command = shown.split_once("debug it: ").unwrap().1;
    current.assert_contains(&format!("```sh\n{command}\n```"));
}

#[test]
fn links_lead_to_files() {
    for page in pages() {
        for link in fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let target = link.split([')', '#']).next().unwrap();
            assert!(
                target.starts_with("http") || page.with_file_name(target).exists(),
                "{}: {target}",
                page.display()
            );
        }
    }
}

#[test]
fn without_a_terminal_it_points_to_run_and_batch() {
    let ran = tdbg("p.t", &[("p.t", &in_main(""))]);
    assert!(
        ran.status == 2 && ran.stderr.contains("tdbg run") && ran.stderr.contains("--batch"),
        "{}",
        ran.stderr
    );
}
