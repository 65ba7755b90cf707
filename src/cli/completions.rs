//! `tdbg completions`: clap_complete's scripts, mended where they cannot tell a program from a subcommand.
//!
//! They expect either a subcommand or an argument in the first place, and tdbg takes both.

use clap::ValueEnum;
use clap_complete::Shell;

use super::args::definition;
use super::console;
use super::error::{Error, Verdict, check_output};

pub fn print(shell: Shell) -> Result<Verdict, Error> {
    let mut definition = definition();
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut definition, "tdbg", &mut script);
    let script = String::from_utf8_lossy(&script);
    let subcommands = Vec::from_iter(definition.get_subcommands().map(clap::Command::get_name));
    let script = match shell {
        Shell::Bash => for_bash(&script),
        Shell::Zsh => for_zsh(&script, &subcommands),
        Shell::Fish => for_fish(&script, &subcommands),
        _ => script.into(),
    };
    check_output(console::write_out(script.as_bytes()).err(), Verdict::Right)
}

/// It offers options where a file is wanted. Given no candidates, bash completes files itself, and quotes them right.
fn for_bash(script: &str) -> String {
    const WITH_FILES: &str = r#"_tdbg_with_files() {
    local word found
    _tdbg "$@"
    [[ $2 == -* ]] && return
    found=("${COMPREPLY[@]}")
    COMPREPLY=()
    for word in "${found[@]}"; do
        [[ $word == [-\<\[]* ]] || COMPREPLY+=("$word")
    done
    if (( COMP_CWORD == 1 && ${#COMPREPLY[@]} > 0 )); then
        compopt -o filenames 2>/dev/null
        while IFS= read -r word; do COMPREPLY+=("$word"); done < <(compgen -f -- "$2")
    fi
}

"#;
    let script = script
        .replace(r#"COMPREPLY=($(compgen -f "${cur}"))"#, "COMPREPLY=()")
        .replace("complete -F _tdbg ", "complete -F _tdbg_with_files ");
    WITH_FILES.to_owned() + &script
}

/// It wants a program and then a subcommand. Here the words so far decide which of the two the first one is.
fn for_zsh(script: &str, subcommands: &[&str]) -> String {
    let choice = format!(
        r#"    local -a before first
    before=("${{(@)words[2,CURRENT-1]}}")
    if (( ${{before[(I)({})]}} )); then
        first=(':command:_tdbg_commands' '*::: :->tdbg')
    else
        first=(':program:{{_alternative commands:command:_tdbg_commands files:program:_files}}')
    fi
"#,
        subcommands.join("|")
    );
    let mut mended = String::new();
    for line in script.replace("$line[2]", "$line[1]").split_inclusive('\n') {
        match line.trim() {
            r#"local context curcontext="$curcontext" state line"# => {
                mended.extend([line, &choice])
            }
            spec if spec.starts_with("':program -- The program to debug") => {}
            r#"":: :_tdbg_commands" \"# => {}
            r#""*::: :->tdbg" \"# => mended += "\"${first[@]}\" \\\n",
            _ => mended += line,
        }
    }
    mended
}

/// It takes the program for a subcommand that it does not know, and then offers no option.
fn for_fish(script: &str, subcommands: &[&str]) -> String {
    let debugs = format!("not __fish_tdbg_using_subcommand {}", subcommands.join(" "));
    let mut mended = script.to_owned();
    for option in ["-s", "-l"] {
        mended = mended.replace(
            &format!("\"__fish_tdbg_needs_command\" {option} "),
            &format!("\"{debugs}\" {option} "),
        );
    }
    let shells = Vec::from_iter(Shell::value_variants().iter().map(Shell::to_string)).join(" ");
    mended
        + &format!(
            "complete -c tdbg -n \"__fish_tdbg_using_subcommand completions\" -f -a \"{shells}\"\n"
        )
}
