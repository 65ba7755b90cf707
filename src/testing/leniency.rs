//! What a script has let pass. A translator can give the expected cells and still not do what its VM code does.
//!
//! Only the tests that tdbg carries are held to this, so that any other case that passes costs nothing more.

use std::path::Path;
use std::rc::Rc;

use crate::machines;
use crate::machines::extras::{MAX_STEPS_SEARCHED, ScriptRun, Scripts, Symptoms};
use crate::session::comparison;
use crate::source::Severity;
use crate::vm::{Conditions, Input, Pair, Verdict};

pub enum Oversight {
    /// The case fails after all.
    Mistake(Box<Symptoms>),
    /// As they are shown. There may be none.
    Warnings(String),
}

/// Runs the program of the script at `path`, which has passed, beside its source.
pub fn oversight(path: &Path, language: &Scripts, run: ScriptRun) -> Option<Oversight> {
    is_carried(path, run).then_some(())?;
    let set_up = (language.set_up)(run).ok()?;
    let (_, source) = comparison::source_beside(path, set_up.program.kind).ok()?;
    let program = Rc::new(set_up.program);
    let pair = Rc::new(Pair::new(Rc::clone(&program), Rc::new(source)));
    let conditions = Conditions {
        input: Input::complete(Vec::new()),
        is_unattended: true,
        assignments: set_up.assignments,
        settings: run.settings,
        max_steps: set_up.check?.step.min(MAX_STEPS_SEARCHED),
    };
    let mut outcome = comparison::run(Rc::clone(&pair), conditions.clone()).ok()?;
    if outcome.verdict == Verdict::Differ {
        return Some(Oversight::Mistake(Box::new(Symptoms {
            program,
            conditions,
            problem: None,
            finding: None,
        })));
    }
    let warnings = &mut outcome.diagnostics;
    warnings.retain(|one| one.severity == Severity::Warning);
    let text = run.reporter.render_all(warnings, &pair.sources);
    Some(Oversight::Warnings(text))
}

/// Whether a script is one that `--translator-tests` writes, wherever it is now.
fn is_carried(path: &Path, run: ScriptRun) -> bool {
    let translators = machines::extra(|extras| &extras.translator);
    let mut files = translators.flat_map(|translator| (translator.tests)());
    files.any(|file| {
        Path::new(&file.name).file_name() == path.file_name()
            && file.text.lines().eq(run.script.first().text().lines())
    })
}
