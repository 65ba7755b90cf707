//! The outcomes of tests as text for people, and as the JUnit XML that CI services read.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

use super::case::{Outcome, Status};
use crate::source::printable;

pub fn text(outcome: &Outcome) -> String {
    let name = printable::line(&outcome.name);
    match &outcome.status {
        Status::Passed => format!("ok    {name}\n"),
        Status::Skipped(skip) => skip
            .explanation
            .map_or(String::new(), |why| format!("skip  {name}: {why}\n")),
        Status::Failed(failure) => {
            let mut text = format!("FAIL  {name}: {}\n", printable::line(&failure.summary));
            for line in failure.details.trim_end().lines() {
                _ = writeln!(text, "      {line}");
            }
            text
        }
    }
}

#[derive(Default)]
pub struct Totals {
    pub passed: usize,
    pub failed: usize,
    /// How many were skipped for each reason.
    skips: BTreeMap<&'static str, usize>,
}

impl Totals {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let mut totals = Self::default();
        for outcome in outcomes {
            match &outcome.status {
                Status::Passed => totals.passed += 1,
                Status::Failed(_) => totals.failed += 1,
                Status::Skipped(skip) => *totals.skips.entry(skip.reason).or_default() += 1,
            }
        }
        totals
    }

    fn skipped(&self) -> usize {
        self.skips.values().sum()
    }
}

impl Display for Totals {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} passed, {} failed", self.passed, self.failed)?;
        if !self.skips.is_empty() {
            let reasons = self.skips.iter();
            let reasons: Vec<_> = reasons
                .map(|(why, count)| format!("{count} {why}"))
                .collect();
            write!(out, ", {} skipped ({})", self.skipped(), reasons.join(", "))?;
        }
        Ok(())
    }
}

pub fn junit(outcomes: &[Outcome]) -> String {
    let counts = Totals::of(outcomes);
    let seconds: f64 = outcomes
        .iter()
        .map(|outcome| outcome.time.as_secs_f64())
        .sum();
    let totals = format!(
        r#"name="tdbg" tests="{}" failures="{}" errors="0" skipped="{}" time="{seconds:.3}""#,
        outcomes.len(),
        counts.failed,
        counts.skipped()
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
        _ = match &outcome.status {
            Status::Passed => writeln!(xml, "/>"),
            Status::Skipped(skip) => writeln!(
                xml,
                ">\n      <skipped message=\"{}\"/>\n    </testcase>",
                skip.reason
            ),
            Status::Failed(failure) => writeln!(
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
