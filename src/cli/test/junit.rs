//! The JUnit XML report that CI services read.

use std::fmt::Write;

use super::Outcome;
use crate::source::printable;

pub fn report(outcomes: &[Outcome]) -> String {
    let failures = outcomes
        .iter()
        .filter(|outcome| outcome.failure.is_some())
        .count();
    let seconds: f64 = outcomes
        .iter()
        .map(|outcome| outcome.time.as_secs_f64())
        .sum();
    let totals = format!(
        r#"name="tdbg" tests="{}" failures="{failures}" errors="0" time="{seconds:.3}""#,
        outcomes.len()
    );
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {totals}>\n  <testsuite {totals}>\n"
    );
    for Outcome {
        name,
        time,
        failure,
    } in outcomes
    {
        _ = write!(
            xml,
            r#"    <testcase classname="tdbg" name="{}" time="{:.3}""#,
            escaped(name),
            time.as_secs_f64()
        );
        _ = match failure {
            None => writeln!(xml, "/>"),
            Some(failure) => {
                let (message, details) = (escaped(&failure.summary), escaped(&failure.details));
                writeln!(
                    xml,
                    ">\n      <failure message=\"{message}\">{details}</failure>\n    </testcase>"
                )
            }
        };
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

/// XML has no way to write most control characters, so they are spelt out as everywhere else.
fn escaped(text: &str) -> String {
    let text = printable::lines(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
