//! What a script has let pass. A translator can give the expected cells and still not do what its VM code does.

use std::path::Path;
use std::rc::Rc;

use crate::machines::extras::{MAX_STEPS_SEARCHED, ScriptRun, Scripts};
use crate::session::comparison;
use crate::source::Severity;
use crate::vm::{Conditions, Input, Pair, Verdict};

/// Runs the program of the script at `path`, which has passed, beside its source. Gives a line for each warning.
pub fn warnings(path: &Path, language: &Scripts, run: ScriptRun) -> Option<Vec<String>> {
    let set_up = (language.set_up)(run).ok()?;
    let (_, source) = comparison::source_beside(path, set_up.program.kind).ok()?;
    let pair = Rc::new(Pair::new(Rc::new(set_up.program), Rc::new(source)));
    let conditions = Conditions {
        input: Input::complete(Vec::new()),
        is_unattended: true,
        assignments: set_up.assignments,
        settings: run.settings,
        max_steps: set_up.check?.step.min(MAX_STEPS_SEARCHED),
    };
    let outcome = comparison::run(Rc::clone(&pair), conditions).ok()?;
    let found = outcome.diagnostics.into_iter();
    let found = found
        .filter(|one| outcome.verdict != Verdict::NotCompared && one.severity != Severity::Note);
    let lines = found.filter_map(|diagnostic| {
        let place = pair.sources.position(diagnostic.span()?);
        let help = diagnostic.help.as_ref().map(|help| format!("; {help}"));
        Some(format!(
            "{place}: {}{}",
            diagnostic.into_warning().headline(),
            help.unwrap_or_default()
        ))
    });
    Some(lines.collect())
}
