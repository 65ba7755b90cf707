//! Changing the run. Each of these returns a note for the user if it drops something.

use super::Debugger;
use super::tallies::Tallies;
use crate::debugger::replay::Timeline;
use crate::debugger::{Change, Tape};
use crate::source::printable::counted;
use crate::vm::{Form, Value, Variable};

impl Debugger {
    pub fn set(&mut self, cell: &Variable, value: Value) -> Option<String> {
        self.change(Change::set(cell, value, self.frame))
    }

    /// Puts on the tape that a key is down, or with 0 that none is.
    pub fn hold_key(&mut self, code: u16) -> Option<String> {
        let cell = self.machine().cell(self.machine().devices()?.keyboard())?;
        self.set(&cell, Value::new(code.into(), 16, Form::Integer))
    }

    /// Adds a line to the input. If later steps have read what is unread now, the line takes the place of
    /// that: going back before a read is how one tries another answer.
    pub fn give_input(&mut self, line: &[u8]) -> Option<String> {
        let input = &self.io().input;
        let keep = if self.timeline.future_reads() {
            input.position
        } else {
            input.bytes.len()
        };
        self.change(Change::input_line(&input.bytes[..keep], line))
    }

    pub fn end_input(&mut self) -> Option<String> {
        self.change(Change::EndOfInput)
    }

    fn change(&mut self, change: Change) -> Option<String> {
        let step = self.step();
        let dropped = self.furthest() - step;
        self.timeline.change(change);
        self.tallies.hit_counter = None;
        if dropped == 0 {
            return None;
        }
        self.marks.retain(|_, marked| *marked <= step);
        self.undo_stack.forget_from(step + 1);
        self.tallies.profile = None;
        Some(format!(
            "the past has changed, which drops the {} after this one",
            counted(dropped, "step")
        ))
    }

    /// Makes the run one that has the same input and none of the user's `set`s.
    pub(in crate::debugger) fn forget_sets(&mut self) -> Vec<String> {
        let tape = self.timeline.tape();
        let mut notes = Vec::from_iter(tape.dropped_sets());
        if let Some(first) = tape.own_sets().next() {
            let marks = self
                .marks
                .extract_if(.., |_, step| *step >= first.step)
                .count();
            if marks > 0 {
                notes.push(format!("dropped {} of the old run", counted(marks, "mark")));
            }
            self.undo_stack.forget_from(first.step);
        }
        if !notes.is_empty() || !tape.events.starts_with(&tape.setup) {
            self.replace_tape(tape.input_only());
        }
        notes
    }

    /// Starts another run of the same program.
    pub(in crate::debugger) fn replace_tape(&mut self, tape: Tape) {
        self.timeline = Timeline::new(&self.program, tape, &self.options);
        self.tallies = Tallies::default();
    }
}
