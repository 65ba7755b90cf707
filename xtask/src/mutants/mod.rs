//! Measures the sanitizer: plants single mistakes in correct t-code, and counts those that its
//! first finding names. docs/findings.md has the method.

mod plant;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

use crate::Result;

/// Ends the mutants that loop for ever. A program that needs more is left out.
const MAX_STEPS: &str = "200000";

#[derive(Clone, Copy, Default)]
struct Tally {
    planted: usize,
    /// Those that change the output or the exit status.
    harmful: usize,
    named: usize,
}

/// Mutates each `NAME.t` in `folders`, with `NAME.in` as its input.
pub fn measure(tdbg: &Path, folders: &[&str]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let mutant_path = scratch.path().join("mutant.t");
    let mut tallies: BTreeMap<&str, Tally> = BTreeMap::new();
    let mut measured = 0;
    for path in programs(folders)? {
        let input = path.with_extension("in");
        let original = run(tdbg, &path, &input, "--sanitize")?;
        if !original.status.success() {
            println!(
                "left out {}: {}",
                path.display(),
                summary(first_finding(&original))
            );
            continue;
        }
        measured += 1;
        for mutant in plant::mutants(&fs::read_to_string(&path)?)? {
            fs::write(&mutant_path, &mutant.text)?;
            let tally = tallies.entry(mutant.kind).or_default();
            tally.planted += 1;
            let plain = run(tdbg, &mutant_path, &input, "--no-sanitize")?;
            if plain.status.success() && plain.stdout == original.stdout {
                continue;
            }
            tally.harmful += 1;
            let finding = first_finding(&run(tdbg, &mutant_path, &input, "--sanitize")?);
            if finding
                .as_ref()
                .is_some_and(|finding| names_any(finding, &mutant.lines))
            {
                tally.named += 1;
            } else {
                println!(
                    "missed {}:{}, {}: {}",
                    path.display(),
                    mutant.lines[0],
                    mutant.kind,
                    summary(finding)
                );
            }
        }
    }
    if tallies.is_empty() {
        return Err("found no t-code program to plant a mistake in".into());
    }
    println!("\n{measured} programs\n");
    print_table(&tallies);
    Ok(())
}

fn programs(folders: &[&str]) -> Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for folder in folders.iter().map(Path::new) {
        match folder.is_dir() {
            true => paths.extend(fs::read_dir(folder)?.flatten().map(|entry| entry.path())),
            false => paths.push(folder.into()),
        }
    }
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "t"));
    paths.sort();
    Ok(paths)
}

fn run(tdbg: &Path, program: &Path, input: &Path, checks: &str) -> Result<Output> {
    let stdin = fs::File::open(input).map_or(Stdio::null(), Stdio::from);
    let arguments = ["run", checks, "--format", "json", "--max-steps", MAX_STEPS];
    Ok(Command::new(tdbg)
        .args(arguments)
        .arg(program)
        .stdin(stdin)
        .output()?)
}

fn first_finding(ran: &Output) -> Option<Value> {
    serde_json::from_slice(ran.stderr.split(|&byte| byte == b'\n').next()?).ok()
}

/// Neither the call stack nor the place where the steps ran out says anything about a mistake.
fn names_any(finding: &Value, lines: &[usize]) -> bool {
    let mut places = finding["related"]
        .as_array()
        .into_iter()
        .flatten()
        .chain([finding]);
    finding["code"] != "step-limit"
        && places.any(|place| lines.iter().any(|&line| place["line"] == line))
}

fn summary(finding: Option<Value>) -> String {
    finding.map_or("no finding".into(), |finding| {
        format!(
            "{} on line {}",
            finding["code"].as_str().unwrap_or_default(),
            finding["line"]
        )
    })
}

fn print_table(tallies: &BTreeMap<&str, Tally>) {
    println!(
        "| Mistake | Planted | Change the result | Named first | Rate |\n|---|--:|--:|--:|--:|"
    );
    let mut total = Tally::default();
    for (kind, &tally) in tallies {
        print_row(kind, tally);
        total.planted += tally.planted;
        total.harmful += tally.harmful;
        total.named += tally.named;
    }
    print_row("all", total);
}

fn print_row(
    kind: &str,
    Tally {
        planted,
        harmful,
        named,
    }: Tally,
) {
    let rate = 100.0 * named as f64 / harmful.max(1) as f64;
    println!("| {kind} | {planted} | {harmful} | {named} | {rate:.1}% |");
}
