//! `evaluate`: hovers and watches take expressions, and the debug console also takes commands and input.

use dapts::{
    CompletionsArguments, EvaluateArguments, EvaluateArgumentsContext, OutputEventCategory,
};
use serde_json::{Value, json};

use super::running::State;
use super::variables::form;
use super::{Error, Server, THREAD};
use crate::debugger::command::Command;
use crate::debugger::{Expression, Reason, Reply, Request, Words};

impl Server {
    pub(super) fn evaluate(&mut self, arguments: EvaluateArguments) -> Result<Value, Error> {
        let (line, scope) = (
            arguments.expression.trim(),
            self.scope_of(arguments.frame_id)?,
        );
        let frame = scope.frame;
        let value = Expression::parse(Words::new(line)).and_then(|expression| {
            Ok((
                scope.show(&expression, form(arguments.format))?,
                scope.place(&expression).ok(),
            ))
        });
        // Variables are often called `n` or `i`, so only a command's full name wins over an expression.
        let command = Command::split(line)
            .ok()
            .filter(|(command, _)| value.is_err() || line.starts_with(command.name));
        let is_console = matches!(arguments.context, Some(EvaluateArgumentsContext::Repl));
        let is_input = self.state == State::WantsInput
            && command.is_none_or(|(command, _)| !line.starts_with(command.name));
        if is_console && is_input {
            let note = self
                .session()?
                .debugger
                .give_input(arguments.expression.as_bytes());
            self.changed(note);
            self.go_on_with_input();
            return Ok(result(String::new()));
        } else if let Some((command, _)) = command.filter(|_| is_console) {
            self.session()?.debugger.choose_frame(frame);
            return self.command(command, line).map(result);
        }
        let (text, place) = value?;
        Ok(self.with_children(json!({ "result": text }), frame, place))
    }

    fn command(&mut self, command: &Command, line: &str) -> Result<String, Error> {
        let session = self.session()?;
        let reply = session.execute(line)?;
        let text = match &reply {
            Reply::Output(bytes) => String::from_utf8_lossy(bytes).into_owned(),
            Reply::Moved(Reason::Interrupted) => String::new(),
            reply => session.debugger.describe(reply).0.join("\n"),
        };
        match (&reply, command.name) {
            (Reply::Request(Request::Quit), _) => self.end(None),
            (Reply::Moved(Reason::Interrupted), _) => self.continued(),
            (_, "input" | "eof") if self.state == State::WantsInput => self.go_on_with_input(),
            (_, "set" | "input" | "eof") => {
                self.changed(None);
                self.outbox
                    .raise("invalidated", json!({ "areas": ["variables"] }));
            }
            (_, "load") => self.place_breakpoints(),
            _ => {}
        }
        self.report(&reply);
        Ok(text)
    }

    /// After a change a fault may not happen again, and dropped output may be written anew.
    pub(super) fn changed(&mut self, note: Option<String>) {
        if let State::Exception { is_fault, .. } = &mut self.state {
            *is_fault = false;
        }
        self.output_sent = self.output_sent.min(
            self.debugger()
                .map_or(0, |debugger| debugger.io().output.known().len()),
        );
        if let Some(note) = note {
            self.outbox.print(OutputEventCategory::Console, note + "\n");
        }
    }

    fn go_on_with_input(&mut self) {
        let is_comparing = self
            .launch
            .as_ref()
            .is_some_and(|launch| launch.expect.is_some());
        self.continued();
        if is_comparing {
            self.state = State::Ordered("expect");
        }
    }

    fn continued(&mut self) {
        self.state = State::Running;
        self.outbox.raise(
            "continued",
            json!({ "threadId": THREAD, "allThreadsContinued": true }),
        );
    }

    pub(super) fn completions(&mut self, arguments: CompletionsArguments) -> Result<Value, Error> {
        let typed: String = arguments
            .text
            .chars()
            .take(arguments.column.saturating_sub(self.first_column) as usize)
            .collect();
        let (start, candidates) = self.debugger()?.complete(&typed);
        let (offset, length) = (
            typed[..start].encode_utf16().count() as u32,
            typed[start..].encode_utf16().count(),
        );
        let target = |label: String| json!({ "label": label, "start": offset + self.first_column, "length": length });
        Ok(json!({ "targets": candidates.into_iter().map(target).collect::<Vec<_>>() }))
    }
}

fn result(text: String) -> Value {
    json!({ "result": text, "variablesReference": 0 })
}
