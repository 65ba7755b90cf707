//! Places in the code: a label, a function, `FUNCTION:LABEL`, a line, `FILE:LINE`, or an offset such as `+2`.

use std::path::Path;

use crate::debugger::{Result, Scope, Spanned};
use crate::source::{FileId, Line, Sources, did_you_mean};
use crate::vm::{Pc, Program};

/// The instructions at a place. A bare label means every label of that name, and a built-in function means all its calls.
pub fn resolve(program: &Program, place: Spanned, scope: Scope) -> Result<Vec<Pc>> {
    let outline = &program.outline;
    place.required("a label, a function or a line")?;
    let offset = offset_line(program, place.text, scope);
    if let Some(line) = offset.or_else(|| line(&program.sources, place.text)) {
        return match outline.instruction_from(line, &program.sources) {
            Some(pc) if line.number > 0 => Ok(vec![pc]),
            _ => Err(place.unknown("instruction at or after line")),
        };
    }
    let symbols = outline
        .labels
        .iter()
        .chain(&outline.functions)
        .map(|symbol| (&*symbol.name, symbol.pc));
    let calls = outline.built_in_calls.iter().copied();
    let (function, name) = place.text.rsplit_once(':').unwrap_or(("", place.text));
    let mut pcs = Vec::new();
    for (symbol, pc) in symbols.clone() {
        if symbol == place.text || (symbol == name && outline.function_name(pc) == function) {
            pcs.push(pc);
        }
    }
    if pcs.is_empty() {
        pcs.extend(
            calls
                .clone()
                .filter(|&(callee, _)| callee == place.text)
                .map(|(_, pc)| pc),
        );
    }
    if pcs.is_empty() && place.text.starts_with('*') {
        let help = "code has no addresses; give a line, a label or a function, which `list` and `x/i` show";
        return Err(place.expected("a place").or_help(help.to_owned()));
    } else if pcs.is_empty() {
        let known = symbols.chain(calls).map(|(name, _)| name);
        return Err(place
            .unknown("label or function")
            .or_help(did_you_mean(name, known)));
    }
    Ok(pcs)
}

/// If `place` is `+N` or `-N`, the line that far from the one that the frame is at; 0 if that is before the first.
pub fn offset_line(program: &Program, place: &str, scope: Scope) -> Option<Line> {
    let offset = place
        .parse()
        .ok()
        .filter(|_| place.starts_with(['+', '-']))?;
    let here = program.line(scope.pc());
    Some(Line {
        number: here.number.saturating_add_signed(offset),
        ..here
    })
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
