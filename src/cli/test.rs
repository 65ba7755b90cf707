//! `tdbg test`: prints each case's outcome as it comes, and then the causes of the failures and the totals.

use std::io::{self, IsTerminal};
use std::thread;

use super::args::{Common, CompileArgs, RunArgs, TestArgs};
use super::console;
use super::error::{Error, Verdict};
use super::trials::write_missing;
use crate::session::compile::SignalGuard;
use crate::session::load;
use crate::session::runner::DEFAULT_MAX_STEPS;
use crate::source::report::Reporter;
use crate::source::{printable, write};
use crate::testing::report::{self, Report, Totals};
use crate::testing::{self, Compilations, Options, Wanted};
use crate::tui;
use crate::vm::Step;

const CLEAR_LINE: &str = "\r\x1b[K";

pub fn test(args: &TestArgs, common: Common) -> Result<Verdict, Error> {
    let compilations = args.compile.compiler().map(Compilations::new);
    let _guard = compilations.is_some().then(SignalGuard::install);
    let wanted = Wanted {
        machine: common.machine,
        sources: compilations.is_some(),
    };
    if let Some(folder) = &args.translator_tests
        && write_missing(folder)? > 0
    {
        note(&format!("the tests are written to {}", folder.display()));
    }
    let paths: Vec<_> = args
        .paths
        .iter()
        .chain(&args.translator_tests)
        .cloned()
        .collect();
    let cases = testing::cases(&paths, wanted)?;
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
        compilations: compilations.as_ref(),
    };
    let jobs = args
        .jobs
        .or(thread::available_parallelism().ok())
        .map_or(1, usize::from);
    let shows_progress = io::stderr().is_terminal() && !tui::is_dumb();
    let mut report = Report::new(common.format);
    let outcomes = testing::run_all(&cases, options, jobs, |new, done| {
        if shows_progress {
            console::err(CLEAR_LINE);
        }
        for outcome in new {
            outcome.notes.iter().for_each(|text| note(text));
            console::err(&outcome.warnings);
            console::out(report.add(outcome));
        }
        if shows_progress && done < cases.len() {
            console::err(format!("{done} of {} done", cases.len()));
        }
    });
    let totals = Totals::of(&outcomes);
    if totals.passed + totals.failed == 0 {
        console::complain(common.format, Error::AllSkipped);
    }
    console::out(format!("{}\n{totals}\n", report.causes()));
    if let Some(path) = &args.junit {
        write::carefully(path, report::junit(&outcomes))
            .map_err(|error| Error::Write(path.clone(), error))?;
    }
    Ok(Verdict::right_if(totals.failed == 0 && totals.passed > 0))
}

/// Whether `tdbg run` was given a test script in place of a program, and no option that only a program can take.
pub fn is_script(args: &RunArgs, common: Common) -> bool {
    let devices = &args.devices;
    let has_files = args.input.is_some() || devices.keys.is_some() || devices.screen.is_some();
    let is_watched = args.debug || args.stats || args.profile || args.counts;
    !has_files
        && !is_watched
        && common.machine.is_none()
        && load::script_language(&args.program).is_some()
}

pub fn run_script(args: &RunArgs, common: Common) -> Result<Verdict, Error> {
    note(&format!(
        "{} is a test script, so this is `tdbg test`",
        args.program.display()
    ));
    let args = TestArgs {
        paths: vec![args.program.clone()],
        translator_tests: None,
        jobs: None,
        junit: None,
        compile: CompileArgs::default(),
        checks: args.checks,
    };
    test(&args, common)
}

fn note(text: &str) {
    console::err(format!("tdbg: note: {}\n", printable::line(text)));
}
