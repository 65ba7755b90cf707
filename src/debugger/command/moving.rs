//! The commands that move through a run or change it.

use super::lines;
use crate::debugger::control::{Goal, RunControl, RunPlan};
use crate::debugger::{
    Debugger, ErrorKind, Expression, Reason, Reply, Restart, Result, Spanned, places,
};
use crate::source::did_you_mean;
use crate::vm::{FrameId, Pc, Step};

pub fn step(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let until = debugger.step() + args.count()?;
    debugger.go(Goal::Run(RunPlan {
        until,
        ..RunPlan::default()
    }))
}

pub fn next(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    debugger.go(Goal::Run(RunPlan {
        depth: debugger.machine().depth(),
        by_statement: true,
        arrivals: args.count()?,
        ..RunPlan::default()
    }))
}

pub fn finish(debugger: &mut Debugger, _: Spanned) -> Result<Reply> {
    let depth = debugger.frame().0;
    debugger.await_return();
    debugger.go(Goal::Run(RunPlan {
        depth,
        ..RunPlan::default()
    }))
}

pub fn resume(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let hits = args.count()?;
    debugger.go(Goal::Run(RunPlan {
        hits,
        ..RunPlan::default()
    }))
}

pub fn until(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    if args.is_empty() {
        return until_later_line(debugger);
    }
    let places = places::resolve(&debugger.program, args, debugger.scope())?;
    debugger.go(Goal::Run(RunPlan {
        places,
        ..RunPlan::default()
    }))
}

/// As `next`, except that after a jump back it runs on until this call gets past the jump, or returns.
fn until_later_line(debugger: &mut Debugger) -> Result<Reply> {
    let outline = &debugger.program.outline;
    let machine = debugger.machine();
    let here = machine.pc();
    let places = (here.0 + 1..outline.next_pc().0)
        .map(Pc)
        .filter(|&pc| outline.starts_statement(pc) && !outline.is_label(pc));
    // A program without calls may go on in any of its blocks.
    let is_reachable = |&pc: &Pc| {
        machine.depth() == 1 || outline.function_index(pc) == outline.function_index(here)
    };
    debugger.go(Goal::Run(RunPlan {
        places: places.take_while(is_reachable).collect(),
        places_depth: machine.depth(),
        depth: machine.innermost().0,
        ..RunPlan::default()
    }))
}

pub fn advance(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let places = places::resolve(&debugger.program, args, debugger.scope())?;
    debugger.go(Goal::Run(RunPlan {
        places,
        depth: debugger.frame().0,
        ..RunPlan::default()
    }))
}

pub fn reverse_step(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let floor = debugger.step() - args.count()?;
    Ok(Reply::Moved(debugger.control().backward(floor)?))
}

pub fn reverse_next(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let has_arrived = |reason: &Reason| *reason == Reason::Arrived;
    let reason =
        debugger
            .control()
            .repeat_back(args.count()?, RunControl::back_over, has_arrived)?;
    Ok(Reply::Moved(reason))
}

pub fn reverse_finish(debugger: &mut Debugger, _: Spanned) -> Result<Reply> {
    let frame = debugger.frame();
    if frame == FrameId(0) {
        return Err(
            ErrorKind::Outermost(debugger.program.call_text(debugger.machine(), frame)).into(),
        );
    }
    Ok(Reply::Moved(debugger.control().back_to_call(frame)?))
}

pub fn reverse_continue(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let is_hit = |reason: &Reason| matches!(reason, Reason::Breakpoint(_));
    let reason = debugger.control().repeat_back(
        args.count()?,
        |control| control.backward(Step::START),
        is_hit,
    )?;
    Ok(Reply::Moved(reason))
}

pub fn goto(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let step = match args.required("a step")?.text {
        "start" => Step::START,
        "end" => match &debugger.breakpoints.script_end {
            Some(end) if debugger.step() <= end.step => end.step,
            _ => Step::MAX,
        },
        name if name.starts_with(char::is_alphabetic) => {
            *debugger.marks.get(name).ok_or_else(|| {
                let names = debugger
                    .marks
                    .keys()
                    .map(String::as_str)
                    .chain(["start", "end"]);
                args.unknown("mark").or_help(did_you_mean(name, names))
            })?
        }
        _ => Step(args.number("a step")?),
    };
    debugger.goto(step)
}

pub fn mark(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let name = args.text;
    if !name.starts_with(char::is_alphabetic) || ["start", "end"].contains(&name) {
        return Err(args.expected("a name that starts with a letter, other than `start` and `end`"));
    }
    debugger.marks.insert(name.to_owned(), debugger.step());
    lines([format!("{name} is step {}", debugger.step())])
}

pub fn restart(debugger: &mut Debugger, _: Spanned) -> Result<Reply> {
    let notes = debugger.forget_sets();
    debugger.goto(Step::START)?;
    Ok(Reply::Restarted(Restart::SameProgram, notes))
}

/// Unlike `continue`, it stops at a breakpoint on the first instruction.
pub fn run_again(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    restart(debugger, args)?;
    match debugger.stop_here() {
        Some(reason) => Ok(Reply::Moved(reason)),
        None => resume(debugger, args),
    }
}

pub fn set(debugger: &mut Debugger, mut args: Spanned) -> Result<Reply> {
    // As in gdb, `set var x = 1` is `set x = 1`.
    let (first, rest) = args.first_and_rest();
    if matches!(first.text, "var" | "variable") && !rest.text.starts_with('=') {
        args = rest;
    }
    let Some(equals) = args.text.find('=') else {
        return Err(args.skip(args.text.len()).expected("`=` and a value"));
    };
    let (target, value) = args.around(equals..equals + 1);
    let target = Expression::parse(target)?;
    let value = Expression::parse(value)?;
    let cell = debugger.scope().cell(&target)?;
    let value = debugger.scope().value(&value)?;
    let note = debugger.set(&cell, value);
    let now = debugger
        .machine()
        .cell(cell.location)
        .and_then(|cell| cell.value)
        .unwrap_or(value);
    lines([format!("{} = {now}", target.text)].into_iter().chain(note))
}

pub fn input(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let text = args.required("the text")?.unquoted();
    let is_quoted = text.len() < args.text.len();
    let text = if is_quoted {
        text.replace("\\n", "\n").replace("\\t", "\t")
    } else {
        text.to_owned()
    };
    lines(debugger.give_input(text.as_bytes()))
}
