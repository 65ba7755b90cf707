//! Drawing the rows of the code: the gutter, the highlighted text, and the bar and preview of the next instruction.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line as Row, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::Code;
use super::preview::Preview;
use super::shape::{SIGNS_WIDTH, gutter_width};
use crate::source::{Diagnostic, Line, printable};
use crate::tui::config::Look;
use crate::tui::panes::View;
use crate::tui::text::{self, plain};
use crate::vm::{Pc, Program};

const PREVIEW_GAP: usize = 4;
const HEAT: [&str; 5] = ["▏", "▎", "▍", "▌", "▋"];

impl Code {
    pub(super) fn draw_rows(&mut self, view: View, area: Rect, buffer: &mut Buffer) {
        let debugger = view.debugger;
        let program = &debugger.program;
        let lines = program.sources[self.file].line_count();
        let pc = debugger.scope().pc();
        let is_running = debugger.can_run() && !debugger.machine().finished();
        let is_innermost = debugger.frame() == debugger.machine().innermost();
        let digits = gutter_width(lines) - SIGNS_WIDTH;
        self.text_area = text::without_left(area, text::cells(gutter_width(lines)));
        self.drawn.clear();

        let mut homeless_preview = None;
        for (offset, index) in self.cursor.fit(lines, area).enumerate() {
            let line = Line {
                file: self.file,
                number: index + 1,
            };
            let current = (is_running && program.line(pc) == line).then_some(pc);
            let pointer = current.map(|_| if is_innermost { "▸" } else { "▹" });
            text::put(
                buffer,
                text::row(area, offset),
                self.gutter(view, line, pointer, digits),
            );

            let row = text::row(self.text_area, offset);
            let left = self.left;
            if let Some(pc) = current.filter(|_| left == 0 && program.outline.has_statements()) {
                self.left = self.slide_to(program, pc);
            }
            let used = self.draw_text(view, line, current, row, buffer);
            if current.is_some() {
                let preview = is_innermost.then(|| Preview::of(view));
                if preview
                    .as_ref()
                    .is_some_and(|preview| !self.draw_preview(view, preview, used, row, buffer))
                {
                    homeless_preview = preview.map(|preview| (preview, offset));
                }
                view.bar(buffer, row, Look::Current);
            }
            self.left = left;
            if let Some(name) = self.name.as_ref().filter(|name| name.line == line) {
                let columns = (row.x..row.right()).zip(&self.drawn[offset]);
                for (x, _) in columns.filter(|(_, byte)| name.bytes.contains(byte)) {
                    view.mark_selected(buffer, Rect::new(x, row.y, 1, 1));
                }
            }
        }
        // A source has a pane for the values of its expressions.
        if let Some((preview, offset)) =
            homeless_preview.filter(|_| area.height > 2 && !program.outline.has_statements())
        {
            self.draw_preview_apart(view, &preview, offset, area, buffer);
        }
    }

    /// Draws what is in sight of a line, and returns its width. Where its start is not, `…` stands for that.
    fn draw_text(
        &mut self,
        view: View,
        line: Line,
        current: Option<Pc>,
        row: Rect,
        buffer: &mut Buffer,
    ) -> usize {
        let (mut spans, mut columns) = self.text(view, line, current, row.width.into());
        let source = &view.debugger.program.sources[line.file];
        let whole = source.line_text(line.number);
        if !whole[..whole.floor_char_boundary(self.left)]
            .trim_start()
            .is_empty()
        {
            spans.insert(0, view.span("…", Look::Faint));
            columns.insert(0, source.line_bytes(line.number).end);
        }
        text::put(buffer, row, spans);
        let width = columns.len();
        self.drawn.push(columns);
        width
    }

    /// Draws the preview to the right of its instruction, if it fits. It may take the place of a comment, but not
    /// of the instruction. `used` is the width of what the row has already.
    fn draw_preview(
        &self,
        view: View,
        preview: &Preview,
        used: usize,
        row: Rect,
        buffer: &mut Buffer,
    ) -> bool {
        let preview = view.span(preview.text(), Look::Strong);
        let width = preview.width();
        let end = self.end_column(&view.debugger.program, view.debugger.scope().pc())
            + usize::from(self.left > 0);
        let fits = end + width < self.text_width();
        if fits && width > 0 {
            if used + width >= self.text_width() {
                Clear.render(text::without_left(row, text::cells(end)), buffer);
            }
            // In a wide pane it stays near the instruction.
            let near = used.max(self.shape.instruction_width) + PREVIEW_GAP;
            text::put_right(buffer, text::left(row, near + width), preview);
        }
        fits || width == 0
    }

    /// With no room beside its instruction, which is in the row `own`, the preview is joined to the bar from below or above.
    /// Failing that it takes the last row, or the first if the instruction is there.
    fn draw_preview_apart(
        &mut self,
        view: View,
        preview: &Preview,
        own: usize,
        area: Rect,
        buffer: &mut Buffer,
    ) {
        let text = preview.text();
        let has_room = |&offset: &usize| {
            self.drawn
                .get(offset)
                .is_some_and(|used| used.len() + " ↑ ".width() + text.width() < self.text_width())
        };
        if let Some(offset) = [own + 1, own.wrapping_sub(1)].into_iter().find(has_room) {
            let arrow = if offset > own { "↑" } else { "↓" };
            let text = view.span(format!(" {arrow} {text}"), Look::Strong);
            let row = text::row(self.text_area, offset);
            let place = text::without_left(row, row.width - text::cells(text.width()));
            text::put(buffer, place, text);
            return view.bar(buffer, place, Look::Current);
        }
        let last = usize::from(area.height) - 1;
        let offset = if own == last { 0 } else { last };
        let row = text::row(area, offset);
        let line = view.debugger.program.line(view.debugger.scope().pc());
        let label = format!("line {}: ", line.number);
        let values = preview.text_within(usize::from(row.width).saturating_sub(label.len()));
        Clear.render(row, buffer);
        text::put(
            buffer,
            row,
            view.span(label, Look::Faint) + view.span(values, Look::Strong),
        );
        if let Some(columns) = self.drawn.get_mut(offset) {
            columns.clear();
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
        let fits = statement.end.saturating_sub(start) < self.text_width();
        if is_first || fits {
            0
        } else {
            statement.start.saturating_sub(start + 2)
        }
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
            .filter(|&(at, _)| !self.shape.leaves_out(shown, at, self.text_width()));
        let kept: String = kept
            .map(|(_, character)| character)
            .take(self.text_width() + 1)
            .collect();
        printable::shorten(&kept, self.text_width()).width()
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

    /// The part of a line that is in sight, highlighted, and the byte that each of its columns shows.
    fn text(
        &self,
        view: View,
        line: Line,
        current: Option<Pc>,
        width: usize,
    ) -> (Vec<Span<'static>>, Vec<usize>) {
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

        let mut columns = Vec::new();
        for (offset, character) in source[shown].char_indices() {
            let at = start + offset;
            if self
                .shape
                .leaves_out(&source[start..], offset, self.text_width())
            {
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
                let width = printable::push(last.content.to_mut(), character, columns.len());
                columns.resize(columns.len() + width, at);
            }
        }
        (spans, columns)
    }
}
