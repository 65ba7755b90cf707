//! The machine's own tables: temporals, variables and memory.

use ratatui::prelude::*;
use unicode_width::UnicodeWidthStr;

use super::cursor::Cursor;
use super::grid::{self, ARRAY_WIDTH};
use super::{Pane, View};
use crate::debugger::Debugger;
use crate::source::printable;
use crate::tui::config::{Look, Motion};
use crate::tui::text::{self, abridged, padded, plain};
use crate::vm::{Form, Location, Role, Variable};

const REMARK_GAP: usize = 4;
const MIN_NAME_WIDTH: usize = 5;
/// A mark and the blank before it, which goes where room is short.
const MARK_WIDTH: usize = 2;
/// The room that is asked for to show what a pointer points to.
const TARGET_WIDTH: usize = 14;
const MIN_TARGET_WIDTH: usize = 7;

pub struct Table {
    pub role: Role,
    pub cursor: Cursor,
}

/// The texts of a row.
struct Entry {
    variable: Variable,
    /// Only memory and the heap show addresses.
    address: String,
    name: String,
    /// `None` for an array, and for a cell that has no value.
    value: Option<String>,
}

/// The widths of some rows' columns, each with the blank after it.
#[derive(Default)]
struct Columns {
    address: usize,
    name: usize,
    value: usize,
}

impl Table {
    /// Selects the row that matters most now: one just written, one about to be read, or the machine's own choice.
    pub fn follow(&mut self, view: View) {
        let machine = view.debugger.machine();
        let frame = view.debugger.frame();
        let touched = view
            .touched()
            .filter(|&location| {
                frame == machine.innermost() && machine.follows(self.role, location)
            })
            .find_map(|location| machine.row_of(self.role, frame, location));
        self.cursor.selected = match touched {
            Some(row) => row,
            // The heap is the same for all frames, and its selected block is shown among the arrays.
            None if self.role == Role::Blocks => self.cursor.selected,
            None => machine.rows(self.role, frame).focus,
        };
    }

    fn count(&self, debugger: &Debugger) -> usize {
        debugger.scope().row_count(self.role)
    }

    fn entry(&self, view: View, index: usize) -> Option<Entry> {
        let variable = row(view.debugger, self.role, index)?;
        let address = variable
            .location
            .address()
            .filter(|address| match self.role {
                Role::Memory => true,
                // The name may have it already: `RAM[2050..2054]`.
                Role::Blocks => !variable.name.starts_with(&format!(
                    "{}[{address}..",
                    title(view.debugger, Role::Memory)
                )),
                _ => false,
            });
        let address = address.map_or(String::new(), |address| address.to_string());
        // `380 RAM[380]` would say the same twice.
        let is_nameless = !address.is_empty()
            && variable.name == format!("{}[{address}]", title(view.debugger, self.role));
        Some(Entry {
            address,
            name: if is_nameless {
                String::new()
            } else {
                variable.name.clone()
            },
            value: variable
                .length
                .map_or_else(|| view.value_text(&variable), |_| None),
            variable,
        })
    }

    fn draw_rows(&mut self, view: View, count: usize, area: Rect, buffer: &mut Buffer) {
        let in_sight = self.cursor.fit(count, area);
        let mut entries: Vec<_> = in_sight
            .clone()
            .map(|index| self.entry(view, index))
            .collect();
        let columns = Columns::within(area.width.into(), &mut entries, self.role);
        view.list(
            buffer,
            area,
            &mut self.cursor,
            count,
            |buffer, row, index| {
                if let Some(Some(entry)) = entries.get(index - in_sight.start) {
                    let remark = view.span(entry.variable.remark, Look::Faint);
                    let line = entry.line(view, &columns, row.width.into());
                    let end = line
                        .width()
                        .max(columns.address + columns.name + columns.value);
                    text::put_apart(
                        buffer,
                        text::left(row, end + REMARK_GAP + remark.width()),
                        line,
                        remark,
                    );
                }
            },
        );
    }
}

impl Columns {
    /// A value cut short is of no use, so it is the names that give way. Where too little of them would be left, either
    /// they or the addresses go, whichever tell the rows apart less well.
    fn within(width: usize, entries: &mut [Option<Entry>], role: Role) -> Self {
        let mut columns = Self::of(entries);
        let room = width.saturating_sub(columns.value);
        let names: Vec<&str> = entries.iter().flatten().map(Entry::least_name).collect();
        let own_width = names.iter().map(|name| name.width() + 2).max().unwrap_or(0);
        let are_alike = (1..names.len()).any(|index| names[..index].contains(&names[index]));
        let are_useless = match role {
            // The name is there for the address in it, which must not be cut.
            Role::Blocks if columns.address == 0 => width < columns.name + ARRAY_WIDTH,
            Role::Blocks | Role::Memory => {
                are_alike && room < columns.address + own_width.min(MIN_NAME_WIDTH + 1)
            }
            _ => false,
        };
        if are_useless {
            entries.iter_mut().flatten().for_each(Entry::go_by_address);
            return Self {
                name: 0,
                ..Self::of(entries)
            };
        }
        let are_enough = !are_alike && !names.contains(&"");
        if are_enough && room < columns.address + own_width.min(2 * MIN_NAME_WIDTH) {
            columns.address = 0;
        }
        // A name may be an expression, which one blank would not set off from its value.
        let gap = entries
            .iter()
            .flatten()
            .any(|entry| entry.name.contains(' '));
        columns.name = (columns.name + usize::from(gap))
            .min(room.saturating_sub(columns.address).max(MIN_NAME_WIDTH));
        columns
    }

