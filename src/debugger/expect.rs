//! Finding the first place where the output goes wrong.

use std::time::{Duration, Instant};

use super::pulse::Interrupted;
use super::timeline::Timeline;
use super::traps::Traps;
use super::{Debugger, Reason};
use crate::source::{Diagnostic, Expected, printable};
use crate::vm::{Step, Stop, TextGrid};

const FIRST_STRETCH: Step = 1 << 16;
const TIME_TO_AN_END: Duration = Duration::from_millis(500);
const STEPS_BETWEEN_LOOKS: Step = 1 << 12;
/// How much of the line is shown before and after the first difference.
const CONTEXT: usize = 28;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Comparison {
    pub outcome: Outcome,
    /// The first byte that is wrong or missing, and its line of the output.
    pub byte: usize,
    pub line: usize,
    /// That line up to there, and how it goes on in each.
    pub common: Vec<u8>,
    pub expected: Vec<u8>,
    pub actual: Vec<u8>,
    /// The first finding on the way, with its step; it is often the cause.
    pub finding: Option<(Step, Diagnostic)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Matches,
    Differs,
    TooLong,
    TooShort,
    /// All is right so far, but the run cannot go on.
    Stopped(Reason),
}

impl Debugger {
    /// Goes to just before the instruction that writes the first wrong byte, or to where the run ends.
    pub fn compare_output(&mut self, expected: &Expected) -> Result<Comparison, Interrupted> {
        let known = self.furthest();
        let stop = run_until_wrong(&mut self.timeline, expected)?;
        let mut comparison = self.comparison(expected, self.io().output.known(), stop);
        let has_printed = !self.io().output.known().is_empty();
        let screen = if comparison.outcome == Outcome::Matches {
            None
        } else {
            self.final_screen()?
        };
        let of_screen = screen.map(|grid| {
            (
                self.comparison(expected, grid.text().as_bytes(), Stop::Finished),
                grid,
            )
        });
        if let Some((other, grid)) = of_screen
            && (other.outcome == Outcome::Matches || other.byte > comparison.byte || !has_printed)
        {
            self.seek_letter(&grid, &other)?;
            comparison = other;
        } else if comparison.byte < self.io().output.known().len() {
            self.timeline.seek_output(comparison.byte)?;
        }
        let first = self.timeline.findings().range(..=self.step()).next();
        comparison.finding = first.map(|(&step, (_, finding))| (step, finding.clone()));
        self.timeline.forget_search(known);
        Ok(comparison)
    }

    fn comparison(&self, expected: &Expected, output: &[u8], stop: Stop) -> Comparison {
        let agreement = expected.compare(output);
        let byte = agreement.length;
        let outcome = match stop {
            _ if byte < output.len() && byte < agreement.expected.len() => Outcome::Differs,
            _ if byte < output.len() => Outcome::TooLong,
            Stop::Finished if expected.matches(output) => Outcome::Matches,
            Stop::Finished => Outcome::TooShort,
            stop => Outcome::Stopped(self.reason_for(stop)),
        };
        let line_start = memchr::memrchr(b'\n', &output[..byte]).map_or(0, |at| at + 1);
        Comparison {
            outcome,
            byte,
            line: memchr::memchr_iter(b'\n', &output[..byte]).count() + 1,
            common: output[line_start.max(byte.saturating_sub(CONTEXT))..byte].to_vec(),
            expected: rest_of_line(agreement.expected, byte),
            actual: rest_of_line(output, byte),
            finding: None,
        }
    }

    /// For `run` and `test`, the output of a machine with a screen is the text left on it at the end. A game has
    /// no end, so this does not wait long for one.
    fn final_screen(&mut self) -> Result<Option<TextGrid>, Interrupted> {
        let started = Instant::now();
        while self.machine().devices().is_some() && started.elapsed() < TIME_TO_AN_END {
            match self.timeline.replay(self.step() + STEPS_BETWEEN_LOOKS)? {
                Stop::Budget => {}
                Stop::Finished => {
                    return Ok(self
                        .machine()
                        .devices()
                        .map(|devices| devices.picture().grid));
                }
                _ => break,
            }
        }
        Ok(None)
    }

