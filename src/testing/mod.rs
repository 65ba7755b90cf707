//! What `tdbg test` does.
//!
//! - `discover` walks the paths, and `folder` finds the cases in each folder, by the `role` of its files and its `habits`.
//! - `case` runs one: a script, or a `program` whose `output` is judged. `compilations` makes programs of sources.
//! - A failed case gets a `diagnosis`, with the help of its `source`. `cause` tells which failures are one mistake.
//! - `leniency` finds what a script has let pass in a translator's work.
//! - `report` words the results.

mod case;
mod cause;
mod compilations;
mod diagnosis;
mod discover;
mod folder;
mod habits;
mod leniency;
mod output;
mod program;
pub mod report;
mod role;
mod source;

use std::collections::HashMap;
use std::sync::{Mutex, mpsc};
use std::thread;

pub use case::{Case, Options, Outcome};
pub use compilations::Compilations;
pub use discover::{cases, what_a_test_is};
pub use folder::Wanted;

/// Runs `jobs` cases at a time, and returns their outcomes in the order of the cases.
///
/// As each ends, `progress` is given the outcomes that have now come to their turn, and how many cases are done.
pub fn run_all(
    cases: &[Case],
    options: Options,
    jobs: usize,
    mut progress: impl FnMut(&[Outcome], usize),
) -> Vec<Outcome> {
    let queue = Mutex::new(cases.iter().enumerate());
    let next = || queue.lock().ok()?.next();
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs.min(cases.len())) {
            scope.spawn(move || {
                while let Some((index, case)) = next() {
                    _ = sender.send((index, case.run(options)));
                }
            });
        }
        let mut in_order = Vec::new();
        let mut early = HashMap::new();
        for (index, outcome) in receiver {
            early.insert(index, outcome);
            let reported = in_order.len();
            while let Some(outcome) = early.remove(&in_order.len()) {
                in_order.push(outcome);
            }
            progress(&in_order[reported..], in_order.len() + early.len());
        }
        in_order
    })
}
