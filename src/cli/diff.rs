//! `tdbg diff`: runs a program beside its reference, and says where they first part.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::args::{Common, DiffArgs};
use super::error::{Error, Verdict};
use super::{console, devices};
use crate::session::comparison::{self, Comparison};
use crate::source::decode::{self, STDIN};
use crate::source::printable;
use crate::source::report::Format;
use crate::vm::{self, Input, Outcome, Pair, Step};

pub fn diff(args: &DiffArgs, common: Common) -> Result<Verdict, Error> {
    let reporter = console::reporter(common.format);
    let request = comparison::Request {
        program: &args.program,
        reference: args.reference.as_deref(),
        machine: common.machine,
        settings: common.settings(false),
        max_steps: args.max_steps.map(Step),
        reporter,
    };
    let mut comparison = Comparison::open(request)?;
    let given = devices::input(args.input.as_deref(), args.keys.as_deref())?;
    let may_read_stdin = given.is_none() && !io::stdin().is_terminal();
    // With no keys to come, a game plays on by itself rather than stop at its first look at the keyboard.
    let no_keys = (!may_read_stdin && has_keyboard(&comparison.pair)).then(Vec::new);
    comparison.conditions.input = given.or(no_keys).map(Input::complete).unwrap_or_default();
    let mut outcome = comparison.run()?;
    // A pipe that nobody writes to never ends, so stdin is read only for a program that asks.
    if outcome.verdict == vm::Verdict::WantsInput && may_read_stdin {
        comparison.conditions.input = Input::complete(decode::read_input(Path::new(STDIN))?);
        outcome = comparison.run()?;
    }
    if let Some(doubt) = comparison.doubt_about_test(&args.program) {
        outcome.diagnostics.insert(0, doubt);
    }

    console::err(reporter.render_all(&outcome.diagnostics, &comparison.pair.sources));
    let names = [&args.program, &comparison.reference_path].map(|path| path.to_string_lossy());
    if let Some(summary) = summary(&outcome, &comparison.pair, &names.join(" and ")) {
        console::out(match common.format {
            Format::Json => format!(
                "{}\n",
                serde_json::json!({ "severity": "note", "code": "agrees", "message": summary })
            ),
            Format::Rich | Format::Short => printable::line(&summary) + "\n",
        });
    }
    Ok(Verdict::right_if(!matches!(
        outcome.verdict,
        vm::Verdict::Differ | vm::Verdict::NotCompared
    )))
}

fn has_keyboard(pair: &Pair) -> bool {
    let start = pair.program.start(vm::Settings::default());
    start.is_some_and(|machine| machine.devices().is_some())
}

/// What is said of two runs that do not differ.
fn summary(outcome: &Outcome, pair: &Pair, both: &str) -> Option<String> {
    let steps = printable::counted(outcome.at.program.0, "step");
    let how_far = match outcome.verdict {
        vm::Verdict::Agree if outcome.extent == Outcome::NOTHING => {
            return Some(format!(
                "{both} both end, but do nothing that can be compared"
            ));
        }
        vm::Verdict::Agree => "agree".into(),
        vm::Verdict::AgreeSoFar => format!("agree so far, for {steps}"),
        vm::Verdict::WantsInput => {
            let option = if has_keyboard(pair) { "--keys" } else { "-i" };
            format!("agree so far, until they want more input ({option} FILE gives it)")
        }
        vm::Verdict::LeftOpen => "agree as far as the source says what should happen".into(),
        vm::Verdict::Differ | vm::Verdict::NotCompared => return None,
    };
    Some(format!("{both} {how_far}; compared {}", outcome.extent))
}
