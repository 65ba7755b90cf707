//! Doing the commands of the agenda, and those of the breakpoints at which their moves stop.
//!
//! A breakpoint's commands that end in a move, as those that log a value and `continue`, are done at once. A front
//! end then sees one long move, and a transcript of what was printed on the way. Others go on the agenda, as if typed.

use std::mem::take;
use std::time::{Duration, Instant};

use super::agenda::Recording;
use super::last_stop::{Onward, Orders};
use super::{Error, Session};
use crate::debugger::{Reason, Reply, Side, describe};
use crate::source::printable::counted;

/// A move that breakpoints keep going pauses this often, so that a front end can show it and interrupt it.
const MAX_BUSY_TIME: Duration = Duration::from_millis(25);
/// Of a transcript that nobody takes during the move, so many lines are kept.
const MAX_TRANSCRIPT_LINES: usize = 10_000;

impl Session {
    /// Does the agenda's next command with `side` as the chosen one. If it fails, those after it are dropped.
    pub fn execute_next(&mut self, side: Side) -> Result<Reply, Error> {
        let result = match self.agenda.take_next(side) {
            Some((_, line)) if self.agenda.is_recording() => self.record(&line),
            Some((side, line)) => self.execute_on(side, &line),
            None => Ok(Reply::Lines(Vec::new())),
        };
        result.inspect_err(|_| self.agenda.note_failure())
    }

    fn record(&mut self, line: &str) -> Result<Reply, Error> {
        let mut lines = Vec::new();
        if let Some(Recording { ids, commands }) = self.agenda.record(line)? {
            for id in ids {
                let side = self
                    .reference
                    .as_ref()
                    .map_or(Side::Program, |one| one.owner_of(id));
                if let Some(breakpoint) = self.on_mut(side).breakpoints.all.get_mut(&id) {
                    breakpoint.spec.commands.clone_from(&commands);
                    let name = describe::breakpoint(id, &breakpoint.spec);
                    lines.push(format!(
                        "{name}, with {}",
                        counted(commands.len(), "command")
                    ));
                }
            }
        }
        Ok(Reply::Lines(lines))
    }

    /// What breakpoints' commands have printed during the move, since this was last called.
    pub fn take_transcript(&mut self) -> Vec<String> {
        take(&mut self.last_stop.transcript)
    }

    /// Does what is due after a command's reply, and returns the reply that it all ends in.
    pub(super) fn settle(&mut self, mut reply: Reply) -> Reply {
        let started = Instant::now();
        while let Reply::Moved(reason) = &reply {
            self.wake_watches();
            let side = self.speaker();
            let orders = match reason {
                Reason::Breakpoint(halt) => Orders::of(halt, &self.debugger),
                _ => Orders::default(),
            };
            self.last_stop.onward = None;
            self.last_stop.remark = None;
            self.last_stop.is_silent = orders.is_silent;
            if !orders.is_silent {
                let Ok(remark) = self.on_mut(side).remark_on(reason) else {
                    return Reply::Moved(Reason::Interrupted);
                };
                self.last_stop.remark = remark;
            }
            let Some(line) = orders.onward else {
                for command in orders.commands.into_iter().rev() {
                    self.agenda.put_first(side, command);
                }
                break;
            };

            self.transcribe(&reply);
            for command in orders.commands {
                match self.carry_out(side, &command) {
                    Ok(last @ (Reply::Request(_) | Reply::Restarted(..))) => return last,
                    Ok(answer) => self.transcribe(&answer),
                    Err(_) => return self.stop_to_fail(reply, side, command),
                }
            }
            let from = self.debugger.step();
            let onward = Onward { line, side, from };
            if started.elapsed() > MAX_BUSY_TIME {
                self.last_stop.onward = Some(onward);
                self.last_stop.is_silent = false;
                return Reply::Moved(Reason::Interrupted);
            }
            reply = self.go_on(onward);
        }
        reply
    }

    /// Makes the move that a breakpoint's commands have paused before, if there is one.
    pub(super) fn resume_commands(&mut self) -> Option<Reply> {
        let transcript = &mut self.last_stop.transcript;
        transcript.drain(..transcript.len().saturating_sub(MAX_TRANSCRIPT_LINES));
        let onward = self.last_stop.onward.take();
        let onward = onward.filter(|onward| onward.from == self.debugger.step())?;
        Some(self.go_on(onward))
    }

    fn go_on(&mut self, Onward { line, side, from }: Onward) -> Reply {
        let result = self.carry_out(side, &line);
        self.debugger.join_moves_at(from);
        result.unwrap_or_else(|_| self.stop_to_fail(Reply::Moved(Reason::Arrived), side, line))
    }

    /// A command that fails changes nothing. So it is left for the front end, which then shows its error as usual.
    fn stop_to_fail(&mut self, reply: Reply, side: Side, command: String) -> Reply {
        self.agenda.put_first(side, command);
        // A stop that was not silent is in the transcript already.
        self.last_stop.is_silent ^= true;
        reply
    }

    fn transcribe(&mut self, reply: &Reply) {
        let lines = match reply {
            Reply::Output(bytes) => String::from_utf8_lossy(bytes)
                .lines()
                .map(String::from)
                .collect(),
            reply => self.describe(reply).lines,
        };
        self.last_stop.transcript.extend(lines);
    }
}
