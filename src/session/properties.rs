//! A property test on generated programs of every machine: however a step is reached, its state is the same.

use std::cell::RefCell;
use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::Index;

use super::Session;
use crate::debugger::properties::{MAX_STEPS, config, nameable_cells, sample_debugger};
use crate::debugger::{Debugger, Options, Reply, describe};
use crate::vm::{Pc, Program, Step};

/// `N` stands for a count, `STEP` for a step, `LINE` for a line, `CELL` for a cell and `FILE` for a file.
const COMMANDS: [&str; 23] = [
    "step N",
    "step STEP",
    "next N",
    "finish",
    "continue N",
    "until LINE",
    "reverse-step N",
    "reverse-next N",
    "reverse-finish",
    "reverse-continue N",
    "goto STEP",
    "goto end",
    "undo",
    "restart",
    "break LINE",
    "watch CELL",
    "rwatch CELL",
    "delete",
    "why CELL",
    "history CELL",
    "why output N",
    "input N",
    "save FILE\nload FILE",
];

/// All that the panes could show.
fn visible_state(debugger: &Debugger) -> String {
    let machine = debugger.machine();
    let io = debugger.io();
    let mut state = format!(
        "{} {} {:?}",
        describe::position(debugger),
        io.input.position,
        io.output.written()
    );
    for frame in debugger.frames().take(5) {
        let scope = crate::debugger::Scope {
            frame,
            ..debugger.scope()
        };
        state += &format!("\n{:?}", machine.frame(frame));
        for row in machine
            .tables()
            .iter()
            .flat_map(|table| scope.rows(table.role).take(200))
        {
            state += &format!(" {}={:?}", row.name, scope.text_of(&row, None));
        }
    }
    state
}

/// A run that only ever goes forwards, one step at a time near its end.
fn fresh_state(of: &Debugger) -> String {
    let program = Program::new(of.program.kind, of.program.sources.clone());
    let mut fresh = Debugger::new(
        program,
        of.tape().clone(),
        Options {
            settings: of.options.settings,
            ..Options::default()
        },
    );
    for step in (of.step() - 5).0..=of.step().0 {
        fresh.goto(Step(step)).unwrap();
    }
    visible_state(&fresh)
}

fn fill_in(command: &str, choice: Index, debugger: &Debugger) -> String {
    let cells = nameable_cells(debugger);
    let line = debugger.program.line(Pc(
        choice.index(debugger.program.outline.instructions.len()) as u32,
    ));
    command
        .replace("LINE", &line.number.to_string())
        .replace(
            "STEP",
            &(1 + choice.index(MAX_STEPS.0 as usize / 4)).to_string(),
        )
        .replace('N', &(1 + choice.index(9)).to_string())
        .replace(
            "CELL",
            if cells.is_empty() {
                ""
            } else {
                &choice.get(&cells).0
            },
        )
}

/// A random command may be refused, or be a move that goes nowhere, as `step` is at the end. So that the test cannot pass
/// by doing nothing, two thirds of the tries must take effect, and some of every command.
#[test]
fn any_mix_of_moves_gives_the_state_of_a_fresh_run() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("s.ron");
    let tries = RefCell::new(BTreeMap::<&str, Vec<bool>>::new());
    proptest!(config(20), |(seed: u64, moves in prop::collection::vec(any::<(Index, Index)>(), 1..25))| {
        for kind in crate::machines::ALL {
            let mut session = Session::new(sample_debugger(kind, seed), None);
            for (pattern, choice) in &moves {
                let pattern = *pattern.get(&COMMANDS);
                let command = fill_in(pattern, *choice, &session.debugger);
                let step = session.debugger.step();
                let breakpoints = session.debugger.breakpoints.specs();
                let mut has_effect = false;
                for line in command.lines() {
                    has_effect = match session.execute(&line.replace("FILE", &file.to_string_lossy())) {
                        Ok(Reply::Moved(_)) => session.debugger.step() != step,
                        result => result.is_ok(),
                    };
                }
                tries.borrow_mut().entry(pattern).or_default().push(has_effect);
                prop_assert_eq!(visible_state(&session.debugger), fresh_state(&session.debugger), "{} after {}", kind.name, command);
                if command.starts_with("save") && session.debugger.tape().events.is_empty() {
                    prop_assert_eq!(session.debugger.breakpoints.specs(), breakpoints);
                }
            }
        }
    });
    let tries = tries.into_inner();
    for pattern in COMMANDS {
        assert!(
            tries[pattern].contains(&true),
            "`{pattern}` never took effect"
        );
    }
    let all: Vec<bool> = tries.into_values().flatten().collect();
    let effects = all.iter().filter(|&&has_effect| has_effect).count();
    assert!(3 * effects >= 2 * all.len(), "{effects} of {}", all.len());
}

proptest! {
    #![proptest_config(config(20))]

    #[test]
    fn a_set_is_part_of_the_run_and_of_the_saved_session(seed: u64, sets in prop::collection::vec(any::<(Index, Index)>(), 1..4)) {
        let folder = tempfile::tempdir().unwrap();
        let [save, load] = ["save", "load"].map(|verb| format!("{verb} {}", folder.path().join("s.ron").display()));
        let mut machines_changed = 0;
        for kind in crate::machines::ALL {
            let mut session = Session::new(sample_debugger(kind, seed), None);
            for (step, cell) in &sets {
                session.execute(&fill_in("goto STEP", *step, &session.debugger)).unwrap();
                // Where no cell has a name, there is nothing to set.
                _ = session.execute(&fill_in("set CELL = N", *cell, &session.debugger));
                session.execute("step 40").unwrap();
            }
            machines_changed += usize::from(!session.debugger.tape().events.is_empty());
            let step = session.debugger.step();
            let state = visible_state(&session.debugger);
            for line in ["goto start", &format!("goto {step}"), &save, "goto start", &load] {
                session.execute(line).unwrap();
            }
            prop_assert_eq!(&visible_state(&session.debugger), &state);
            prop_assert_eq!(&fresh_state(&session.debugger), &state);
        }

        prop_assert!(2 * machines_changed >= crate::machines::ALL.len());
    }
}
