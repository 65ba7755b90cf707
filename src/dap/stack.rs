//! The call stack, and the source text that its frames point into.

use std::path;

use serde_json::{Value, json};

use super::client::Client;
use super::error::{Error, Result};
use super::protocol::{Source, SourceArguments, StackTraceArguments};
use crate::debugger::{Scope, Side};
use crate::session::Session;
use crate::source::FileId;
use crate::vm::FrameId;

/// The most frames in one response. It also has their total, so a client can page through more.
const MAX_FRAMES: u64 = 10_000;

/// The ids of the reference's frames and texts count from here.
const FIRST_OF_REFERENCE: u32 = 1 << 30;

/// Each side is a thread.
pub fn thread_of(side: Side) -> u64 {
    match side {
        Side::Program => 1,
        Side::Reference => 2,
    }
}

pub fn side_of_thread(id: Option<u64>) -> Side {
    if id == Some(thread_of(Side::Reference)) {
        Side::Reference
    } else {
        Side::Program
    }
}

/// A reference that nobody has asked for stays out of sight.
pub fn threads(session: Option<&Session>) -> Value {
    let mut threads = vec![json!({ "id": thread_of(Side::Program), "name": "program" })];
    if session.is_some_and(Session::shows_reference) {
        threads.push(json!({ "id": thread_of(Side::Reference), "name": "reference" }));
    }
    json!({ "threads": threads })
}

/// The id of a side's frame or text, which has `index` there.
pub fn id_of(side: Side, index: usize) -> u32 {
    index as u32
        + if side == Side::Reference {
            FIRST_OF_REFERENCE + 1
        } else {
            1
        }
}

/// With no id, it is the innermost frame of the chosen side.
pub fn scope_of(session: &Session, id: Option<u64>) -> Result<(Side, Scope<'_>)> {
    let side = match id {
        None => session.side(),
        Some(id) if id > FIRST_OF_REFERENCE.into() && session.reference.is_some() => {
            Side::Reference
        }
        Some(_) => Side::Program,
    };
    let scope = session.on(side).scope();
    let depth = scope.machine.depth();
    let index = id.map_or(depth - 1, |id| {
        id.wrapping_sub(id_of(side, 0).into()) as usize
    });
    if index >= depth {
        return Err(Error::NoSuch("such frame"));
    }
    Ok((
        side,
        Scope {
            frame: FrameId(index),
            ..scope
        },
    ))
}

pub fn trace(session: &Session, client: Client, arguments: StackTraceArguments) -> Value {
    let side = side_of_thread(Some(arguments.thread_id).filter(|_| session.reference.is_some()));
    let program = &session.on(side).program;
    let machine = session.on(side).machine();
    let frame = |frame: usize| {
        let pc = machine.frame(FrameId(frame)).pc;
        let span = program.outline.span(pc);
        json!({
            "id": id_of(side, frame),
            "name": program.outline.function_name(pc),
            "source": source(session, side, span.file),
            "line": program.line(pc).number as u32 - 1 + client.first_line,
            "column": program.sources[span.file].column_at(span.start as usize) as u32 - 1 + client.first_column,
        })
    };
    let levels = arguments
        .levels
        .filter(|levels| (1..MAX_FRAMES).contains(levels));
    let frames = (0..machine.depth())
        .rev()
        .skip(arguments.start_frame.unwrap_or(0) as usize)
        .take(levels.unwrap_or(MAX_FRAMES) as usize);
    json!({ "stackFrames": Vec::from_iter(frames.map(frame)), "totalFrames": machine.depth() })
}

/// A saved session's text is its own, whatever is on disk, so it has no path and the client must ask for it.
fn source(session: &Session, side: Side, file: FileId) -> Source {
    let source = &session.on(side).program.sources[file];
    let holds_own_text = match side {
        Side::Program => session.holds_own_text,
        Side::Reference => !session.has_reference_on_disk(),
    };
    let path = path::absolute(source.name())
        .ok()
        .filter(|_| !holds_own_text);
    Source {
        name: source.file_name().into(),
        source_reference: path.is_none().then_some(id_of(side, file.0 as usize)),
        path: path.map(|path| path.to_string_lossy().into()),
    }
}

pub fn source_text(session: &Session, arguments: SourceArguments) -> Result {
    let find = |side| {
        let mut sources = session.on(side).program.sources.iter();
        let (_, source) =
            sources.find(|(file, _)| id_of(side, file.0 as usize) == arguments.source_reference)?;
        // The text has no extension, so this is how an editor knows its language.
        let mime_type = format!("text/x-{}", session.on(side).program.kind.name);
        Some(json!({ "content": source.text(), "mimeType": mime_type }))
    };
    find(Side::Program)
        .or_else(|| find(Side::Reference))
        .ok_or(Error::NoSuch("such source"))
}
