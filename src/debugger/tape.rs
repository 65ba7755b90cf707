//! All that comes into a run from outside, tied to its step. A state is the program, the tape and a step.

use std::cell::Cell;

use crate::source::printable::counted;
use crate::vm::{FrameId, Input, Inspect, Location, Step, Value};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tape {
    /// The input that is there from the start.
    pub given: Vec<u8>,
    /// Whether a read past the input meets its end, instead of waiting for more.
    pub is_closed: bool,
    /// In the order of their steps. Each takes effect as its step is reached.
    pub events: Vec<Event>,
    /// The events that every new run starts with, such as the `set`s of a test script.
    pub setup: Vec<Event>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub step: Step,
    pub change: Change,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Change {
    /// Puts `text` after the first `keep` bytes of the input.
    Input {
        keep: usize,
        text: Vec<u8>,
    },
    EndOfInput,
    Set(Target, Value),
}

/// A cell as the user knows it, which unlike a register's slot stays the same between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Memory(u64),
    Register {
        frame: FrameId,
        name: String,
        found: Cell<Option<Location>>,
    },
}

impl Target {
    pub fn register(frame: FrameId, name: String) -> Self {
        Self::Register {
            frame,
            name,
            found: Cell::new(None),
        }
    }

    /// For a register, this is known once its event has been played.
    pub fn location(&self) -> Option<Location> {
        match self {
            Self::Memory(address) => Location::at((*address).try_into().ok()?),
            Self::Register { found, .. } => found.get(),
        }
    }

    pub(super) fn locate(&self, machine: &dyn Inspect) -> Option<Location> {
        if let Self::Register { frame, name, found } = self
            && frame.0 < machine.depth()
        {
            found.set(
                machine
                    .lookup(*frame, name)
                    .map(|register| register.location),
            );
        }
        self.location()
    }
}

impl Tape {
    /// A tape with no events. If more input may come, `given` ends in a line end, so that its last word
    /// is whole.
    pub fn new(mut given: Vec<u8>, is_closed: bool) -> Self {
        if !is_closed && given.last().is_some_and(|last| !last.is_ascii_whitespace()) {
            given.push(b'\n');
        }
        Self {
            given,
            is_closed,
            events: Vec::new(),
            setup: Vec::new(),
        }
    }

    /// The input after the first `count` events, with nothing read.
    pub(super) fn input_after(&self, count: usize) -> Input {
        let mut input = Input {
            bytes: self.given.clone(),
            position: 0,
            closed: self.is_closed,
        };
        self.events[..count]
            .iter()
            .for_each(|event| self.edit(&mut input, &event.change));
        input
    }

    pub(super) fn edit(&self, input: &mut Input, change: &Change) {
        match change {
            Change::Input { keep, text } => {
                input.bytes.truncate(*keep);
                input.bytes.extend(text);
                input.position = input.position.min(input.bytes.len());
                input.closed = self.is_closed;
            }
            Change::EndOfInput => input.closed = true,
            Change::Set(..) => {}
        }
    }

    /// A tape for a new run: it has all the input from the start, and sets only what its setup does.
    pub fn input_only(&self) -> Self {
        let input = self.input_after(self.events.len());
        Self::new(input.bytes, input.closed).with_setup(self.setup.clone())
    }

    /// What to say of the `set`s that [`Tape::input_only`] leaves out, if there are any.
    pub fn dropped_sets(&self) -> Option<String> {
        let is_own =
            |event: &&Event| matches!(event.change, Change::Set(..)) && !self.setup.contains(event);
        let sets = self.events.iter().filter(is_own).count();
        (sets > 0).then(|| format!("dropped {} made to values", counted(sets, "change")))
    }

    pub fn with_setup(self, setup: Vec<Event>) -> Self {
        Self {
            events: setup.clone(),
            setup,
            ..self
        }
    }

    /// The cells set at or before `step`, latest first.
    pub(super) fn sets_by(&self, step: Step) -> impl Iterator<Item = (Step, Location, Value)> {
        let past = &self.events[..self.events.partition_point(|event| event.step <= step)];
        past.iter().rev().filter_map(|event| match &event.change {
            Change::Set(target, value) => Some((event.step, target.location()?, *value)),
            _ => None,
        })
    }
}
