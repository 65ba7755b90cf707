//! Reading and writing RON files.

use std::fs;
use std::io::{self, Read, Write};
use std::path::Path;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Error;
use super::format::{Header, Saved, VERSION};
use crate::source::{Diagnostic, FileId, Sources, Span, decode};

const FIRST_LINE: &str = "// A tdbg session. Open it with `tdbg FILE`.";

/// Whether a file given in place of a program is meant as a saved session.
pub fn is_session(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("ron")) || has_first_line(path)
}

fn has_first_line(path: &Path) -> bool {
    const HEAD: u64 = 256;
    let mut head = Vec::new();
    // A pipe can be read only once.
    let read = path.is_file().then(|| fs::File::open(path)?.take(HEAD).read_to_end(&mut head));
    read.is_some_and(|read| read.is_ok()) && decode::text(&head).starts_with(FIRST_LINE)
}

pub(super) fn read(path: &Path) -> Result<Saved, Error> {
    let text = decode::read_text(path, decode::MAX_DATA_BYTES)?;
    let saved = parse_ron::<Saved>(path, &text, "session");
    let version = saved
        .as_ref()
        .map(|saved| saved.version)
        .or_else(|_| ron().from_str(&text).map(|header: Header| header.version));
    match version {
        Ok(version) if version > VERSION => Err(Error::Newer(path.into(), version)),
        Ok(0) => Err(Error::Inconsistent(path.into(), "there is no format 0".into())),
        _ => saved,
    }
}

pub(super) fn write(path: &Path, saved: &Saved) -> Result<(), Error> {
    let is_ours = || {
        let text = || decode::read_text(path, decode::MAX_DATA_BYTES).unwrap_or_default();
        has_first_line(path) || ron().from_str::<Header>(&text()).is_ok()
    };
    match fs::metadata(path) {
        Ok(file) if !file.is_file() || file.len() > 0 && !is_ours() => {
            Err(Error::WouldOverwrite(path.into()))
        }
        _ => to_ron(saved)
            .and_then(|text| write_atomically(path, format!("{FIRST_LINE}\n{text}\n").as_bytes()))
            .map_err(|error| Error::Write(path.into(), error)),
    }
}

fn ron() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

pub(super) fn to_ron(value: &impl Serialize) -> io::Result<String> {
    ron().to_string_pretty(value, PrettyConfig::new().new_line("\n").depth_limit(4)).map_err(io::Error::other)
}

/// An error points into the text, and has `code`.
pub fn parse_ron<T: DeserializeOwned>(path: &Path, text: &str, code: &'static str) -> Result<T, Error> {
    ron().from_str(text).map_err(|error| {
        let sources = Sources::single(path.to_string_lossy(), text);
        let offset = |at: ron::error::Position| {
            let line = sources.first().line_bytes(at.line);
            let column = text[line.clone()].char_indices().nth(at.col.saturating_sub(1));
            column.map_or(line.end, |(offset, _)| line.start + offset)
        };
        let (start, end) = (offset(error.span.start), offset(error.span.end));
        let span = Span::new(FileId(0), start.min(end)..end);
        Error::Malformed(Box::new(Diagnostic::error(code, error.code.to_string()).at(span, "")), sources)
    })
}

/// Writes beside the file and renames, so that whatever happens the file is either the old or the new.
pub(super) fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link stays a link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let permissions = fs::metadata(&path).ok().map(|old| old.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file =
        tempfile::Builder::new().prefix(".tdbg").make_in(folder, |name| fs::File::create_new(name))?;
    file.as_file_mut().write_all(bytes)?;
    permissions.map_or(Ok(()), |permissions| file.as_file().set_permissions(permissions))?;
    file.as_file().sync_all()?;
    file.persist(&path).map(drop).map_err(|error| error.error)
}
