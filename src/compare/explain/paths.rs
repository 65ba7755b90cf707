//! Pairing the branches that the two runs took since they last agreed, to find one that went the wrong way.

use std::collections::HashSet;

use super::cause::{Cause, label};
use super::side::Side;
use super::values::{self, Computation};
use super::words;
use crate::compare::trace::Entry;
use crate::vm::{Form, Operation, Pc, Value};

/// The branches since the last agreement, taken two by two for as long as they are counterparts.
pub struct Paths<'a> {
    pub ours: &'a Side<'a>,
    pub theirs: &'a Side<'a>,
    pub pairs: Vec<[usize; 2]>,
    /// The first entry of each side after its last paired branch.
    pub our_rest: usize,
    pub their_rest: usize,
}

impl<'a> Paths<'a> {
    pub fn new(ours: &'a Side<'a>, theirs: &'a Side<'a>) -> Self {
        let branches = |side: &'a Side| side.window().filter(|&index| side.is_branch(index));
        let pairs: Vec<[usize; 2]> = branches(ours)
            .zip(branches(theirs))
            .take_while(|&(our, their)| are_counterparts(ours, our, theirs, their))
            .map(Into::into)
            .collect();
        let rest = |side: &Side, last: Option<usize>| {
            last.map_or(side.window().start, |branch| side.focus.min(branch + 1))
        };
        Self {
            ours,
            theirs,
            our_rest: rest(ours, pairs.last().map(|pair| pair[0])),
            their_rest: rest(theirs, pairs.last().map(|pair| pair[1])),
            pairs,
        }
    }

    /// The first pair of branches whose conditions differ.
    pub fn wrong_branch(&self) -> Option<Cause> {
        let mut differing = self
            .pairs
            .iter()
            .filter(|&&[our, their]| self.ours.at(our).jumps() != self.theirs.at(their).jumps());
        // A compiler may negate a condition and swap the ways, so a pair that is shown to be wrong comes first.
        let explained = differing
            .clone()
            .find_map(|&pair| self.wrong_condition(pair));
        explained.or_else(|| {
            let &[our, their] = differing.next()?;
            let cause = Cause::new(
                label(self.ours.span(our), words::branching(self.ours, our)),
                label(
                    self.theirs.span(their),
                    words::branching(self.theirs, their),
                ),
            );
            Some(cause.parting_at(self.ours.at(our).step))
        })
    }

    fn wrong_condition(&self, [our, their]: [usize; 2]) -> Option<Cause> {
        let ours = Computation {
            side: self.ours,
            slice: &self.ours.trace.slice(our, None, self.ours.agreed),
        };
        let theirs = Computation {
            side: self.theirs,
            slice: &self.theirs.trace.slice(their, None, self.theirs.agreed),
        };
        let is_stale = ours.slice.len() > 1
            && ours
                .slice
                .iter()
                .all(|&index| index == our || index < self.ours.window().start);
        let mut cause = if is_stale
            && theirs
                .slice
                .iter()
                .all(|&index| index >= self.theirs.window().start)
        {
            Cause::new(
                label(self.ours.span(our), "tests a value from an earlier time round"),
                label(self.theirs.span(their), words::branching(self.theirs, their)),
            )
            .help("stale condition: a loop must jump back to the code that computes its condition, not past it").sure()
        } else {
            let mut cause = values::first_mistake(ours, theirs, true)?;
            cause.in_program.text += &format!(", so {}", words::outcome_of_branch(self.ours, our));
            cause
        };
        cause.step = Some(self.ours.at(our).step);
        Some(cause)
    }
}

/// Whether two branches test the same condition of the source. In functions with as many branches on each side,
/// their places tell; otherwise the variables and the literals that they test must.
fn are_counterparts(ours: &Side, our: usize, theirs: &Side, their: usize) -> bool {
    let our_branches = ours.branches_of_function(our);
    let their_branches = theirs.branches_of_function(their);
    let our_variables = tested_by(ours, our);
    let their_variables = tested_by(theirs, their);
    if our_branches.len() == their_branches.len() {
        let position = |branches: &[Pc], pc| branches.binary_search(&pc).ok();
        let is_alike =
            our_variables.is_subset(&their_variables) || their_variables.is_subset(&our_variables);
        return is_alike
            && position(our_branches, ours.at(our).pc)
                == position(their_branches, theirs.at(their).pc);
    }
    let our_values = values_in(ours, our, |entry| entry.inputs.clone());
    let their_results = values_in(theirs, their, |entry| entry.result().into_iter().collect());
    let their_values = values_in(theirs, their, |entry| match entry.operation {
        Operation::Compute(_) => entry.inputs.clone(),
        _ => Vec::new(),
    });
    our_variables == their_variables
        && their_values
            .difference(&their_results)
            .all(|leaf| our_values.contains(leaf))
}

/// The bits of some values of each instruction that goes into a branch.
fn values_in(side: &Side, branch: usize, of: fn(&Entry) -> Vec<Value>) -> HashSet<i64> {
    let slice = side.trace.slice(branch, None, side.agreed).into_iter();
    let values = slice.flat_map(|index| of(side.at(index)));
    let numbers = values.filter(|value| value.form != Form::Address);
    numbers.map(|value| value.bits).collect()
}

pub fn tested_by(side: &Side, branch: usize) -> HashSet<String> {
    side.variables_in(&side.trace.slice(branch, None, side.agreed))
}
