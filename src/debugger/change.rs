//! Changing a run from outside: setting cells, giving input, and starting afresh.

use super::Debugger;
use super::tape::{Change, Target};
use crate::source::printable::counted;
use crate::vm::{Form, Value, Variable};

impl Debugger {
    /// Like all changes, this returns a sentence on the future that it dropped, if there was one.
    pub fn set(&mut self, cell: &Variable, value: Value) -> Option<String> {
        let (width, form) = cell
            .value
            .map_or((value.width, value.form), |old| (old.width, old.form));
        let value = match (value.form, form) {
            (Form::Float, _) => Value::float(value.as_float(), width),
            (_, Form::Float) => Value::float(value.bits as f64, width),
            _ => Value::new(value.bits, width, value.form),
        };
        let target = match cell.location.address() {
            Some(address) => Target::Memory(address),
            None => Target::register(cell.frame.unwrap_or(self.frame), cell.name.clone()),
        };
        self.change(Change::Set(target, value))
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
        // The line must not run into the word before it.
        let follows_word = input.bytes[..keep]
            .last()
            .is_some_and(|last| !last.is_ascii_whitespace());
        let text = [if follows_word { &b"\n"[..] } else { b"" }, line, b"\n"].concat();
        self.change(Change::Input { keep, text })
    }

    pub fn end_input(&mut self) -> Option<String> {
        self.change(Change::EndOfInput)
    }

    fn change(&mut self, change: Change) -> Option<String> {
        let (step, furthest) = (self.step(), self.timeline.furthest());
        self.timeline.change(change);
        if furthest == step {
            return None;
        }
        self.marks.retain(|_, marked| *marked <= step);
        self.trail.retain(|&visited| visited <= step);
        self.survey = None;
        Some(format!(
            "the past has changed, which drops the {} after this one",
            counted(furthest - step, "step")
        ))
    }

    /// Goes to the start of a run that has the same input and sets nothing.
    pub(super) fn forget_sets(&mut self) -> Option<String> {
        let note = self.tape().dropped_sets();
        if note.is_some() || !self.tape().events.starts_with(&self.tape().setup) {
            self.timeline = self
                .options
                .timeline(&self.program, self.tape().input_only());
            self.survey = None;
        }
        note
    }
}
