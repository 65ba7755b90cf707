//! The commands for breakpoints and watches.

use super::lines;
use crate::debugger::stops::Calls;
use crate::debugger::{
    Breakpoint, BreakpointId, BreakpointKind, CommandError, Debugger, ErrorKind, Expression, Reply,
    Request, Result, Spanned, Trigger, describe, places,
};
use crate::vm::Pc;

const NUMBER: &str = "the number of a breakpoint or watch";
const KIND: &str = "breakpoint or watch";

pub fn add(debugger: &mut Debugger, kind: BreakpointKind, args: Spanned) -> Result<Reply> {
    let (first, rest) = args.first_and_rest();
    let here = this_line(debugger);
    let lacks_place = args.is_empty() || first.text == "if" && !rest.is_empty();
    let (target, condition) = match kind {
        BreakpointKind::Break | BreakpointKind::Once if lacks_place => (
            Spanned {
                text: &here,
                ..args
            },
            (!args.is_empty()).then_some(rest),
        ),
        _ => args.split_condition(),
    };
    let breakpoint = Breakpoint::of_parts(
        kind,
        target,
        condition,
        Calls::Every,
        &debugger.program,
        debugger.scope(),
    )?;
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

pub fn clear(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let program = &debugger.program;
    let here = this_line(debugger);
    let place = if args.is_empty() {
        Spanned {
            text: &here,
            ..args
        }
    } else {
        args
    };
    let pcs = places::resolve(program, place, debugger.scope())?;
    let is_there = |&pc: &Pc| {
        pcs.iter()
            .any(|&own| program.statement_line(own) == program.statement_line(pc))
    };
    let cleared = debugger.breakpoints.all.extract_if(.., |_, breakpoint| {
        matches!(&breakpoint.trigger, Trigger::Instructions(pcs) if pcs.iter().any(is_there))
    });
    let cleared: Vec<String> = cleared
        .map(|(id, breakpoint)| format!("deleted {}", describe::breakpoint(id, &breakpoint.spec)))
        .collect();
    if cleared.is_empty() {
        let error = args.error(ErrorKind::NoBreakpointAt(describe::line(program, pcs[0])));
        return Err(error.or_help("`delete N` removes one by its number".to_owned()));
    }
    lines(cleared)
}

/// The place that a command without one means. As in gdb, in an outer frame it is where that goes on after its call.
fn this_line(debugger: &Debugger) -> String {
    let program = &debugger.program;
    let mut pc = debugger.scope().pc();
    if debugger.frame_number() > 0 {
        let next = program.outline.statement_pcs(pc).end;
        let is_in_function =
            program.outline.function_index(next) == program.outline.function_index(pc);
        pc = if is_in_function { next } else { pc };
    }
    places::of_line(&program.sources, program.statement_line(pc))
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

pub fn condition(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let (number, mut condition) = args.first_and_rest();
    if let (first, rest) = condition.first_and_rest()
        && first.text == "if"
        && !rest.is_empty()
    {
        condition = rest;
    }
    let id = BreakpointId(number.number(NUMBER)?);
    let breakpoint = debugger.breakpoints.all.get(&id);
    let mut spec = breakpoint.ok_or_else(|| number.unknown(KIND))?.spec.clone();
    spec.condition = match condition.is_empty() {
        true => None,
        false => Some(Expression::parse(condition)?.text),
    };
    let text = describe::breakpoint(id, &spec);
    debugger
        .replace_breakpoint(id, spec)
        .map_err(|kind| condition.error(kind))?;
    lines([text])
}

pub fn commands(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let mut ids = chosen(debugger, args)?;
    if args.is_empty() {
        let help = "`break` or `watch` sets one".to_owned();
        ids = vec![
            ids.pop()
                .ok_or_else(|| CommandError::from(ErrorKind::NoBreakpoints).or_help(help))?,
        ];
    }
    Ok(Reply::Request(Request::Record(ids)))
}

/// The breakpoints whose numbers are listed, singly or as in `2-4`, or all if none is.
fn chosen(debugger: &Debugger, mut args: Spanned) -> Result<Vec<BreakpointId>> {
    // As in gdb, `delete breakpoints 2` is `delete 2`.
    if let (first, rest) = args.first_and_rest()
        && "breakpoints".starts_with(first.text)
    {
        args = rest;
    }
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