    /// Goes to the last instruction that drew the first wrong letter, if there is one.
    fn seek_letter(&mut self, grid: &TextGrid, comparison: &Comparison) -> Result<(), Interrupted> {
        let text = grid.text();
        // Where nothing is expected, the blanks before a letter are not what is wrong.
        let skips_blanks = comparison.expected.trim_ascii().is_empty();
        let rest = &text.as_bytes()[comparison.byte..];
        let wrong = text.len()
            - if skips_blanks {
                rest.trim_ascii_start().len()
            } else {
                rest.len()
            };
        let Some(devices) = self.machine().devices().filter(|_| wrong < text.len()) else {
            return Ok(());
        };

        let (row, start) = text[..wrong]
            .match_indices('\n')
            .fold((0, 0), |(row, _), (at, _)| (row + 1, at + 1));
        let (x, top) = (
            (wrong - start) * grid.cell_width,
            grid.top + row * grid.cell_height,
        );
        let line = |y| devices.pixel(x, y)..devices.pixel(x, y).plus(grid.cell_width as u64);
        let (mut traps, end) = (
            Traps::on_writes((top..top + grid.cell_height).map(line)),
            self.step(),
        );
        let drawn = self
            .timeline
            .search_back((0, end), &mut traps, |_, _| Some(()))?;
        self.timeline
            .seek(drawn.map_or(end, |(step, ())| step))
            .map(drop)
    }
}

/// Stretches double, so that comparing the whole output after each stays cheap and an endless loop after the
/// wrong byte does no harm.
fn run_until_wrong(timeline: &mut Timeline, expected: &Expected) -> Result<Stop, Interrupted> {
    let mut stop = timeline.seek(timeline.furthest())?;
    let mut stretch = FIRST_STRETCH;
    loop {
        let output = timeline.io().output.known();
        if stop != Stop::Budget || expected.compare(output).length < output.len() {
            return Ok(stop);
        }
        stop = timeline.replay(timeline.step().saturating_add(stretch))?;
        stretch = stretch
            .saturating_mul(2)
            .min(FIRST_STRETCH + 64 * timeline.io().output.position as Step);
    }
}

fn rest_of_line(bytes: &[u8], from: usize) -> Vec<u8> {
    let rest = bytes.get(from..).unwrap_or_default();
    let line = rest
        .split_inclusive(|&byte| byte == b'\n')
        .next()
        .unwrap_or_default();
    line[..line.len().min(CONTEXT)].to_vec()
}

impl Comparison {
    pub fn headline(&self) -> String {
        let place = format!("byte {}, in its line {}", self.byte, self.line);
        match &self.outcome {
            Outcome::Matches => "the output is as expected".to_owned(),
            Outcome::Differs => format!("the output differs at {place}"),
            Outcome::TooLong => format!("the output is too long: it should end before {place}"),
            Outcome::TooShort => format!("the output is too short: it ends before {place}"),
            Outcome::Stopped(Reason::WantsInput) => {
                format!("the output is right up to {place}, and the program wants input")
            }
            Outcome::Stopped(_) if self.expected.is_empty() => {
                "the output is as expected, but then comes a fault".to_owned()
            }
            Outcome::Stopped(_) => format!("the output is cut off by a fault before {place}"),
        }
    }

    /// The label, the part that agrees and the part that does not, for the expected and the actual line.
    pub fn sides(&self) -> [(&'static str, String, String); 2] {
        let text = |bytes: &[u8]| {
            let quoted = printable::quoted(bytes);
            quoted[1..quoted.len() - 1].to_owned()
        };
        let rest = |bytes: &[u8]| {
            if bytes.is_empty() {
                "(end)".to_owned()
            } else {
                text(bytes)
            }
        };
        [
            ("expected", text(&self.common), rest(&self.expected)),
            ("actual  ", text(&self.common), rest(&self.actual)),
        ]
    }
}
