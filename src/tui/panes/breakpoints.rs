//! Breakpoints, watches, and the values of `display`.

use ratatui::prelude::*;

use super::cursor::Cursor;
use super::{Pane, View};
use crate::debugger::{Breakpoint, BreakpointId, BreakpointKind, Debugger, Display, MAX_HITS};
use crate::source::printable::counted;
use crate::tui::config::{Look, Motion};
use crate::tui::request::Request;
use crate::tui::text::{self, plain};
use crate::vm::Variable;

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
    pub fn count(debugger: &Debugger) -> usize {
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
                        entry.draw(view, row, buffer);
                    }
                },
            ),
        }
        "Breaks, watches".into()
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

    fn draw(self, view: View, row: Rect, buffer: &mut Buffer) {
        let variable = self.variable(view.debugger);
        let value = |text: String| match &variable {
            Some(variable) if view.has_changed(variable) => {
                view.span(format!(" = {text} ◂"), Look::Changed)
            }
            _ => plain(format!(" = {text}")),
        };
        match self {
            Self::Display(index) => {
                let Display { expression, form } = &view.debugger.displays[index];
                let shown = view.debugger.scope().show(
                    expression,
                    view.highlights
                        .forms
                        .get(&expression.text)
                        .copied()
                        .or(*form),
                );
                text::put(
                    buffer,
                    row,
                    plain(&expression.text) + value(shown.unwrap_or("-".into())),
                );
            }
            Self::Breakpoint(id, breakpoint @ Breakpoint { spec, .. }) => {
                let has_ended = breakpoint.has_ended(view.debugger.machine());
                let sign = match spec.kind {
                    _ if !spec.is_enabled || has_ended => " ○ ",
                    BreakpointKind::Break | BreakpointKind::Once => " ● ",
                    BreakpointKind::Watch => " w ",
                    BreakpointKind::ReadWatch => " r ",
                };
                let mut line = view.span(id.0.to_string(), Look::Faint)
                    + view.span(sign, Look::Breakpoint)
                    + plain(&spec.target);
                line.extend(
                    variable
                        .iter()
                        .filter_map(|variable| view.value_text(variable))
                        .map(value),
                );
                if let Some(condition) = &spec.condition {
                    line += plain(format!(" if {condition}"));
                }
                let remark = match view.debugger.hits(id) {
                    _ if has_ended => "returned".to_owned(),
                    None | Some(0) => String::new(),
                    Some(MAX_HITS) => format!("{MAX_HITS}+ hits"),
                    Some(hits) => counted(hits, "hit"),
                };
                text::put_apart(buffer, row, line, view.span(remark, Look::Faint));
            }
        }
    }
}
