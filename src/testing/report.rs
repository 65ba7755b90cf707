//! The outcomes of tests as text for people, and as the JUnit XML that CI services read.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::{self, Display, Write};

use super::case::{Failed, Outcome, Status};
use crate::sorting;
use crate::source::printable;
use crate::source::report::Format;

/// Words the outcomes in their order, and remembers the causes of the failures so far.
pub struct Report {
    format: Format,
    groups: Vec<Group>,
    /// The failed cases that have no cause.
    unexplained: Vec<String>,
}

/// The failed cases with one cause.
struct Group {
    key: String,
    title: String,
    names: Vec<String>,
}

impl Report {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            groups: Vec::new(),
            unexplained: Vec::new(),
        }
    }

    pub fn add(&mut self, outcome: &Outcome) -> String {
        let name = printable::line(&outcome.name);
        match &outcome.status {
            Status::Passed => format!("ok    {name}\n"),
            Status::Skipped(skip) => skip
                .explanation
                .map_or(String::new(), |why| format!("skip  {name}: {why}\n")),
            Status::Failed(failed) => {
                let mut text = format!(
                    "FAIL  {name}: {}\n",
                    printable::line(&failed.failure.summary)
                );
                let diagnosis = self.diagnosis(name, failed);
                for line in details(failed, &diagnosis).trim_end().lines() {
                    _ = writeln!(text, "      {line}");
                }
                text
            }
        }
    }

    /// A person reads a cause in full only once, but a script is given each case's own diagnostics.
    fn diagnosis(&mut self, name: String, failed: &Failed) -> String {
        let in_full = failed.diagnosis.text.clone();
        let Some(cause) = &failed.diagnosis.cause else {
            self.unexplained.push(name);
            return in_full;
        };
        let Some(group) = self.groups.iter_mut().find(|group| group.key == cause.key) else {
            self.groups.push(Group {
                key: cause.key.clone(),
                title: printable::line(&cause.title),
                names: vec![name],
            });
            return in_full;
        };
        group.names.push(name);
        let pointer = format!("same cause as {}", group.names[0]);
        match self.format {
            Format::Rich => format!(
                "{pointer}; at {}, {}\n",
                cause.place,
                printable::line(&cause.message)
            ),
            Format::Short | Format::Json => format!("{pointer}\n{in_full}"),
        }
    }

    /// The causes that several failures share, the commonest first. It is empty if there are none.
    pub fn causes(self) -> String {
        let mut others = self.unexplained;
        let mut shared = Vec::new();
        for group in self.groups {
            match group.names.len() {
                1 => others.extend(group.names),
                _ => shared.push(group),
            }
        }
        if shared.is_empty() {
            return String::new();
        }
        sorting::by_key(&mut shared, |group| Reverse(group.names.len()));
        sorting::ascending(&mut others);
        let failures = shared.iter().map(|group| group.names.len()).sum::<usize>() + others.len();
        // Failures that look different may still be one mistake.
        let mut text = match shared.len() + others.len() {
            1 => format!("\n{failures} failures have 1 cause:\n"),
            count => format!("\n{failures} failures have at most {count} causes:\n"),
        };
        let groups = shared.iter().map(|group| (&*group.title, &group.names));
        let others = (!others.is_empty()).then_some(("not like any other", &others));
        for (title, names) in groups.chain(others) {
            _ = writeln!(text, "{:>4}  {title}\n      {}", names.len(), listed(names));
        }
        text
    }
}

fn listed(names: &[String]) -> String {
    const MAX_NAMED: usize = 10;
    match names.split_at_checked(MAX_NAMED) {
        None | Some((_, [])) => names.join(", "),
        Some((named, rest)) => format!("{} and {} more", named.join(", "), rest.len()),
    }
}

/// All that is said of a failure below its summary.
fn details(failed: &Failed, diagnosis: &str) -> String {
    let mut text = failed.failure.details.clone();
    for note in &failed.diagnosis.notes {
        _ = writeln!(text, "note: {}", printable::line(note));
    }
    text + diagnosis + &failed.closing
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
            Status::Failed(failed) => writeln!(
                xml,
                ">\n      <failure message=\"{}\">{}</failure>\n    </testcase>",
                escaped(&failed.failure.summary),
                escaped(&details(failed, &failed.diagnosis.text))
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
