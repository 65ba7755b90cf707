//! `evaluate`: hovers and watches take expressions, and the debug console also takes commands and input.

use dapts::{CompletionsArguments, EvaluateArguments, EvaluateArgumentsContext};
use serde_json::{Value, json};

use super::breakpoints::Breakpoints;
use super::client::Client;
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
    match answer(debuggee, breakpoints, arguments) {
        Err(error) if !debuggee.client.has_console() => Ok(result(&format!("error: {error}"))),
        answered => answered,
    }
}

fn answer(
    debuggee: &mut Debuggee,
    breakpoints: &mut Breakpoints,
    arguments: EvaluateArguments,
) -> Result {
    let line = arguments.expression.trim();
    let (side, scope) = scope_of(&debuggee.session, arguments.frame_id)?;
    let frame = scope.frame;
    let mut has_names = false;
    let value = Expression::of(line).and_then(|expression| {
        has_names = !expression.names().is_empty();
        Ok((
            scope.show(&expression, form(arguments.format))?,
            scope.place(&expression).ok(),
        ))
    });
    let is_console = match arguments.context {
        Some(context) => matches!(context, EvaluateArgumentsContext::Repl),
        // Helix names no context. A watch might not either, so what reads a variable stays an expression.
        None => !(has_names && value.is_ok()),
    };
    if is_console {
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
            debuggee.go_on_with_input(side);
            return Ok(result(""));
        } else if is_full_name || command.is_some() && value.is_err() {
            debuggee.session.on_mut(side).choose_frame(frame);
            return execute(debuggee, breakpoints, side, line);
        }
    }
    let (text, place) = value?;
    Ok(debuggee
        .variables()
        .with_children(result(&text), id_of(side, frame.0), place))
}

/// `selected` is the side of the frame that the client has selected.
fn execute(
    debuggee: &mut Debuggee,
    breakpoints: &mut Breakpoints,
    selected: Side,
    line: &str,
) -> Result {
    // Once `side` has chosen the reference, that holds whichever frame is selected.
    let side = match selected {
        Side::Program => debuggee.session.side(),
        Side::Reference => Side::Reference,
    };
    let (command, _) = Command::split(line)?;
    let reply = debuggee.session.execute_on(side, line)?;
    let mut text = match &reply {
        Reply::Output(bytes) => String::from_utf8_lossy(bytes).into(),
        Reply::Moved(Reason::Interrupted) => String::new(),
        reply => debuggee.describe(reply),
    };
    if reply.has_moved() {
        debuggee.continued(selected);
    }
    match (&reply, command.side_effect) {
        (Reply::Request(Request::Quit), _) => debuggee.end(None),
        (Reply::Moved(Reason::Interrupted), _) => {}
        (_, Some(SideEffect::LoadsSession)) => debuggee.place(breakpoints),
        (Reply::Outcome(_), _) => {
            breakpoints.place_unverified(&mut debuggee.session, &debuggee.events)
        }
        (_, Some(SideEffect::GivesInput)) if debuggee.state == State::WantsInput => {
            debuggee.go_on_with_input(selected)
        }
        (_, Some(SideEffect::GivesInput | SideEffect::SetsCell)) => {
            debuggee.changed(None);
            if debuggee.client.takes_invalidated {
                debuggee
                    .events
                    .raise("invalidated", json!({ "areas": ["variables"] }));
            }
        }
        _ => {}
    }
    debuggee.report(&reply, breakpoints);
    if !debuggee.client.has_console() {
        text = Vec::from_iter(text.lines().map(str::trim)).join(" | ");
        // The stop takes the place of the result, so an answer is said again after it.
        if matches!(reply, Reply::Why(_)) {
            debuggee.events.note(text.clone());
        }
    }
    Ok(result(&text))
}

/// The protocol counts in UTF-16 units.
pub fn completions(debugger: &Debugger, client: Client, arguments: CompletionsArguments) -> Value {
    let typed: String = arguments
        .text
        .chars()
        .take(arguments.column.saturating_sub(client.first_column) as usize)
        .collect();
    let (start, candidates) = command::complete(debugger, &typed);
    let column = client.first_completion_column() + typed[..start].encode_utf16().count() as u32;
    let length = typed[start..].encode_utf16().count();
    let target = |label| json!({ "label": label, "start": column, "length": length });
    json!({ "targets": Vec::from_iter(candidates.iter().map(target)) })
}

fn result(text: &str) -> Value {
    json!({ "result": text, "variablesReference": 0 })
}
