//! `list`: the program's text, ten lines at a time.

use super::lines;
use crate::debugger::cursors::Listed;
use crate::debugger::{Debugger, ErrorKind, Reply, Result, Spanned, places};
use crate::source::{FileId, Line};

const PAGE: usize = 10;

pub fn list(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let during = (debugger.step(), debugger.frame());
    let here = debugger.program.line(debugger.scope().pc());
    let last = debugger.listed.clone().filter(|last| last.during == during);
    let file = last.as_ref().map_or(here.file, |last| last.file);
    let page_from = |first: usize| first..first.saturating_add(PAGE);
    let page_before = |end: usize| end.saturating_sub(PAGE).max(1)..end;
    let around = |line: Line| {
        (
            line.file,
            page_from(line.number.saturating_sub(PAGE / 2).max(1)),
        )
    };

    let (file, numbers) = match (args.text, last) {
        ("" | "+", Some(last)) => (file, page_from(last.numbers.end)),
        ("-", Some(last)) => (file, page_before(last.numbers.start)),
        ("-", None) => (file, page_before(around(here).1.start)),
        ("" | "+" | ".", _) => around(here),
        _ => match args.text.find(',').map(|at| args.around(at..at + 1)) {
            None => around(line_of(debugger, args, file)?),
            Some((from, to)) if from.is_empty() => {
                let to = line_of(debugger, to, file)?;
                (to.file, page_before(to.number.saturating_add(1)))
            }
            Some((from, to)) => {
                let from = line_of(debugger, from, file)?;
                (from.file, from.number..end_of_range(debugger, from, to)?)
            }
        },
    };

    let sources = &debugger.program.sources;
    let source = &sources[file];
    let name = source.file_name().to_owned();
    if numbers.start > source.line_count() {
        return Err(args.error(ErrorKind::PastLastLine(name, source.line_count())));
    } else if numbers.is_empty() {
        return Err(args.error(ErrorKind::BeforeFirstLine(name)));
    }
    let numbers = numbers.start..numbers.end.min(source.line_count() + 1);
    let mut shown = Vec::from_iter((sources.iter().len() > 1).then(|| name + ":"));
    for number in numbers.clone() {
        let line = format!("{number:<5} {}", source.line_text(number));
        shown.push(line.trim_end().to_owned());
    }
    debugger.listed = Some(Listed {
        file,
        numbers,
        during,
    });
    lines(shown)
}

/// The number after the last line of `from,to`. An offset there counts from `from`.
fn end_of_range(debugger: &Debugger, from: Line, to: Spanned) -> Result<usize> {
    let last = match to.text.strip_prefix('+') {
        _ if to.is_empty() => from.number.saturating_add(PAGE - 1),
        Some(_) => from.number.saturating_add(to.number("a number of lines")?),
        None => {
            Some(line_of(debugger, to, from.file)?)
                .filter(|last| last.file == from.file && last.number >= from.number)
                .ok_or_else(|| to.expected("a later line of the same file"))?
                .number
        }
    };
    Ok(last.saturating_add(1))
}

/// The line that a place is written on, whether or not it has an instruction. A bare number is a line of `file`.
fn line_of(debugger: &Debugger, place: Spanned, file: FileId) -> Result<Line> {
    let program = &debugger.program;
    let sources = &program.sources;
    let numbered = places::offset_line(program, place.text, debugger.scope())
        .or_else(|| {
            Some(Line {
                file,
                number: place.text.parse().ok()?,
            })
        })
        .or_else(|| places::line(sources, place.text))
        .or_else(|| places::line(sources, &format!("{}:1", place.text)));
    if let Some(line) = numbered {
        return Ok(Line {
            number: line.number.max(1),
            ..line
        });
    }
    let pc = places::resolve(program, place, debugger.scope())?[0];
    let mut symbols = program
        .outline
        .functions
        .iter()
        .chain(&program.outline.labels);
    let symbol = symbols.find(|symbol| symbol.pc == pc && place.text.ends_with(&symbol.name));
    Ok(symbol.map_or(program.line(pc), |symbol| sources.line(symbol.span)))
}
