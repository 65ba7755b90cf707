//! Diagnostics drawn by miette.

use std::fmt::Write;

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError,
    MietteSpanContents, NamedSource, SourceCode, SourceSpan, SpanContents,
};

use super::listing;
use crate::sorting;
use crate::source::{Diagnostic, Label, Severity, Source, Sources, printable};

/// How much of a long line is shown on each side of a label.
const MARGIN: usize = 100;
/// miette shows one line on each side of a label, and also a few that lie between two labels.
const REACH: usize = 3;

pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool, width: usize) -> String {
    let file = diagnostic.span().unwrap_or_default().file;
    let labels = diagnostic.labels.iter().filter(|_| !diagnostic.is_in_full);
    let (here, elsewhere): (Vec<_>, _) = labels.cloned().partition(|label| label.span.file == file);
    let (text, labels) = excerpt(&sources[file], &here);
    let severity = match diagnostic.severity {
        Severity::Note => miette::Severity::Advice,
        Severity::Warning => miette::Severity::Warning,
        Severity::Error => miette::Severity::Error,
    };
    let mut report = MietteDiagnostic::new(diagnostic.headline())
        .with_severity(severity)
        .with_labels(labels);
    report.help = diagnostic.help.as_deref().map(printable::lines);
    let source = NamedSource::new(printable::line(sources[file].name()), Snippets(text));
    let report = miette::Report::new(report).with_source_code(source);

    let theme = if colour {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::unicode_nocolor()
    };
    let handler = GraphicalReportHandler::new_themed(theme)
        .with_width(width)
        .with_break_words(false);
    let mut text = String::new();
    _ = handler.with_links(false).render_report(&mut text, &*report);

    let mut text = format!("{}\n", text.trim_matches('\n'));
    if diagnostic.is_in_full {
        // The listing goes between the headline and the help.
        let help = diagnostic.help.as_ref().and(text.rfind("  help: "));
        let help = help.and_then(|help| text[..help].rfind('\n'));
        let listing = listing::render(diagnostic, sources, colour, width);
        text.insert_str(help.map_or(text.len(), |line_end| line_end + 1), &listing);
    }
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
fn excerpt(source: &Source, labels: &[Label]) -> (String, Vec<LabeledSpan>) {
    let line_of = |label: &Label| source.line_at(label.span.start as usize);
    let near =
        |line: usize| line.saturating_sub(REACH).max(1)..=source.line_count().min(line + REACH);
    let wanted = sorting::distinct(labels.iter().map(line_of).flat_map(near));
    let original = source.text();
    let mut text = String::new();
    let mut moved = Vec::new();
    let mut next_line = 1;
    for number in wanted {
        text += &"\n".repeat(number - next_line);
        next_line = number + 1;

        // Of a long line, only the part around its first label is copied.
        let line = source.line_bytes(number);
        let is_on_line = |label: &&Label| line_of(label) == number;
        let focus = labels
            .iter()
            .find(is_on_line)
            .map_or(line.start, |label| label.span.start as usize);
        let from =
            original.floor_char_boundary(focus.saturating_sub(MARGIN).clamp(line.start, line.end));
        let to = original.floor_char_boundary(line.end.min(focus + 2 * MARGIN));
        let in_copy = |offset: u32| {
            let end = original.floor_char_boundary((offset as usize).clamp(from, to));
            text.len() + printable::line(&original[from..end]).len()
        };
        for (index, label) in labels
            .iter()
            .enumerate()
            .filter(|(_, label)| is_on_line(label))
        {
            let words = (!label.text.is_empty()).then(|| printable::line(&label.text));
            let span = in_copy(label.span.start)..in_copy(label.span.end);
            moved.push(match index {
                0 => LabeledSpan::new_primary_with_span(words, span),
                _ => LabeledSpan::new_with_span(words, span),
            });
        }
        text += &printable::line(&original[from..to]);
        text.push('\n');
    }
    (text, moved)
}
