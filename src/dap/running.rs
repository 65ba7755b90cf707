//! Moving, and telling the client where and why each move ended.

use dapts::{OutputEventCategory, StoppedEvent, StoppedEventReason};
use serde_json::{Value, json};

use super::{Error, Server, THREAD};
use crate::debugger::{Outcome, Reason, Reply};
use crate::session::Session;
use crate::source::Severity;
use crate::source::report::Reporter;

const OUTPUT_PIECE_BYTES: usize = 1 << 16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum State {
    Unstarted,
    /// A move has been asked for, and begins once its response has gone.
    Ordered(&'static str),
    Running,
    Stopped,
    WantsInput,
    Exception {
        code: &'static str,
        explanation: String,
        is_fault: bool,
    },
}

impl Server {
    pub(super) fn order(&mut self, command: &'static str) -> Result<Value, Error> {
        let debugger = &mut self.session()?.debugger;
        debugger.choose_frame(debugger.machine().innermost());
        // As in other debuggers, going on from a fault ends the program.
        if command == "continue" && matches!(self.state, State::Exception { is_fault: true, .. }) {
            self.end(Some(1));
        } else {
            self.state = State::Ordered(command);
        }
        Ok(Value::Null)
    }

    pub(super) fn after_response(&mut self) {
        match self.state {
            State::Unstarted if self.is_configured => self.start(),
            State::Ordered(command) => {
                let result = self
                    .session()
                    .and_then(|session| Ok(session.execute(command)?));
                self.report(&result.unwrap_or(Reply::Moved(Reason::Arrived)));
            }
            _ => {}
        }
    }

    fn start(&mut self) {
        let (Some(launch), Some(session)) = (&self.launch, &mut self.session) else {
            return;
        };
        if let Some(Ok(reply)) = launch
            .expect
            .as_deref()
            .map(|path| session.expect(Some(path)))
        {
            let lines = session.debugger.describe(&reply).0;
            self.send_output();
            self.outbox
                .print(OutputEventCategory::Console, lines.join("\n") + "\n");
            self.report(&reply);
        } else if launch.stop_on_entry || session.debugger.step() > 0 {
            self.stopped(StoppedEventReason::Entry, None, State::Stopped);
        } else if let Some(reason) = session.debugger.stop_here() {
            self.report(&Reply::Moved(reason));
        } else {
            self.state = State::Ordered("continue");
            self.after_response();
        }
    }

    pub(super) fn resume(&mut self) {
        let reply = self.session.as_mut().and_then(Session::resume);
        match reply {
            Some(reply) => self.report(&reply),
            None => self.stopped(StoppedEventReason::Pause, None, State::Stopped),
        }
    }

    pub(super) fn pause(&mut self) -> Result<Value, Error> {
        self.session()?;
        self.stopped(StoppedEventReason::Pause, None, State::Stopped);
        Ok(Value::Null)
    }

    pub(super) fn report(&mut self, reply: &Reply) {
        match reply {
            Reply::Moved(reason) => self.report_stop(reason),
            Reply::Compared(comparison) => match &comparison.outcome {
                Outcome::Matches => self.report_stop(&Reason::Arrived),
                Outcome::Stopped(reason) => self.report_stop(reason),
                _ => {
                    let explanation = self
                        .debugger()
                        .map(|debugger| debugger.describe(reply).0.join("\n"))
                        .unwrap_or_default();
                    let state = State::Exception {
                        code: "wrong-output",
                        explanation,
                        is_fault: false,
                    };
                    self.stopped(
                        StoppedEventReason::Exception,
                        Some(comparison.headline()),
                        state,
                    );
                }
            },
            Reply::Why(_) | Reply::Restarted(..) => {
                self.stopped(StoppedEventReason::Goto, None, State::Stopped)
            }
            Reply::Lines(_) | Reply::Output(_) | Reply::Writes(_) | Reply::Request(_) => {}
        }
    }

    fn report_stop(&mut self, reason: &Reason) {
        self.send_output();
        let Some(debugger) = self.session.as_ref().map(|session| &session.debugger) else {
            return;
        };
        let is_finished = debugger.machine().finished();
        let problem = reason.problem().map(|problem| {
            (
                problem,
                Reporter::PLAIN.render(problem, &debugger.program.sources),
            )
        });
        if let Some((_, explanation)) = &problem {
            self.outbox
                .print(OutputEventCategory::Stderr, explanation.clone());
        }
        match (reason, problem) {
            (Reason::Interrupted, _) => self.state = State::Running,
            (Reason::WantsInput, _) => {
                let request = "The program is waiting for input: type it in the debug console, or use `input TEXT` or `eof`.";
                self.outbox
                    .print(OutputEventCategory::Console, format!("{request}\n"));
                self.stopped(
                    StoppedEventReason::Pause,
                    Some(request.to_owned()),
                    State::WantsInput,
                );
            }
            (Reason::Point(point), _) => {
                let (kind, ids) = self.breakpoint_hit(point.0.0, &point.1);
                self.stopped_at(kind, reason.text(), State::Stopped, Some(ids));
            }
            (_, Some((problem, explanation))) if problem.severity > Severity::Note => {
                let state = State::Exception {
                    code: problem.code,
                    explanation,
                    is_fault: !debugger.is_finding(problem),
                };
                self.stopped(
                    StoppedEventReason::Exception,
                    Some(problem.headline()),
                    state,
                );
            }
            _ if is_finished
                && !self
                    .launch
                    .as_ref()
                    .is_some_and(|launch| launch.stop_at_end) =>
            {
                self.end(Some(0))
            }
            _ => self.stopped(
                StoppedEventReason::Step,
                is_finished.then(|| "The program has finished".to_owned()),
                State::Stopped,
            ),
        }
    }

    pub(super) fn stopped(
        &mut self,
        reason: StoppedEventReason,
        text: Option<String>,
        state: State,
    ) {
        self.stopped_at(reason, text, state, None);
    }

    fn stopped_at(
        &mut self,
        reason: StoppedEventReason,
        text: Option<String>,
        state: State,
        hit_breakpoint_ids: Option<Vec<u64>>,
    ) {
        self.send_output();
        self.state = state;
        self.handles.clear();
        let (thread_id, all_threads_stopped, description) =
            (Some(THREAD), Some(true), text.clone());
        let event = StoppedEvent {
            reason,
            description,
            text,
            thread_id,
            all_threads_stopped,
            hit_breakpoint_ids,
            preserve_focus_hint: None,
        };
        self.outbox.raise("stopped", event);
    }

    pub(super) fn end(&mut self, status: Option<u8>) {
        self.state = State::Stopped;
        if let Some(status) = status {
            self.outbox.raise("exited", json!({ "exitCode": status }));
        }
        self.outbox.raise("terminated", json!({}));
    }

    pub(super) fn exception_info(&self) -> Result<Value, Error> {
        let State::Exception {
            code, explanation, ..
        } = &self.state
        else {
            return Err(Error::NoSuch("exception"));
        };
        Ok(json!({ "exceptionId": code, "description": explanation, "breakMode": "always" }))
    }

    /// Sends what log points have said, and the program's new output.
    fn send_output(&mut self) {
        let Some(debugger) = self.session.as_mut().map(|session| &mut session.debugger) else {
            return;
        };
        let output = &debugger.io().output;
        // A changed past has dropped some of what was sent.
        self.output_sent = self.output_sent.min(output.known().len());
        while let Some(rest) = output
            .written()
            .get(self.output_sent..)
            .filter(|rest| !rest.is_empty())
        {
            let piece = &rest[..rest.len().min(OUTPUT_PIECE_BYTES)];
            // A character that is not whole yet waits for its other bytes.
            let cut = str::from_utf8(piece)
                .err()
                .filter(|error| error.error_len().is_none() && !debugger.machine().finished());
            let length = cut.map_or(piece.len(), |error| error.valid_up_to());
            if length == 0 {
                break;
            }
            self.outbox.print(
                OutputEventCategory::Stdout,
                String::from_utf8_lossy(&piece[..length]).into_owned(),
            );
            self.output_sent += length;
        }
        for line in debugger.points.logged.drain(..) {
            self.outbox.print(OutputEventCategory::Console, line + "\n");
        }
    }
}
