//! Telling the client where and why each move ended.

use serde_json::json;

use super::{Debuggee, State};
use crate::dap::breakpoints::Breakpoints;
use crate::dap::protocol::{Category, StopReason, StoppedEvent};
use crate::dap::stack::thread_of;
use crate::debugger::{Reason, Reply, Side, describe};
use crate::source::Severity;
use crate::source::report::Reporter;
use crate::vm::Outcome;

impl Debuggee {
    pub fn report(&mut self, reply: &Reply, breakpoints: &Breakpoints) {
        let mut said = self.session.take_transcript();
        said.extend(self.session.last_stop.remark.take());
        if !said.is_empty() {
            self.events.note(said.join("\n"));
        }
        let reason = match reply {
            Reply::Moved(reason) => reason,
            Reply::Compared(comparison) => match &comparison.cut_off {
                Some(reason) => reason,
                None if comparison.is_right() => &Reason::Arrived,
                None => {
                    if let Some(sequel) = &comparison.sequel {
                        let sources = &self.session.debugger.program.sources;
                        self.events
                            .print(Category::Stderr, &Reporter::PLAIN.render(sequel, sources));
                    }
                    self.stop(StopReason::Exception, Some(comparison.headline()));
                    self.state = State::Exception {
                        code: "wrong-output",
                        explanation: self.describe(reply),
                        is_fault: false,
                    };
                    return;
                }
            },
            Reply::Outcome(outcome) => return self.report_outcome(outcome),
            Reply::Why(_) | Reply::Restarted(..) => return self.stop(StopReason::Goto, None),
            Reply::Lines(_) | Reply::Output(_) | Reply::Writes(_) | Reply::Request(_) => return,
        };
        self.report_stop(reason, breakpoints);
    }

    /// The parting stops as an exception.
    fn report_outcome(&mut self, outcome: &Outcome) {
        self.send_output();
        let Some(reference) = &self.session.reference else {
            return;
        };
        let explanation = Reporter::PLAIN.render_all(&outcome.diagnostics, &reference.pair.sources);
        if !explanation.is_empty() {
            self.events.print(Category::Stderr, &explanation);
        }
        match outcome
            .diagnostics
            .first()
            .filter(|_| reference.parting().is_some())
        {
            Some(first) => {
                self.stop(StopReason::Exception, Some(first.headline()));
                self.state = State::Exception {
                    code: first.code,
                    explanation,
                    is_fault: false,
                };
            }
            None => self.stop(StopReason::Goto, None),
        }
    }

    fn report_stop(&mut self, reason: &Reason, breakpoints: &Breakpoints) {
        self.send_output();
        let debugger = self.session.on(self.session.speaker());
        if let Some(problem) = reason.problem() {
            let explanation = Reporter::PLAIN.render(problem, &debugger.program.sources);
            self.events.print(Category::Stderr, &explanation);
            if problem.severity > Severity::Note || !debugger.machine().finished() {
                if self.launch.no_debug {
                    return self.end(Some(1));
                }
                let is_fault =
                    matches!(reason, Reason::Problem(_)) && !debugger.is_finding(problem);
                self.stop(StopReason::Exception, Some(problem.headline()));
                self.state = State::Exception {
                    code: problem.code,
                    explanation,
                    is_fault,
                };
                return;
            }
        }
        match reason {
            Reason::Interrupted | Reason::Waiting(_) => self.state = State::Running,
            Reason::WantsInput => self.ask_for_input(),
            Reason::ScriptEnded(_) if self.launch.no_debug => self.end(Some(0)),
            Reason::Breakpoint(halt) => {
                let (kind, ids) = breakpoints.stop_for(halt.id, &halt.spec);
                let mut event = self.halt(kind, describe::stop_reason(reason));
                event.hit_breakpoint_ids = Some(ids);
                self.events.raise("stopped", event);
            }
            Reason::WatchEnded(_) => {
                self.stop(StopReason::DataBreakpoint, describe::stop_reason(reason))
            }
            _ if !debugger.machine().finished() => {
                self.stop(StopReason::Step, describe::stop_reason(reason))
            }
            _ if self.launch.stop_at_end && !self.launch.no_debug => {
                self.stop(StopReason::Step, Some("The program has finished".into()))
            }
            _ => self.end(Some(0)),
        }
    }

    fn ask_for_input(&mut self) {
        let request = if self.client.has_console() {
            "The program is waiting for input: type it in the debug console, or use `input TEXT` or `eof`."
        } else {
            "for input: type `:debug-eval TEXT`"
        };
        self.events.note(request.into());
        if !self.launch.no_debug {
            let mut event = self.halt(StopReason::Pause, Some(request.into()));
            // Otherwise the next line of input would be typed into the source file.
            event.preserve_focus_hint = self.client.needs_focus_hint().then_some(true);
            self.events.raise("stopped", event);
        }
        self.state = State::WantsInput;
    }

    pub fn stop(&mut self, reason: StopReason, text: Option<String>) {
        let event = self.halt(reason, text);
        self.events.raise("stopped", event);
    }

    /// Comes to a stop, and returns the event that tells of it.
    fn halt(&mut self, reason: StopReason, description: Option<String>) -> StoppedEvent {
        self.send_output();
        self.state = State::Stopped;
        self.references.clear();
        self.session.follow();
        let remark = self
            .session
            .reference
            .as_ref()
            .filter(|one| !one.is_implied)
            .and_then(|one| one.remark(&self.session.debugger));
        let description = description.or(remark);
        StoppedEvent {
            reason,
            text: description
                .clone()
                .filter(|_| !self.client.joins_stop_texts()),
            description,
            thread_id: thread_of(self.session.speaker()),
            all_threads_stopped: true,
            hit_breakpoint_ids: None,
            preserve_focus_hint: None,
        }
    }

    /// Tells the client that the program runs, though it made no request for that. `side` is the one that it has
    /// selected: an editor that takes that thread to be still stopped does not show the next stop.
    pub fn continued(&mut self, side: Side) {
        self.state = State::Running;
        self.events.raise(
            "continued",
            json!({ "threadId": thread_of(side), "allThreadsContinued": true }),
        );
    }

    /// It is told only once, since a client may answer `terminated` by asking to terminate.
    pub fn end(&mut self, status: Option<u8>) {
        if std::mem::replace(&mut self.state, State::Ended) == State::Ended {
            return;
        }
        if let Some(status) = status {
            self.events.raise("exited", json!({ "exitCode": status }));
        }
        self.events.raise("terminated", json!({}));
    }
}
