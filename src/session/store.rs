//! Reading and writing RON files.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::Error;
use super::format::{Header, Saved, VERSION};
use super::load;
use crate::machines::has_extension;
use crate::source::decode::{self, MAX_DATA_BYTES};
use crate::source::{Diagnostic, FileId, Sources, Span, write};

const FIRST_LINE: &str = "// A tdbg session. Open it with `tdbg FILE`.";
/// Bounds the memory that a damaged file can take, since every string costs some however short it is.
const MAX_STRINGS: usize = 10_000_000;

/// Whether a file given in place of a program is meant as a saved session.
pub fn is_session(path: &Path) -> bool {
    let is_empty = || fs::metadata(path).is_ok_and(|file| file.is_file() && file.len() == 0);
    has_first_line(path)
        || has_extension(path, &["ron"]) && !is_empty() && !load::is_valid_program(path)
}

fn has_first_line(path: &Path) -> bool {
    const HEAD: u64 = 256;
    let mut head = Vec::new();
    // A pipe can be read only once.
    let read = path
        .is_file()
        .then(|| fs::File::open(path)?.take(HEAD).read_to_end(&mut head));
    read.is_some_and(|read| read.is_ok()) && decode::text(&head).starts_with(FIRST_LINE)
}

pub fn read(path: &Path) -> Result<Saved, Error> {
    let text = decode::read_text(path, MAX_DATA_BYTES)?;
    if memchr::memchr_iter(b'"', text.as_bytes()).count() > 2 * MAX_STRINGS {
        return Err(Error::Inconsistent(
            path.into(),
            format!("it has more than {MAX_STRINGS} strings"),
        ));
    }
    let saved = parse_ron::<Saved>(path, &text, "session");
    let version = saved
        .as_ref()
        .map(|saved| saved.version)
        .or_else(|_| ron().from_str(&text).map(|header: Header| header.version));
    match version {
        Ok(version) if version > VERSION => Err(Error::Newer(path.into(), version)),
        Ok(0) => Err(Error::Inconsistent(
            path.into(),
            "there is no format 0".into(),
        )),
        _ => saved,
    }
}

/// Whether it is a saved session by its content, even one that is damaged or too new.
pub fn holds_session(path: &Path) -> bool {
    let text = || decode::read_text(path, MAX_DATA_BYTES).unwrap_or_default();
    has_first_line(path) || path.is_file() && ron().from_str::<Header>(&text()).is_ok()
}

pub fn write(path: &Path, saved: &Saved) -> Result<(), Error> {
    let is_foreign = |file: fs::Metadata| !file.is_file() || file.len() > 0 && !holds_session(path);
    if fs::metadata(path).is_ok_and(is_foreign) && !write::is_descriptor(path) {
        return Err(Error::WouldOverwrite(path.into()));
    }
    let failed = |error| Error::Write(path.into(), error);
    let text = format!("{FIRST_LINE}\n{}\n", to_ron(saved).map_err(failed)?);
    if text.len() as u64 > MAX_DATA_BYTES {
        let excess = format!("a session is limited to {} MiB", MAX_DATA_BYTES >> 20);
        return Err(failed(io::Error::other(excess)));
    }
    write::unless_read_only(path, text).map_err(failed)
}

fn ron() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

pub fn to_ron(value: &impl Serialize) -> io::Result<String> {
    ron()
        .to_string_pretty(value, PrettyConfig::new().new_line("\n").depth_limit(4))
        .map_err(io::Error::other)
}

/// A syntax error becomes a diagnostic with this `code`, which points into the text.
pub fn parse_ron<T: DeserializeOwned>(
    path: &Path,
    text: &str,
    code: &'static str,
) -> Result<T, Error> {
    ron().from_str(text).map_err(|error| {
        let sources = Sources::single(path.to_string_lossy(), text);
        let offset = |at: ron::error::Position| {
            let line = sources.first().line_bytes(at.line);
            let column = text[line.clone()]
                .char_indices()
                .nth(at.col.saturating_sub(1));
            column.map_or(line.end, |(offset, _)| line.start + offset)
        };
        let [start, end] = [error.span.start, error.span.end].map(offset);
        let span = Span::new(FileId(0), start.min(end)..end);
        Error::Malformed(
            Box::new(Diagnostic::error(code, error.code.to_string()).at(span, "")),
            sources,
        )
    })
}
