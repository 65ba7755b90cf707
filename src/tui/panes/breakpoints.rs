//! Breakpoints, watches, and the values of `display`.

use ratatui::prelude::*;

use super::cursor::Cursor;
use super::grid::{self, ARRAY_WIDTH};
use super::{Pane, View};
use crate::debugger::{Breakpoint, BreakpointId, BreakpointKind, Debugger, Display, MAX_HITS};
use crate::source::printable::counted;
use crate::tui::config::{Look, Motion};
use crate::tui::request::Request;
use crate::tui::text::{self, plain};
use crate::vm::Variable;

const TITLE: &str = "Breaks, watches";

#[derive(Default)]
pub struct Breakpoints {
    cursor: Cursor,
}

/// What a row shows. The displays come after the breakpoints and watches.
#[derive(Clone, Copy)]
enum Entry<'a> {
    Breakpoint(BreakpointId, &'a Breakpoint),
    /// Its position among the displays.
    Display(usize),
}

impl Breakpoints {
    fn count(debugger: &Debugger) -> usize {
        debugger.breakpoints.all.len() + debugger.displays.len()
    }

    pub fn delete(&self, debugger: &Debugger) -> Option<Request> {
        Some(Request::Execute(
            match entry(debugger, self.cursor.selected)? {
                Entry::Breakpoint(id, _) => format!("delete {}", id.0),
                Entry::Display(index) => format!("undisplay {}", index + 1),
            },
        ))
    }

    pub fn toggle(&self, debugger: &Debugger) -> Option<Request> {
        let (id, breakpoint) = debugger.breakpoints.all.iter().nth(self.cursor.selected)?;
        let command = if breakpoint.spec.is_enabled {
            "disable"
        } else {
            "enable"
        };
        Some(Request::Execute(format!("{command} {}", id.0)))
    }
}

impl Pane for Breakpoints {
    fn need(&mut self, view: View, _: Size) -> Size {
        let count = Self::count(view.debugger);
        let entries = self
            .cursor
            .sample(count)
            .filter_map(|row| entry(view.debugger, row));
        let widths = entries.map(|entry| entry.line(view, ARRAY_WIDTH).width() + " 12 hits".len());
        Size::new(
            text::cells(widths.fold(TITLE.len(), usize::max)),
            text::cells(count),
        )
    }

    fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) -> String {
        match Self::count(view.debugger) {
            0 => view.say_none(buffer, area),
            count => view.list(
                buffer,
                area,
                &mut self.cursor,
                count,
                |buffer, row, index| {
                    if let Some(entry) = entry(view.debugger, index) {
                        let remark = view.span(entry.remark(view.debugger), Look::Faint);
                        text::put_apart(buffer, row, entry.line(view, row.width.into()), remark);
                    }
                },
            ),
        }
        TITLE.into()
    }

    fn go(&mut self, motion: Motion, debugger: &Debugger) {
        self.cursor.go(motion, Self::count(debugger));
    }

    fn find(&mut self, needle: &str, view: View) -> bool {
        let breakpoints: Vec<_> = view.debugger.breakpoints.all.values().collect();
        self.cursor.find(breakpoints.len(), |row| {
            breakpoints[row].spec.to_string().contains(needle)
        })
    }

    fn cursor(&mut self) -> Option<&mut Cursor> {
        Some(&mut self.cursor)
    }

    fn variable(&self, debugger: &Debugger) -> Option<Variable> {
        entry(debugger, self.cursor.selected)?.variable(debugger)
    }
}

fn entry(debugger: &Debugger, row: usize) -> Option<Entry<'_>> {
    let breakpoints = debugger
        .breakpoints
        .all
        .iter()
        .map(|(&id, breakpoint)| Entry::Breakpoint(id, breakpoint));
    breakpoints
        .chain((0..debugger.displays.len()).map(Entry::Display))
        .nth(row)
}

impl Entry<'_> {
    /// The cell or array that it is about, under the name that the user gave it.
    fn variable(self, debugger: &Debugger) -> Option<Variable> {
        let machine = debugger.machine();
        match self {
            Self::Display(index) => {
                let expression = &debugger.displays[index].expression;
                Some(Variable {
                    name: expression.text.clone(),
                    ..debugger.scope().place(expression).ok()?
                })
            }
            Self::Breakpoint(_, breakpoint) => {
                let cells = breakpoint.cells(machine)?;
                let first = machine.cell(cells.start)?;
                let length = (cells.end.distance_from(cells.start) / u64::from(first.size)) as u32;
                Some(Variable {
                    name: breakpoint.spec.target.clone(),
                    length: (length > 1).then_some(length),
                    ..first
                })
            }
        }
    }

    /// An array is fitted into `width`.
    fn line(self, view: View, width: usize) -> Line<'static> {
        let debugger = view.debugger;
        let variable = self.variable(debugger);
        let mut line = match self {
            Self::Display(index) => plain(&debugger.displays[index].expression.text).into(),
            Self::Breakpoint(id, breakpoint @ Breakpoint { spec, .. }) => {
                let sign = match spec.kind {
                    _ if !spec.is_enabled || breakpoint.has_ended(debugger.machine()) => " ○ ",
                    BreakpointKind::Break | BreakpointKind::Once => " ● ",
                    BreakpointKind::Watch => " w ",
                    BreakpointKind::ReadWatch => " r ",
                };
                view.span(id.0.to_string(), Look::Faint)
                    + view.span(sign, Look::Breakpoint)
                    + plain(&spec.target)
            }
        };
        let has_own_form =
            matches!(self, Self::Display(index) if debugger.displays[index].form.is_some());
        let value =
            match (self, &variable) {
                (_, Some(array)) if array.length.is_some() && !has_own_form => Some(
                    grid::on_one_line(view, array, width.saturating_sub(line.width() + 5)),
                ),
                (Self::Display(index), _) => {
                    let Display { expression, form } = &debugger.displays[index];
                    let form = view
                        .highlights
                        .forms
                        .get(&expression.text)
                        .copied()
                        .or(*form);
                    Some(
                        debugger
                            .scope()
                            .show(expression, form)
                            .unwrap_or("-".into()),
                    )
                }
                (_, cell) => cell.as_ref().and_then(|cell| view.value_text(cell)),
            };
        line.extend(value.map(|value| match &variable {
            Some(variable) if view.has_changed(&variable.extent()) => {
                view.span(format!(" = {value} ◂"), Look::Changed)
            }
            _ => plain(format!(" = {value}")),
        }));
        if let Self::Breakpoint(_, breakpoint) = self
            && let Some(condition) = &breakpoint.spec.condition
        {
            line += plain(format!(" if {condition}"));
        }
        line
    }

    fn remark(self, debugger: &Debugger) -> String {
        let Self::Breakpoint(id, breakpoint) = self else {
            return String::new();
        };
        match debugger.hits(id) {
            _ if breakpoint.has_ended(debugger.machine()) => "returned".to_owned(),
            None | Some(0) => String::new(),
            Some(MAX_HITS) => format!("{MAX_HITS}+ hits"),
            Some(hits) => counted(hits, "hit"),
        }
    }
}
