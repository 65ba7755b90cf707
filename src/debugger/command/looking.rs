//! The commands that show the state or ask about it.

use super::lines;
use crate::debugger::queries::endless::{Ending, Search};
use crate::debugger::queries::history::writes_to;
use crate::debugger::{Debugger, ErrorKind, Expression, Reason, Reply, Result, Spanned, describe};
use crate::source::printable;
use crate::vm::{Form, FrameId, Role, Step, Stop};

pub fn print(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let form = match args.text.as_bytes() {
        [b'/', b'd', ..] => Some(Form::Integer),
        [b'/', b'f', ..] => Some(Form::Float),
        [b'/', b'c', ..] => Some(Form::Character),
        [b'/', b'x', ..] => Some(Form::Hex),
        [b'/', ..] => return Err(args.first_and_rest().0.expected("/d, /f, /c or /x")),
        _ => None,
    };
    let expression = Expression::parse(if form.is_some() { args.skip(2) } else { args })?;
    let value = debugger.scope().show(&expression, form)?;
    lines([format!("{} = {value}", expression.text)])
}

pub fn display(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    if args.is_empty() {
        return lines(describe::displays(debugger));
    }
    let expression = Expression::parse(args)?;
    let value = match debugger.scope().show(&expression, None) {
        Err(error) if matches!(error.kind, ErrorKind::Undefined(_)) => None,
        value => Some(value?),
    };
    debugger.displays.push(expression);
    lines(value.map(|value| format!("{} = {value}", args.text)))
}

pub fn undisplay(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    match args.count()? as usize {
        _ if args.is_empty() => debugger.displays.clear(),
        number if number <= debugger.displays.len() => _ = debugger.displays.remove(number - 1),
        _ => return Err(args.unknown("display")),
    }
    lines([])
}

pub fn backtrace(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let count = if args.is_empty() {
        usize::MAX
    } else {
        args.count()? as usize
    };
    let frames = debugger.frames().take(count);
    lines(frames.map(|frame| describe::frame(debugger, frame)))
}

pub fn frame(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    if args.is_empty() {
        return choose(debugger, debugger.frame().0);
    }
    let frame = debugger.frames().nth(args.number("the number of a frame")?);
    choose(debugger, frame.ok_or_else(|| args.unknown("frame"))?.0)
}

pub fn up(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    choose(
        debugger,
        debugger.frame().0.saturating_sub(args.count()? as usize),
    )
}

pub fn down(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    choose(
        debugger,
        debugger.frame().0.saturating_add(args.count()? as usize),
    )
}

fn choose(debugger: &mut Debugger, frame: usize) -> Result<Reply> {
    debugger.choose_frame(FrameId(frame));
    lines([describe::frame(debugger, debugger.frame())])
}

/// What `info` can list.
enum Topic {
    Breakpoints,
    Table(Role),
    Arguments,
    Displays,
    Marks,
}

pub fn info(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let scope = debugger.scope();
    let has = |role| scope.machine.has_table(role);
    let registers = if has(Role::Temporals) {
        Role::Temporals
    } else {
        Role::Locals
    };
    let topics = [
        ("breakpoints", Topic::Breakpoints),
        ("watchpoints", Topic::Breakpoints),
        ("locals", Topic::Table(Role::Locals)),
        ("registers", Topic::Table(registers)),
        ("temporals", Topic::Table(Role::Temporals)),
        ("heap", Topic::Table(Role::Blocks)),
        ("args", Topic::Arguments),
        ("display", Topic::Displays),
        ("marks", Topic::Marks),
    ];
    let prefix = args.required("what to list")?.text;
    let (_, topic) = topics
        .into_iter()
        .find(|(name, _)| name.starts_with(prefix))
        .ok_or_else(|| args.quoted_in(ErrorKind::Unexpected))?;

    let line = |row| scope.equation(&row);
    match topic {
        Topic::Breakpoints => lines(
            debugger
                .breakpoints
                .all
                .iter()
                .map(|(&id, breakpoint)| describe::listed(debugger, id, breakpoint)),
        ),
        Topic::Table(Role::Blocks) if !has(Role::Blocks) => Err(args.error(ErrorKind::NoHeap)),
        Topic::Table(role) => lines(scope.rows(role).filter_map(line)),
        Topic::Arguments => lines(
            scope
                .machine
                .arguments(scope.frame)
                .into_iter()
                .filter_map(line),
        ),
        Topic::Displays => lines(
            (1..)
                .zip(&debugger.displays)
                .map(|(number, shown)| format!("{number}: {}", shown.text)),
        ),
        Topic::Marks => lines(
            debugger
                .marks
                .iter()
                .map(|(name, step)| format!("{name} is step {step}")),
        ),
    }
}

/// Without arguments it asks about the cell that a test script finds wrong here, or else about the next instruction.
pub fn why(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    let (first, rest) = args.first_and_rest();
    let step = debugger.step();
    if first.text == "output" && (!rest.is_empty() || debugger.scope().lookup("output").is_none()) {
        let (step, text) = find_output(debugger, rest)?;
        debugger.why_instruction(step, format!("output {text}"))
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
