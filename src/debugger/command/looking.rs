//! The commands that show the state or ask about it.

use super::{Answer, Reply, lines};
use crate::debugger::{Debugger, Expression, Mistake, Words};
use crate::source::printable;
use crate::vm::{Form, FrameId, Role, Stop, Variable};

pub fn print(debugger: &mut Debugger, words: Words) -> Answer {
    const FORMS: [(&str, Form); 4] = [
        ("/d", Form::Integer),
        ("/f", Form::Float),
        ("/c", Form::Character),
        ("/x", Form::Hex),
    ];
    let (form, words) = match FORMS
        .into_iter()
        .find(|(flag, _)| words.text.starts_with(flag))
    {
        Some((flag, form)) => (Some(form), words.around(0..flag.len()).1),
        None if words.text.starts_with('/') => {
            return Err(words
                .first_and_rest()
                .0
                .fault(Mistake::Expected("/d, /f, /c or /x")));
        }
        None => (None, words),
    };
    lines([format!(
        "{} = {}",
        words.text,
        debugger.scope().show(&Expression::parse(words)?, form)?
    )])
}

pub fn display(debugger: &mut Debugger, words: Words) -> Answer {
    if words.is_empty() {
        return lines(debugger.displayed());
    }
    let expression = Expression::parse(words)?;
    let value = match debugger.scope().show(&expression, None) {
        Err(error) if matches!(error.mistake, Mistake::Undefined(_)) => None,
        value => Some(value?),
    };
    debugger.displays.push(expression);
    lines(value.map(|value| format!("{} = {value}", words.text)))
}

pub fn undisplay(debugger: &mut Debugger, words: Words) -> Answer {
    match words.count()? as usize {
        _ if words.is_empty() => debugger.displays.clear(),
        number if number <= debugger.displays.len() => _ = debugger.displays.remove(number - 1),
        _ => return Err(words.unknown("display")),
    }
    lines([])
}

pub fn backtrace(debugger: &mut Debugger, words: Words) -> Answer {
    let count = if words.is_empty() {
        usize::MAX
    } else {
        words.count()? as usize
    };
    lines(
        (0..debugger.machine().depth())
            .rev()
            .take(count)
            .map(|frame| debugger.frame_text(FrameId(frame))),
    )
}

pub fn frame(debugger: &mut Debugger, words: Words) -> Answer {
    if words.is_empty() {
        return choose(debugger, debugger.frame().0);
    }
    let frame = debugger
        .machine()
        .innermost()
        .0
        .checked_sub(words.number("the number of a frame")?);
    choose(debugger, frame.ok_or_else(|| words.unknown("frame"))?)
}

pub fn up(debugger: &mut Debugger, words: Words) -> Answer {
    choose(
        debugger,
        debugger.frame().0.saturating_sub(words.count()? as usize),
    )
}

pub fn down(debugger: &mut Debugger, words: Words) -> Answer {
    choose(
        debugger,
        debugger.frame().0.saturating_add(words.count()? as usize),
    )
}

fn choose(debugger: &mut Debugger, frame: usize) -> Answer {
    debugger.choose_frame(FrameId(frame));
    lines([debugger.frame_text(debugger.frame())])
}

pub fn info(debugger: &mut Debugger, words: Words) -> Answer {
    let topic = words.required("what to list")?.text;
    let is = |names: &[&str]| names.iter().any(|name| name.starts_with(topic));
    let scope = debugger.scope();
    let line = |row: &Variable| Some(format!("{} = {}", row.name, scope.text_of(row, None)?));
    let table = |role: Role| lines(scope.rows(role).filter_map(|row| line(&row)));
    match () {
        () if is(&["breakpoints", "watchpoints"]) => lines(
            debugger
                .points
                .all
                .iter()
                .map(|(&id, point)| Debugger::point_text(id, &point.spec)),
        ),
        () if is(&["locals"]) => table(Role::Locals),
        () if is(&["registers"]) && !scope.machine.has_table(Role::Temporals) => {
            table(Role::Locals)
        }
        () if is(&["temporals", "registers"]) => table(Role::Temporals),
        () if is(&["heap"]) && !scope.machine.has_table(Role::Blocks) => {
            Err(words.fault(Mistake::NoHeap))
        }
        () if is(&["heap"]) => table(Role::Blocks),
        () if is(&["args"]) => lines(scope.machine.arguments(scope.frame).iter().filter_map(line)),
        () if is(&["display"]) => lines(
            debugger
                .displays
                .iter()
                .zip(1..)
                .map(|(shown, number)| format!("{number}: {}", shown.text)),
        ),
        () if is(&["marks"]) => lines(
            debugger
                .marks
                .iter()
                .map(|(name, step)| format!("{name} is step {step}")),
        ),
        () => Err(words.fault(Mistake::Unexpected(topic.into()))),
    }
}

/// Without arguments it asks about the next instruction.
pub fn why(debugger: &mut Debugger, words: Words) -> Answer {
    let (first, rest) = words.first_and_rest();
    if first.text == "output" && (!rest.is_empty() || debugger.scope().lookup("output").is_none()) {
        return why_output(debugger, rest);
    } else if words.is_empty() {
        let (step, subject) = match debugger.machine().finished() {
            true => (debugger.step().saturating_sub(1), "the end"),
            false => (debugger.step(), "this instruction"),
        };
        return Ok(Reply::Why(
            debugger.why_instruction(step, subject.to_owned())?,
        ));
    }
    let variable = debugger.scope().place(&Expression::parse(words)?)?;
    Ok(Reply::Why(debugger.why_value(words.text, &variable)?))
}

fn why_output(debugger: &mut Debugger, words: Words) -> Answer {
    let (byte, origin) = (
        words.number("the number of a byte, from 0")?,
        debugger.step(),
    );
    if debugger.timeline.seek_output(byte)? != Stop::OutputFence {
        let length = debugger.io().output.position;
        debugger.timeline.seek(origin)?;
        return Err(words.fault(Mistake::ShortOutput(length)));
    }
    let (step, start) = (debugger.step(), debugger.io().output.position);
    debugger.timeline.replay(step + 1)?;
    let text = printable::shorten(
        &printable::quoted(&debugger.io().output.written()[start..]),
        24,
    );
    Ok(Reply::Why(
        debugger.why_instruction(step, format!("output {text}"))?,
    ))
}

pub fn history(debugger: &mut Debugger, words: Words) -> Answer {
    let expression = Expression::parse(words)?;
    let mut variable = debugger.scope().place(&expression)?;
    variable.frame = variable.frame.filter(|_| !expression.is_address());
    Ok(Reply::Writes(debugger.writes_to(words.text, &variable)?))
}
