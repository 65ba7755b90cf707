//! Mistakes that show in the two events themselves: a value that goes to the wrong place, or to none.

use super::side::Side;
use crate::compare::event::{Event, Passed};
use crate::compare::names::Function;
use crate::vm::{Form, Operation, Operator, Variable};

/// For the call of `function`, whose argument differs.
pub fn help_for_argument(ours: &Side, theirs: &Side, function: &Function) -> Option<&'static str> {
    let passed = |side: &Side| match side.event() {
        Event::Argument { value, .. } => Some(value),
        _ => None,
    };
    match (passed(ours)?, passed(theirs)?) {
        (Passed::Nothing, _) => {
            Some("missing parameter: a function must declare each of its parameters")
        }
        _ if are_arguments_reversed(ours, theirs, function) => Some(
            "swapped arguments: they must be pushed in the order of the parameters, the first one first",
        ),
        (_, Passed::Array(_)) => Some(
            "wrong address: pass a local array by its address, and an array parameter by the address that it holds",
        ),
        _ => None,
    }
}

fn are_arguments_reversed(ours: &Side, theirs: &Side, function: &Function) -> bool {
    let received = |side: &Side| -> Option<Vec<Variable>> {
        let machine = side.recipe.start_at(side.occurrence.step + 1).machine;
        let parameters = function.parameters.iter();
        parameters
            .map(|one| machine.lookup(machine.innermost(), &one.name))
            .collect()
    };
    let (Some(ours), Some(theirs)) = (received(ours), received(theirs)) else {
        return false;
    };
    let is_same = |(our, their): (&Variable, &Variable)| {
        let is_address =
            |one: &Variable| one.value.is_some_and(|value| value.form == Form::Address);
        let bits = |one: &Variable| one.value.map(|value| value.bits);
        if their.length.is_some() || is_address(their) {
            is_address(our)
        } else {
            bits(our) == bits(their)
        }
    };
    ours.len() > 1 && ours.iter().rev().zip(&theirs).all(is_same)
}

/// For a change of the program's that the reference does not make.
pub fn help_for_change(ours: &Side, theirs: &Side) -> Option<&'static str> {
    let Event::Change { cell, bits } = ours.event() else {
        return None;
    };
    let converts = ours.slice.iter().rev().take(2).any(|&index| {
        let entry = ours.at(index);
        let is_of_target = |operand: &Variable| Some(operand.location) == ours.occurrence.cell();
        matches!(
            entry.operation,
            Operation::Compute(Operator {
                symbol: "float",
                ..
            })
        ) && entry.operands.iter().any(is_of_target)
    });
    match theirs.event() {
        Event::Change { cell: due, .. } if due == cell => None,
        Event::Change {
            cell: due,
            bits: due_bits,
        } if due.is_in_variable_of(cell) && due_bits == bits => {
            Some("wrong index: the right value is stored in another element")
        }
        _ if converts => {
            Some("spoilt variable: convert a value into a temporal, not in its own variable")
        }
        _ if ours.value()?.form == Form::Address => {
            Some("spoilt variable: an address belongs in a temporal")
        }
        _ => None,
    }
}
