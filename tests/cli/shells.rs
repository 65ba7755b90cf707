//! The manual page, the completion scripts, and the docs' lines that install them.

use crate::{Text, tdbg};

fn script(shell: &str) -> String {
    tdbg(&format!("completions {shell}"), &[]).success()
}

#[test]
fn the_manual_page_has_every_subcommand_that_the_help_lists() {
    let help = tdbg("--help", &[]).success();
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .take_while(|line| !line.is_empty());
    let names: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(names.contains(&"dap"));
    let page = tdbg("man", &[]).success();
    for name in names {
        page.assert_contains(&format!(
            ".SH \"TDBG {}\"\n\\&tdbg {name}",
            name.to_uppercase()
        ));
    }
    page.assert_contains("\\-\\-junit");
    page.assert_contains("reverse\\-continue");
}

#[test]
fn completions_cover_the_subcommands() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        script(shell).assert_contains("deny-warnings");
    }
}

/// A new clap_complete may word its scripts so that our changes to them no longer apply.
#[test]
fn completions_take_a_program_or_a_subcommand_first() {
    let zsh = script("zsh");
    for part in [
        "first=(':command:",
        "\"${first[@]}\" \\\n&& ret=0",
        "case $line[1] in",
    ] {
        zsh.assert_contains(part);
    }
    assert!(!zsh.contains("The program to debug") && !zsh.contains("\":: :_tdbg_commands"));

    let fish = script("fish");
    let line_of = |part| fish.lines().find(|line| line.contains(part)).unwrap();
    line_of("-l batch").assert_contains("not __fish_tdbg_using_subcommand run check");
    line_of("-s b -l break").assert_contains("not __fish_tdbg_using_subcommand run check");

    let bash = script("bash");
    bash.assert_contains("complete -F _tdbg_with_files ");
    assert!(!bash.contains("$(compgen -f"));
}

#[cfg(unix)]
#[test]
fn the_lines_in_the_docs_work_on_a_new_account() {
    let page = include_str!("../../docs/editors.md");
    let section = page.split("## Shells").nth(1).unwrap();
    let lines = section
        .split("```")
        .nth(1)
        .unwrap()
        .trim_start_matches("sh");
    let folder = crate::Folder::new(&[]);
    folder
        .shell(&format!("set -e; PATH=\"${{0%/*}}:$PATH\"; {lines}"))
        .success();
    for file in [
        ".bashrc",
        ".zshrc",
        ".config/fish/completions/tdbg.fish",
        ".local/share/man/man1/tdbg.1",
    ] {
        folder.read(file).assert_contains("tdbg");
    }
}
