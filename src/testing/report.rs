//! The outcomes of tests as text for people, and as the JUnit XML that CI services read.

use std::fmt::Write;

use super::case::Outcome;
use crate::source::printable;

pub fn text(outcome: &Outcome) -> String {
    let name = printable::line(&outcome.name);
    let Some(failure) = &outcome.failure else {
        return format!("ok    {name}\n");
    };
    let mut text = format!("FAIL  {name}: {}\n", printable::line(&failure.summary));
    for line in failure.details.trim_end().lines() {
        _ = writeln!(text, "      {line}");
    }
    text
}

pub fn failures(outcomes: &[Outcome]) -> usize {
    outcomes.iter().flat_map(|outcome| &outcome.failure).count()
}

pub fn junit(outcomes: &[Outcome]) -> String {
    let failures = failures(outcomes);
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
    for outcome in outcomes {
        let name = escaped(&outcome.name);
        let seconds = outcome.time.as_secs_f64();
        _ = write!(
            xml,
            r#"    <testcase classname="tdbg" name="{name}" time="{seconds:.3}""#
        );
        _ = match &outcome.failure {
            None => writeln!(xml, "/>"),
            Some(failure) => writeln!(
                xml,
                ">\n      <failure message=\"{}\">{}</failure>\n    </testcase>",
                escaped(&failure.summary),
                escaped(&failure.details)
            ),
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
