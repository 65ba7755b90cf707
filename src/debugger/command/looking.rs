//! The commands that show the state.

use super::lines;

use crate::debugger::{Debugger, ErrorKind, Expression, Reply, Result, Spanned, describe};

use crate::vm::{Form, FrameId, Role};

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
