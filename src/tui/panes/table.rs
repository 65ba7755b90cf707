//! The machine's own tables: temporals, variables and memory.

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::cursor::Cursor;
use super::{Pane, View};
use crate::debugger::{Debugger, Effect};
use crate::tui::config::{Look, Motion};
use crate::tui::text::{self, padded, plain};
use crate::vm::{Form, Location, Role, Variable};

const MIN_NAME_WIDTH: usize = 4;

pub struct Table {
    pub role: Role,
    pub cursor: Cursor,
}

impl Table {
    /// Selects the row that matters most now: one just written, one about to be read, or the machine's own choice.
    pub fn follow(&mut self, changed: &Effect, debugger: &Debugger) {
        let machine = debugger.machine();
        let frame = debugger.frame();
        let written = changed.accesses.iter().rev().map(|access| access.location);
        let operands = machine
            .preview()
            .operands
            .into_iter()
            .map(|operand| operand.location);
        self.cursor.selected = written
            .chain(operands)
            .filter(|&location| {
                frame == machine.innermost() && machine.follows(self.role, location)
            })
            .find_map(|location| machine.row_of(self.role, frame, location))
            .unwrap_or_else(|| machine.rows(self.role, frame).focus);
    }

    /// The row of the memory table that has the selected array's first element, or the selected pointer's target.
    pub fn row_in_memory(&self, debugger: &Debugger) -> Option<usize> {
        let variable = self.variable(debugger)?;
        let cell = pointee(debugger, &variable).unwrap_or(variable);
        debugger
            .machine()
            .row_of(Role::Memory, debugger.frame(), cell.location)
    }

    fn count(&self, debugger: &Debugger) -> usize {
        debugger.scope().row_count(self.role)
    }

    fn draw_rows(&mut self, view: View, count: usize, area: Rect, buffer: &mut Buffer) {
        let role = self.role;
        let in_sight = self.cursor.fit(count, area);
        let rows: Vec<_> = in_sight
            .clone()
            .map(|index| row(view.debugger, role, index))
            .collect();
        let address_text = |variable: &Variable| {
            let address = variable
                .location
                .address()
                .filter(|_| role == Role::Memory)?;
            Some(address.to_string())
        };
        let widest = |text: &dyn Fn(&Variable) -> Option<String>| {
            let widths = rows
                .iter()
                .flatten()
                .filter_map(text)
                .map(|text| text.width());
            widths.max().unwrap_or(0)
        };
        let address_width = widest(&address_text);
        let value_width = widest(&|variable| {
            variable
                .length
                .is_none()
                .then(|| view.value_text(variable))?
        });
        // A value cut short is of no use, so it is the names that give way.
        let room = usize::from(area.width).saturating_sub(address_width + value_width.max(2) + 3);
        let name_width =
            widest(&|variable| Some(variable.name.clone())).min(room.max(MIN_NAME_WIDTH));

        view.list(
            buffer,
            area,
            &mut self.cursor,
            count,
            |buffer, row, index| {
                let Some(Some(variable)) = rows.get(index - in_sight.start) else {
                    return;
                };
                let mark = if view.differs(variable) {
                    Some(("≠", Look::Error))
                } else {
                    view.has_changed(variable).then_some(("◂", Look::Changed))
                };
                let mut line = Line::default();
                if let Some(address) = address_text(variable) {
                    line += view.span(format!("{address:>address_width$} "), Look::Faint);
                }
                line += plain(padded(&tail(&variable.name, name_width), name_width) + " ");
                line += match view.value_text(variable) {
                    Some(value) if let Some((_, look)) = mark => view.span(value, look),
                    Some(value) => plain(value),
                    None => view.span("-", Look::Faint),
                };
                if let Some(target) = pointee(view.debugger, variable) {
                    let room = usize::from(row.width).saturating_sub(line.width() + 3);
                    line += view.span(
                        format!(" → {}", target_text(view, &target, room)),
                        Look::Faint,
                    );
                }
                text::put_apart(
                    buffer,
                    text::without_right(row, mark.is_some().into()),
                    line,
                    view.span(variable.remark, Look::Faint),
                );
                if let Some((sign, look)) = mark {
                    text::put_right(buffer, row, view.span(sign, look));
                }
            },
        );
    }
}

impl Pane for Table {
    fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) -> String {
        match self.count(view.debugger) {
            0 => view.say_none(buffer, area),
            count => self.draw_rows(view, count, area, buffer),
        }
        let table = view
            .debugger
            .machine()
            .tables()
            .iter()
            .find(|table| table.role == self.role);
        table.map_or("", |table| table.title).into()
    }

    fn go(&mut self, motion: Motion, debugger: &Debugger) {
        self.cursor.go(motion, self.count(debugger));
    }

    fn find(&mut self, needle: &str, view: View) -> bool {
        let role = self.role;
        let matches = |variable: Variable| {
            variable.name.contains(needle)
                || role == Role::Memory && needle.parse().ok() == variable.location.address()
        };
        self.cursor.find(self.count(view.debugger), |index| {
            row(view.debugger, role, index).is_some_and(matches)
        })
    }

    fn cursor(&mut self) -> Option<&mut Cursor> {
        Some(&mut self.cursor)
    }

    fn variable(&self, debugger: &Debugger) -> Option<Variable> {
        let last = self.count(debugger).checked_sub(1)?;
        row(debugger, self.role, self.cursor.selected.min(last))
    }
}

fn row(debugger: &Debugger, role: Role, index: usize) -> Option<Variable> {
    debugger.machine().row(role, debugger.frame(), index)
}

/// What a value that is an address points to.
fn pointee(debugger: &Debugger, variable: &Variable) -> Option<Variable> {
    let address = variable
        .value
        .filter(|value| value.form == Form::Address && variable.length.is_none())?;
    debugger.machine().cell(Location::at(address.bits)?)
}

/// As much as fits of what a pointer points to: its name and value, its name, or its name without the function's.
fn target_text(view: View, target: &Variable, room: usize) -> String {
    let name = &target.name;
    match view
        .value_text(target)
        .map(|value| format!("{name} = {value}"))
    {
        Some(whole) if whole.width() <= room => whole,
        _ if name.width() <= room => name.clone(),
        _ => tail(name.split_once('.').map_or(name, |(_, short)| short), room),
    }
}

/// A name in at most `width` columns. Its end tells more than its start: `…t.a[3]`.
fn tail(name: &str, width: usize) -> String {
    if name.width() <= width {
        return name.into();
    }
    let start = name
        .char_indices()
        .map(|(at, _)| at)
        .find(|&at| name[at..].width() < width);
    format!("…{}", &name[start.unwrap_or(name.len())..])
}
