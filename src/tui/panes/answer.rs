//! Whatever needs more than a line: a `why` tree, a history, a comparison, problems, or a long reply.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::tree::Tree;
use super::{Cursor, Motion, View};
use crate::debugger::{Comparison, Explanation, Outcome, Writes};
use crate::source::{self, Diagnostic, Severity};
use crate::tui::config::Look;
use crate::tui::text::{self, grouped, plain, wrap};
use crate::vm::Step;

pub struct Answer {
    pub title: String,
    pub cursor: Cursor,
    content: Content,
    /// The rows of a comparison or of problems, and the width that they were wrapped for.
    wrapped: (Vec<Row>, u16),
}

enum Content {
    Tree(Tree),
    Writes(Writes),
    Text(Vec<String>),
    Comparison(Box<Comparison>),
    /// Each with its step, if it was met in the run.
    Problems(Vec<(Option<Step>, Diagnostic)>),
}

/// Where choosing a row goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Step(Step),
    Line(source::Line),
}

type Row = (Line<'static>, Option<Target>);

impl Answer {
    fn new(title: impl Into<String>, content: Content) -> Self {
        Self {
            title: title.into(),
            cursor: Cursor::default(),
            content,
            wrapped: (Vec::new(), 0),
        }
    }

    pub fn why(explanation: Explanation) -> Self {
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

    pub fn problems(title: impl Into<String>, problems: Vec<(Option<Step>, Diagnostic)>) -> Self {
        Self::new(title, Content::Problems(problems))
    }

    /// Whether it is something to walk through, which stays while the user moves about.
    pub fn is_lasting(&self) -> bool {
        matches!(self.content, Content::Tree(_) | Content::Writes(_))
    }

    pub fn is_tree(&self) -> bool {
        matches!(self.content, Content::Tree(_))
    }

    pub fn is_text(&self) -> bool {
        matches!(self.content, Content::Text(_))
    }

    pub fn count(&self) -> usize {
        match &self.content {
            Content::Tree(tree) => tree.len(),
            Content::Writes(writes) => writes.listed.len(),
            Content::Text(lines) => lines.len(),
            Content::Comparison(_) | Content::Problems(_) => self.wrapped.0.len(),
        }
    }

    /// How many rows would show all of it at some width.
    pub fn rows_wanted(&self, view: View, width: u16) -> u16 {
        let rows = match &self.content {
            // A tree grows as it is unfolded, and the panes should not jump about then.
            Content::Tree(_) => usize::MAX,
            Content::Comparison(_) | Content::Problems(_) => self.wrap(view, width.into()).len(),
            _ => self.count(),
        };
        rows.try_into().unwrap_or(u16::MAX)
    }

    pub fn target(&self, row: usize) -> Option<Target> {
        match &self.content {
            Content::Tree(tree) => tree.cause(row)?.origin.step().map(Target::Step),
            Content::Writes(writes) => writes.listed.get(row)?.origin.step().map(Target::Step),
            _ => self.wrapped.0.get(row)?.1,
        }
    }

    /// The step and subject of the selected row, for asking why in turn.
    pub fn question(&self) -> Option<(Step, String)> {
        match &self.content {
            Content::Tree(tree) => tree
                .cause(self.cursor.selected)
                .and_then(|cause| Some((cause.origin.moment()?.step, cause.subject.clone()))),
            Content::Writes(writes) => writes
                .listed
                .get(self.cursor.selected)
                .and_then(|write| Some((write.origin.moment()?.step, writes.subject(write)))),
            _ => None,
        }
    }

    /// Whether the selected row has causes that only asking again would find.
    pub fn is_cut_short(&self) -> bool {
        matches!(&self.content, Content::Tree(tree) if tree.cause(self.cursor.selected).is_some_and(|cause| cause.has_more))
    }

    pub fn go(&mut self, motion: Motion) {
        match (&mut self.content, motion) {
            (Content::Tree(tree), Motion::Columns(..0)) => {
                self.cursor.selected = tree.fold(self.cursor.selected)
            }
            (Content::Tree(tree), Motion::Columns(_)) => {
                self.cursor.selected = tree.unfold(self.cursor.selected)
            }
            _ => self.cursor.go(motion, self.count()),
        }
    }

    pub fn find(&mut self, needle: &str, view: View) -> bool {
        let mut cursor = self.cursor;
        let is_found = cursor.find(self.count(), |row| {
            self.line(row, 0, view).to_string().contains(needle)
        });
        self.cursor = cursor;
        is_found
    }

    pub fn draw(&mut self, view: View, area: Rect, buffer: &mut Buffer) {
        if self.wrapped.1 != area.width {
            self.wrapped = (self.wrap(view, area.width.into()), area.width);
        }
        // Deep in a tree, the outer levels slide off to the left.
        let hidden = match &self.content {
            Content::Tree(tree) => tree
                .level(self.cursor.selected)
                .saturating_sub(usize::from(area.width) / 12),
            _ => 0,
        };
        let mut cursor = self.cursor;
        view.list(
            buffer,
            area,
            &mut cursor,
            self.count(),
            |buffer, row, index| {
                let step = match self.target(index) {
                    Some(Target::Step(step)) if self.is_lasting() => {
                        format!("step {}", grouped(step))
                    }
                    _ => String::new(),
                };
                text::put_apart(
                    buffer,
                    row,
                    &self.line(index, hidden, view),
                    &view.span(step, Look::Faint).into(),
                );
            },
        );
        self.cursor = cursor;
    }

    fn line(&self, row: usize, hidden: usize, view: View) -> Line<'static> {
        match &self.content {
            Content::Tree(tree) => tree.line(row, hidden, view),
            Content::Writes(writes) => {
                let write = &writes.listed[row];
                Line::from(vec![
                    view.span(writes.subject(write), Look::Strong),
                    plain("  "),
                    plain(view.debugger.origin_text(write.origin)),
                ])
            }
            Content::Text(lines) => plain(&lines[row]).into(),
            Content::Comparison(_) | Content::Problems(_) => self.wrapped.0[row].0.clone(),
        }
    }

    fn wrap(&self, view: View, width: usize) -> Vec<Row> {
        match &self.content {
            Content::Comparison(comparison) => comparison_rows(comparison, view, width),
            Content::Problems(problems) => problems
                .iter()
                .flat_map(|(step, problem)| problem_rows(*step, problem, view, width))
                .collect(),
            _ => Vec::new(),
        }
    }
}

fn paragraph(
    text: &str,
    look: Option<Look>,
    target: Option<Target>,
    view: View,
    width: usize,
) -> Vec<Row> {
    let style = look.map(|look| view.theme.style(look)).unwrap_or_default();
    wrap(text, width)
        .into_iter()
        .map(|line| (text::span(line, style).into(), target))
        .collect()
}

fn problem_rows(step: Option<Step>, problem: &Diagnostic, view: View, width: usize) -> Vec<Row> {
    let sources = &view.debugger.program.sources;
    let target = step
        .map(Target::Step)
        .or(problem.span().map(|span| Target::Line(sources.line(span))));
    let look = if problem.severity == Severity::Error {
        Look::Error
    } else {
        Look::Warning
    };
    let mut rows = paragraph(&problem.headline(), Some(look), target, view, width);
    for label in &problem.labels {
        let line = sources.line(label.span);
        let remark = if label.text.is_empty() {
            String::new()
        } else {
            format!("  ← {}", label.text)
        };
        let code = source::printable::shorten(sources[line.file].line_text(line.number).trim(), 40);
        rows.extend(paragraph(
            &format!("  {}: {code}{remark}", sources.describe(line)),
            None,
            Some(Target::Line(line)),
            view,
            width,
        ));
    }
    rows.extend(problem.help.iter().flat_map(|help| {
        paragraph(
            &format!("  help: {help}"),
            Some(Look::Good),
            target,
            view,
            width,
        )
    }));
    rows
}

fn comparison_rows(comparison: &Comparison, view: View, width: usize) -> Vec<Row> {
    let look = if comparison.outcome == Outcome::Matches {
        Look::Good
    } else {
        Look::Error
    };
    let mut rows = paragraph(&comparison.headline(), Some(look), None, view, width);
    if comparison.expected != comparison.actual {
        for ((side, common, rest), look) in comparison
            .sides()
            .into_iter()
            .zip([Look::Good, Look::Error])
        {
            let rest = text::span(rest, view.theme.style(look).underlined());
            rows.push((
                Line::from(vec![
                    view.span(format!("  {side} "), Look::Faint),
                    plain(common),
                    rest,
                ]),
                None,
            ));
        }
    }
    rows.extend(
        comparison
            .reason()
            .and_then(|reason| reason.problem())
            .into_iter()
            .flat_map(|fault| problem_rows(None, fault, view, width)),
    );
    if let Some(((step, _), words)) = comparison
        .finding
        .as_ref()
        .zip(view.debugger.finding_text(comparison))
    {
        rows.extend(paragraph(
            &words,
            Some(Look::Warning),
            Some(Target::Step(*step)),
            view,
            width,
        ));
    }
    rows
}
