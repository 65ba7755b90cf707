//! `tdbg test`

mod case;
mod discover;
mod junit;
mod script;

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use self::case::{Case, Failure};
use super::args::{Common, TestArgs};
use super::{Error, Verdict, console};
use crate::source::{printable, write};

struct Outcome {
    name: String,
    time: Duration,
    failure: Option<Failure>,
}

pub fn test(args: &TestArgs, common: Common) -> Result<Verdict, Error> {
    let cases = discover::cases(&args.paths, common.machine)?;
    if cases.is_empty() {
        return Err(Error::NoTests);
    }
    let outcomes = run_all(&cases, args, common);
    let failed = outcomes
        .iter()
        .filter(|outcome| outcome.failure.is_some())
        .count();
    console::out(format!(
        "\n{} passed, {failed} failed\n",
        outcomes.len() - failed
    ));
    if let Some(path) = &args.junit {
        write::carefully(path, junit::report(&outcomes))
            .map_err(|error| Error::Write(path.clone(), error))?;
    }
    Ok(Verdict::right_if(failed == 0))
}

/// Runs the cases in parallel, and prints them in order as they end.
fn run_all(cases: &[Case], args: &TestArgs, common: Common) -> Vec<Outcome> {
    let jobs = args
        .jobs
        .or(thread::available_parallelism().ok())
        .map_or(1, usize::from);
    let next = AtomicUsize::new(0);
    let (sender, receiver) = mpsc::channel();
    thread::scope(|scope| {
        for sender in std::iter::repeat_n(sender, jobs.min(cases.len())) {
            let next = &next;
            scope.spawn(move || {
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(case) = cases.get(index) else { break };
                    let started = Instant::now();
                    let failure = case.run(args.checks, common).err();
                    _ = sender.send((
                        index,
                        Outcome {
                            name: case.name(),
                            time: started.elapsed(),
                            failure,
                        },
                    ));
                }
            });
        }
        let shows_progress = io::stderr().is_terminal();
        let (mut printed, mut waiting) = (Vec::new(), std::collections::BTreeMap::new());
        for (index, outcome) in receiver {
            if shows_progress {
                console::err("\r\x1b[K");
            }
            waiting.insert(index, outcome);
            while let Some(outcome) = waiting.remove(&printed.len()) {
                console::out(outcome.text());
                printed.push(outcome);
            }
            if shows_progress && printed.len() < cases.len() {
                console::err(format!(
                    "{} of {} done",
                    printed.len() + waiting.len(),
                    cases.len()
                ));
            }
        }
        printed
    })
}

impl Outcome {
    fn text(&self) -> String {
        let name = printable::line(&self.name);
        let Some(failure) = &self.failure else {
            return format!("ok    {name}\n");
        };
        let details: String = failure
            .details
            .trim_end()
            .lines()
            .map(|line| format!("      {line}\n"))
            .collect();
        format!(
            "FAIL  {name}: {}\n{details}",
            printable::line(&failure.summary)
        )
    }
}
