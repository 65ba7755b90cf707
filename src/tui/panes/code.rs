//! The program's text, with breakpoints, problems and heat in its gutter.

use std::collections::BTreeMap;
use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};
use ratatui::text::{Line as Row, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::{Cursor, Motion, View};
use crate::debugger::Debugger;
use crate::source::{Diagnostic, FileId, Line, Severity, printable};
use crate::tui::config::Look;
use crate::tui::text::{self, plain};
use crate::vm::{Pc, Program};

const HEAT: [&str; 5] = ["▏", "▎", "▍", "▌", "▋"];
const MIN_TEXT_WIDTH: usize = 24;
const SCROLL_BYTES: isize = 8;

#[derive(Default)]
pub struct Code {
    file: FileId,
    /// Row `n` is line `n + 1`.
    pub cursor: Cursor,
    /// The bytes of each line that are scrolled out of sight.
    left: usize,
    /// The worst of the program's diagnostics on each line, as its index.
    problems: BTreeMap<Line, usize>,
    /// As last drawn.
    gutter_width: u16,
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
        (self.file, self.cursor.selected, self.left) =
            (line.file, line.number.saturating_sub(1), 0);
    }

    /// Shows an instruction, even far along a line that has many.
    pub fn show_instruction(&mut self, program: &Program, pc: Pc) {
        let line = program.line(pc);
        self.show(line);
        let (bytes, span) = (
            program.sources[line.file].line_bytes(line.number),
            program.outline.span(pc),
        );
        let offset = (span.start as usize).saturating_sub(bytes.start);
        let is_first = program.outline.instruction_from(line, &program.sources) == Some(pc);
        let fits = offset + span.bytes().len() <= self.text_width.max(MIN_TEXT_WIDTH);
        self.left = if is_first || fits {
            0
        } else {
            offset.saturating_sub(SCROLL_BYTES as usize)
        };
    }

    /// Rows run on from one file into the next.
    pub fn go(&mut self, motion: Motion, program: &Program) {
        let count = |file: FileId| program.sources[file].line_count();
        let (before, last_file) = (
            self.cursor.selected,
            program.sources.iter().len() as u32 - 1,
        );
        self.cursor.go(motion, count(self.file));
        match motion {
            Motion::Columns(columns) => {
                self.left = self
                    .left
                    .saturating_add_signed(columns.saturating_mul(SCROLL_BYTES))
            }
            _ if self.cursor.selected != before => {}
            Motion::Rows(by) | Motion::Pages(by) if by > 0 && self.file.0 < last_file => {
                self.show(Line {
                    file: FileId(self.file.0 + 1),
                    number: 1,
                })
            }
            Motion::Rows(by) | Motion::Pages(by) if by < 0 && self.file.0 > 0 => {
                self.show(Line {
                    file: FileId(self.file.0 - 1),
                    number: count(FileId(self.file.0 - 1)),
                });
            }
            _ => {}
        }
    }

    /// Goes to the next line that has `needle`, in any file.
    pub fn find(&mut self, needle: &str, program: &Program) -> bool {
        let count = program.sources.iter().len() as u32;
        let after = program.sources[self.file]
            .line_bytes(self.line().number)
            .end;
        let found = (0..=count).find_map(|offset| {
            let (file, from) = (
                FileId((self.file.0 + offset) % count),
                if offset == 0 { after } else { 0 },
            );
            let at = from + program.sources[file].text()[from..].find(needle)?;
            Some(Line {
                file,
                number: program.sources[file].line_at(at),
            })
        });
        found.map(|line| self.show(line)).is_some()
    }

    pub fn is_in_gutter(&self, column: u16) -> bool {
        column < self.gutter_width
    }

    /// The error, warning or finding on a line.
    pub fn problem_on<'a>(&self, line: Line, debugger: &'a Debugger) -> Option<&'a Diagnostic> {
        let program = &debugger.program;
        let is_here = |finding: &&Diagnostic| {
            finding
                .span()
                .is_some_and(|span| program.sources.line(span) == line)
        };
        let found = || {
            debugger
                .findings()
                .map(|(_, finding)| finding)
                .find(is_here)
        };
        self.problems
            .get(&line)
            .map(|&index| &program.diagnostics()[index])
            .or_else(found)
    }

    pub fn title(&self, debugger: &Debugger) -> String {
        let (program, machine) = (&debugger.program, debugger.machine());
        let name = program.sources[self.file].file_name();
        match program
            .outline
            .function_at(machine.frame(debugger.frame()).pc)
        {
            Some(function) if debugger.can_run() => format!("{name} · {}", function.name),
            _ => name.to_owned(),
        }
    }

    pub fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) {
        let (debugger, count) = (
            view.debugger,
            view.debugger.program.sources[self.file].line_count(),
        );
        let is_running = debugger.can_run() && !debugger.machine().finished();
        let current = Some(debugger.machine().frame(debugger.frame()).pc).filter(|_| is_running);
        let digits = count.to_string().len();
        self.gutter_width = digits as u16 + 3;
        self.text_width = area.width.saturating_sub(self.gutter_width).into();
        let mut unplaced_preview = None;
        for (offset, index) in self.cursor.fit(count, area.height.into()).enumerate() {
            let (row, line) = (
                text::row(area, offset),
                Line {
                    file: self.file,
                    number: index + 1,
                },
            );
            let here = current.filter(|&pc| debugger.program.line(pc) == line);
            let mut spans = self.gutter(view, line, here.is_some(), digits);
            spans.extend(self.text(view, line, here, area.width.into()));
            let is_next = here.is_some() && debugger.frame() == debugger.machine().innermost();
            let preview = if is_next {
                preview(view)
            } else {
                Row::default()
            };
            let whole_width: usize = spans.iter().map(Span::width).sum();
            text::put(buffer, row, &spans.into());
            // It may take the place of a comment, but not the instruction.
            let end = here.map_or(0, |pc| self.end_column(&debugger.program, pc));
            match preview.width() {
                0 => {}
                width if end + width < self.text_width => {
                    let covered = if whole_width + width < row.width.into() {
                        1
                    } else {
                        self.text_width - end - width
                    };
                    text::put_right(
                        buffer,
                        row,
                        &[plain(" ".repeat(covered))]
                            .into_iter()
                            .chain(preview)
                            .collect(),
                    );
                }
                _ => unplaced_preview = Some((preview, offset)),
            }
            let bar = Rect {
                x: row.x.saturating_add(self.gutter_width),
                ..row
            }
            .intersection(row);
            if here.is_some() {
                buffer.set_style(
                    bar,
                    Style::new()
                        .fg(Color::Reset)
                        .not_dim()
                        .patch(view.theme.style(Look::Current)),
                );
            }
        }
        // With no room beside its instruction, it takes the last row, or the first if the instruction is there.
        if let Some((preview, offset)) = unplaced_preview.filter(|_| area.height > 2) {
            let row = text::row(
                area,
                if offset + 1 == usize::from(area.height) {
                    0
                } else {
                    usize::from(area.height) - 1
                },
            );
            Clear.render(row, buffer);
            text::put_right(
                buffer,
                row,
                &[plain(" ")].into_iter().chain(preview).collect(),
            );
            text::put(
                buffer,
                Rect {
                    width: row.width.min(2),
                    ..row
                },
                &plain(" ▸").into(),
            );
        }
    }

    /// Where the part of an instruction that is on its first line ends, in the text in sight.
    fn end_column(&self, program: &Program, pc: Pc) -> usize {
        let (line, end) = (program.line(pc), program.outline.span(pc).end as usize);
        let (source, bytes) = (
            &program.sources[line.file],
            program.sources[line.file].line_bytes(line.number),
        );
        let shown = source
            .text()
            .get(bytes.start.saturating_add(self.left)..end.min(bytes.end));
        let shown = shown.unwrap_or_default();
        let kept = shown
            .char_indices()
            .filter(|&(at, _)| !self.is_squeezed_out(shown, at));
        let kept: String = kept
            .map(|(_, character)| character)
            .take(self.text_width + 1)
            .collect();
        printable::shorten(&kept, self.text_width).width()
    }

    /// Whether the character at `at` is a blank that there is no room for.
    fn is_squeezed_out(&self, text: &str, at: usize) -> bool {
        self.text_width < self.wanted_width && text.as_bytes()[at.saturating_sub(2)..=at] == *b"   "
    }

    fn gutter(
        &self,
        view: View,
        line: Line,
        is_current: bool,
        digits: usize,
    ) -> Vec<Span<'static>> {
        let (debugger, program) = (view.debugger, &view.debugger.program);
        let pc = program.outline.instruction_on(line, &program.sources);
        let points = pc.into_iter().flat_map(|pc| debugger.points.at(pc));
        let stop = match points.map(|(_, point)| point.spec.is_enabled).max() {
            Some(is_enabled) => view.span(if is_enabled { "●" } else { "○" }, Look::Breakpoint),
            None => plain(" "),
        };
        let is_cursor = line == self.line() && view.is_focused;
        let pointer = match self
            .problem_on(line, debugger)
            .map(|problem| problem.severity)
        {
            _ if is_current => view.span(
                if debugger.frame() == debugger.machine().innermost() {
                    "▸"
                } else {
                    "▹"
                },
                Look::Strong,
            ),
            Some(Severity::Error) => view.span("✗", Look::Error),
            Some(_) => view.span("!", Look::Warning),
            None => plain(" "),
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
            .zip(debugger.survey())
            .map(|(pc, survey)| survey.heat(pc))
        {
            Some((1.., share)) => {
                view.span(HEAT[(share * (HEAT.len() - 1) as f64) as usize], Look::Heat)
            }
            _ => plain(" "),
        };
        vec![stop, pointer, number, heat]
    }

    /// The part of a line that is in sight, highlighted.
    fn text(
        &self,
        view: View,
        line: Line,
        current: Option<Pc>,
        width: usize,
    ) -> Vec<Span<'static>> {
        let (debugger, program) = (view.debugger, &view.debugger.program);
        let (source, outline) = (program.sources[line.file].text(), &program.outline);
        let bytes = program.sources[line.file].line_bytes(line.number);
        let start =
            source.floor_char_boundary(bytes.start.saturating_add(self.left).min(bytes.end));
        let shown = start..source.floor_char_boundary((start + 4 * width).min(bytes.end));

        let first = outline.instruction_on(line, &program.sources);
        let highlights = program.highlights(line.file, shown.clone()).into_iter();
        let mut styles: Vec<(Range<usize>, Style)> = highlights
            .map(|(bytes, name)| (bytes, view.theme.syntax(name)))
            .collect();
        if first
            .zip(debugger.survey())
            .is_some_and(|(pc, survey)| survey.heat(pc).0 == 0)
        {
            styles.push((shown.clone(), view.theme.style(Look::Faint)));
        }
        let mut accents: Vec<Range<usize>> = Vec::new();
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
            .match_indices(view.search)
            .filter(|_| !view.search.is_empty());
        accents.extend(matches.map(|(at, found)| start + at..start + at + found.len()));

        let (mut spans, mut column): (Vec<Span>, usize) = (Vec::new(), 0);
        for (offset, character) in source[shown].char_indices() {
            let at = start + offset;
            if self.is_squeezed_out(&source[start..], offset) {
                continue;
            }
            let style = styles
                .iter()
                .rfind(|(bytes, _)| bytes.contains(&at))
                .map(|&(_, style)| style)
                .unwrap_or_default();
            let is_accented = accents.iter().any(|bytes| bytes.contains(&at));
            let style = if is_accented {
                style.patch(view.theme.style(Look::Match))
            } else {
                style
            };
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

/// The width of the longest of the first instructions, if they are padded into columns.
fn wanted_width(program: &Program) -> usize {
    const SAMPLED: usize = 200;
    let spans = || program.outline.instructions.iter().take(SAMPLED);
    let ends = spans().map(|span| program.sources[span.file].column_at(span.end as usize));
    let is_padded = spans().any(|&span| program.sources.text(span).contains("   "));
    ends.max().filter(|_| is_padded).unwrap_or(0)
}

/// The values that the next instruction works with, and whether it jumps.
fn preview(view: View) -> Row<'static> {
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
        parts.push(format!("{}={value}", view.debugger.short_name(operand)));
    }
    parts.dedup();
    parts.extend(
        preview
            .jumps
            .map(|jumps| if jumps { "jumps" } else { "no jump" }.to_owned()),
    );
    view.span(parts.join(" "), Look::Strong).into()
}
