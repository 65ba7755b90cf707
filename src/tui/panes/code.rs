//! The program's text, with breakpoints, problems and "heat" (how often each line has run) in its gutter.

use std::collections::BTreeMap;

use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};
use ratatui::style::{Color, Style};
use ratatui::text::{Line as Row, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::cursor::Cursor;
use super::{Pane, View};
use crate::debugger::{Debugger, places};
use crate::source::{Diagnostic, FileId, Line, printable};
use crate::tui::config::{Look, Motion};
use crate::tui::request::Request;
use crate::tui::text::{self, plain};
use crate::vm::{Pc, Program};

const HEAT: [&str; 5] = ["▏", "▎", "▍", "▌", "▋"];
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
    problems: BTreeMap<Line, usize>,
    /// The terminal's column at which the gutter ended, and the room to its right, as last drawn.
    text_start: u16,
    text_width: usize,
    /// In a pane narrower than this an instruction would be cut off, so runs of blanks are shortened.
    wanted_width: usize,
}

impl Code {
    pub fn new(program: &Program) -> Self {
        let placed = program.diagnostics().iter().enumerate().rev();
        let problems = placed
            .filter_map(|(index, one)| Some((program.sources.line(one.span()?), index)))
            .collect();
        Self {
            problems,
            wanted_width: wanted_width(program),
            ..Self::default()
        }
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
        let fits = offset + span.bytes().len() <= self.text_width.max(MIN_TEXT_WIDTH);
        if !is_first && !fits && !program.outline.has_statements() {
            self.left = offset.saturating_sub(SCROLL_BYTES as usize);
        }
    }

