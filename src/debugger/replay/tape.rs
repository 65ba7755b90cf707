//! The tape: all that comes into a run from outside (input, key presses, `set`), each tied to its step.
//!
//! Playing the same tape to the same program gives the same run, which is what makes replay possible.

use std::cell::Cell;

use crate::source::printable::counted;
use crate::vm::{Assignment, Form, FrameId, Input, Inspect, Location, Step, Value, Variable};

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

impl From<Assignment> for Event {
    fn from(set: Assignment) -> Self {
        Self {
            step: set.step,
            change: Change::Set(Target::of(set.location, FrameId(0), set.name), set.value),
        }
    }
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

impl Change {
    /// Gives `cell` a value, converted to the cell's own type. A register that belongs to no frame is later
    /// looked up in `frame`.
    pub fn set(cell: &Variable, value: Value, frame: FrameId) -> Self {
        let old = cell.value.unwrap_or(value);
        let value = match (value.form, old.form) {
            (Form::Float, _) => Value::float(value.as_float(), old.width),
            (_, Form::Float) => Value::float(value.bits as f64, old.width),
            _ => Value::new(value.bits, old.width, value.form),
        };
        let target = Target::of(
            cell.location,
            cell.frame.unwrap_or(frame),
            cell.name.clone(),
        );
        Self::Set(target, value)
    }

    /// Puts a line after `kept`, the start of the input, and drops the rest of the input.
    pub fn input_line(kept: &[u8], line: &[u8]) -> Self {
        let separator: &[u8] = if ends_in_word(kept) { b"\n" } else { b"" };
        Self::Input {
            keep: kept.len(),
            text: [separator, line, b"\n"].concat(),
        }
    }
}

/// Whether text added to `input` would run into its last word.
fn ends_in_word(input: &[u8]) -> bool {
    input.last().is_some_and(|last| !last.is_ascii_whitespace())
}

/// The cell that a `set` changes. A register goes by its name, because tapes are saved and the slot that a
/// register gets may differ between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    Memory(u64),
    Register {
        frame: FrameId,
        name: String,
        /// Where the name was found when the event was last played.
        found: Cell<Option<Location>>,
    },
}

impl Target {
    /// The cell at `location`, which has `name` in `frame`.
    pub fn of(location: Location, frame: FrameId, name: String) -> Self {
        location
            .address()
            .map_or(Self::register(frame, name), Self::Memory)
    }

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

    /// As [`Target::location`], but first looks a register up in the machine as it is now.
    pub fn locate(&self, machine: &dyn Inspect) -> Option<Location> {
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
        if !is_closed && ends_in_word(&given) {
            given.push(b'\n');
        }
        Self {
            given,
            is_closed,
            ..Self::default()
        }
    }

    /// The input after the first `count` events, with nothing read.
    pub fn input_after(&self, count: usize) -> Input {
        let mut input = Input {
            bytes: self.given.clone(),
            position: 0,
            closed: self.is_closed,
        };
        for event in &self.events[..count] {
            self.apply(&mut input, &event.change);
        }
        input
    }

    /// Does what `change` does to the input, if anything.
    pub fn apply(&self, input: &mut Input, change: &Change) {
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

    /// The `set`s that [`Tape::input_only`] leaves out.
    pub fn own_sets(&self) -> impl Iterator<Item = &Event> {
        let is_own =
            |event: &&Event| matches!(event.change, Change::Set(..)) && !self.setup.contains(event);
        self.events.iter().filter(is_own)
    }

    /// What to say of those, if there are any.
    pub fn dropped_sets(&self) -> Option<String> {
        let sets = self.own_sets().count();
        (sets > 0).then(|| format!("dropped {} made to values", counted(sets, "change")))
    }

    pub fn with_setup(self, setup: Vec<Event>) -> Self {
        Self {
            events: setup.clone(),
            setup,
            ..self
        }
    }

    /// How many events take effect at or before `step`.
    pub fn count_by(&self, step: Step) -> usize {
        self.events.partition_point(|event| event.step <= step)
    }

    /// Adds an event, and drops the later ones except for those of the setup.
    pub fn record(&mut self, step: Step, change: Change) {
        self.events.truncate(self.count_by(step));
        self.events.push(Event { step, change });
        let later_setup = self.setup.iter().filter(|event| event.step > step);
        self.events.extend(later_setup.cloned());
    }

    /// The cells set at or before `step`, latest first.
    pub fn sets_by(&self, step: Step) -> impl Iterator<Item = (Step, Location, Value)> {
        let past = &self.events[..self.count_by(step)];
        past.iter().rev().filter_map(|event| match &event.change {
            Change::Set(target, value) => Some((event.step, target.location()?, *value)),
            _ => None,
        })
    }
}
