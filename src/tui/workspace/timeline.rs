//! The whole run as one row on the bottom border: a bar for the depth of calls, and signs for output, marks, findings
//! and the present step. Each column stands for an equal share of the steps.

use ratatui::prelude::*;

use crate::debugger::{Debugger, describe};
use crate::tui::config::Look;
use crate::tui::panes::View;
use crate::tui::text;
use crate::vm::Step;

const BARS: [&str; 7] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇"];

#[derive(Default)]
pub struct Timeline {
    /// Where it was last drawn.
    area: Rect,
}

impl Timeline {
    /// The step that a click at a place in the terminal goes to, if the timeline is there.
    pub fn step_at(&self, at: Position, debugger: &Debugger) -> Option<Step> {
        self.area
            .contains(at)
            .then(|| steps_of(at.x - self.area.x, self.area.width, debugger.furthest()).0)
    }

    /// Draws the timeline, and the present step beside it, on the bottom border of `panes`.
    pub fn draw(&mut self, view: View, panes: Rect, buffer: &mut Buffer) {
        let border = text::last_row(panes).inner(Margin::new(1, 0));
        let room = (usize::from(border.width) * 3 / 4)
            .max(40)
            .min(border.width.saturating_sub(2).into());
        let position = text::abridged(&describe::position(view.debugger), room);
        let when = view.span(format!(" {position} "), Look::Strong);
        // Rounded up, so that the timeline keeps its length as the step's text changes.
        self.area = text::without_right(border, when.width().max(36).next_multiple_of(6));
        if !view.debugger.can_run() || self.area.width <= 4 {
            self.area.width = 0;
        }
        let beside = text::without_left(border, self.area.width);
        buffer.set_style(
            text::left(border, usize::from(self.area.width) + when.width()),
            Style::reset(),
        );
        text::put(buffer, self.area, columns(view, self.area.width));
        text::put(buffer, beside, when);
    }
}

/// The first and last step that a column stands for. The last column is the last step alone, so that both ends
/// can be clicked.
fn steps_of(column: u16, width: u16, furthest: Step) -> (Step, Step) {
    let first = |column: u16| {
        (u128::from(furthest.0) * u128::from(column)).div_ceil(u128::from(width.max(2) - 1)) as u64
    };
    let start = Step(first(column)).min(furthest);
    let next = Step(first(column.saturating_add(1)));
    (start, (next - 1).clamp(start, furthest))
}

fn columns(view: View, width: u16) -> Vec<Span<'static>> {
    let debugger = view.debugger;
    let furthest = debugger.furthest();
    let column_of = |step: Step| {
        (u128::from(step.0) * u128::from(width.max(2) - 1) / u128::from(furthest.0.max(1))) as usize
    };
    let sample = |column: u16| {
        let (from, to) = steps_of(column, width, furthest);
        debugger.profile()?.sample(from, to)
    };
    let samples: Vec<_> = (0..width).map(sample).collect();
    let deepest = samples
        .iter()
        .flatten()
        .map(|sample| sample.depth - 1)
        .max()
        .unwrap_or(0)
        .max(BARS.len() - 1);
    let mut columns = Vec::new();
    for (column, sample) in (0..).zip(samples) {
        // In a short run a step has several columns, and its output needs only one.
        let is_repeat = column > 0
            && steps_of(column, width, furthest) == steps_of(column - 1, width, furthest);
        columns.push(match sample {
            Some(sample) if sample.has_output && !is_repeat => view.span("┴", Look::Good),
            Some(sample) => view.span(
                BARS[((sample.depth - 1) * (BARS.len() - 1)).div_ceil(deepest)],
                if usize::from(column) <= column_of(debugger.step()) {
                    Look::Heat
                } else {
                    Look::Border
                },
            ),
            None => view.span("─", Look::Border),
        });
    }
    let findings = debugger
        .findings()
        .map(|(step, _)| (step, "!", Look::Warning));
    let marks = debugger.marks.values().map(|&step| (step, "◆", Look::Key));
    for (step, sign, look) in findings
        .chain(marks)
        .chain([(debugger.step(), "●", Look::Focus)])
    {
        if let Some(column) = columns.get_mut(column_of(step)) {
            *column = view.span(sign, look);
        }
    }
    columns
}