    fn of(entries: &[Option<Entry>]) -> Self {
        let spaced = |text: &str| if text.is_empty() { 0 } else { text.width() + 1 };
        let mut columns = Self::default();
        for entry in entries.iter().flatten() {
            let value = match &entry.value {
                Some(value) => value.width(),
                None if entry.variable.length.is_some() => "[12, …]".width(),
                None => 1,
            };
            columns.address = columns.address.max(spaced(&entry.address));
            columns.name = columns.name.max(entry.name.width() + 1);
            columns.value = columns.value.max(value + 1);
        }
        columns
    }
}

impl Entry {
    /// What is left of its name in a narrow list.
    fn least_name(&self) -> &str {
        match self.name.split_once('[') {
            Some((block, _)) if self.variable.length.is_some() => block,
            _ => own_part(&self.name),
        }
    }

    fn go_by_address(&mut self) {
        let address = self.variable.location.address();
        self.address = address.map_or(String::new(), |address| address.to_string());
        self.name.clear();
    }

    fn line(&self, view: View, columns: &Columns, width: usize) -> Line<'static> {
        let variable = &self.variable;
        let mark = if view.differs(variable) {
            Some(("≠", Look::Error))
        } else {
            view.has_changed(&variable.extent())
                .then_some(("◂", Look::Changed))
        };
        let mut line = Line::default();
        if let Some(digits) = columns.address.checked_sub(1) {
            line += view.span(format!("{:>digits$} ", self.address), Look::Faint);
        }
        line += plain(padded(
            &self.name_within(columns.name.saturating_sub(1)),
            columns.name,
        ));
        let room = width.saturating_sub(line.width() + mark.map_or(0, |_| MARK_WIDTH));
        let array = variable
            .length
            .map(|_| grid::on_one_line(view, variable, room));
        line += match (array.as_ref().or(self.value.as_ref()), mark) {
            (Some(value), Some((sign, look))) => {
                let gap = if value.width() <= room { " " } else { "" };
                view.span(format!("{value}{gap}{sign}"), look)
            }
            (Some(value), None) => plain(value),
            (None, Some((sign, look))) => view.span(format!("- {sign}"), look),
            (None, None) => view.span("-", Look::Faint),
        };
        if let Some(target) = pointee(view.debugger, variable)
            && let room @ 1.. = width.saturating_sub(line.width() + 3)
        {
            line += view.span(
                format!(" → {}", target_text(view, &target, room)),
                Look::Faint,
            );
        }
        line
    }

    fn name_within(&self, width: usize) -> String {
        match self.variable.length {
            // The name of a block ends in its bounds, which would read as others if they were cut.
            Some(_) if self.name.ends_with(']') && self.name.width() > width => {
                let name = self
                    .name
                    .split_once('[')
                    .map_or(&*self.name, |(name, _)| name);
                printable::shorten(name, width)
            }
            _ => short_name(&self.name, width),
        }
    }

    /// The columns that it would like for what comes after its name.
    fn wanted_width(&self) -> usize {
        let extra = match self.variable.value {
            _ if self.variable.length.is_some() => ARRAY_WIDTH,
            Some(value) if value.form == Form::Address => TARGET_WIDTH,
            _ => self.variable.remark.width(),
        };
        self.value.as_ref().map_or(1, |value| value.width()) + MARK_WIDTH + extra
    }
}

impl Pane for Table {
    fn need(&mut self, view: View, _: Size) -> Size {
        let count = self.count(view.debugger);
        let entries: Vec<_> = self
            .cursor
            .sample(count)
            .map(|index| self.entry(view, index))
            .collect();
        let columns = Columns::of(&entries);
        let rest = entries.iter().flatten().map(Entry::wanted_width).max();
        let width = columns.address + columns.name + rest.unwrap_or(0);
        Size::new(
            text::cells(width.max(title(view.debugger, self.role).len() + 2)),
            text::cells(count),
        )
    }

    fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) -> String {
        match self.count(view.debugger) {
            0 => view.say_none(buffer, area),
            count => self.draw_rows(view, count, area, buffer),
        }
        title(view.debugger, self.role).into()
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

fn title(debugger: &Debugger, role: Role) -> &'static str {
    let mut tables = debugger.machine().tables().iter();
    tables
        .find(|table| table.role == role)
        .map_or("", |table| table.title)
}

fn row(debugger: &Debugger, role: Role, index: usize) -> Option<Variable> {
    debugger.machine().row(role, debugger.frame(), index)
}

/// What a value that is an address points to.
pub fn pointee(debugger: &Debugger, variable: &Variable) -> Option<Variable> {
    let address = variable
        .value
        .filter(|value| value.form == Form::Address && variable.length.is_none())?;
    debugger.machine().cell(Location::at(address.bits)?)
}

/// As much as fits of what a pointer points to: its name and value, or its name.
fn target_text(view: View, target: &Variable, room: usize) -> String {
    let name = &target.name;
    match view
        .value_text(target)
        .map(|value| format!("{name} = {value}"))
    {
        Some(whole) if whole.width() <= room => whole,
        // A few letters of a name would only puzzle.
        _ if room < name.width().min(MIN_TARGET_WIDTH) => "…".into(),
        _ if own_part(name).width() >= room => abridged(own_part(name), room),
        _ => short_name(name, room),
    }
}

/// A name in at most `width` columns. The first thing to go is the function that it belongs to: `…m[19]`.
fn short_name(name: &str, width: usize) -> String {
    let own = own_part(name);
    if name.width() > width && own.width() < width {
        format!("…{own}")
    } else {
        abridged(name, width)
    }
}

fn own_part(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(_, own)| own)
}
