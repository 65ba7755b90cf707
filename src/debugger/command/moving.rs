//! The commands that move through a run or change it.

use super::{Answer, Reply, Restart, lines};
use crate::debugger::motion::{Course, Goal};
use crate::debugger::{Debugger, Expression, Mistake, Reason, Words, places};
use crate::source::did_you_mean;
use crate::vm::{FrameId, Step};

fn run(debugger: &mut Debugger, course: Course) -> Answer {
    Ok(Reply::Moved(debugger.pursue(Goal::Run(course))?))
}

pub fn step(debugger: &mut Debugger, words: Words) -> Answer {
    run(
        debugger,
        Course {
            until: debugger.step().saturating_add(words.count()?),
            ..debugger.course()
        },
    )
}

pub fn next(debugger: &mut Debugger, words: Words) -> Answer {
    run(
        debugger,
        Course {
            depth: debugger.machine().depth(),
            arrivals: words.count()?,
            ..debugger.course()
        },
    )
}

pub fn finish(debugger: &mut Debugger, _: Words) -> Answer {
    run(
        debugger,
        Course {
            depth: debugger.frame().0,
            ..debugger.course()
        },
    )
}

pub fn resume(debugger: &mut Debugger, words: Words) -> Answer {
    run(
        debugger,
        Course {
            stops: words.count()?,
            ..debugger.course()
        },
    )
}

pub fn until(debugger: &mut Debugger, words: Words) -> Answer {
    run(
        debugger,
        Course {
            places: places::resolve(&debugger.program, words)?,
            ..debugger.course()
        },
    )
}

pub fn reverse_step(debugger: &mut Debugger, words: Words) -> Answer {
    Ok(Reply::Moved(debugger.backward(
        debugger.step().saturating_sub(words.count()?),
    )?))
}

pub fn reverse_next(debugger: &mut Debugger, words: Words) -> Answer {
    let has_arrived = |reason: &Reason| *reason == Reason::Arrived;
    Ok(Reply::Moved(debugger.repeat_back(
        words.count()?,
        Debugger::step_back_over,
        has_arrived,
    )?))
}

pub fn reverse_finish(debugger: &mut Debugger, _: Words) -> Answer {
    match debugger.frame() {
        frame @ FrameId(0) => {
            Err(Mistake::Outermost(debugger.program.call_text(debugger.machine(), frame)).into())
        }
        frame => Ok(Reply::Moved(debugger.back_to_call(frame)?)),
    }
}

pub fn reverse_continue(debugger: &mut Debugger, words: Words) -> Answer {
    let is_at_point = |reason: &Reason| matches!(reason, Reason::Point(_));
    Ok(Reply::Moved(debugger.repeat_back(
        words.count()?,
        |debugger| debugger.backward(0),
        is_at_point,
    )?))
}

pub fn goto(debugger: &mut Debugger, words: Words) -> Answer {
    let step = match words.required("a step")?.text {
        "start" => 0,
        "end" => Step::MAX,
        name if name.starts_with(char::is_alphabetic) => {
            *debugger.marks.get(name).ok_or_else(|| {
                let names = debugger
                    .marks
                    .keys()
                    .map(String::as_str)
                    .chain(["start", "end"]);
                words.unknown("mark").or_help(did_you_mean(name, names))
            })?
        }
        _ => words.number("a step")?,
    };
    debugger.goto(step)
}

pub fn mark(debugger: &mut Debugger, words: Words) -> Answer {
    let name = words.text;
    if !name.starts_with(char::is_alphabetic) || ["start", "end"].contains(&name) {
        return Err(words.fault(Mistake::Expected(
            "a name that starts with a letter, other than `start` and `end`",
        )));
    }
    debugger.marks.insert(name.to_owned(), debugger.step());
    lines([format!("{name} is step {}", debugger.step())])
}

pub fn undo(debugger: &mut Debugger, _: Words) -> Answer {
    let step = debugger.trail.pop().ok_or(Mistake::NothingToUndo)?;
    debugger.goto(step)
}

pub fn restart(debugger: &mut Debugger, _: Words) -> Answer {
    let note = debugger.forget_sets();
    debugger.goto(0)?;
    Ok(Reply::Restarted(
        Restart::SameProgram,
        note.into_iter().collect(),
    ))
}

/// Unlike `continue`, it stops at a breakpoint on the first instruction.
pub fn run_again(debugger: &mut Debugger, words: Words) -> Answer {
    restart(debugger, words)?;
    debugger.stop_here().map_or_else(
        || resume(debugger, words),
        |reason| Ok(Reply::Moved(reason)),
    )
}

pub fn set(debugger: &mut Debugger, words: Words) -> Answer {
    // As in gdb, `set var x = 1` is `set x = 1`.
    let words = match words.first_and_rest() {
        (first, rest)
            if ["var", "variable"].contains(&first.text) && !rest.text.starts_with('=') =>
        {
            rest
        }
        _ => words,
    };
    let end = words.text.len();
    let equals = words.text.find('=').ok_or_else(|| {
        words
            .part(end..end)
            .fault(Mistake::Expected("`=` and a value"))
    })?;
    let (target, value) = words.around(equals..equals + 1);
    let (target, value) = (Expression::parse(target)?, Expression::parse(value)?);
    let (cell, value) = (
        debugger.scope().cell(&target)?,
        debugger.scope().value(&value)?,
    );
    let note = debugger.set(&cell, value);
    let now = debugger
        .machine()
        .cell(cell.location)
        .and_then(|cell| cell.value)
        .unwrap_or(value);
    lines([format!("{} = {now}", target.text)].into_iter().chain(note))
}

pub fn input(debugger: &mut Debugger, words: Words) -> Answer {
    let text = words.required("the text")?.unquoted();
    let is_quoted = text.len() < words.text.len();
    let text = if is_quoted {
        text.replace("\\n", "\n").replace("\\t", "\t")
    } else {
        text.to_owned()
    };
    lines(debugger.give_input(text.as_bytes()))
}