    /// How many bytes of its line to leave out, so that the statement of `pc` is in sight. The other lines of a source
    /// stay where they are, since they are read together.
    fn slide_to(&self, program: &Program, pc: Pc) -> usize {
        let line = program.line(pc);
        let start = program.sources[line.file].line_bytes(line.number).start;
        let statement = program.outline.statement_at(pc).span.bytes();
        let is_first = program.outline.instruction_on(line, &program.sources)
            == Some(program.outline.statement_at(pc).pc);
        let fits = statement.end.saturating_sub(start) < self.text_width;
        if is_first || fits {
            0
        } else {
            statement.start.saturating_sub(start + 2)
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

    /// Draws the preview at the right of its instruction's row, if it fits. It may cover a comment, but not the
    /// instruction. `used` is the width of what the row has already.
    fn draw_preview(&self, view: View, used: usize, row: Rect, buffer: &mut Buffer) -> bool {
        let preview = preview(view);
        let width = preview.width();
        let end = self.end_column(&view.debugger.program, view.debugger.scope().pc());
        let fits = end + width < self.text_width;
        if fits && width > 0 {
            let gap = if used + width < row.width.into() {
                1
            } else {
                self.text_width - end - width
            };
            text::put_right(buffer, row, plain(" ".repeat(gap)) + preview);
        }
        fits || width == 0
    }

    /// Where the part of a statement that is on its instruction's line ends, in the text in sight.
    fn end_column(&self, program: &Program, pc: Pc) -> usize {
        let line = program.line(pc);
        let source = &program.sources[line.file];
        let bytes = source.line_bytes(line.number);
        let end = if program.outline.has_statements() {
            bytes.end
        } else {
            bytes.end.min(program.outline.span(pc).end as usize)
        };
        let shown = source
            .text()
            .get(bytes.start.saturating_add(self.left)..end)
            .unwrap_or_default();
        let kept = shown
            .char_indices()
            .filter(|&(at, _)| !self.is_squeezed_out(shown, at));
        let kept: String = kept
            .map(|(_, character)| character)
            .take(self.text_width + 1)
            .collect();
        printable::shorten(&kept, self.text_width).width()
    }

    /// Whether the character at `at` is left out to save room: a blank that comes after two others.
    fn is_squeezed_out(&self, text: &str, at: usize) -> bool {
        self.text_width < self.wanted_width && text.as_bytes()[at.saturating_sub(2)..=at] == *b"   "
    }

    /// A breakpoint's sign, the pointer or a problem's sign, the line's number, and its heat.
    fn gutter(&self, view: View, line: Line, pointer: Option<&str>, digits: usize) -> Row<'static> {
        let debugger = view.debugger;
        let program = &debugger.program;
        let pc = program.outline.instruction_on(line, &program.sources);
        let breakpoints = pc.into_iter().flat_map(|pc| debugger.breakpoints.at(pc));
        let stop = match breakpoints
            .map(|(_, breakpoint)| breakpoint.spec.is_enabled)
            .max()
        {
            Some(is_enabled) => view.span(if is_enabled { "●" } else { "○" }, Look::Breakpoint),
            None => plain(" "),
        };
        let is_cursor = line == self.line() && view.is_focused;
        let pointer = match (pointer, self.problem_on(line, debugger)) {
            (Some(pointer), _) => view.span(pointer, Look::Strong),
            (_, Some(problem)) => view.span(
                if problem.is_error() { "✗" } else { "!" },
                Look::of(problem),
            ),
            _ => plain(" "),
        };
        let number = view.span(
            format!("{:>digits$}", line.number),
            if is_cursor {
                Look::Selected
            } else {
                Look::Faint
            },
        );
        let heat = match pc
            .zip(debugger.profile())
            .map(|(pc, profile)| profile.heat(pc))
        {
            _ if pc.is_some_and(|pc| view.highlights.statement.contains(&pc)) => {
                view.span("┃", Look::Key)
            }
            Some((1.., share)) => {
                view.span(HEAT[(share * (HEAT.len() - 1) as f64) as usize], Look::Heat)
            }
            _ => plain(" "),
        };
        stop + pointer + number + heat
    }

    /// The part of a line that is in sight, highlighted.
    fn text(
        &self,
        view: View,
        line: Line,
        current: Option<Pc>,
        width: usize,
    ) -> Vec<Span<'static>> {
        let debugger = view.debugger;
        let program = &debugger.program;
        let outline = &program.outline;
        let source = program.sources[line.file].text();
        let bytes = program.sources[line.file].line_bytes(line.number);
        let start =
            source.floor_char_boundary(bytes.start.saturating_add(self.left).min(bytes.end));
        // A column never takes more than four bytes.
        let shown = start..source.floor_char_boundary((start + 4 * width).min(bytes.end));

        let first = outline.instruction_on(line, &program.sources);
        let highlights = program.highlights(line.file, shown.clone()).into_iter();
        let mut styles: Vec<_> = highlights
            .map(|(bytes, name)| (bytes, view.highlights.theme.syntax(name)))
            .collect();
        // A line that never runs is faint, unless it is about to for the reference's statement.
        if first
            .filter(|pc| !view.highlights.statement.contains(pc))
            .zip(debugger.profile())
            .is_some_and(|(pc, profile)| profile.heat(pc).0 == 0)
        {
            styles.push((shown.clone(), view.style(Look::Faint)));
        }
        // Accents mark the current instruction if it shares its line, an error, and what the search matches.
        let mut accents = Vec::new();
        let shares_line = |pc: &Pc| {
            first != Some(*pc)
                || outline
                    .instructions
                    .get(pc.index() + 1)
                    .is_some_and(|&next| program.sources.line(next) == line)
        };
        accents.extend(
            current
                .filter(shares_line)
                .map(|pc| outline.span(pc).bytes()),
        );
        let problem = self
            .problem_on(line, debugger)
            .filter(|problem| problem.is_error());
        accents.extend(problem.and_then(Diagnostic::span).map(|span| span.bytes()));
        let matches = source[shown.clone()]
            .match_indices(&view.highlights.search)
            .filter(|_| !view.highlights.search.is_empty());
        accents.extend(matches.map(|(at, found)| start + at..start + at + found.len()));

        let mut spans: Vec<Span> = Vec::new();
        let mut column = 0;
        for (offset, character) in source[shown].char_indices() {
            let at = start + offset;
            if self.is_squeezed_out(&source[start..], offset) {
                continue;
            }
            let mut style = styles
                .iter()
                .rfind(|(bytes, _)| bytes.contains(&at))
                .map_or(Style::new(), |&(_, style)| style);
            if accents.iter().any(|bytes| bytes.contains(&at)) {
                style = style.patch(view.style(Look::Match));
            }
            if spans.last().is_none_or(|last| last.style != style) {
                spans.push(Span::styled(String::new(), style));
            }
            if let Some(last) = spans.last_mut() {
                column += printable::push(last.content.to_mut(), character, column);
            }
        }
        spans
    }
}

