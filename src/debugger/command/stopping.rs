//! The commands for breakpoints and watches.

use super::lines;
use crate::debugger::{
    Breakpoint, BreakpointId, BreakpointKind, Debugger, Reply, Result, Spanned, describe,
};

const NUMBER: &str = "the number of a breakpoint or watch";
const KIND: &str = "breakpoint or watch";

pub fn add(debugger: &mut Debugger, kind: BreakpointKind, args: Spanned) -> Result<Reply> {
    let breakpoint = Breakpoint::new(kind, args, &debugger.program, debugger.scope())?;
    let id = debugger.breakpoints.next_id();
    let text = describe::breakpoint(id, &breakpoint.spec);
    debugger.breakpoints.insert(id, breakpoint);
    lines([text])
}

pub fn delete(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    for id in chosen(debugger, args)? {
        debugger.breakpoints.all.remove(&id);
    }
    lines([])
}

pub fn enable(debugger: &mut Debugger, args: Spanned, is_enabled: bool) -> Result<Reply> {
    for id in chosen(debugger, args)? {
        debugger
            .breakpoints
            .all
            .entry(id)
            .and_modify(|breakpoint| breakpoint.spec.is_enabled = is_enabled);
    }
    lines([])
}

pub fn ignore(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let (number, count) = args.first_and_rest();
    let id = BreakpointId(number.number(NUMBER)?);
    let breakpoint = debugger
        .breakpoints
        .all
        .get_mut(&id)
        .ok_or_else(|| number.unknown(KIND))?;
    breakpoint.spec.ignore = count.number("a count")?;
    lines([describe::breakpoint(id, &breakpoint.spec)])
}

/// The breakpoints whose numbers are listed, singly or as in `2-4`, or all if none is.
fn chosen(debugger: &Debugger, args: Spanned) -> Result<Vec<BreakpointId>> {
    let all = || debugger.breakpoints.all.keys().copied();
    if args.is_empty() {
        return Ok(all().collect());
    }
    let mut ids = Vec::new();
    for word in args.words() {
        let (first, last) = word
            .text
            .find('-')
            .map_or((word, word), |at| word.around(at..at + 1));
        let range = first.number(NUMBER)?..=last.number(NUMBER)?;
        let count = ids.len();
        ids.extend(all().filter(|id| range.contains(&id.0)));
        if ids.len() == count {
            return Err(word.unknown(KIND));
        }
    }
    Ok(ids)
}
