//! `expect`: finding the first byte of output that is wrong, and the instruction that wrote it.

use std::time::{Duration, Instant};

use crate::debugger::Reason;
use crate::debugger::replay::{Interrupted, Timeline, search};
use crate::source::difference::{Difference, DifferenceKind};
use crate::source::{Diagnostic, Expected, printable};
use crate::vm::{Program, Step, Stop, TextGrid};

/// How many steps are run before the output is first compared.
const FIRST_STRETCH: u64 = 1 << 16;
/// How long a program with a screen is given to finish, and how many steps it runs between looks at the clock.
const SCREEN_TIMEOUT: Duration = Duration::from_millis(500);
const SCREEN_STRETCH: u64 = 1 << 12;
/// How much of the line is shown before and after the first difference.
const CONTEXT: usize = 28;

#[derive(Debug)]
pub struct Comparison {
    pub kind: DifferenceKind,
    /// Why the run cannot go on, if it has not finished and all is right so far.
    pub cut_off: Option<Reason>,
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

/// Goes to just before the instruction that writes the first wrong byte, or to where the run ends.
pub fn compare_output(
    timeline: &mut Timeline,
    program: &Program,
    expected: &Expected,
) -> Result<Comparison, Interrupted> {
    let known = timeline.furthest();
    let stop = run_until_wrong(timeline, expected)?;
    let cut_off = (stop != Stop::Finished).then(|| Reason::of(stop, program, timeline));
    let output = timeline.io().output.known();
    let has_printed = !output.is_empty();
    let mut comparison = Comparison::new(expected, output, cut_off);

    // On a machine with a screen, the text that is left on it is judged instead, if it does better.
    let mut is_on_screen = false;
    if !comparison.is_right()
        && let Some(grid) = final_screen(timeline)?
    {
        let screen = Comparison::new(expected, grid.text().as_bytes(), None);
        is_on_screen = screen.is_right() || screen.byte > comparison.byte || !has_printed;
        if is_on_screen {
            seek_wrong_letter(timeline, &grid, &screen)?;
            comparison = screen;
        }
    }
    if !is_on_screen && comparison.byte < timeline.io().output.known().len() {
        timeline.seek_output(comparison.byte)?;
    }
    let first = timeline.findings().range(..=timeline.step()).next();
    comparison.finding = first.map(|(&step, (_, finding))| (step, finding.clone()));
    timeline.forget_search(known);
    Ok(comparison)
}

/// The text on the screen when the program has finished. A game never does, so this does not wait long.
fn final_screen(timeline: &mut Timeline) -> Result<Option<TextGrid>, Interrupted> {
    let started = Instant::now();
    while timeline.machine().devices().is_some() && started.elapsed() < SCREEN_TIMEOUT {
        match timeline.replay(timeline.step() + SCREEN_STRETCH)? {
            Stop::Budget => {}
            Stop::Finished => {
                return Ok(timeline
                    .machine()
                    .devices()
                    .map(|devices| devices.picture().grid));
            }
            _ => break,
        }
    }
    Ok(None)
}

/// Goes to the last instruction that drew the first wrong letter on the screen, if there is one.
fn seek_wrong_letter(
    timeline: &mut Timeline,
    grid: &TextGrid,
    comparison: &Comparison,
) -> Result<(), Interrupted> {
    let text = grid.text();
    let mut rest = &text.as_bytes()[comparison.byte..];
    // Where nothing is expected, the blanks before a letter are not what is wrong.
    if comparison.expected.trim_ascii().is_empty() {
        rest = rest.trim_ascii_start();
    }
    let Some(devices) = timeline.machine().devices().filter(|_| !rest.is_empty()) else {
        return Ok(());
    };

    let before = &text.as_bytes()[..text.len() - rest.len()];
    let row = memchr::memchr_iter(b'\n', before).count();
    let column = before
        .iter()
        .rev()
        .take_while(|&&byte| byte != b'\n')
        .count();
    let top = grid.top + row * grid.cell_height;
    let pixels: Vec<_> = (top..top + grid.cell_height)
        .map(|y| {
            let left = devices.pixel(column * grid.cell_width, y);
            left..left.plus(grid.cell_width as u64)
        })
        .collect();
    let end = timeline.step();
    let drawn = search::last_write(timeline, Step::START..end, pixels)?;
    timeline.seek(drawn.unwrap_or(end))?;
    Ok(())
}

/// Runs until the output has a wrong byte or the run ends. The whole output is compared after each stretch of
/// steps. Stretches double, which keeps that cheap, yet an endless loop after the wrong byte does no harm.
fn run_until_wrong(timeline: &mut Timeline, expected: &Expected) -> Result<Stop, Interrupted> {
    let mut stop = timeline.seek(timeline.furthest())?;
    let mut stretch = FIRST_STRETCH;
    loop {
        let output = timeline.io().output.known();
        if stop != Stop::Budget || Difference::between(expected, output).byte < output.len() {
            return Ok(stop);
        }
        stop = timeline.replay(timeline.step() + stretch)?;
        stretch = stretch
            .saturating_mul(2)
            .min(FIRST_STRETCH + 64 * timeline.io().output.position as u64);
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
    /// `cut_off` is why the run stopped, if it has not finished.
    fn new(expected: &Expected, output: &[u8], cut_off: Option<Reason>) -> Self {
        let difference = Difference::between(expected, output);
        let byte = difference.byte;
        let shown_from = difference.line_start.max(byte.saturating_sub(CONTEXT));
        Self {
            kind: difference.kind,
            cut_off: cut_off.filter(|_| byte == output.len()),
            byte,
            line: difference.line,
            common: output[shown_from..byte].to_vec(),
            expected: rest_of_line(difference.expected, byte),
            actual: rest_of_line(output, byte),
            finding: None,
        }
    }

    pub fn is_right(&self) -> bool {
        self.kind == DifferenceKind::Matches && self.cut_off.is_none()
    }

    pub fn headline(&self) -> String {
        let place = format!("byte {}, in its line {}", self.byte, self.line);
        match (&self.cut_off, self.kind) {
            (None, DifferenceKind::Matches) => "the output is as expected".to_owned(),
            (None, DifferenceKind::Differs) => format!("the output differs at {place}"),
            (None, DifferenceKind::TooLong) => {
                format!("the output is too long: it should end before {place}")
            }
            (None, DifferenceKind::TooShort) => {
                format!("the output is too short: it ends before {place}")
            }
            (Some(Reason::WantsInput), _) => {
                format!("the output is right up to {place}, and the program wants input")
            }
            (Some(_), _) if self.expected.is_empty() => {
                "the output is as expected, but then comes a fault".to_owned()
            }
            (Some(_), _) => format!("the output is cut off by a fault before {place}"),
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
