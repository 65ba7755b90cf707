//! The places of a diagnostic that is drawn in full, as a listing of each file.
//!
//! miette draws one file for each diagnostic, and stretches of lines that overlap become a tangle there. Here the
//! diagnostic's own place is marked `▸`, and a stretch is a bar in the margin that is explained once, below.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::{Range, RangeInclusive};

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::source::{Diagnostic, FileId, Label, Source, Sources, printable};

/// Of a longer stretch, only this many lines at each end are shown.
const LINES_AT_EACH_END: usize = 15;
/// Lines between two places are shown if there are no more than this.
const MAX_BRIDGED: usize = 2;
const RED: &str = "1;31";
const CYAN: &str = "36";
const DIM: &str = "2";

pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool, width: usize) -> String {
    let mut files: Vec<FileId> = Vec::new();
    for label in &diagnostic.labels {
        if !files.contains(&label.span.file) {
            files.push(label.span.file);
        }
    }
    let last_line = |label: &Label| sources[label.span.file].line_at(label.span.end as usize) + 1;
    let highest = diagnostic.labels.iter().map(last_line).max();
    let mut text = String::new();
    for file in files {
        let labels = diagnostic.labels.iter().enumerate();
        let places = labels
            .filter(|(_, label)| label.span.file == file)
            .map(|(index, label)| Place::new(label, &sources[file], index == 0));
        let listing = Listing {
            source: &sources[file],
            places: places.collect(),
            digits: highest.unwrap_or(0).to_string().len(),
            colour,
            width,
        };
        listing.write(&mut text);
    }
    text
}

struct Place<'a> {
    label: &'a Label,
    lines: RangeInclusive<usize>,
    is_primary: bool,
    /// It ends before the first word of its last line, so it stands for what is missing above that line.
    is_gap: bool,
}

impl<'a> Place<'a> {
    fn new(label: &'a Label, source: &Source, is_primary: bool) -> Self {
        let bytes = label.span.bytes();
        let lines = source.line_at(bytes.start)..=source.line_at(bytes.end);
        let last_line = source
            .text()
            .get(source.line_bytes(*lines.end()).start..bytes.end);
        Self {
            label,
            is_gap: is_primary
                && lines.start() != lines.end()
                && last_line.is_some_and(|text| text.trim().is_empty()),
            lines,
            is_primary,
        }
    }

    fn has_one_line(&self) -> bool {
        self.lines.start() == self.lines.end()
    }
}

struct Listing<'a> {
    source: &'a Source,
    places: Vec<Place<'a>>,
    /// Of the longest line number.
    digits: usize,
    colour: bool,
    width: usize,
}

