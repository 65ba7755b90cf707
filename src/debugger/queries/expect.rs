//! `expect`: finding the first byte of output that is wrong, and the instruction that wrote it.

use super::endless::{self, Ending, Search};
use crate::debugger::Reason;
use crate::debugger::replay::{Interrupted, Timeline, search};
use crate::source::difference::{Difference, DifferenceKind};
use crate::source::{Diagnostic, Expected, printable};
use crate::vm::{Program, Step, Stop, TextGrid};

/// How many steps are run before the output is first compared.
const FIRST_STRETCH: u64 = 1 << 16;
/// The code of a finding that the machine's system shows on the screen before it halts, which cuts the output off.
const SYSTEM_ERROR: &str = "os-error";
/// How much of the line is shown before and after the first difference.
const CONTEXT: usize = 28;
const CUT: &[u8] = "…".as_bytes();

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
    /// What comes of the run after the wrong byte: its loop cannot end, or an error halts it.
    pub sequel: Option<Diagnostic>,
}

/// Goes to just before the instruction that writes the first wrong byte, or to where the run ends or is stuck.
pub fn compare_output(
    timeline: &mut Timeline,
    program: &Program,
    expected: &Expected,
) -> Result<Comparison, Interrupted> {
    let known = timeline.furthest();
    let mut search = Search::new(timeline, &program.outline);
    timeline.seek(known)?;
    let mut comparison = if timeline.machine().devices().is_some() {
        let ending = search.finish(timeline)?;
        compare_screen(timeline, program, expected, &ending)?
    } else {
        let ending = run_until_wrong(timeline, program, expected, search)?;
        compare_printed(timeline, program, expected, &ending)?
    };
    let mut findings = timeline.findings().range(..=timeline.step());
    let first = findings.find(|(_, (_, finding))| finding.code != SYSTEM_ERROR);
    comparison.finding = first.map(|(&step, (_, finding))| (step, finding.clone()));
    timeline.forget_search(known);
    Ok(comparison)
}

/// Judges the bytes that the program has printed up to `ending`, where the timeline is.
fn compare_printed(
    timeline: &mut Timeline,
    program: &Program,
    expected: &Expected,
    ending: &Ending,
) -> Result<Comparison, Interrupted> {
    let cut_off = ending.explain(timeline, program)?;
    let output = timeline.io().output.known();
    let mut comparison = Comparison::new(expected, output, cut_off.clone());
    if comparison.byte < output.len() {
        timeline.seek_output(comparison.byte, |timeline| timeline.replay(Step::MAX))?;
        if matches!(ending, Ending::Endless(endless) if endless.contains(timeline.machine().pc())) {
            comparison.sequel = cut_off.as_ref().and_then(Reason::problem).cloned();
        }
    }
    Ok(comparison)
}

/// On a machine with a screen, the output is the text that is left on it at `ending`, as in a test.
fn compare_screen(
    timeline: &mut Timeline,
    program: &Program,
    expected: &Expected,
    ending: &Ending,
) -> Result<Comparison, Interrupted> {
    let end = timeline.step();
    let has_finished = matches!(ending, Ending::Stopped(Stop::Finished));
    let Some(grid) = text_grid(timeline) else {
        return compare_printed(timeline, program, expected, ending);
    };
    let screen = Comparison::new(expected, grid.text().as_bytes(), None);
    if has_finished && screen.is_right() {
        return Ok(screen);
    }

    // What was printed leads to the very instruction, so it is judged if it is wrong too, and no sooner.
    let output = timeline.io().output.written();
    let printed = Difference::between(expected, output).byte;
    let is_misprinted = (screen.byte..output.len()).contains(&printed);

    let mut findings = timeline.findings().iter();
    let error = findings.find(|(_, (_, finding))| finding.code == SYSTEM_ERROR);
    let error = error.map(|(&step, (_, error))| (step, error.clone()));
    let cut_off = match &error {
        Some((step, error)) => {
            timeline.seek(*step)?;
            let halt = Stop::Finding(Box::new(error.clone()));
            Some(Reason::of(halt, program, timeline))
        }
        None => ending.explain(timeline, program)?,
    };
    let so_far = text_grid(timeline).map_or(String::new(), |grid| grid.text());
    // The last line may be unfinished.
    for text in [&so_far, so_far.trim_end()] {
        let comparison = Comparison::new(expected, text.as_bytes(), cut_off.clone());
        if comparison.cut_off.is_some() && (error.is_some() || !is_misprinted) {
            return Ok(comparison);
        }
    }

    timeline.seek(end)?;
    let mut comparison = if is_misprinted {
        compare_printed(timeline, program, expected, ending)?
    } else {
        seek_wrong_letter(timeline, &grid, &screen)?;
        screen
    };
    let stuck = cut_off.filter(|reason| matches!(reason, Reason::Endless(_)));
    let stuck = stuck.as_ref().and_then(Reason::problem).cloned();
    comparison.sequel = error.map(|(_, error)| error).or(stuck);
    Ok(comparison)
}

