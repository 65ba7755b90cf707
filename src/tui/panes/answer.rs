//! Whatever needs more than a line: a `why` tree, a history, a comparison, problems, or a long reply.

use std::rc::Rc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Rect, Size};
use ratatui::text::Line;

use super::cursor::Cursor;
use super::page::{Compared, Page, Row};
use super::trace::{self, Columns};
use super::tree::Tree;
use super::{Pane, View};
use crate::debugger::{Comparison, Debugger, Explanation, Origin, Reference, Writes};
use crate::source::report::MAX_SHOWN;
use crate::source::{Diagnostic, Span, printable};
use crate::tui::config::{Look, Motion};
use crate::tui::request::{Request, Target};
use crate::tui::text;
use crate::vm::{Outcome, Step};

pub struct Answer {
    title: String,
    cursor: Cursor,
    content: Content,
    /// The rows of any content but a tree or a history, and the width that they were wrapped for.
    wrapped: Vec<Row>,
    wrapped_width: u16,
    columns: Columns,
    /// The most rows that a tree has had, so that the panes do not jump about as it is folded.
    most_rows: usize,
}

enum Content {
    Tree(Tree),
    Writes(Writes),
    Text(Vec<String>),
    Comparison(Box<Comparison>),
    Outcome(Compared),
    /// Each with its step, if it was met in the run.
    Problems(Vec<(Option<Step>, Diagnostic)>),
}

impl Answer {
    fn new(title: impl Into<String>, content: Content) -> Self {
        Self {
            title: title.into(),
            cursor: Cursor::default(),
            content,
            wrapped: Vec::new(),
            wrapped_width: 0,
            columns: Columns::default(),
            most_rows: 0,
        }
    }

    pub fn causes(explanation: Explanation) -> Self {
        Self::new("Why", Content::Tree(Tree::new(explanation)))
    }

    pub fn writes(writes: Writes) -> Self {
        let remark = writes
            .remark()
            .map_or(String::new(), |remark| format!(" ({remark})"));
        let last = writes.listed.len().saturating_sub(1);
        let mut answer = Self::new(
            format!("History of {}{remark}", writes.name),
            Content::Writes(writes),
        );
        answer.cursor.selected = last;
        answer
    }

    pub fn text(title: &str, lines: Vec<String>) -> Self {
        Self::new(title, Content::Text(lines))
    }

    pub fn comparison(comparison: Box<Comparison>) -> Self {
        Self::new("Expected output", Content::Comparison(comparison))
    }

    pub fn outcome(
        title: &str,
        outcome: Rc<Outcome>,
        reference: &Reference,
        words: Option<String>,
    ) -> Self {
        let compared = Compared {
            words,
            outcome,
            pair: Rc::clone(&reference.pair),
            file_prefix: reference.file_prefix(),
        };
        Self::new(title, Content::Outcome(compared))
    }

    pub fn problems(title: impl Into<String>, problems: Vec<(Option<Step>, Diagnostic)>) -> Self {
        Self::new(title, Content::Problems(problems))
    }

    /// The program's errors and warnings and the run's findings, if there are any, with the place of the first.
    pub fn all_problems(debugger: &Debugger) -> Option<(Self, Option<Span>)> {
        let diagnostics = debugger.program.diagnostics();
        let known = diagnostics
            .iter()
            .take(MAX_SHOWN)
            .map(|problem| (None, problem.clone()));
        let met = debugger
            .findings()
            .take(MAX_SHOWN)
            .map(|(step, finding)| (Some(step), finding.clone()));
        let problems: Vec<_> = known.chain(met).collect();
        let first = problems.first()?.1.span();
        let total = diagnostics.len() + debugger.findings().count();
        let mut title = printable::counted(total, "problem");
        if total > problems.len() {
            title += &format!(", the first {}", problems.len());
        }
        Some((Self::problems(title, problems), first))
    }

    /// Whether it is something to walk through, which stays while the user moves about.
    pub fn is_lasting(&self) -> bool {
        matches!(self.content, Content::Tree(_) | Content::Writes(_))
    }

    pub fn is_tree(&self) -> bool {
        matches!(self.content, Content::Tree(_))
    }

    pub fn is_outcome(&self) -> bool {
        matches!(self.content, Content::Outcome(..))
    }

    pub fn is_text(&self) -> bool {
        matches!(self.content, Content::Text(_))
    }

    fn count(&self) -> usize {
        match &self.content {
            Content::Tree(tree) => tree.count(),
            Content::Writes(writes) => writes.listed.len(),

            _ => self.wrapped.len(),
        }
    }

    /// The request to go to the selected row's place.
    pub fn visit(&self, is_chosen: bool) -> Option<Request> {
        let target = self.target(self.cursor.selected)?;
        Some(Request::Visit { target, is_chosen })
    }

    fn target(&self, row: usize) -> Option<Target> {
        match self.value_on(row) {
            Some((origin, _)) => origin.step().map(Target::Step),
            None => self.wrapped.get(row)?.1,
        }
    }

