//! Places in the code: a label, a function, `FUNCTION:LABEL`, a line or `FILE:LINE`.

use std::path::Path;

use super::CommandError;
use super::words::Words;
use crate::source::{FileId, Line, Sources, did_you_mean};
use crate::vm::{Pc, Program, Symbol};

/// A bare label means all of that name, and a built-in function means all its calls.
pub fn resolve(program: &Program, place: Words) -> Result<Vec<Pc>, CommandError> {
    let outline = &program.outline;
    if let Some(line) = line(
        &program.sources,
        place.required("a label, a function or a line")?.text,
    ) {
        let pc = outline
            .instruction_from(line, &program.sources)
            .filter(|_| line.number > 0);
        return Ok(vec![
            pc.ok_or_else(|| place.unknown("instruction at or after line"))?,
        ]);
    }
    let symbols = || outline.labels.iter().chain(&outline.functions);
    let (function, name) = place.text.rsplit_once(':').unwrap_or(("", place.text));
    let fits = |symbol: &&Symbol| {
        symbol.name == place.text
            || (symbol.name == name && outline.function_name(symbol.pc) == function)
    };
    let mut pcs: Vec<Pc> = symbols().filter(fits).map(|symbol| symbol.pc).collect();
    let calls = || outline.built_in_calls.iter().copied();
    if pcs.is_empty() {
        pcs.extend(
            calls()
                .filter(|&(callee, _)| callee == place.text)
                .map(|(_, pc)| pc),
        );
    }
    if pcs.is_empty() {
        let nearest = did_you_mean(
            name,
            symbols()
                .map(|symbol| &*symbol.name)
                .chain(calls().map(|(callee, _)| callee)),
        );
        return Err(place.unknown("label or function").or_help(nearest));
    }
    Ok(pcs)
}

/// The line that `place` names, if it has that form.
pub fn line(sources: &Sources, place: &str) -> Option<Line> {
    let Some((name, number)) = place.rsplit_once(':') else {
        return Some(Line {
            file: FileId(0),
            number: place.parse().ok()?,
        });
    };
    let (file, _) = sources
        .iter()
        .find(|(_, file)| Path::new(name).file_name() == Some(file.file_name().as_ref()))?;
    Some(Line {
        file,
        number: number.parse().ok()?,
    })
}

/// The shortest place that names a line.
pub fn of_line(sources: &Sources, line: Line) -> String {
    match sources.iter().len() {
        1 => line.number.to_string(),
        _ => format!("{}:{}", sources[line.file].file_name(), line.number),
    }
}
