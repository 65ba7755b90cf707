//! The condition of a breakpoint or watch, compiled so that the engine can test it without stopping.
//!
//! It is only a filter. The engine goes on where the condition is plainly false. Where it holds, or a value is
//! missing, or anything else is unusual, the run stops and the debugger's own evaluator decides.

pub mod arithmetic;
mod binding;
mod term;

pub use arithmetic::Binary;
pub use binding::{Binding, Cells, Place};
pub use term::Term;

use super::Form;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    term: Term,
    gate: Option<Gate>,
}

/// Most conditions begin by comparing a variable with a number. That takes a few instructions in this form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Gate {
    place: Place,
    /// Of the element, in an array.
    index: u32,
    /// The comparison holds from this integer up to `span` further on, wrapping round.
    first: i64,
    span: u64,
}

impl Condition {
    pub fn new(term: Term) -> Self {
        Self {
            gate: Gate::of(&term),
            term,
        }
    }

    pub fn never() -> Self {
        Self::new(Term::integer(0))
    }

    pub fn or(self, other: Self) -> Self {
        Self::new(Term::binary(Binary::Or, self.term, other.term))
    }

    #[inline(always)]
    pub fn is_false(&self, cells: &impl Cells) -> bool {
        self.fails_at_once(cells)
            || (self.term.value(cells)).is_some_and(|value| !arithmetic::is_true(value))
    }

    /// The part of [`Condition::is_false`] that calls no function.
    #[inline(always)]
    pub fn fails_at_once(&self, cells: &impl Cells) -> bool {
        if let Some(Gate {
            place,
            index,
            first,
            span,
        }) = self.gate
            && let Some(value) = place.read(index, cells)
        {
            value.form != Form::Float && value.bits.wrapping_sub(first) as u64 > span
        } else {
            false
        }
    }
}

impl Gate {
    fn of(term: &Term) -> Option<Self> {
        let Term::Binary(operator, operands) = term else {
            return None;
        };
        let (cell, number) = match &**operands {
            [first, _] if *operator == Binary::And => return Self::of(first),
            [cell, Term::Number(value)] if value.form != Form::Float => (cell, value.bits),
            _ => return None,
        };
        let (place, index) = match cell {
            Term::Cell(place) => (*place, 0),
            Term::Element {
                array,
                length,
                index,
            } if let Term::Number(index) = **index => (
                *array,
                u32::try_from(index.bits)
                    .ok()
                    .filter(|index| index < length)?,
            ),
            _ => return None,
        };
        let (first, last) = match operator {
            Binary::Equal => (number, number),
            Binary::Unequal => (number.wrapping_add(1), number.wrapping_sub(1)),
            Binary::Less => (i64::MIN, number.checked_sub(1)?),
            Binary::AtMost => (i64::MIN, number),
            Binary::Greater => (number.checked_add(1)?, i64::MAX),
            Binary::AtLeast => (number, i64::MAX),
            _ => return None,
        };
        let span = last.wrapping_sub(first) as u64;
        Some(Self {
            place,
            index,
            first,
            span,
        })
    }
}
