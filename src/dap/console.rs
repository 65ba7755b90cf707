//! `evaluate`: hovers and watches take expressions, and the debug console also takes commands and input.

use serde_json::{Value, json};

use super::breakpoints::Breakpoints;
use super::client::Client;
use super::debuggee::{Debuggee, State};
use super::error::Result;
use super::protocol::{CompletionsArguments, EvaluateArguments, EvaluateContext};
use super::stack::{id_of, scope_of};
use super::variables::form;
use crate::debugger::command::{self, Command, SideEffect};
use crate::debugger::{Debugger, ErrorKind, Expression, Reason, Reply, Request, Side};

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
        Some(context) => matches!(context, EvaluateContext::Repl),
        // Helix names no context. A watch might not either, so what reads a variable stays an expression.
        None => !(has_names && value.is_ok()),
    };
    if is_console {
        // Variables are often called `n` or `i`, so only a command's full name wins over an expression or input.
        let command = Command::split(line).map(|(command, _)| command);
        // A variable may also be called `side`, `x` or `list`, and input may be any of the newer names.
        let is_full_name = command.as_ref().is_ok_and(|command| {
            line.starts_with(command.name)
                && !command.is_newcomer
                && !(command.compares() && value.is_ok())
        });
        let is_command = match (&command, &value) {
            _ if line.is_empty() || debuggee.session.agenda.is_recording() => true,
            (_, Ok(_)) => false,
            (Ok(command), Err(error)) => {
                command.heeds_breakpoints() || !matches!(error.kind, ErrorKind::Undefined(_))
            }
            (Err(error), Err(_)) => error.is_foreign(),
        };
        if debuggee.state == State::WantsInput
            && !is_full_name
            && !debuggee.session.agenda.is_recording()
        {
            let note = debuggee
                .session
                .debugger
                .give_input(arguments.expression.as_bytes());
            debuggee.changed(note);
            debuggee.go_on_with_input(side);
            return Ok(result(""));
        } else if is_full_name || is_command {
            debuggee.session.on_mut(side).choose_frame(frame);
            debuggee.session.agenda.enter(line);
            return answer_commands(debuggee, breakpoints, side);
        }
    }
    let (text, place) = value?;
    Ok(debuggee
        .variables()
        .with_children(result(&text), id_of(side, frame.0), place))
}

/// Does the commands that were typed, as far as one whose move takes a while.
fn answer_commands(
    debuggee: &mut Debuggee,
    breakpoints: &mut Breakpoints,
    selected: Side,
) -> Result {
    let mut texts = Vec::new();
    loop {
        match execute_next(debuggee, breakpoints, selected) {
            Ok(text) => texts.extend((!text.is_empty()).then_some(text)),
            Err(error) => {
                texts
                    .into_iter()
                    .for_each(|text| debuggee.events.note(text));
                return Err(error);
            }
        }
        if !has_due_command(debuggee) {
            break;
        }
    }
    if debuggee.session.agenda.is_recording() {
        texts.push("type the breakpoint's next command, or `end`".into());
    }
    Ok(result(&texts.join(if debuggee.client.has_console() {
        "\n"
    } else {
        " | "
    })))
}

/// Does the commands that have waited for a move to end. No request waits for their answers, so those are notes.
pub fn catch_up(debuggee: &mut Debuggee, breakpoints: &mut Breakpoints) {
    while has_due_command(debuggee) {
        match execute_next(debuggee, breakpoints, Side::Program) {
            Ok(text) if text.is_empty() => {}
            Ok(text) => debuggee.events.note(text),
            Err(error) => debuggee.events.note(format!("error: {error}")),
        }
    }
}

fn has_due_command(debuggee: &Debuggee) -> bool {
    let is_moving = matches!(
        debuggee.state,
        State::Running | State::Requested(..) | State::WantsInput
    );
    debuggee.session.agenda.next_command().is_some()
        && (!is_moving || debuggee.session.agenda.is_recording())
}

/// `selected` is the side of the frame that the client has selected.
fn execute_next(
    debuggee: &mut Debuggee,
    breakpoints: &mut Breakpoints,
    selected: Side,
) -> Result<String> {
    // Once `side` has chosen the reference, that holds whichever frame is selected.
    let side = match selected {
        Side::Program => debuggee.session.side(),
        Side::Reference => Side::Reference,
    };
    let line = debuggee
        .session
        .agenda
        .next_command()
        .filter(|_| !debuggee.session.agenda.is_recording());
    let side_effect = line.and_then(|line| Command::split(&line).ok()?.0.side_effect);
    let reply = debuggee.session.execute_next(side)?;
    let mut lines = debuggee.session.take_transcript();
    lines.append(&mut debuggee.session.notes);
    let own = match &reply {
        Reply::Output(bytes) => String::from_utf8_lossy(bytes).into(),
        Reply::Moved(Reason::Interrupted) => String::new(),
        reply => debuggee.describe(reply),
    };
    lines.extend((!own.is_empty()).then_some(own));
    let mut text = lines.join("\n");
    if reply.has_moved() {
        debuggee.continued(selected);
    }
    match (&reply, side_effect) {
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
    Ok(text)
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
