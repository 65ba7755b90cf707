//! `tdbg diff` on the code of two Jack compilers. Programs are written with `; ` between their commands.

mod diagnoses;
mod generator;
mod properties;
mod variation;

use serde_json::Value;

use crate::{Folder, Ran, Text};

const DIFF: &str = "diff mine theirs --keys keys --format json";
const PRINT: &str = "call Output.printInt 1; pop temp 0";
const END: &str = "push constant 0; return";

/// Each function goes into the file of its class.
fn folders(mine: &str, theirs: &str) -> Folder {
    let folder = Folder::new(&[("keys", "65 66")]);
    for (name, code) in [("mine", mine), ("theirs", theirs)] {
        let mut classes = std::collections::BTreeMap::<&str, String>::new();
        for function in code.split("function ").skip(1) {
            let class = function.split('.').next().unwrap();
            *classes.entry(class).or_default() +=
                &format!("function {}\n", function.trim_end_matches("; "));
        }
        for (class, text) in classes {
            folder.write(format!("{name}/{class}.vm"), text.replace("; ", "\n"));
        }
    }
    folder
}

fn diff(mine: &str, theirs: &str) -> Ran {
    folders(mine, theirs).tdbg(DIFF)
}

/// `{mine|theirs}` is where the two compilers differ.
fn folders_of(both: &str) -> Folder {
    let side = |position: usize| {
        let parts = both.split(['{', '}']).enumerate();
        let chosen = parts.map(|(index, part)| match index % 2 {
            0 => part,
            _ => part.split('|').nth(position).unwrap(),
        });
        chosen.collect::<String>()
    };
    folders(&side(0), &side(1))
}

fn diff_of(both: &str) -> Ran {
    folders_of(both).tdbg(DIFF)
}

fn main_of(body: &str) -> String {
    format!("function Main.main 3; {body}; {END}")
}

#[track_caller]
fn assert_agree(both: &str) {
    let ran = diff_of(both);
    assert_eq!((ran.status, &*ran.stderr), (0, ""), "{both}");
    ran.stdout.assert_contains("mine and theirs agree;");
}

/// The first diagnostic is on `line` of the program, and `words` are somewhere in what is said.
#[track_caller]
fn assert_says(both: &str, status: i32, line: &str, words: &[&str]) {
    let ran = diff_of(both);
    let diagnostics: Vec<Value> = ran
        .stderr
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    // Only the listing has the words at a diagnostic's own place.
    let listing = folders_of(both).tdbg("diff mine theirs --keys keys").stderr;
    let said = diagnostics.iter().map(all_text).collect::<String>() + &listing;
    assert_eq!(ran.status, status, "{both}\n{said}");
    let first = &diagnostics[0];
    assert_eq!(
        format!("{}:{}", all_text(&first["file"]), first["line"]),
        format!("mine/{line}"),
        "{both}\n{said}"
    );
    for words in words {
        said.assert_contains(words);
    }
}

fn all_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(all) => all.iter().map(all_text).collect(),
        Value::Object(fields) => fields.values().map(|field| all_text(field) + " ").collect(),
        _ => String::new(),
    }
}
