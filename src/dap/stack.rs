//! The call stack, and the source text that its frames point into.

use std::path;

use dapts::{Source, SourceArguments, StackTraceArguments};
use serde_json::{Value, json};

use super::error::{Error, Result};
use super::launch::Numbering;
use crate::debugger::{Debugger, Scope};
use crate::session::Session;
use crate::source::FileId;
use crate::vm::FrameId;

/// The most frames or values in one response; a client pages through more.
const MAX_PAGE: u64 = 10_000;

/// A frame's id is its depth, from 1. With none, it is the innermost.
pub fn scope_of(debugger: &Debugger, id: Option<u64>) -> Result<Scope<'_>> {
    let depth = debugger.machine().depth();
    let id = id.map_or(depth, |id| id as usize);
    if !(1..=depth).contains(&id) {
        return Err(Error::NoSuch("such frame"));
    }
    Ok(Scope {
        frame: FrameId(id - 1),
        ..debugger.scope()
    })
}

pub fn trace(session: &Session, numbering: Numbering, arguments: StackTraceArguments) -> Value {
    let program = &session.debugger.program;
    let machine = session.debugger.machine();
    let frame = |frame: usize| {
        let pc = machine.frame(FrameId(frame)).pc;
        let span = program.outline.span(pc);
        json!({
            "id": frame + 1,
            "name": program.outline.function_name(pc),
            "source": source(session, span.file),
            "line": program.line(pc).number as u32 - 1 + numbering.first_line(),
            "column": program.sources[span.file].column_at(span.start as usize) as u32 - 1 + numbering.first_column(),
        })
    };
    let frames = page(
        (0..machine.depth()).rev(),
        arguments.start_frame,
        arguments.levels,
    );
    json!({ "stackFrames": Vec::from_iter(frames.map(frame)), "totalFrames": machine.depth() })
}

/// A saved session's text is its own, whatever is on disk, so it has no path and the client must ask for it.
fn source(session: &Session, file: FileId) -> Source {
    let source = &session.debugger.program.sources[file];
    let path = path::absolute(source.name())
        .ok()
        .filter(|_| !session.holds_own_text);
    Source {
        name: Some(source.file_name().into()),
        source_reference: path.is_none().then_some(file.0 + 1),
        path: path.map(|path| path.to_string_lossy().into()),
        ..Source::default()
    }
}

pub fn source_text(debugger: &Debugger, arguments: SourceArguments) -> Result {
    let mut sources = debugger.program.sources.iter();
    let (_, source) = sources
        .find(|(file, _)| file.0 + 1 == arguments.source_reference)
        .ok_or(Error::NoSuch("such source"))?;
    Ok(json!({ "content": source.text() }))
}

/// The part of a list that a request asks for. A count of 0 asks for all.
pub fn page<I: Iterator>(
    all: I,
    start: Option<u64>,
    count: Option<u64>,
) -> impl Iterator<Item = I::Item> {
    let count = count.filter(|count| (1..MAX_PAGE).contains(count));
    all.skip(start.unwrap_or(0) as usize)
        .take(count.unwrap_or(MAX_PAGE) as usize)
}
