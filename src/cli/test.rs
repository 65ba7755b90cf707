//! `tdbg test`: prints each case's outcome as it comes, and then the totals.

use std::io::{self, IsTerminal};
use std::thread;

use super::args::{Common, TestArgs};
use super::console;
use super::error::{Error, Verdict};
use crate::session::runner::DEFAULT_MAX_STEPS;
use crate::source::report::Reporter;
use crate::source::{printable, write};
use crate::testing::{self, Options, report};
use crate::vm::Step;

const CLEAR_LINE: &str = "\r\x1b[K";

pub fn test(args: &TestArgs, common: Common) -> Result<Verdict, Error> {
    let cases = testing::cases(&args.paths, common.machine)?;
    if cases.is_empty() {
        return Err(Error::NoTests);
    }
    let options = Options {
        machine: common.machine,
        settings: common.settings(args.checks.sanitize),
        max_steps: args.checks.max_steps.map_or(DEFAULT_MAX_STEPS, Step),
        reporter: Reporter {
            format: common.format,
            ..Reporter::PLAIN
        },
    };
    let jobs = args
        .jobs
        .or(thread::available_parallelism().ok())
        .map_or(1, usize::from);
    let shows_progress = io::stderr().is_terminal();
    let outcomes = testing::run_all(&cases, options, jobs, |new, done| {
        if shows_progress {
            console::err(CLEAR_LINE);
        }
        for outcome in new {
            for note in &outcome.notes {
                console::err(format!("tdbg: note: {}\n", printable::line(note)));
            }
            console::out(report::text(outcome));
        }
        if shows_progress && done < cases.len() {
            console::err(format!("{done} of {} done", cases.len()));
        }
    });
    let failed = report::failures(&outcomes);
    console::out(format!(
        "\n{} passed, {failed} failed\n",
        outcomes.len() - failed
    ));
    if let Some(path) = &args.junit {
        write::carefully(path, report::junit(&outcomes))
            .map_err(|error| Error::Write(path.clone(), error))?;
    }
    Ok(Verdict::right_if(failed == 0))
}
