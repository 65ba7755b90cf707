//! Diagnostics as text: for people, for editors and for scripts.

mod listing;
mod rich;

use std::fmt::Write;
use std::ops::Range;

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

fn short(diagnostic: &Diagnostic, sources: &Sources) -> String {
    let place = sources.position(diagnostic.span().unwrap_or_default());
    let mut text = format!("{place}: {}\n", diagnostic.headline());
    for label in diagnostic.labels.iter().skip(1).chain(&diagnostic.stack) {
        _ = writeln!(
            text,
            "{}: note: {}",
            sources.position(label.span),
            printable::line(&label.text)
        );
    }
    text
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let place = |span: Span, message: &str| {
        let source = &sources[span.file];
        let Range { start, end } = span.bytes();
        json!({
            "file": source.name(),
            "line": source.line_at(start),
            "column": source.column_at(start),
            "end_line": source.line_at(end),
            "end_column": source.column_at(end),
            "message": message,
        })
    };
    let note = |label: &Label| place(label.span, &label.text);
    let mut object = place(diagnostic.span().unwrap_or_default(), &diagnostic.message);
    object["severity"] = diagnostic.severity.name().into();
    object["code"] = diagnostic.code.into();

    object["help"] = diagnostic.help.as_deref().into();
    object["related"] = diagnostic.labels.iter().skip(1).map(note).collect();
    object["stack"] = diagnostic.stack.iter().map(note).collect();
    object
}
