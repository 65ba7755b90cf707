//! Breakpoints, watches, and the values of `display`.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::{Cursor, View};
use crate::debugger::{Debugger, Point, PointId, PointKind, Trigger};
use crate::source::printable::counted;
use crate::tui::config::Look;
use crate::tui::text::{self, plain};
use crate::vm::Variable;

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    Point(PointId, &'a Point),
    /// Its position among the displays.
    Display(usize),
}

pub fn count(debugger: &Debugger) -> usize {
    debugger.points.all.len() + debugger.displays.len()
}

pub fn entry(debugger: &Debugger, row: usize) -> Option<Entry<'_>> {
    let points = debugger
        .points
        .all
        .iter()
        .map(|(&id, point)| Entry::Point(id, point));
    points
        .chain((0..debugger.displays.len()).map(Entry::Display))
        .nth(row)
}

impl Entry<'_> {
    /// The cell or array that it is about, under the name that the user gave it.
    pub fn variable(self, debugger: &Debugger) -> Option<Variable> {
        match self {
            Self::Display(index) => {
                let expression = &debugger.displays[index];
                Some(Variable {
                    name: expression.text.clone(),
                    ..debugger.scope().place(expression).ok()?
                })
            }
            Self::Point(
                _,
                Point {
                    trigger: Trigger::Touch { cells, owner, .. },
                    spec,
                    ..
                },
            ) => {
                let first = debugger
                    .machine()
                    .cell(cells.start)
                    .filter(|_| owner.is_none_or(|owner| owner.is_alive(debugger.machine())))?;
                let length =
                    Some((cells.end.distance_from(cells.start) / u64::from(first.size)) as u32)
                        .filter(|&length| length > 1);
                Some(Variable {
                    name: spec.target.clone(),
                    length,
                    ..first
                })
            }
            Self::Point(..) => None,
        }
    }
}

pub fn draw(view: View, cursor: &mut Cursor, area: Rect, buffer: &mut Buffer) {
    let debugger = view.debugger;
    if count(debugger) == 0 {
        return view.placeholder(buffer, area, "none");
    }
    view.list(
        buffer,
        area,
        cursor,
        count(debugger),
        |buffer, row, index| {
            let Some(entry) = entry(debugger, index) else {
                return;
            };
            let variable = entry.variable(debugger);
            let value = |text: String| match variable
                .as_ref()
                .is_some_and(|variable| view.has_changed(variable))
            {
                true => view.span(format!(" = {text} ◂"), Look::Changed),
                false => plain(format!(" = {text}")),
            };
            let (mut line, mut hits) = (Line::default(), String::new());
            match entry {
                Entry::Display(index) => {
                    let expression = &debugger.displays[index];
                    let shown = debugger
                        .scope()
                        .show(expression, view.forms.get(&expression.text).copied());
                    line.extend([
                        plain(&expression.text),
                        value(shown.unwrap_or_else(|_| "-".to_owned())),
                    ]);
                }
                Entry::Point(id, Point { spec, .. }) => {
                    let sign = match spec.kind {
                        _ if !spec.is_enabled => "○",
                        PointKind::Break | PointKind::Once => "●",
                        PointKind::Watch => "w",
                        PointKind::ReadWatch => "r",
                    };
                    line.extend([
                        view.span(id.0.to_string(), Look::Faint),
                        view.span(format!(" {sign} "), Look::Breakpoint),
                        plain(&spec.target),
                    ]);
                    line.extend(
                        variable
                            .as_ref()
                            .and_then(|variable| view.value_text(variable))
                            .map(value),
                    );
                    line.extend(
                        spec.condition
                            .iter()
                            .map(|condition| plain(format!(" if {condition}"))),
                    );
                    hits = if spec.hits > 0 {
                        counted(spec.hits, "hit")
                    } else {
                        hits
                    };
                }
            }
            text::put_apart(buffer, row, &line, &view.span(hits, Look::Faint).into());
        },
    );
}