fn text_grid(timeline: &Timeline) -> Option<TextGrid> {
    Some(timeline.machine().devices()?.picture().grid)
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
/// steps. Stretches double, which keeps that cheap, yet a long run after the wrong byte does no harm.
fn run_until_wrong(
    timeline: &mut Timeline,
    program: &Program,
    expected: &Expected,
    mut search: Search,
) -> Result<Ending, Interrupted> {
    let mut stretch = FIRST_STRETCH;
    loop {
        let ending = search.advance(timeline, stretch)?;
        let output = timeline.io().output.known();
        let is_wrong = Difference::between(expected, output).byte < output.len();
        match ending {
            // A loop that prints for ever gets to a wrong byte in the end.
            Some(Ending::Endless(endless)) if endless.prints && !is_wrong => {}
            Some(ending) => return Ok(ending),
            None if is_wrong => {
                let endless = endless::examine(timeline, &program.outline)?;
                return Ok(endless.map_or(Ending::Stopped(Stop::Budget), Ending::Endless));
            }
            None => {}
        }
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
    match line.split_at_checked(CONTEXT) {
        Some((shown, [_, ..])) => [shown, CUT].concat(),
        _ => line.to_vec(),
    }
}

fn end_of(line: &[u8]) -> Vec<u8> {
    match line.len().saturating_sub(CONTEXT) {
        0 => line.to_vec(),
        hidden => [CUT, &line[hidden..]].concat(),
    }
}

impl Comparison {
    /// `cut_off` is why the run stopped, if it has not finished.
    fn new(expected: &Expected, output: &[u8], cut_off: Option<Reason>) -> Self {
        let difference = Difference::between(expected, output);
        let byte = difference.byte;

        Self {
            kind: difference.kind,
            cut_off: cut_off.filter(|_| byte == output.len()),
            byte,
            line: difference.line,
            common: end_of(&output[difference.line_start..byte]),
            expected: rest_of_line(difference.expected, byte),
            actual: rest_of_line(output, byte),
            finding: None,
            sequel: None,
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
            (Some(Reason::Endless(_) | Reason::OutOfSteps(_)), _) if self.expected.is_empty() => {
                "the output is as expected, but the program does not end there".to_owned()
            }
            (Some(Reason::Endless(_)), _) => {
                format!("the output is cut off by an endless loop before {place}")
            }
            (Some(Reason::OutOfSteps(_)), _) => {
                format!("the output is right up to {place}, and the program is still running")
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_is_marked_where_it_is_cut() {
        let before = "a".repeat(CONTEXT);
        let after = "b".repeat(CONTEXT);
        let expected = Expected::new(format!("x{before}{after}b").into());
        let comparison = Comparison::new(&expected, format!("x{before}c").as_bytes(), None);
        let [(_, common, wanted), (_, _, actual)] = comparison.sides();
        assert_eq!(
            [common, wanted, actual],
            [format!("…{before}"), format!("{after}…"), "c".into()]
        );
    }
}
