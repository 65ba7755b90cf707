//! The program's text, with breakpoints, problems and "heat" (how often each line has run) in its gutter.

mod name;
mod preview;
mod rows;
mod shape;

use std::collections::HashMap;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect, Size};

use self::name::Name;

use self::shape::{Shape, gutter_width};
use super::cursor::Cursor;
use super::{Pane, View};
use crate::debugger::{Debugger, places};
use crate::source::printable::counted;
use crate::source::{Diagnostic, FileId, Line};
use crate::tui::config::{Action, Motion};
use crate::tui::message::Message;
use crate::tui::request::Request;
use crate::tui::text;
use crate::vm::{Pc, Program, Variable};

const MIN_TEXT_WIDTH: usize = 24;
const SCROLL_BYTES: isize = 8;

#[derive(Default)]
pub struct Code {
    file: FileId,
    /// Row `n` is line `n + 1`.
    cursor: Cursor,
    /// The bytes of each line that are scrolled out of sight.
    left: usize,
    /// The worst of the program's diagnostics on each line, as its index.
    problems: HashMap<Line, usize>,
    /// The room to the right of the gutter, as last drawn.
    text_area: Rect,
    shape: Shape,
    /// For each row as last drawn, the byte that each of its columns shows.
    drawn: Vec<Vec<usize>>,
    /// The value that a click has selected.
    name: Option<Name>,
}

impl Code {
    pub fn new(program: &Program) -> Self {
        let placed = program.diagnostics().iter().enumerate().rev();
        let problems = placed
            .filter_map(|(index, one)| Some((program.sources.line(one.span()?), index)))
            .collect();
        Self {
            problems,
            shape: Shape::of(program),
            ..Self::default()
        }
    }

    fn text_width(&self) -> usize {
        self.text_area.width.into()
    }

    /// In a narrower pane, instructions are cut.
    pub fn least_width(&self, view: View) -> u16 {
        let lines = view.debugger.program.sources[self.file].line_count();
        text::cells(gutter_width(lines) + self.shape.instruction_width)
    }

    pub fn line(&self) -> Line {
        Line {
            file: self.file,
            number: self.cursor.selected + 1,
        }
    }

    pub fn show(&mut self, line: Line) {
        self.file = line.file;
        self.cursor.selected = line.number.saturating_sub(1);
        self.left = 0;
        self.name = None;
    }

    /// Says whether a name was selected.
    pub fn unselect_name(&mut self) -> bool {
        self.name.take().is_some()
    }

    /// Shows a line of the file in sight, or its last line.
    pub fn show_number(&mut self, number: usize, program: &Program) {
        let number = number.min(program.sources[self.file].line_count());
        self.show(Line {
            number,
            ..self.line()
        });
    }

    /// Shows an instruction, even far along a line that has many.
    pub fn show_instruction(&mut self, program: &Program, pc: Pc) {
        let line = program.line(pc);
        self.show(line);
        let bytes = program.sources[line.file].line_bytes(line.number);
        let span = program.outline.span(pc);
        let offset = (span.start as usize).saturating_sub(bytes.start);
        let is_first = self.instruction(program) == Some(pc);
        let fits = offset + span.bytes().len() <= self.text_width().max(MIN_TEXT_WIDTH);
        if !is_first && !fits && !program.outline.has_statements() {
            self.left = offset.saturating_sub(SCROLL_BYTES as usize);
        }
    }

    /// The selected line as a place for `break` or `until`. A label's line stands for the label, if that names no
    /// other place, because a label is easier to find again when the program changes.
    pub fn place(&self, program: &Program) -> String {
        let labels = &program.outline.labels;
        if let Some(label) = labels
            .iter()
            .find(|label| program.sources.line(label.span) == self.line())
            && labels
                .iter()
                .filter(|other| other.name == label.name)
                .count()
                == 1
            && label.name.parse::<u64>().is_err()
        {
            return label.name.clone();
        }
        let line = self
            .instruction(program)
            .map_or(self.line(), |pc| program.statement_line(pc));
        places::of_line(&program.sources, line)
    }

    pub fn toggle_breakpoint(&self, debugger: &Debugger) -> Request {
        let breakpoints = self
            .instruction(&debugger.program)
            .into_iter()
            .flat_map(|pc| debugger.breakpoints.at(pc));
        let ids: Vec<_> = breakpoints.map(|(id, _)| id.0.to_string()).collect();
        Request::Execute(if ids.is_empty() {
            format!("break {}", self.place(&debugger.program))
        } else {
            format!("delete {}", ids.join(" "))
        })
    }

    /// The first instruction on or after the selected line.
    fn instruction(&self, program: &Program) -> Option<Pc> {
        program
            .outline
            .instruction_from(self.line(), &program.sources)
    }

