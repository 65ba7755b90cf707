//! The run so far as one row: call depth as height, output, marks, findings and the present.

use ratatui::text::{Line, Span};

use super::config::Look;
use super::panes::View;
use crate::vm::Step;

const BARS: [&str; 7] = ["▁", "▂", "▃", "▄", "▅", "▆", "▇"];

/// The first and last step that a column stands for. The last column is the last step alone, so that both ends
/// can be clicked.
pub fn steps_of(column: u16, width: u16, furthest: Step) -> (Step, Step) {
    let first = |column: u16| {
        (u128::from(furthest) * u128::from(column)).div_ceil(u128::from(width.max(2) - 1)) as Step
    };
    let start = first(column).min(furthest);
    (
        start,
        first(column.saturating_add(1))
            .saturating_sub(1)
            .clamp(start, furthest),
    )
}

pub fn line(view: View, width: u16) -> Line<'static> {
    let (debugger, furthest) = (view.debugger, view.debugger.furthest());
    let column_of = |step: Step| {
        (u128::from(step) * u128::from(width.max(2) - 1) / u128::from(furthest.max(1))) as usize
    };
    let sample = |column: u16| {
        let (from, to) = steps_of(column, width, furthest);
        debugger.survey()?.sample(from, to)
    };
    let samples: Vec<_> = (0..width).map(sample).collect();
    let deepest = samples
        .iter()
        .flatten()
        .map(|sample| sample.depth - 1)
        .max()
        .unwrap_or(0)
        .max(BARS.len() - 1);
    let mut columns: Vec<Span> = Vec::new();
    for (column, sample) in (0..).zip(samples) {
        // In a short run a step has several columns, and its output needs only one.
        let is_repeat = column > 0
            && steps_of(column, width, furthest) == steps_of(column - 1, width, furthest);
        columns.push(match sample {
            Some(sample) if sample.has_output && !is_repeat => view.span("┴", Look::Good),
            Some(sample) => view.span(
                BARS[((sample.depth - 1) * (BARS.len() - 1)).div_ceil(deepest)],
                Look::Faint,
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
    columns.into()
}
