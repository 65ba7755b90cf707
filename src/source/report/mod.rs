//! Diagnostics as text: for people, for editors and for scripts.

mod rich;

use std::fmt::Write;

use serde_json::{Value, json};

use super::{Diagnostic, Label, Sources, Span, printable};

/// Past this many, more diagnostics only bury the first ones.
pub const MAX_SHOWN: usize = 100;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// With the source lines and what to write instead
    #[default]
    Rich,
    /// FILE:LINE:COL: error[code]: text
    Short,
    /// One JSON object a line
    Json,
}

#[derive(Clone, Copy, Debug)]
pub struct Reporter {
    pub format: Format,
    pub colour: bool,
    pub width: usize,
}

impl Reporter {
    pub const PLAIN: Self = Self {
        format: Format::Rich,
        colour: false,
        width: 100,
    };

    /// The first [`MAX_SHOWN`] diagnostics, and a note if there are more.
    pub fn render_all(self, diagnostics: &[Diagnostic], sources: &Sources) -> String {
        let mut text: String = diagnostics
            .iter()
            .take(MAX_SHOWN)
            .map(|one| self.render(one, sources))
            .collect();
        if diagnostics.len() > MAX_SHOWN {
            text += &self.render_too_many(sources);
        }
        text
    }

    /// The note that follows the last diagnostic shown.
    pub fn render_too_many(self, sources: &Sources) -> String {
        let message = format!("only the first {MAX_SHOWN} diagnostics are shown");
        self.render(
            &Diagnostic::new(super::Severity::Note, "too-many", message),
            sources,
        )
    }

    pub fn render(self, diagnostic: &Diagnostic, sources: &Sources) -> String {
        match self.format {
            Format::Rich => rich::render(diagnostic, sources, self.colour, self.width),
            Format::Short => short(diagnostic, sources),
            Format::Json => format!("{}\n", json(diagnostic, sources)),
        }
    }
}

/// `FILE:LINE:COL`
fn position(span: Span, sources: &Sources) -> String {
    let (source, offset) = (&sources[span.file], span.start as usize);
    format!(
        "{}:{}:{}",
        printable::line(source.name()),
        source.line_at(offset),
        source.column_at(offset)
    )
}

fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = position(diagnostic.span().unwrap_or_default(), sources);
    let mut text = format!("{place}: {}\n", diagnostic.headline());
    for label in diagnostic.labels.iter().skip(1).chain(&diagnostic.stack) {
        _ = writeln!(
            text,
            "{}: note: {}",
            position(label.span, sources),
            printable::line(&label.text)
        );
    }
    text
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |span: Span| {
        let (source, start, end) = (&sources[span.file], span.start as usize, span.end as usize);
        json!({
            "file": source.name(),
            "line": source.line_at(start),
            "column": source.column_at(start),
            "end_line": source.line_at(end),
            "end_column": source.column_at(end),
        })
    };
    let note = |label: &Label| {
        let mut note = place(label.span);
        note["message"] = label.text.as_str().into();
        note
    };
    let mut object = place(diagnostic.span().unwrap_or_default());
    object["severity"] = diagnostic.severity.name().into();
    object["code"] = diagnostic.code.into();
    object["message"] = diagnostic.message.as_str().into();
    object["help"] = diagnostic.help.as_deref().into();
    object["related"] = diagnostic.labels.iter().skip(1).map(note).collect();
    object["stack"] = diagnostic.stack.iter().map(note).collect();
    object
}
