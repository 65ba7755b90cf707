//! The commands that ask about the run.

use super::lines;
use crate::debugger::queries::endless::{Ending, Search};
use crate::debugger::queries::history::writes_to;
use crate::debugger::queries::why_not::{Absence, Inquiry};
use crate::debugger::{
    CommandError, Debugger, ErrorKind, Expression, Reason, Reply, Result, Spanned, describe, places,
};
use crate::source::printable;
use crate::vm::{Step, Stop};

/// Without arguments it asks about the cell that a test script finds wrong here, or else about the next instruction.
pub fn why(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let (first, rest) = args.first_and_rest();
    let step = debugger.step();
    if first.text == "output" && (!rest.is_empty() || debugger.scope().lookup("output").is_none()) {
        let (step, text) = find_output(debugger, rest)?;
        debugger.why_instruction(step, format!("output {text}"))
    } else if first.text == "not" {
        why_not(debugger, rest)
    } else if !args.is_empty() {
        let variable = debugger.scope().place(&Expression::parse(args)?)?;
        debugger.why_value(args.text, &variable)
    } else if let Some(cell) = debugger.wrong_cell() {
        debugger.why_value(&cell.name, &cell)
    } else if debugger.machine().finished() {
        debugger.why_instruction(step - 1, "the end".into())
    } else {
        debugger.why_instruction(step, "this instruction".into())
    }
}

/// It moves only if there is a jump to move to.
fn why_not(debugger: &mut Debugger, place: Spanned) -> Result<Reply> {
    let program = &debugger.program;
    let places = places::resolve(program, place, debugger.scope()).map_err(|error| {
        let is_variable = debugger.scope().lookup(place.text).is_some();
        let help = format!(
            "`why not` takes a place in the code; `why {}` explains the value",
            place.text
        );
        CommandError {
            help: is_variable.then_some(help).or(error.help.clone()),
            ..error
        }
    })?;
    let name = match places[..] {
        [pc] if place
            .text
            .trim_start_matches(['+', '-'])
            .parse::<u64>()
            .is_ok() =>
        {
            describe::line(program, pc)
        }
        _ => format!("`{}`", place.text),
    };
    let known = debugger.furthest();
    let bookmark = debugger.timeline.bookmark();
    let inquiry = Inquiry {
        timeline: &mut debugger.timeline,
        program,
        places,
        within: None,
    };
    let line = |pc| describe::line(program, pc);
    let answer = match inquiry.explain()? {
        Absence::Skipped { by, last_ran } => {
            let since = last_ran.map_or(String::new(), |step| format!(" again after step {step}"));
            let reply = debugger.why_instruction(by, format!("{name} did not run{since}"))?;
            if known < by {
                debugger.timeline.forget_search(known)
            } else {
                debugger.timeline.forget_since(bookmark)
            }
            return Ok(reply);
        }
        Absence::Ran(step) => format!("{name} did run, last at step {step}"),
        Absence::ToCome(step) => format!("{name} is still to come: it runs at step {step}"),
        Absence::HeldUp(pc) => format!(
            "{name} did not run: on the way there, the run gets no further than {}",
            line(pc)
        ),
        Absence::InCall(pc) => format!(
            "{name} did not run: the call at {} has not returned by step {}",
            line(pc),
            debugger.step()
        ),
        Absence::Unreachable => format!(
            "{name} cannot run: no jump, call or earlier instruction leads there from the start"
        ),
        Absence::Unknown => format!(
            "{name} did not run, and tdbg cannot tell why: only a jump to a computed address could lead there"
        ),
    };
    debugger.timeline.return_to(bookmark)?;
    lines([answer])
}

/// The step before the instruction that writes a byte of the output, and the text that it writes.
fn find_output(debugger: &mut Debugger, byte: Spanned) -> Result<(Step, String)> {
    let number = byte.number("the number of a byte, from 0")?;
    let program = &debugger.program;
    let timeline = &mut debugger.timeline;
    let mut search = Search::new(timeline, &program.outline);
    let ending = timeline.seek_output(number, |timeline| match search.finish(timeline)? {
        Ending::Endless(endless) if endless.prints => {
            timeline.replay(Step::MAX).map(Ending::Stopped)
        }
        ending => Ok(ending),
    })?;
    let written = timeline.io().output.position;
    if !matches!(ending, Ending::Stopped(Stop::OutputFence)) {
        let obstacle = match ending.explain(timeline, program)? {
            Some(Reason::WantsInput) => "the program wants input".to_owned(),
            Some(Reason::Endless(problem) | Reason::OutOfSteps(problem)) => problem.message,
            _ => return Err(byte.error(ErrorKind::ShortOutput(written))),
        };
        return Err(byte.error(ErrorKind::OutputHeldUp(written, obstacle)));
    }
    let step = timeline.step();
    timeline.replay(step + 1)?;
    let text = printable::quoted(&timeline.io().output.written()[written..]);
    Ok((step, printable::shorten(&text, 24)))
}

pub fn history(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let variable = debugger.scope().watched(&Expression::parse(args)?)?;
    Ok(Reply::Writes(writes_to(
        &mut debugger.timeline,
        args.text,
        &variable,
    )?))
}