impl Pane for Code {
    fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) -> String {
        let debugger = view.debugger;
        let program = &debugger.program;
        let machine = debugger.machine();
        let source = &program.sources[self.file];
        let pc = debugger.scope().pc();
        let is_running = debugger.can_run() && !machine.finished();
        let is_innermost = debugger.frame() == machine.innermost();
        let is_source = program.outline.has_statements();
        let digits = source.line_count().to_string().len();
        let text_area = text::without_left(area, digits as u16 + 3);
        self.text_start = text_area.x;
        self.text_width = text_area.width.into();

        // With no room beside its instruction, the preview takes the last row, or the first if the instruction is there.
        // A source has a pane for the values of its expressions.
        let mut preview_row = None;
        for (offset, index) in self.cursor.fit(source.line_count(), area).enumerate() {
            let row = text::row(area, offset);
            let line = Line {
                file: self.file,
                number: index + 1,
            };
            let current = (is_running && program.line(pc) == line).then_some(pc);
            let pointer = current.map(|_| if is_innermost { "▸" } else { "▹" });
            let mut spans = self.gutter(view, line, pointer, digits);
            let left = self.left;
            if left == 0
                && is_source
                && let Some(pc) = current
                && let slide @ 1.. = self.slide_to(program, pc)
            {
                self.left = slide + 1;
                spans += view.span("…", Look::Faint);
            }
            spans.extend(self.text(view, line, current, area.width.into()));
            let used = spans.width();
            text::put(buffer, row, spans);
            if current.is_some() {
                if is_innermost
                    && !self.draw_preview(view, used, row, buffer)
                    && area.height > 2
                    && !is_source
                {
                    let last = text::last_row(area);
                    preview_row = Some(if row == last {
                        text::row(area, 0)
                    } else {
                        last
                    });
                }
                let bar = Style::new()
                    .fg(Color::Reset)
                    .not_dim()
                    .patch(view.style(Look::Current));
                buffer.set_style(text::row(text_area, offset), bar);
            }
            self.left = left;
        }
        if let Some(row) = preview_row {
            Clear.render(row, buffer);
            text::put_right(buffer, row, plain(" ") + preview(view));
            text::put(buffer, row, plain(" ▸"));
        }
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

    /// On a line that has never run, it asks what kept it from running. The counts may lag behind the run, but then
    /// the answer says that it did run.
    fn why(&self, debugger: &Debugger) -> Option<Request> {
        let pc = self.instruction(&debugger.program)?;
        let has_run = debugger
            .profile()
            .is_some_and(|profile| profile.heat(pc).0 > 0);
        let is_current = debugger.program.line(debugger.scope().pc()) == debugger.program.line(pc);
        (!has_run && !is_current)
            .then(|| Request::Execute(format!("why not {}", self.place(&debugger.program))))
    }

    /// A click in the gutter also sets or clears a breakpoint.
    fn click(&mut self, at: Position, debugger: &Debugger) -> Option<Request> {
        self.cursor.click(at)?;
        (at.x < self.text_start).then(|| self.toggle_breakpoint(debugger))
    }
}

/// The width of the longest of the first instructions, if they are padded into columns.
fn wanted_width(program: &Program) -> usize {
    const SAMPLED: usize = 200;
    let spans = || program.outline.instructions.iter().take(SAMPLED);
    let ends = spans().map(|span| program.sources[span.file].column_at(span.end as usize));
    let is_padded = spans().any(|&span| program.sources.text(span).contains("   "));
    ends.max().filter(|_| is_padded).unwrap_or(0)
}

/// The values that the next instruction works with, and whether it jumps.
fn preview(view: View) -> Span<'static> {
    let preview = view.debugger.machine().preview();
    let mut parts: Vec<String> = Vec::new();
    for operand in preview
        .operands
        .iter()
        .filter(|operand| operand.length.is_none())
    {
        let value = view
            .value_text(operand)
            .unwrap_or_else(|| "unset".to_owned());
        parts.push(format!(
            "{}={value}",
            view.debugger.scope().short_name(operand)
        ));
    }
    parts.dedup();
    let [taken, not_taken] = match view.debugger.program.outline.has_statements() {
        true => ["false", "true"],
        false => ["jumps", "no jump"],
    };
    parts.extend(
        preview
            .jumps
            .map(|jumps| if jumps { taken } else { not_taken }.to_owned()),
    );
    view.span(parts.join(" "), Look::Strong)
}
