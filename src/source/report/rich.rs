//! Diagnostics drawn by miette.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::Range;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError,
    MietteSpanContents, NamedSource, SourceCode, SourceSpan, SpanContents,
};

use crate::source::{Diagnostic, FileId, Label, Severity, Source, Sources, printable};

/// How much of a long line is shown on each side of a label.
const MARGIN: usize = 100;
/// miette shows one line on each side of a label, and also a few that lie between two labels.
const REACH: usize = 3;

/// Of one place that is drawn in full. A longer one is cut short.
const MAX_LINES: usize = 40;

pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool, width: usize) -> String {
    let theme = if colour {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_width(width)
        .with_break_words(false)
        .with_links(false);

    let mut files = vec![diagnostic.span().unwrap_or_default().file];
    for label in diagnostic.labels.iter().filter(|_| diagnostic.is_in_full) {
        if !files.contains(&label.span.file) {
            files.push(label.span.file);
        }
    }
    let mut text = String::new();
    for (index, &file) in files.iter().enumerate() {
        let mut report = report_on(file, diagnostic, sources);
        if index + 1 == files.len() {
            report.diagnostic.help = diagnostic.help.as_deref().map(printable::lines);
        }
        let mut drawn = String::new();
        let report = miette::Report::new(report.diagnostic).with_source_code(report.source);
        _ = handler.render_report(&mut drawn, &*report);
        // miette draws one file for each headline, so a further file goes without the lines above its frame.
        let frame = drawn
            .find('╭')
            .and_then(|corner| drawn[..corner].rfind('\n'));
        let start = frame.filter(|_| index > 0).unwrap_or(0);
        _ = writeln!(text, "{}", drawn[start..].trim_matches('\n'));
    }

    let mut elsewhere = diagnostic.labels.clone();
    elsewhere.retain(|label| !files.contains(&label.span.file));
    for (heading, labels) in [("see also", &elsewhere), ("call stack", &diagnostic.stack)] {
        if !labels.is_empty() {
            _ = writeln!(text, "  {heading}:");
        }
        for label in labels {
            _ = writeln!(
                text,
                "    {}  {}",
                sources.position(label.span),
                printable::line(&label.text)
            );
        }
    }
    text + "\n"
}

/// A diagnostic's places in one file.
struct Report {
    diagnostic: MietteDiagnostic,
    source: NamedSource<Snippets>,
}

fn report_on(file: FileId, diagnostic: &Diagnostic, sources: &Sources) -> Report {
    let mut labels = diagnostic.labels.clone();
    labels.retain(|label| label.span.file == file);
    let (text, labels) = excerpt(&sources[file], &labels, diagnostic.is_in_full);
    let severity = match diagnostic.severity {
        Severity::Note => miette::Severity::Advice,
        Severity::Warning => miette::Severity::Warning,
        Severity::Error => miette::Severity::Error,
    };
    Report {
        diagnostic: MietteDiagnostic::new(diagnostic.headline())
            .with_severity(severity)
            .with_labels(labels),
        source: NamedSource::new(printable::line(sources[file].name()), Snippets(text)),
    }
}

/// A text that tells miette how many lines a snippet has. miette's own `String` counts from the
/// top of the file instead, which joins labels that are far apart with all the lines between them.
struct Snippets(String);

impl SourceCode for Snippets {
    fn read_span<'a>(
        &'a self,
        span: &SourceSpan,
        lines_before: usize,
        lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let snippet = self.0.read_span(span, lines_before, lines_after)?;
        Ok(Box::new(MietteSpanContents::new(
            snippet.data(),
            *snippet.span(),
            snippet.line(),
            snippet.column(),
            memchr::memchr_iter(b'\n', snippet.data()).count(),
        )))
    }
}

/// A copy of `source` that is safe to print, with the labels moved onto it. Lines far from every
/// label are left blank, which keeps the line numbers right.
fn excerpt(source: &Source, labels: &[Label], is_in_full: bool) -> (String, Vec<LabeledSpan>) {
    let first_line = |label: &Label| source.line_at(label.span.start as usize);
    let last_line = |label: &Label| {
        let further = if is_in_full { MAX_LINES - 1 } else { 0 };
        source
            .line_at(label.span.end as usize)
            .min(first_line(label) + further)
    };
    let near = |label: &Label| {
        first_line(label).saturating_sub(REACH).max(1)
            ..=source.line_count().min(last_line(label) + REACH)
    };
    let wanted: BTreeSet<usize> = labels.iter().flat_map(near).collect();
    let original = source.text();
    let mut text = String::new();
    let mut moved = vec![0..0; labels.len()];
    let mut next_line = 1;
    for number in wanted {
        text += &"\n".repeat(number - next_line);
        next_line = number + 1;

        // Of a long line, only the part around its first label is copied.
        let line = source.line_bytes(number);
        let focus = labels
            .iter()
            .find(|label| first_line(label) == number)
            .map_or(line.start, |label| label.span.start as usize);
        let from =
            original.floor_char_boundary(focus.saturating_sub(MARGIN).clamp(line.start, line.end));
        let to = original.floor_char_boundary(line.end.min(focus + 2 * MARGIN));
        let in_copy = |offset: u32| {
            let end = original.floor_char_boundary((offset as usize).clamp(from, to));
            text.len() + printable::line(&original[from..end]).len()
        };
        for (label, span) in labels.iter().zip(&mut moved) {
            if first_line(label) == number {
                span.start = in_copy(label.span.start);
            }
            if last_line(label) == number {
                span.end = in_copy(label.span.end);
            }
        }
        text += &printable::line(&original[from..to]);
        text.push('\n');
    }
    let labelled = |(index, (label, span)): (usize, (&Label, Range<usize>))| {
        let words = (!label.text.is_empty()).then(|| printable::line(&label.text));
        match index {
            0 => LabeledSpan::new_primary_with_span(words, span),
            _ => LabeledSpan::new_with_span(words, span),
        }
    };
    (
        text,
        labels.iter().zip(moved).enumerate().map(labelled).collect(),
    )
}
