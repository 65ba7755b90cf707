//! `evaluate`: hovers and watches take expressions, and the debug console also takes commands and input.

use dapts::{CompletionsArguments, EvaluateArguments, EvaluateArgumentsContext};
use serde_json::{Value, json};

use super::breakpoints::Breakpoints;
use super::debuggee::{Debuggee, State};
use super::error::Result;
use super::stack::{id_of, scope_of};
use super::variables::form;
use crate::debugger::command::{self, Command, SideEffect};
use crate::debugger::{Debugger, Expression, Reason, Reply, Request, Side};

pub fn evaluate(
    debuggee: &mut Debuggee,
    breakpoints: &mut Breakpoints,
    arguments: EvaluateArguments,
) -> Result {
    let line = arguments.expression.trim();
    let (side, scope) = scope_of(&debuggee.session, arguments.frame_id)?;
    let frame = scope.frame;
    let value = Expression::of(line).and_then(|expression| {
        Ok((
            scope.show(&expression, form(arguments.format))?,
            scope.place(&expression).ok(),
        ))
    });
    if let Some(EvaluateArgumentsContext::Repl) = arguments.context {
        // Variables are often called `n` or `i`, so only a command's full name wins over an expression or input.
        let command = Command::split(line).ok();
        // A variable may also be called `side` or `reference`.
        let is_full_name = command.is_some_and(|(command, _)| {
            line.starts_with(command.name) && !(command.compares() && value.is_ok())
        });
        if debuggee.state == State::WantsInput && !is_full_name {
            let note = debuggee
                .session
                .debugger
                .give_input(arguments.expression.as_bytes());
            debuggee.changed(note);
            debuggee.go_on_with_input();
            return Ok(result(""));
        } else if is_full_name || command.is_some() && value.is_err() {
            debuggee.session.on_mut(side).choose_frame(frame);
            // Once `side` has chosen the reference, that holds whichever frame the client has selected.
            let side = if side == Side::Program {
                debuggee.session.side()
            } else {
                side
            };
            return execute(debuggee, breakpoints, side, line);
        }
    }
    let (text, place) = value?;
    Ok(debuggee
        .variables()
        .with_children(result(&text), id_of(side, frame.0), place))
}

fn execute(
    debuggee: &mut Debuggee,
    breakpoints: &mut Breakpoints,
    side: Side,
    line: &str,
) -> Result {
    let (command, _) = Command::split(line)?;
    let reply = debuggee.session.execute_on(side, line)?;
    let text = match &reply {
        Reply::Output(bytes) => String::from_utf8_lossy(bytes).into(),
        Reply::Moved(Reason::Interrupted) => String::new(),
        reply => debuggee.describe(reply),
    };
    match (&reply, command.side_effect) {
        (Reply::Request(Request::Quit), _) => debuggee.end(None),
        (Reply::Moved(Reason::Interrupted), _) => debuggee.continued(),
        (_, Some(SideEffect::LoadsSession)) => debuggee.place(breakpoints),
        (Reply::Outcome(_), _) => {
            breakpoints.place_unverified(&mut debuggee.session, &debuggee.events)
        }
        (_, Some(SideEffect::GivesInput)) if debuggee.state == State::WantsInput => {
            debuggee.go_on_with_input()
        }
        (_, Some(SideEffect::GivesInput | SideEffect::SetsCell)) => {
            debuggee.changed(None);
            debuggee
                .events
                .raise("invalidated", json!({ "areas": ["variables"] }));
        }
        _ => {}
    }
    debuggee.report(&reply, breakpoints);
    Ok(result(&text))
}

/// The protocol counts in UTF-16 units.
pub fn completions(
    debugger: &Debugger,
    first_column: u32,
    arguments: CompletionsArguments,
) -> Value {
    let typed: String = arguments
        .text
        .chars()
        .take(arguments.column.saturating_sub(first_column) as usize)
        .collect();
    let (start, candidates) = command::complete(debugger, &typed);
    let column = first_column + typed[..start].encode_utf16().count() as u32;
    let length = typed[start..].encode_utf16().count();
    let target = |label| json!({ "label": label, "start": column, "length": length });
    json!({ "targets": Vec::from_iter(candidates.iter().map(target)) })
}

fn result(text: &str) -> Value {
    json!({ "result": text, "variablesReference": 0 })
}
