//! An expression whose names have been bound to places.

use std::num::NonZeroU8;

use super::arithmetic::{self, Binary};
use super::{Cells, Place};
use crate::vm::{Form, Location, Value};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Number(Value),
    Cell(Place),
    Element {
        array: Place,
        length: u32,
        index: Box<Term>,
    },
    /// An element of what a pointer points to: the pointer, and the index.
    Pointed(Box<[Term; 2]>),
    /// The same value, unless that is an integer zero which may stand for a real one.
    Unambiguous(Box<Term>),
    Binary(Binary, Box<[Term; 2]>),
}

/// A [`Value`] in two fields, which a function returns in registers. One that goes through memory stalls the host's
/// processor for longer than all the rest of a test takes.
#[derive(Clone, Copy)]
struct Returned {
    bits: i64,
    /// The width, which is even, plus one for a float.
    kind: NonZeroU8,
}

impl Returned {
    #[inline(always)]
    fn new(value: Value) -> Option<Self> {
        let kind = NonZeroU8::new(value.width | u8::from(value.form == Form::Float))?;
        Some(Self {
            bits: value.bits,
            kind,
        })
    }

    #[inline(always)]
    fn value(self) -> Value {
        let is_float = self.kind.get() & 1 != 0;
        Value {
            bits: self.bits,
            width: self.kind.get() & !1,
            form: if is_float { Form::Float } else { Form::Integer },
        }
    }
}

impl Term {
    pub fn integer(number: i64) -> Self {
        Self::Number(Value::integer(number, 64))
    }

    pub fn binary(operator: Binary, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// `None` if it cannot tell, as after any error.
    #[inline(always)]
    pub(super) fn value(&self, cells: &impl Cells) -> Option<Value> {
        match self {
            Self::Number(value) => Some(*value),
            Self::Cell(place) => place.read(0, cells),
            _ => Some(self.call(cells)?.value()),
        }
    }

    /// Apart from [`Term::value`], so that a leaf takes no call.
    #[inline(never)]
    fn call(&self, cells: &impl Cells) -> Option<Returned> {
        Returned::new(self.compound_value(cells)?)
    }

    #[inline(always)]
    fn compound_value<C: Cells>(&self, cells: &C) -> Option<Value> {
        match self {
            Self::Number(_) | Self::Cell(_) => unreachable!("a leaf takes no call"),
            Self::Element {
                array,
                length,
                index,
            } => {
                let index = u32::try_from(index.value(cells)?.bits).ok()?;
                array.read(Some(index).filter(|index| index < length)?, cells)
            }
            Self::Pointed(operands) => {
                let pointer = operands[0].value(cells)?;
                let start = (pointer.form != Form::Float).then_some(pointer.bits)?;
                let size = C::size_of(cells.peek(Location::at(start)?)?);
                let offset = operands[1].value(cells)?.bits.checked_mul(size.into())?;
                cells.peek(Location::at(start.checked_add(offset)?)?)
            }
            Self::Unambiguous(term) => term
                .value(cells)
                .filter(|value| value.bits != 0 || value.form == Form::Float),
            Self::Binary(operator, operands) => {
                let left = operands[0].value(cells)?;
                let is_logic = matches!(operator, Binary::And | Binary::Or);
                if is_logic && arithmetic::is_true(left) == (*operator == Binary::Or) {
                    return Some(arithmetic::boolean(*operator == Binary::Or));
                }
                let right = operands[1].value(cells)?;
                if is_logic {
                    return Some(arithmetic::boolean(arithmetic::is_true(right)));
                }
                arithmetic::binary(*operator, left, right)
            }
        }
    }
}
