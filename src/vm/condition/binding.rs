//! What a name stands for, in a form that is found once and then read at speed.

use crate::vm::{Location, Value, Variable};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Fixed(Location),
    /// A variable of the running call, by a number of the machine's own. It stays put while that call lives.
    Local(u32),
    /// As `Local`, but it may move at any step, as the top of a stack does.
    Moving(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Binding {
    pub place: Place,
    /// The most elements that it can have, if it is an array. Each takes one address.
    pub length: Option<u32>,
    /// The place holds the variable's address.
    pub is_reference: bool,
    /// It is declared a real, so a zero in it counts as one, though it is [read](Cells::peek) as an integer.
    pub is_real: bool,
}

impl Binding {
    pub fn cell(place: Place) -> Self {
        Self {
            place,
            length: None,
            is_reference: false,
            is_real: false,
        }
    }

    pub fn array(place: Place, length: u32) -> Self {
        Self {
            length: Some(length),
            ..Self::cell(place)
        }
    }
}

/// For a variable that is always in the same place.
impl From<Variable> for Binding {
    fn from(variable: Variable) -> Self {
        Self {
            length: variable.length,
            ..Self::cell(Place::Fixed(variable.location))
        }
    }
}

/// The state of a running machine. It may answer `None` whenever the answer would take some work.
pub trait Cells {
    /// Element `index` of a [`Place::Local`] or [`Place::Moving`].
    fn locate(&self, number: u32, index: u32) -> Option<Location>;

    fn peek(&self, location: Location) -> Option<Value>;

    /// The addresses that a cell with this value takes.
    fn size_of(value: Value) -> u8;
}

impl Place {
    #[inline(always)]
    pub(super) fn read(self, index: u32, cells: &impl Cells) -> Option<Value> {
        cells.peek(match self {
            Self::Fixed(first) => first.plus(index.into()),
            Self::Local(number) | Self::Moving(number) => cells.locate(number, index)?,
        })
    }
}
