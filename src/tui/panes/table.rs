//! The machine's own tables: temporals, variables and memory.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use unicode_width::UnicodeWidthStr;

use super::{Cursor, View};
use crate::debugger::Debugger;
use crate::tui::config::Look;
use crate::tui::text::{self, padded, plain};
use crate::vm::{Access, Form, Location, Role, Variable};

const MIN_NAME_WIDTH: usize = 4;

pub fn count(debugger: &Debugger, role: Role) -> usize {
    debugger.machine().rows(role, debugger.frame()).count
}

pub fn row(debugger: &Debugger, role: Role, index: usize) -> Option<Variable> {
    Some(index)
        .filter(|&index| index < count(debugger, role))
        .and_then(|index| debugger.machine().row(role, debugger.frame(), index))
}

/// The row that matters most now: one just written, or one about to be read.
pub fn row_of_interest(debugger: &Debugger, role: Role, changed: &[Access]) -> Option<usize> {
    let (machine, frame) = (debugger.machine(), debugger.frame());
    let operands = machine
        .preview()
        .operands
        .into_iter()
        .map(|operand| operand.location);
    let cells = changed
        .iter()
        .rev()
        .map(|access| access.location)
        .chain(operands);
    cells
        .filter(|&location| machine.follows(role, location))
        .find_map(|location| machine.row_of(role, frame, location))
}

/// What a value that is an address points to.
pub fn pointee(debugger: &Debugger, variable: &Variable) -> Option<Variable> {
    let address = variable
        .value
        .filter(|value| value.form == Form::Address && variable.length.is_none())?;
    debugger.machine().cell(Location::at(address.bits)?)
}

pub fn draw(view: View, role: Role, cursor: &mut Cursor, area: Rect, buffer: &mut Buffer) {
    let (debugger, count) = (view.debugger, count(view.debugger, role));
    if count == 0 {
        return view.placeholder(buffer, area, "none");
    }
    let in_sight = cursor.fit(count, area.height.into());
    let rows: Vec<Option<Variable>> = in_sight
        .clone()
        .map(|index| row(debugger, role, index))
        .collect();
    let address = |variable: &Variable| {
        variable
            .location
            .address()
            .filter(|_| role == Role::Memory)
            .map(|address| address.to_string())
    };
    let address_width = rows
        .iter()
        .flatten()
        .filter_map(address)
        .map(|address| address.len())
        .max()
        .unwrap_or(0);
    let longest_name = rows
        .iter()
        .flatten()
        .map(|variable| variable.name.width())
        .max()
        .unwrap_or(0);
    let scalars = rows
        .iter()
        .flatten()
        .filter(|variable| variable.length.is_none());
    let value_width = scalars
        .filter_map(|variable| view.value_text(variable))
        .map(|value| value.width())
        .max()
        .unwrap_or(0);
    // A value cut short is of no use, so it is the names that give way.
    let room = usize::from(area.width).saturating_sub(address_width + value_width.max(2) + 3);
    let name_width = longest_name.min(room.max(MIN_NAME_WIDTH));

    view.list(buffer, area, cursor, count, |buffer, row, index| {
        let Some(Some(variable)) = rows.get(index - in_sight.start) else {
            return;
        };
        let has_changed = view.has_changed(variable);
        let mut line = Line::default();
        line.extend(
            address(variable)
                .map(|address| view.span(format!("{address:>address_width$} "), Look::Faint)),
        );
        let name = if variable.name.width() > name_width {
            tail(&variable.name, name_width)
        } else {
            variable.name.clone()
        };
        line.push_span(plain(padded(&name, name_width) + " "));
        line.push_span(match view.value_text(variable) {
            Some(value) if has_changed => view.span(value, Look::Changed),
            Some(value) => plain(value),
            None => view.span("-", Look::Faint),
        });
        if let Some(target) = pointee(debugger, variable) {
            let room = usize::from(row.width).saturating_sub(line.width() + 3);
            let short = target
                .name
                .split_once('.')
                .map_or(&*target.name, |(_, name)| name);
            let with_value = view
                .value_text(&target)
                .map(|value| format!("{} = {value}", target.name));
            let fitting = with_value
                .into_iter()
                .chain([target.name.clone(), short.to_owned()])
                .find(|text| text.width() <= room);
            line.push_span(view.span(
                format!(" → {}", fitting.unwrap_or_else(|| tail(short, room))),
                Look::Faint,
            ));
        }
        text::put_apart(
            buffer,
            Rect {
                width: row.width.saturating_sub(has_changed.into()),
                ..row
            },
            &line,
            &view.span(variable.remark, Look::Faint).into(),
        );
        if has_changed {
            text::put_right(buffer, row, &view.span("◂", Look::Changed).into());
        }
    });
}

/// The end of a name tells more than its start: `…t.a[3]`.
fn tail(name: &str, width: usize) -> String {
    let start = name
        .char_indices()
        .map(|(at, _)| at)
        .find(|&at| name[at..].width() < width);
    format!("…{}", &name[start.unwrap_or(name.len())..])
}
