//! The commands that show the state.

use super::lines;
use crate::debugger::{Debugger, Display, ErrorKind, Reply, Result, Spanned, describe};
use crate::vm::FrameId;

pub fn print(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    lines([Display::parse(args)?.equation(debugger.scope())?])
}

pub fn display(debugger: &mut Debugger, args: Spanned) -> Result<Reply> {
    if args.is_empty() {
        return lines(describe::displays(debugger));
    }
    let display = Display::parse(args)?;
    let shown = match display.equation(debugger.scope()) {
        Err(error) if matches!(error.kind, ErrorKind::Undefined(_)) => None,
        shown => Some(shown?),
    };
    debugger.displays.push(display);
    lines(shown)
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
    choose(debugger, numbered_frame(debugger, args)?.0)
}

/// Without a number, the chosen one.
pub fn numbered_frame(debugger: &Debugger, number: Spanned) -> Result<FrameId> {
    if number.is_empty() {
        return Ok(debugger.frame());
    }
    let frame = debugger
        .frames()
        .nth(number.number("the number of a frame")?);
    frame.ok_or_else(|| number.unknown("frame"))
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
