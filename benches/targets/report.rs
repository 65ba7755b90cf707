//! The table of results, printed a row at a time in Markdown.

use std::fmt::{self, Display};

/// Ours may take this many times as long as the baseline.
const BASELINE_LIMIT: f64 = 1.05;

/// The best time of each build, in seconds.
#[derive(Clone, Copy)]
pub struct Timing {
    pub ours: f64,
    pub baseline: Option<f64>,
}

impl Display for Timing {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&time(self.ours))?;
        if let Some(baseline) = self.baseline {
            let ratio = self.ours / baseline;
            let verdict = verdict(ratio <= BASELINE_LIMIT);
            write!(f, " ({ratio:.2}× baseline; {BASELINE_LIMIT}×: {verdict})")?;
        }
        Ok(())
    }
}

pub fn heading(title: &str) {
    println!("\n### {title}\n\n| What | Measured | Beside | Target |\n|---|---|---|---|");
}

/// A figure that has no target.
pub fn figure(what: &str, measured: impl Display, beside: &str) {
    println!("| {what} | {measured} | {beside} | |");
}

pub fn target(what: &str, measured: impl Display, beside: &str, target: &str, is_met: bool) {
    println!(
        "| {what} | {measured} | {beside} | {target}: {} |",
        verdict(is_met)
    );
}

fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "MISSED" }
}

/// A time that should be at most `limit` times that of `peer`.
pub fn ratio(what: &str, timing: Timing, (peer, peer_seconds): (&str, f64), limit: f64) {
    let ratio = timing.ours / peer_seconds;
    target(
        what,
        timing,
        &times(ratio, peer),
        &format!("{limit}×"),
        ratio <= limit,
    );
}

pub fn times(ratio: f64, peer: &str) -> String {
    format!("{ratio:.*}× {peer}", if ratio < 0.1 { 4 } else { 2 })
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.2} ms", seconds * 1e3),
        ..1.0 => format!("{:.0} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}
