//! The columns in which a `why` tree and a history show their rows: step, line, instruction and value.

use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::View;
use crate::debugger::Origin;
use crate::tui::config::Look;
use crate::tui::text::{grouped, padded, plain};

const HEADINGS: [&str; 3] = ["step", "line", "instruction"];
const MIN_INSTRUCTION_WIDTH: usize = 12;
const GAP: &str = "  ";

/// The widths of the columns before the value. They only grow, so that they stay where they are while scrolling.
#[derive(Clone, Copy)]
pub struct Columns([usize; 3]);

impl Default for Columns {
    fn default() -> Self {
        Self(HEADINGS.map(str::len))
    }
}

impl Columns {
    pub fn make_room_for(&mut self, origin: Origin, view: View) {
        for (width, text) in self.0.iter_mut().zip(texts(origin, view)) {
            *width = text.width().max(*width);
        }
    }

    /// Cuts the instructions, if they would leave the values less than half of what remains of `width`, or too little for
    /// a `sentence` of that many columns.
    pub fn within(self, width: usize, sentence: usize) -> Self {
        let Self([step, line, instruction]) = self;
        let rest = width.saturating_sub(step + line + 3 * GAP.len());
        let most = rest
            .saturating_sub(sentence)
            .max(MIN_INSTRUCTION_WIDTH)
            .min(rest / 2);
        Self([step, line, instruction.min(most)])
    }

    /// What they leave of `width` for the value.
    pub fn rest_of(self, width: usize) -> usize {
        width.saturating_sub(self.0.iter().sum::<usize>() + 3 * GAP.len())
    }

    pub fn heading(self, view: View) -> Line<'static> {
        let Self([step, line, instruction]) = self;
        let [first, second, third] = HEADINGS;
        let third = padded(third, instruction);
        let text = format!("{first:>step$}{GAP}{second:>line$}{GAP}{third}{GAP}value");
        view.span(text, Look::Faint).into()
    }

    pub fn row(self, origin: Origin, value: Line<'static>, view: View) -> Line<'static> {
        let Self([step_width, line_width, instruction_width]) = self;
        let [step, line, instruction] = texts(origin, view);
        let place = format!("{step:>step_width$}{GAP}{line:>line_width$}{GAP}");
        let mut row =
            view.span(place, Look::Faint) + plain(padded(&instruction, instruction_width) + GAP);
        row.extend(value);
        row
    }
}

fn texts(origin: Origin, view: View) -> [String; 3] {
    let step = origin.step().map_or(String::new(), |step| grouped(step.0));
    let Some(at) = origin.moment() else {
        return [step, String::new(), String::new()];
    };
    let program = &view.debugger.program;
    let line = program.line(at.pc);
    let place = match program.sources.iter().len() {
        1 => line.number.to_string(),
        _ => format!("{}:{}", program.sources[line.file].file_name(), line.number),
    };
    [step, place, program.instruction_text(at.pc)]
}

/// What is to be said of a value that no instruction simply computed.
pub fn remark(origin: Origin, view: View) -> Line<'static> {
    let (words, look) = match origin {
        Origin::Instruction(_) | Origin::Repeated(_) => return Line::default(),
        Origin::Input(_) => ("from the input", Look::Faint),
        Origin::Set(_) => ("changed with `set`", Look::Faint),
        Origin::Cleared(_) => ("never written since then", Look::Warning),
        Origin::NeverWritten => ("never written", Look::Warning),
    };
    plain(GAP) + view.span(words, look)
}
