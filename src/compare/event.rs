//! Events: what two correct translations of one source have in common.

use crate::source::printable::counted;
use crate::vm::{Location, Novelty, Outcome, Place, Step};

/// An index in [`Names::functions`](super::names::Names).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FunctionId(pub u32);

/// An index in [`Names::variables`](super::names::Names).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariableId(pub u32);

/// A variable of one call, or an element of it, named in a way that holds on both sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell {
    /// How many calls lie below the one that owns it.
    pub depth: u32,
    pub variable: VariableId,
    pub index: u32,
}

impl Cell {
    pub fn is_in_variable_of(self, other: Self) -> bool {
        self.depth == other.depth && self.variable == other.variable
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Call(FunctionId),
    Argument {
        function: FunctionId,
        position: u16,
        value: Passed,
    },
    Change {
        cell: Cell,
        bits: i32,
    },
    Return {
        function: FunctionId,
        result: Option<i32>,
    },
    /// In stack code, a call with its number of arguments.
    CallWith {
        function: FunctionId,
        count: u16,
    },
    /// In stack code, a change. It is `at` an address for a field or an element, and else at the reference's number
    /// for a variable of the running function.
    Store {
        place: Place,
        at: i32,
        bits: i32,
    },
    /// In stack code, the return of a function that gives a new block.
    Allocation {
        address: i32,
        words: i32,
    },
    Output(u8),
    /// It takes more of the input. Where variables are compared, the change that follows says as much.
    Input,
    /// A digest of the screen, as the program takes a key or ends; 0 if it is blank.
    Screen(u32),
    /// Always the last.
    End(Ending),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passed {
    Scalar(i32),
    /// An address, by what it points to; `None` if that is no variable that both sides have.
    Array(Option<Cell>),
    /// The function has no such parameter.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Finished,
    Fault,
    /// It reads, and the input has nothing left.
    WantsInput,
    StepLimit,
    /// It has run for very long without an event.
    Stuck,
}

impl Event {
    pub fn changed(self) -> Option<Cell> {
        match self {
            Self::Change { cell, .. } => Some(cell),
            _ => None,
        }
    }

    /// Whether the two do the same to the same thing, whatever their values.
    pub fn has_target_of(self, other: Self) -> bool {
        match (self, other) {
            (Self::Change { cell, .. }, Self::Change { cell: other, .. }) => cell == other,
            (
                Self::Store { place, at, .. },
                Self::Store {
                    place: other_place,
                    at: other,
                    ..
                },
            ) => place == other_place && at == other,
            (Self::Argument { .. }, Self::Argument { .. })
            | (Self::Return { .. }, Self::Return { .. })
            | (Self::Screen(_), Self::Screen(_)) => true,
            _ => self == other,
        }
    }
}

/// An event of one run.
#[derive(Clone, Copy, Debug)]
pub struct Occurrence {
    /// Just before its instruction.
    pub step: Step,
    pub event: Event,
    /// The other side need not match a change that is not [`Novelty::New`].
    pub novelty: Novelty,
    /// Where this run keeps the value of a change, an argument or a result.
    pub address: u32,
}

impl Occurrence {
    pub fn new(step: Step, event: Event) -> Self {
        Self {
            step,
            event,
            novelty: Novelty::New,
            address: 0,
        }
    }

    /// The cell that holds the event's value, if it has one.
    pub fn cell(self) -> Option<Location> {
        let has_value = match self.event {
            Event::Change { .. } => true,
            Event::Argument { value, .. } => value != Passed::Nothing,
            Event::Return { result, .. } => result.is_some(),
            _ => false,
        };
        has_value.then_some(Location::memory(self.address.into()))
    }

    pub fn at(self, address: i32) -> Self {
        Self {
            address: address as u32,
            ..self
        }
    }
}

/// How many events have been found to agree.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    calls: u64,
    changes: u64,
    inputs: u64,
    screens: u64,
    bytes: u64,
}

impl Tally {
    #[inline(always)]
    pub fn add(&mut self, event: &Event) {
        match event {
            Event::Call(_) | Event::CallWith { .. } => self.calls += 1,
            Event::Change { .. } | Event::Store { .. } => self.changes += 1,
            Event::Input => self.inputs += 1,
            Event::Screen(digest) => self.screens += u64::from(*digest != 0),
            Event::Output(_) => self.bytes += 1,
            Event::Argument { .. }
            | Event::Return { .. }
            | Event::Allocation { .. }
            | Event::End(_) => {}
        }
    }

    /// Says whether two events are equal, and neither is the end. Changes are spelt out, since the derived
    /// comparison is too large to be inlined.
    #[inline(always)]
    pub fn add_if_equal(&mut self, ours: &Event, theirs: &Event) -> bool {
        let is_equal = match (ours, theirs) {
            (
                Event::Change { cell, bits },
                Event::Change {
                    cell: other,
                    bits: other_bits,
                },
            ) => {
                let is_equal = cell == other && bits == other_bits;
                self.changes += u64::from(is_equal);
                return is_equal;
            }
            (Event::End(_), _) => false,
            _ => ours == theirs,
        };
        if is_equal {
            self.add(ours);
        }
        is_equal
    }

    /// `12 calls, 40 writes to variables and 7 bytes of output`
    pub fn text(self) -> String {
        let kinds = [
            (self.calls, "call", ""),
            (self.changes, "write", " to memory"),
            (self.inputs, "read", " of input"),
            (self.screens, "picture", " of the screen"),
            (self.bytes, "byte", " of output"),
        ];
        let mut parts: Vec<String> = kinds
            .into_iter()
            .filter(|&(count, ..)| count > 0)
            .map(|(count, noun, rest)| counted(count, noun) + rest)
            .collect();
        match parts.pop() {
            None => Outcome::NOTHING.into(),
            Some(last) if parts.is_empty() => last,
            Some(last) => format!("{} and {last}", parts.join(", ")),
        }
    }
}