impl Listing<'_> {
    fn write(&self, text: &mut String) {
        let first = self.places[0].label.span.start as usize;
        let name = printable::line(self.source.name());
        let line = self.source.line_at(first);
        let column = self.source.column_at(first);
        _ = writeln!(text, "{}╭─[{name}:{line}:{column}]", self.margin());

        let shown = self.lines_shown();
        let indent = shown.iter().map(|&line| self.line_text(line));
        let indent = indent.filter(|line| !line.trim().is_empty());
        let indent = indent.map(|line| line.len() - line.trim_start_matches(' ').len());
        let indent = indent.min().unwrap_or(0);
        let mut previous = None;
        for &line in &shown {
            if previous.is_some_and(|previous| previous + 1 != line) {
                _ = writeln!(text, "{}⋮", self.margin());
            }
            self.write_line(text, line, indent);
            previous = Some(line);
        }

        let mut legend: Vec<&str> = self.bars().map(|bar| &*bar.label.text).collect();
        legend.dedup();
        let legend: String = legend
            .iter()
            .map(|words| {
                format!(
                    " {}",
                    self.paint(CYAN, &format!("┃ {}", printable::line(words)))
                )
            })
            .collect();
        _ = writeln!(text, "{}╰────{legend}", self.margin());
    }

    /// The places, what little lies between them, and one line before and after.
    fn lines_shown(&self) -> BTreeSet<usize> {
        let mut shown = BTreeSet::new();
        for Place { lines, .. } in &self.places {
            shown.extend(lines.clone().take(LINES_AT_EACH_END));
            shown.extend(lines.clone().rev().take(LINES_AT_EACH_END));
        }
        let named = Vec::from_iter(shown.iter().copied());
        for two in named
            .windows(2)
            .filter(|two| two[1] - two[0] <= MAX_BRIDGED + 1)
        {
            shown.extend(two[0]..two[1]);
        }
        let around = [named[0] - 1, named[named.len() - 1] + 1];
        let has_text = |&line: &usize| line > 0 && !self.source.line_text(line).trim().is_empty();
        shown.extend(around.into_iter().filter(has_text));
        shown
    }

    /// Whether a place is drawn as a bar: a related stretch of lines, or a single line with the same words as one.
    fn is_bar(&self, place: &Place) -> bool {
        let mut alike = self
            .places
            .iter()
            .filter(|other| other.label.text == place.label.text);
        !place.is_primary && (alike.clone().count() > 1 || alike.any(|other| !other.has_one_line()))
    }

    fn bars(&self) -> impl Iterator<Item = &Place<'_>> {
        self.places.iter().filter(|place| self.is_bar(place))
    }

    fn write_line(&self, text: &mut String, line: usize, indent: usize) {
        let is_here = |place: &&Place| *place.lines.end() == line && !self.is_bar(place);
        for gap in self
            .places
            .iter()
            .filter(is_here)
            .filter(|place| place.is_gap)
        {
            let words = format!(
                "▸ {}· ── {} ──",
                " ".repeat(self.digits + 1),
                printable::line(&gap.label.text)
            );
            _ = writeln!(text, " {}", self.paint(RED, &words));
        }
        let mut marked = self
            .places
            .iter()
            .filter(|place| place.is_primary && !place.is_gap);
        let mark = match marked.any(|place| place.lines.contains(&line)) {
            true => self.paint(RED, "▸"),
            false => " ".into(),
        };
        let bar = match self.bars().any(|bar| bar.lines.contains(&line)) {
            true => self.paint(CYAN, "┃"),
            false => "│".into(),
        };
        let number = self.paint(DIM, &format!("{line:>0$}", self.digits));
        let room = self.width.saturating_sub(self.margin().len() + 2).max(20);
        // A long line is shown from just before its first place.
        let first = self
            .places
            .iter()
            .find(|place| *place.lines.end() == line && !self.is_bar(place));
        let beyond_room = first
            .map(|place| self.columns(place))
            .filter(|columns| columns.end > indent + room);
        let indent = beyond_room.map_or(indent, |columns| {
            columns.start.saturating_sub(room / 4).max(indent)
        });
        let code = printable::shorten(&without_columns(&self.line_text(line), indent), room);
        _ = writeln!(
            text,
            "{}",
            format!(" {mark} {number} {bar} {code}").trim_end()
        );

        for place in self
            .places
            .iter()
            .filter(is_here)
            .filter(|place| !place.is_gap)
        {
            self.write_words(text, place, indent, room);
        }
    }

    /// Underlines a place's last line, and puts its words beside that if they fit, or else below.
    fn write_words(&self, text: &mut String, place: &Place, indent: usize, room: usize) {
        let columns = self.columns(place);
        let start = columns.start.saturating_sub(indent).min(room - 1);
        let end = columns.end.saturating_sub(indent).clamp(start + 1, room);
        let mut rows = vec![" ".repeat(start) + &"^".repeat(end - start)];
        let words = printable::line(&place.label.text);
        if end + 1 + words.width() <= room {
            rows[0] += &format!(" {words}");
        } else {
            let indent = " ".repeat(start.min(room / 2));
            let options = textwrap::Options::new(room)
                .initial_indent(&indent)
                .subsequent_indent(&indent);
            rows.extend(
                textwrap::wrap(&words, options)
                    .into_iter()
                    .map(String::from),
            );
        }
        for row in rows {
            let row = self.paint(if place.is_primary { RED } else { CYAN }, row.trim_end());
            _ = writeln!(text, "{}· {row}", self.margin());
        }
    }

    /// Those that a place covers in its last line.
    fn columns(&self, place: &Place) -> Range<usize> {
        let line = self.source.line_bytes(*place.lines.end());
        let text = self.source.text();
        let column = |offset: usize| {
            printable::line(&text[line.start..offset.clamp(line.start, line.end)]).width()
        };
        let first_word = line.end - text[line.clone()].trim_start().len();
        let bytes = place.label.span.bytes();
        column(first_word.max(bytes.start))..column(bytes.end)
    }

    fn line_text(&self, line: usize) -> String {
        printable::line(self.source.line_text(line))
    }

    fn margin(&self) -> String {
        " ".repeat(self.digits + 4)
    }

    /// `style` is the argument of ANSI's "select graphic rendition".
    fn paint(&self, style: &str, text: &str) -> String {
        if self.colour {
            format!("\x1b[{style}m{text}\x1b[0m")
        } else {
            text.into()
        }
    }
}

/// A line without its first `count` columns. If those held more than blanks, it starts with `…`.
fn without_columns(line: &str, count: usize) -> String {
    let mut rest = line.chars();
    let mut column = 0;
    let mut is_cut = false;
    while column < count
        && let Some(character) = rest.next()
    {
        column += character.width().unwrap_or(0);
        is_cut |= character != ' ';
    }
    if is_cut {
        rest.next();
        format!("…{}", rest.as_str())
    } else {
        rest.as_str().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Span;

    #[test]
    fn each_file_is_listed_with_its_places() {
        let code = "a\n  b = 1\n  c = 2\n  d\ne\nf\ng\n  h\n  i\n";
        let files = vec![Source::new("p.t", code), Source::new("p.asl", "x = y;\n")];
        let sources = Sources::new(files).unwrap();
        let span = |file, bytes| Span::new(FileId(file), bytes);
        let diagnostic = Diagnostic::error("differs", "")
            .at(span(0, 12..17), "wrong")
            .at(span(0, 4..21), "ran")
            .at(span(0, 30..31), "ran")
            .at(span(1, 4..5), "right");
        let expected = "     ╭─[p.t:3:3]
   1 │ a
   2 ┃   b = 1
 ▸ 3 ┃   c = 2
     ·   ^^^^^ wrong
   4 ┃   d
     ⋮
   8 ┃   h
   9 │   i
     ╰──── ┃ ran
     ╭─[p.asl:1:5]
   1 │ x = y;
     ·     ^ right
     ╰────
";
        assert_eq!(render(&diagnostic, &sources, false, 80), expected);
    }
}
