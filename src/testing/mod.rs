//! What `tdbg test` does: `discover` finds the cases, `case` runs and judges one, and `report` words the results.

mod case;
mod discover;
pub mod report;

use std::collections::BTreeMap;
use std::sync::{Mutex, mpsc};
use std::thread;

pub use case::{Case, Options, Outcome};
pub use discover::{cases, what_a_test_is};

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
        let mut early = BTreeMap::new();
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