    /// Where the value on a row of a tree or a history was made, and the words that name it.
    fn value_on(&self, row: usize) -> Option<(Origin, String)> {
        match &self.content {
            Content::Tree(tree) => tree
                .cause(row)
                .map(|cause| (cause.origin, cause.subject.clone())),
            Content::Writes(writes) => writes
                .listed
                .get(row)
                .map(|write| (write.origin, writes.subject(write))),
            _ => None,
        }
    }

    /// Whether the selected row has causes that only asking again would find.
    pub fn is_cut_short(&self) -> bool {
        matches!(&self.content, Content::Tree(tree) if tree.is_cut_short(self.cursor.selected))
    }

    /// A row in `columns`, for a pane of some `width`.
    fn line(&self, row: usize, columns: Columns, width: usize, view: View) -> Line<'static> {
        let Some((origin, subject)) = self.value_on(row) else {
            return self.wrapped[row].0.clone();
        };
        let value = match &self.content {
            Content::Tree(tree) => {
                // Deep in a tree, the outer levels slide off to the left.
                let room = columns.rest_of(width);
                let hidden = tree.level(self.cursor.selected).saturating_sub(room / 8);
                tree.value(row, hidden, room, view)
            }
            _ if matches!(origin, Origin::Cleared(_)) => view.span(subject, Look::Strong).into(),
            _ => {
                let mut value = Line::from(view.span(subject, Look::Strong));
                value.extend(trace::remark(origin, view));
                value
            }
        };
        columns.row(origin, value, view)
    }

    fn wrap(&mut self, view: View, width: u16) {
        let mut page = Page {
            view,
            width: width.into(),
            rows: Vec::new(),
        };
        match &self.content {
            Content::Text(lines) => lines
                .iter()
                .for_each(|line| page.paragraph(line, None, None)),
            Content::Comparison(comparison) => page.comparison(comparison),
            Content::Outcome(compared) => page.outcome(compared),
            Content::Problems(problems) => problems
                .iter()
                .for_each(|(step, problem)| page.problem(*step, problem)),
            Content::Tree(_) | Content::Writes(_) => {}
        }
        self.wrapped = page.rows;
        self.wrapped_width = width;
    }
}

impl Pane for Answer {
    fn need(&mut self, view: View, room: Size) -> Size {
        if !self.is_lasting() {
            self.wrap(view, room.width);
            return Size::new(room.width, text::cells(self.count()));
        }
        self.most_rows = self.most_rows.max(self.count());
        Size::new(room.width, text::cells(self.most_rows + 1))
    }

    fn draw(&mut self, view: View, mut area: Rect, buffer: &mut Buffer) -> String {
        if self.wrapped_width != area.width {
            self.wrap(view, area.width);
        }
        let heading = text::row(area, 0);
        let has_heading = self.is_lasting() && usize::from(area.height) > self.count().min(2);
        area = text::without_top(area, has_heading.into());
        for row in self.cursor.fit(self.count(), area) {
            if let Some((origin, _)) = self.value_on(row) {
                self.columns.make_room_for(origin, view);
            }
        }
        let sentence = match &self.content {
            Content::Tree(tree) => tree.sentence_width(),
            _ => 0,
        };
        let columns = self.columns.within(area.width.into(), sentence);
        if has_heading {
            text::put(buffer, heading, columns.heading(view));
        }
        let mut cursor = self.cursor;
        view.list(
            buffer,
            area,
            &mut cursor,
            self.count(),
            |buffer, row, index| {
                text::put(
                    buffer,
                    row,
                    self.line(index, columns, row.width.into(), view),
                )
            },
        );
        self.title.clone()
    }

    fn go(&mut self, motion: Motion, _: &Debugger) {
        let row = &mut self.cursor.selected;
        match (&mut self.content, motion) {
            (Content::Tree(tree), Motion::Columns(..0)) => *row = tree.fold(*row),
            (Content::Tree(tree), Motion::Columns(_)) => *row = tree.unfold(*row),
            _ => self.cursor.go(motion, self.count()),
        }
    }

    fn find(&mut self, needle: &str, view: View) -> bool {
        let mut cursor = self.cursor;
        let is_found = cursor.find(self.count(), |row| {
            let mut columns = self.columns;
            if let Some((origin, _)) = self.value_on(row) {
                columns.make_room_for(origin, view);
            }
            self.line(row, columns, usize::MAX, view)
                .to_string()
                .contains(needle)
        });
        self.cursor = cursor;
        is_found
    }

    fn cursor(&mut self) -> Option<&mut Cursor> {
        Some(&mut self.cursor)
    }

    fn on_select(&self, _: &Debugger) -> Option<Request> {
        self.visit(false)
    }

    fn why(&self, _: &Debugger) -> Option<Request> {
        let (origin, subject) = self.value_on(self.cursor.selected)?;
        Some(Request::WhyInstruction(origin.moment()?.step, subject))
    }
}
