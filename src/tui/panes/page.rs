//! Diagnostics and comparisons as rows of wrapped text.

use std::rc::Rc;

use ratatui::style::Stylize;
use ratatui::text::Line;

use super::View;
use crate::debugger::{Comparison, Reason, Side, describe};
use crate::source::{self, Diagnostic, FileId, Sources, Span, printable};
use crate::tui::config::Look;
use crate::tui::request::Target;
use crate::tui::text::{plain, wrap};
use crate::vm::{Outcome, Pair, Step};

/// A line, and where choosing it goes.
pub type Row = (Line<'static>, Option<Target>);

/// What the comparison with a reference has found.
pub struct Compared {
    /// A sentence about it.
    pub words: Option<String>,
    pub outcome: Rc<Outcome>,
    pub pair: Rc<Pair>,
    /// What stands before the names of the reference's files.
    pub file_prefix: String,
}

/// Rows of text being wrapped to a width.
pub struct Page<'a> {
    pub view: View<'a>,
    pub width: usize,
    pub rows: Vec<Row>,
}

impl Page<'_> {
    pub fn paragraph(&mut self, text: &str, look: Option<Look>, target: Option<Target>) {
        for line in wrap(text, self.width) {
            let line = look.map_or(plain(&line), |look| self.view.span(&line, look));
            self.rows.push((line.into(), target));
        }
    }

    pub fn problem(&mut self, step: Option<Step>, problem: &Diagnostic) {
        let sources = &self.view.debugger.program.sources;
        let target = step
            .map(Target::Step)
            .or(problem.span().map(|span| Target::Line(sources.line(span))));
        self.diagnostic(problem, sources, target, |line| (Target::Line(line), ""));
    }

    pub fn outcome(&mut self, compared: &Compared) {
        let Compared {
            words,
            outcome,
            pair,
            file_prefix,
        } = compared;
        let program_files = pair.program.sources.iter().len() as u32;
        let locate = |line: source::Line| match line.file.0.checked_sub(program_files) {
            Some(file) => (
                Target::LineOf(
                    Side::Reference,
                    source::Line {
                        file: FileId(file),
                        ..line
                    },
                ),
                &**file_prefix,
            ),
            None => (Target::LineOf(Side::Program, line), ""),
        };
        if let Some(words) = words {
            self.paragraph(words, Some(Look::Strong), None);
        }
        for diagnostic in &outcome.diagnostics {
            self.diagnostic(diagnostic, &pair.sources, None, locate);
        }
    }

    /// `target` is where its headline leads. `locate` gives where a line leads, and what stands before its file's name.
    fn diagnostic<'p>(
        &mut self,
        problem: &Diagnostic,
        sources: &Sources,
        target: Option<Target>,
        locate: impl Fn(source::Line) -> (Target, &'p str),
    ) {
        self.paragraph(&problem.headline(), Some(Look::of(problem)), target);
        for label in &problem.labels {
            let (target, prefix) = locate(sources.line(label.span));
            let arrow = if label.text.is_empty() { "" } else { "  ← " };
            let text = format!(
                "  {prefix}{}{arrow}{}",
                place(label.span, sources),
                label.text
            );
            self.paragraph(&text, None, Some(target));
        }
        if let Some(help) = &problem.help {
            self.paragraph(&format!("  help: {help}"), Some(Look::Good), target);
        }
    }

    /// Only a comparison that went wrong is given a pane.
    pub fn comparison(&mut self, comparison: &Comparison) {
        let view = self.view;
        self.paragraph(&comparison.headline(), Some(Look::Error), None);
        if comparison.expected != comparison.actual {
            for ((side, common, rest), look) in comparison
                .sides()
                .into_iter()
                .zip([Look::Good, Look::Error])
            {
                let line = view.span(format!("  {side} "), Look::Faint)
                    + plain(common)
                    + view.span(rest, look).underlined();
                self.rows.push((line, None));
            }
        }
        let cut_off = comparison.cut_off.as_ref().and_then(Reason::problem);
        if let Some(problem) = cut_off.or(comparison.sequel.as_ref()) {
            self.problem(None, problem);
        }
        if let Some((step, _)) = comparison.finding
            && let Some(words) = describe::finding(&view.debugger.program, comparison)
        {
            self.paragraph(&words, Some(Look::Warning), Some(Target::Step(step)));
        }
    }
}

/// `line 7: x = y`. Of a long line it quotes only the span, and of several lines none.
fn place(span: Span, sources: &Sources) -> String {
    const QUOTED: usize = 40;
    let line = sources.line(span);
    let source = &sources[line.file];
    let last = source.line_at(span.start as usize + sources.text(span).trim_end().len());
    let whole = source.line_text(line.number).trim();
    let code = match whole.len() {
        _ if last > line.number => {
            return format!(
                "{} to {last}",
                sources.describe(line).replace("line ", "lines ")
            );
        }
        ..=QUOTED => whole.to_owned(),
        _ if span.bytes().is_empty() => whole.to_owned(),
        _ => sources.excerpt(span),
    };
    format!(
        "{}: {}",
        sources.describe(line),
        printable::shorten(&code, QUOTED)
    )
}
