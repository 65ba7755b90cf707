//! The files of a program, and positions in them.

use std::ops::{Index, Range};
use std::path::Path;

use super::printable;

/// A file's position among the [`Sources`] of its program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, bytes: Range<usize>) -> Self {
        Self {
            file,
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }

    pub fn bytes(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The first `length` bytes.
    pub fn prefix(self, length: usize) -> Self {
        Self {
            end: self.start + length as u32,
            ..self
        }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }
}

/// A line of one file, counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Line {
    pub file: FileId,
    pub number: usize,
}

/// One decoded file. Its lines end in LF.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    name: String,
    text: String,
    line_starts: Vec<u32>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text: String = text.into();
        let mut line_starts = vec![0];
        for line_end in memchr::memchr_iter(b'\n', text.as_bytes()) {
            if line_end + 1 < text.len() {
                line_starts.push(line_end as u32 + 1);
            }
        }
        Self {
            name: name.into(),
            text,
            line_starts,
        }
    }

    /// The path as the user gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without its folders.
    pub fn file_name(&self) -> &str {
        Path::new(&self.name)
            .file_name()
            .and_then(|name| name.to_str())
            .unwrap_or(&self.name)
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn line_count(&self) -> usize {
        self.line_starts.len()
    }

    pub fn line_at(&self, offset: usize) -> usize {
        self.line_starts
            .partition_point(|&start| start as usize <= offset)
    }

    /// The bytes of a line without its LF; empty past the end of the file.
    pub fn line_bytes(&self, number: usize) -> Range<usize> {
        let start_of = |index: usize| {
            self.line_starts
                .get(index)
                .map_or(self.text.len(), |&at| at as usize)
        };
        let start = start_of(number.saturating_sub(1));
        let next = start_of(number);
        start..next - usize::from(self.text[start..next].ends_with('\n'))
    }

    pub fn line_text(&self, number: usize) -> &str {
        &self.text[self.line_bytes(number)]
    }

    /// Counted in characters, from 1.
    pub fn column_at(&self, offset: usize) -> usize {
        let start = self.line_bytes(self.line_at(offset)).start;
        self.text[start..self.text.floor_char_boundary(offset)]
            .chars()
            .count()
            + 1
    }
}

/// The files of one program; there is always at least one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sources(Vec<Source>);

impl Sources {
    /// `None` without any file.
    pub fn new(files: Vec<Source>) -> Option<Self> {
        (!files.is_empty()).then_some(Self(files))
    }

    pub fn single(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(vec![Source::new(name, text)])
    }

    pub fn followed_by(&self, others: &Self) -> Self {
        Self([&self.0[..], &others.0].concat())
    }

    pub fn first(&self) -> &Source {
        &self.0[0]
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = (FileId, &Source)> {
        self.0
            .iter()
            .enumerate()
            .map(|(index, source)| (FileId(index as u32), source))
    }

    /// Whether the two differ in nothing but their names.
    pub fn has_texts_of(&self, other: &Self) -> bool {
        self.0
            .iter()
            .map(Source::text)
            .eq(other.0.iter().map(Source::text))
    }

    pub fn text(&self, span: Span) -> &str {
        self[span.file].text.get(span.bytes()).unwrap_or_default()
    }

    /// The text of a span on one line, with single spaces between its words.
    pub fn excerpt(&self, span: Span) -> String {
        let text = self.text(span);
        let quoted = text.find(['"', '\'']).unwrap_or(text.len());
        let mut words: Vec<&str> = text[..quoted].split_whitespace().collect();
        if text[..quoted].ends_with(char::is_whitespace) {
            words.push("");
        }
        printable::shorten(&(words.join(" ") + &text[quoted..]), 60)
    }

    pub fn line(&self, span: Span) -> Line {
        Line {
            file: span.file,
            number: self[span.file].line_at(span.start as usize),
        }
    }

    /// `FILE:LINE:COL`
    pub fn position(&self, span: Span) -> String {
        let source = &self[span.file];
        let offset = span.start as usize;
        format!(
            "{}:{}:{}",
            printable::line(&source.name),
            source.line_at(offset),
            source.column_at(offset)
        )
    }

    /// `line 34`, or `Main.vm line 34` in a program of several files.
    pub fn describe(&self, line: Line) -> String {
        match self.0.len() {
            1 => format!("line {}", line.number),
            _ => format!("{} line {}", self[line.file].file_name(), line.number),
        }
    }
}

impl Index<FileId> for Sources {
    type Output = Source;

    fn index(&self, file: FileId) -> &Source {
        &self.0[file.0 as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_exclude_their_end() {
        let source = Source::new("a", "one\n\nthrée\n");
        assert_eq!(source.line_count(), 3);
        assert_eq!(
            [1, 2, 3, 4].map(|number| source.line_text(number)),
            ["one", "", "thrée", ""]
        );
        assert_eq!(
            [0, 3, 4, 5, 12].map(|offset| source.line_at(offset)),
            [1, 1, 2, 3, 3]
        );
        assert_eq!(source.column_at(10), 5);
    }

    #[test]
    fn an_excerpt_joins_lines_but_keeps_quoted_blanks() {
        let sources = Sources::single("a", "writes\n   \"a  b\"");
        assert_eq!(
            sources.excerpt(Span::new(FileId(0), 0..16)),
            "writes \"a  b\""
        );
    }
}
