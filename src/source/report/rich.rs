//! Diagnostics drawn by miette.

use std::collections::BTreeSet;
use std::fmt::{self, Display, Write};

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, NamedSource, SourceCode};

use super::position;
use crate::source::{Diagnostic, Label, Severity, Source, Sources, printable};

/// How much of a long line is shown on each side of a label.
const MARGIN: usize = 100;
/// miette shows one line on each side of a label, and also a few that lie between two labels.
const REACH: usize = 3;

pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool, width: usize) -> String {
    let file = diagnostic.span().unwrap_or_default().file;
    let (here, elsewhere): (Vec<&Label>, Vec<&Label>) = diagnostic
        .labels
        .iter()
        .partition(|label| label.span.file == file);
    let (text, labels) = excerpt(&sources[file], &here);
    let report = Report {
        diagnostic,
        source: NamedSource::new(printable::line(sources[file].name()), text),
        labels,
    };

    let theme = if colour {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_width(width)
        .with_break_words(false);
    let mut text = String::new();
    _ = handler.with_links(false).render_report(&mut text, &report);

    let mut text = format!("{}\n", text.trim_matches('\n'));
    let mut list = |heading: &str, labels: &[&Label]| {
        if !labels.is_empty() {
            _ = writeln!(text, "  {heading}:");
        }
        for label in labels {
            _ = writeln!(
                text,
                "    {}  {}",
                position(label.span, sources),
                printable::line(&label.text)
            );
        }
    };
    list("see also", &elsewhere);
    list("call stack", &diagnostic.stack.iter().collect::<Vec<_>>());
    text + "\n"
}

/// A copy of `source` that is safe to print, with the labels moved onto it. Lines far from every label are
/// left blank, which keeps the line numbers right.
fn excerpt(source: &Source, labels: &[&Label]) -> (String, Vec<LabeledSpan>) {
    let line_of = |label: &Label| source.line_at(label.span.start as usize);
    let around = |label: &&Label| line_of(label).saturating_sub(REACH)..=line_of(label) + REACH;
    let wanted: BTreeSet<usize> = labels.iter().flat_map(around).collect();
    let (mut text, mut moved, mut next_line) = (String::new(), Vec::new(), 1);
    for number in wanted
        .into_iter()
        .filter(|number| (1..=source.line_count()).contains(number))
    {
        text.extend(std::iter::repeat_n('\n', number - next_line));
        next_line = number + 1;

        let on_line = || {
            labels
                .iter()
                .enumerate()
                .filter(|(_, label)| line_of(label) == number)
        };
        let bytes = source.line_bytes(number);
        let focus = on_line()
            .next()
            .map_or(bytes.start, |(_, label)| label.span.start as usize);
        let from = source
            .text()
            .floor_char_boundary(focus.saturating_sub(MARGIN).clamp(bytes.start, bytes.end));
        let to = source
            .text()
            .floor_char_boundary((focus + 2 * MARGIN).min(bytes.end));
        let shown_up_to = |offset: u32| {
            let end = source
                .text()
                .floor_char_boundary((offset as usize).clamp(from, to));
            text.len() + printable::line(&source.text()[from..end]).len()
        };
        for (index, label) in on_line() {
            let words = (!label.text.is_empty()).then(|| printable::line(&label.text));
            let span = shown_up_to(label.span.start)..shown_up_to(label.span.end);
            moved.push(match index {
                0 => LabeledSpan::new_primary_with_span(words, span),
                _ => LabeledSpan::new_with_span(words, span),
            });
        }
        text += &printable::line(&source.text()[from..to]);
        text.push('\n');
    }
    (text, moved)
}

#[derive(Debug)]
struct Report<'a> {
    diagnostic: &'a Diagnostic,
    source: NamedSource<String>,
    labels: Vec<LabeledSpan>,
}

impl Display for Report<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.diagnostic.headline())
    }
}

impl std::error::Error for Report<'_> {}

impl miette::Diagnostic for Report<'_> {
    fn severity(&self) -> Option<miette::Severity> {
        Some(match self.diagnostic.severity {
            Severity::Note => miette::Severity::Advice,
            Severity::Warning => miette::Severity::Warning,
            Severity::Error => miette::Severity::Error,
        })
    }

    fn help<'a>(&'a self) -> Option<Box<dyn Display + 'a>> {
        Some(Box::new(printable::lines(self.diagnostic.help.as_ref()?)))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(&self.source)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        Some(Box::new(self.labels.iter().cloned()))
    }
}