    /// The error, warning or finding on a line.
    pub fn problem_on<'a>(&self, line: Line, debugger: &'a Debugger) -> Option<&'a Diagnostic> {
        let program = &debugger.program;
        if let Some(&index) = self.problems.get(&line) {
            return Some(&program.diagnostics()[index]);
        }
        let mut findings = debugger.findings().map(|(_, finding)| finding);
        findings.find(|finding| {
            finding
                .span()
                .is_some_and(|span| program.sources.line(span) == line)
        })
    }
}

impl Pane for Code {
    fn need(&mut self, view: View, _: Size) -> Size {
        let lines = view.debugger.program.sources[self.file].line_count();
        let width = gutter_width(lines) + self.shape.comfortable_width().max(self.shape.line_width);
        Size::new(text::cells(width), text::cells(lines))
    }

    fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) -> String {
        self.draw_rows(view, area, buffer);
        let debugger = view.debugger;
        let program = &debugger.program;
        let source = &program.sources[self.file];
        let pc = debugger.scope().pc();
        let file = view.highlights.file_prefix.clone() + source.file_name();
        match program.outline.function_at(pc) {
            _ if !view.highlights.remark.is_empty() => {
                format!("{file} · {}", view.highlights.remark)
            }
            Some(function) if debugger.can_run() => {
                format!("{file} · {}", function.name)
            }
            _ => file,
        }
    }

    /// Rows run on from one file into the next.
    fn go(&mut self, motion: Motion, debugger: &Debugger) {
        let sources = &debugger.program.sources;
        let before = self.cursor.selected;
        self.name = None;
        self.cursor.go(motion, sources[self.file].line_count());
        let FileId(file) = self.file;
        match motion {
            Motion::Columns(by) => {
                self.left = self
                    .left
                    .saturating_add_signed(by.saturating_mul(SCROLL_BYTES))
            }
            _ if self.cursor.selected != before => {}
            Motion::Rows(1..) | Motion::Pages(1..) if file + 1 < sources.iter().len() as u32 => {
                self.show(Line {
                    file: FileId(file + 1),
                    number: 1,
                })
            }
            Motion::Rows(..=-1) | Motion::Pages(..=-1) if file > 0 => {
                self.file = FileId(file - 1);
                self.show_number(usize::MAX, &debugger.program);
            }
            _ => {}
        }
    }

    /// Looks in the rest of this file, then in the others, and then in this one from its start.
    fn find(&mut self, needle: &str, view: View) -> bool {
        let sources = &view.debugger.program.sources;
        let count = sources.iter().len() as u32;
        let after = sources[self.file].line_bytes(self.line().number).end;
        let found = (0..=count).find_map(|offset| {
            let file = FileId((self.file.0 + offset) % count);
            let from = if offset == 0 { after } else { 0 };
            let at = from + sources[file].text()[from..].find(needle)?;
            Some(Line {
                file,
                number: sources[file].line_at(at),
            })
        });
        found.map(|line| self.show(line)).is_some()
    }

    fn variable(&self, debugger: &Debugger) -> Option<Variable> {
        self.name.as_ref()?.variable(debugger)
    }

    /// With no name selected and on a line that has never run, it asks what kept it from running. The counts may lag behind the run, but then
    /// the answer says that it did run.
    fn why(&self, debugger: &Debugger) -> Option<Request> {
        if let Some(variable) = self.variable(debugger) {
            return Some(Request::WhyValue(variable));
        }
        let pc = self.instruction(&debugger.program)?;
        let has_run = debugger
            .profile()
            .is_some_and(|profile| profile.heat(pc).0 > 0);
        let is_current = debugger.program.line(debugger.scope().pc()) == debugger.program.line(pc);
        (!has_run && !is_current)
            .then(|| Request::Execute(format!("why not {}", self.place(&debugger.program))))
    }

    /// A click in the gutter also sets or clears a breakpoint, and one on a name selects its value.
    fn click(&mut self, at: Position, debugger: &Debugger) -> Option<Request> {
        self.cursor.click(at)?;
        self.name = None;
        let Some(column) = at.x.checked_sub(self.text_area.x) else {
            return Some(self.toggle_breakpoint(debugger));
        };
        let row = self.drawn.get(usize::from(at.y - self.text_area.y))?;
        let byte = *row
            .get(usize::from(column))
            .filter(|_| debugger.can_run())?;
        self.name = Name::at(self.line(), byte, debugger);
        let variable = self.variable(debugger)?;
        let words = match (variable.length, variable.value) {
            (Some(length), _) => format!("{} has {}.", variable.name, counted(length, "element")),
            (None, Some(value)) => format!("{} = {value}.", variable.name),
            (None, None) => format!("{} has no value.", variable.name),
        };
        let message = Message::strong(&words)
            .offer(Action::Why, "asks why")
            .offer(Action::Watch, "watches it");
        Some(Request::Say(match variable.length {
            Some(_) => message.offer(Action::Choose, "opens it"),
            None => message,
        }))
    }
}
