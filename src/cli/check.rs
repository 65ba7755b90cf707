//! `tdbg check`: prints programs' errors and warnings without running them.

use super::args::{CheckArgs, Common};
use super::console;
use super::error::Verdict;
use crate::session::load;
use crate::source::Severity;
use crate::source::printable::counted;
use crate::source::report::Format;

pub fn check(args: &CheckArgs, common: Common) -> Verdict {
    let reporter = console::reporter(common.format);
    let mut errors = 0;
    let mut warnings = 0;
    for path in &args.programs {
        match load::program(path, common.machine) {
            Ok(program) => {
                let diagnostics = program.diagnostics_with(common.settings(false));
                let count = |severity: Severity| {
                    diagnostics
                        .iter()
                        .filter(|one| one.severity == severity)
                        .count()
                };
                console::err(reporter.render_all(&diagnostics, &program.sources));
                errors += count(Severity::Error);
                warnings += count(Severity::Warning);
            }
            Err(error) => {
                console::complain(common.format, error);
                errors += 1;
            }
        }
    }
    if common.format == Format::Rich && errors + warnings > 0 {
        console::err(format!(
            "{}, {}\n",
            counted(errors, "error"),
            counted(warnings, "warning")
        ));
    }
    Verdict::right_if(errors == 0 && (warnings == 0 || !args.deny_warnings))
}
