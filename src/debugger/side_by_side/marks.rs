//! What is pointed out on the two sides: the values that differ, and the instructions that run for a statement.

use super::reference::MAX_STATEMENT_STEPS;
use super::stretch::trace;
use super::{Reference, Standing};
use crate::debugger::replay::Interrupted;
use crate::debugger::{Debugger, Expression, Scope, Side};
use crate::vm::{Form, Pc, Role, Step, Variable};

/// How many rows of a table, and elements of an array, are compared.
const MAX_COMPARED: usize = 1000;
/// For how many steps past the parting values are compared. The reference stands still, so later they all differ.
const STEPS_MARKED: u64 = 100;
/// How far a statement is traced on either side of the present.
const STATEMENT_REACH: u64 = 200;

impl Reference {
    /// The variables in sight whose values differ, each as the program has it and as the reference does. Before the
    /// parting there are none: one side may be halfway through a statement, but that is no difference.
    pub fn differences(&self, program: &Debugger) -> Vec<[Variable; 2]> {
        let ours = program.scope();
        let theirs = self.debugger.scope();
        // A translation for the same computer keeps each value at the same address, and may have no names for them.
        let has_same_memory = self.pair.has_source() && ours.machine.devices().is_some();
        let is_comparable = match (self.standing(program), self.aftermath) {
            (Standing::AtParting, _) => !has_same_memory,
            (Standing::PastParting, Some(past)) => {
                // Halfway through its code for one command, even a right translation has other values.
                let is_halfway = has_same_memory && program.step() < past.program;
                self.debugger.step() <= past.reference
                    && !is_halfway
                    && program.step() <= past.program + STEPS_MARKED
            }
            _ => false,
        };
        if !is_comparable || !has_same_memory && ours.function() != theirs.function() {
            return Vec::new();
        }
        let roles: &[Role] = if has_same_memory {
            &[Role::Locals, Role::Temporals]
        } else {
            &[Role::Locals]
        };
        let rows = roles
            .iter()
            .flat_map(|&role| theirs.rows(role).take(MAX_COMPARED));
        rows.filter_map(|row| {
            let own = if has_same_memory {
                at_same_address(&row, ours, theirs)?
            } else {
                ours.place(&Expression::of(&row.name).ok()?).ok()?
            };
            differ(&own, &row, ours, theirs, has_same_memory).then_some([own, row])
        })
        .collect()
    }

    /// The program's instructions for the reference's present statement, in the order in which they run, and the
    /// step of the first. A call divides a statement into the part before it and the part after.
    pub fn instructions(&mut self, program: &mut Debugger) -> Result<(Step, Vec<Pc>), Interrupted> {
        let now = self.debugger.step();
        let is_followed = matches!(
            self.standing(program),
            Standing::InStep | Standing::AtParting
        );
        if !is_followed || self.debugger.machine().finished() {
            return Ok((program.step(), Vec::new()));
        }
        let statement = self
            .pair
            .reference
            .outline
            .statement_pcs(self.debugger.machine().pc());
        let earliest = now - STATEMENT_REACH;
        let pcs = trace(&mut self.debugger, earliest..now + STATEMENT_REACH)?;
        let goes_on =
            |two: &&[Pc]| two.iter().all(|pc| statement.contains(pc)) && two[1] != statement.start;
        let here = (now - earliest) as usize;
        let before = pcs
            .get(..=here)
            .unwrap_or_default()
            .windows(2)
            .rev()
            .take_while(goes_on)
            .count();
        let after = pcs
            .get(here..)
            .unwrap_or_default()
            .windows(2)
            .take_while(goes_on)
            .count();
        let end = now + after as u64 + 1;

        let first = self.stretch_at(program, Side::Reference, now - before as u64)?;
        let next = self.stretch_at(program, Side::Reference, end)?.from.program;
        let stop = match self.parting().cloned() {
            Some(parting) if end > parting.at.reference => {
                self.past_parting(program, &parting)?.program
            }
            // A statement with no event cannot be told from the next.
            _ if next <= first.from.program => first.to.program,
            _ => next,
        };
        let start = first.from.program;
        Ok((
            start,
            trace(program, start..stop.min(start + MAX_STATEMENT_STEPS))?,
        ))
    }
}

/// A translator puts its code and its global variables where it likes. So a return address has no counterpart, and a
/// global has one only by its name.
fn at_same_address(row: &Variable, ours: Scope, theirs: Scope) -> Option<Variable> {
    let cell = theirs.machine.cell(row.location)?;
    if cell.name == "return address" {
        None
    } else if cell.frame.is_none() && cell.name.contains('.') {
        ours.machine.lookup(ours.frame, &cell.name)
    } else {
        ours.machine.cell(row.location)
    }
}

/// A value that either side lacks is no difference, nor is an address unless the two share their memory's layout.
fn differ(
    own: &Variable,
    other: &Variable,
    ours: Scope,
    theirs: Scope,
    has_same_memory: bool,
) -> bool {
    let cells_differ = |own: &Variable, other: &Variable| {
        own.value.zip(other.value).is_some_and(|(own, other)| {
            own.bits != other.bits
                && (has_same_memory || ![own.form, other.form].contains(&Form::Address))
        })
    };
    match (own.length, other.length) {
        (None, None) => cells_differ(own, other),
        (Some(length), Some(others)) => (0..length.min(others)).take(MAX_COMPARED).any(|index| {
            let elements = ours.element(own, index).zip(theirs.element(other, index));
            elements.is_some_and(|(own, other)| cells_differ(&own, &other))
        }),
        _ => false,
    }
}
