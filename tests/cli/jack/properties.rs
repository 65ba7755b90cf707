//! Generated programs, compiled in different ways and with planted mistakes.

use fastrand::Rng;
use serde_json::Value;

use super::generator::{Habits, compile};
use super::{diff, folders};
use crate::Text;

#[test]
fn generated_programs_agree_whatever_the_habits_of_their_compilers() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let mut habits = [Habits::random(rng), Habits::random(rng)];
        habits.sort_by_key(Habits::spare_words);
        let [theirs, mine] = habits.map(|habits| compile(seed, habits).join("; "));
        for ran in [diff(&mine, &mine), diff(&mine, &theirs)] {
            assert_eq!(ran.status, 0, "seed {seed}: {}", ran.stderr);
            ran.stdout.assert_contains("agree; compared");
        }
    }
}

/// Another command that leaves the stack as deep.
fn miscompiled(command: &str) -> Option<String> {
    let swaps = [
        ("add", "sub"),
        ("sub", "add"),
        ("or", "and"),
        ("lt", "gt"),
        ("gt", "eq"),
        ("eq", "lt"),
        ("not", "neg"),
    ];
    match command.rsplit_once(' ') {
        Some(("push constant", number)) => Some(format!(
            "push constant {}",
            number.parse::<u16>().unwrap() + 1
        )),
        Some(("push local" | "push this", _)) => Some("push argument 1".into()),
        _ => swaps
            .iter()
            .find(|(right, _)| *right == command)
            .map(|(_, wrong)| wrong.to_string()),
    }
}

#[test]
fn a_planted_mistake_that_changes_the_output_is_found() {
    let mut found = 0;
    for seed in 0..200 {
        let rng = &mut Rng::with_seed(seed);
        let theirs = compile(seed, Habits::default());
        let mut mine = compile(seed, Habits::random(rng));
        let mistakes = mine
            .iter()
            .enumerate()
            .filter_map(|(index, command)| Some((index, miscompiled(command)?)));
        let (index, wrong) = rng.choice(Vec::from_iter(mistakes)).unwrap();
        mine[index] = wrong;
        let folder = folders(&mine.join("; "), &theirs.join("; "));
        let output = |name: &str| {
            folder
                .tdbg(&format!("run {name} --max-steps 100000"))
                .stdout
        };
        if output("mine") == output("theirs") {
            continue;
        }
        let ran = folder.tdbg("diff mine theirs --max-steps 100000 --format json");
        let first: Value = serde_json::from_str(ran.stderr.lines().next().unwrap()).unwrap();
        let places = first["related"].as_array().unwrap().iter().chain([&first]);
        let mut in_mine = places.filter(|place| place["file"] == "mine/Main.vm");
        let line = Some(index as u64 + 1);
        let is_named = in_mine
            .any(|place| place["line"].as_u64() <= line && line <= place["end_line"].as_u64());
        assert!(
            ran.status == 1 && is_named,
            "seed {seed}, line {line:?}: {}",
            ran.stderr
        );
        found += 1;
    }
    assert!(found >= 30, "only {found} mistakes took effect");
}
