//! Finding the instruction of a statement that is wrong, by going down the two trees for as long as they differ.

use super::blame::{Blame, Mark};
use super::statements::commutes;
use super::strings::Literal;
use super::trail::Term;
use super::{mistakes, order};
use crate::sorting;
use crate::vm::{Place, StackOp};

/// `None` if the two are alike and have the same values.
pub fn blame<'a>(mut ours: Term<'a>, mut theirs: Term<'a>) -> Option<Blame<'a>> {
    if let Some(blame) = mistakes::wrong_count(ours, theirs)
        .or_else(|| mistakes::lost_word(ours, theirs))
        .or_else(|| order::of_sides(ours, theirs))
    {
        return Some(blame);
    }
    loop {
        if let Some((our, their)) = Literal::around(ours).zip(Literal::around(theirs)) {
            if let Some(blame) = our.blame(&their) {
                return Some(blame);
            }
            [ours, theirs] = [our.allocation, their.allocation];
        }
        if let Some(blame) =
            order::of_operators(ours, theirs).or_else(|| mistakes::wrong_constant(ours, theirs))
        {
            return Some(blame);
        } else if ours.op() != theirs.op() {
            return Some(unlike(ours, theirs));
        }
        let (Some(mut our_operands), Some(their_operands)) =
            (all_operands(ours), all_operands(theirs))
        else {
            return mistakes::first_unlike(ours, theirs);
        };
        if commutes(ours.op()) && are_crosswise(&our_operands, &their_operands) {
            our_operands.reverse();
        } else if are_in_other_order(&our_operands, &their_operands) {
            let help = match ours.op() {
                StackOp::Call { .. } => {
                    "swapped arguments: a method's object is pushed first, and then the rest from left to right"
                }
                _ => "swapped operands: they must be pushed from left to right",
            };
            return Some(Blame::mistake(mark_operands(ours), mark_operands(theirs)).help(help));
        }
        let pairs = || {
            our_operands
                .iter()
                .copied()
                .zip(their_operands.iter().copied())
        };
        let is_unlike = |&(our, their): &(Term, Term)| !our.is_like(their);
        let may_matter =
            |&(our, their): &(Term, Term)| our.value().is_none() || our.value() != their.value();
        let suspect = (pairs().filter(is_unlike).find(may_matter))
            .or_else(|| pairs().find(|(our, their)| our.differs_from(*their)))
            .or_else(|| pairs().find(is_unlike));
        match suspect {
            Some(operands) => (ours, theirs) = operands,
            None => return same_instruction(ours, theirs),
        }
    }
}

/// For two instructions that are not the same.
fn unlike<'a>(ours: Term<'a>, theirs: Term<'a>) -> Blame<'a> {
    let are_trees_sound =
        !ours.is_root() && !theirs.is_root() && !ours.statement().any(Term::is_loose);
    let by_text = || mistakes::first_unlike(ours, theirs).filter(|_| !are_trees_sound);
    let by_tree = || mistakes::wrong_instruction(ours, theirs);
    // A word too many or too few gives every later instruction the wrong operands.
    let is_shifted = !are_trees_sound && matches!(ours.op(), StackOp::Load(..));
    let found = if is_shifted {
        by_text().or_else(by_tree)
    } else {
        by_tree().or_else(by_text)
    };
    found.unwrap_or_else(|| Blame::mistake(ours.mark_value(), theirs.mark_value()))
}

fn all_operands(term: Term) -> Option<Vec<Term>> {
    term.operands().into_iter().collect()
}

/// Whether two lists of operands are more alike with one of them reversed.
fn are_crosswise(ours: &[Term], theirs: &[Term]) -> bool {
    let is_like = |(our, their): &(&Term, &Term)| our.is_like(**their);
    ours.iter().rev().zip(theirs).filter(is_like).count()
        > ours.iter().zip(theirs).filter(is_like).count()
}

fn are_in_other_order(ours: &[Term], theirs: &[Term]) -> bool {
    let mut shapes =
        [ours, theirs].map(|terms| Vec::from_iter(terms.iter().map(|term| term.shape())));
    let are_same = shapes[0] == shapes[1];
    shapes
        .iter_mut()
        .for_each(|shapes| sorting::ascending(shapes));
    !are_same && shapes[0] == shapes[1]
}

fn mark_operands(term: Term) -> Mark {
    let values: Option<Vec<_>> = (term.operands().into_iter())
        .map(|one| Some(one?.value()?.to_string()))
        .collect();
    values.map_or_else(
        || term.mark_value(),
        |values| term.mark(format!("takes {}", values.join(" and then "))),
    )
}

/// The two are the same instruction, and their operands have the same values.
fn same_instruction<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let uses_object = matches!(
        ours.op(),
        StackOp::Load(Place::Field | Place::Object, _) | StackOp::Store(Place::Field, _)
    );
    let wrong_object = uses_object
        .then(|| mistakes::wrong_object(ours.trail, theirs.trail))
        .flatten();
    wrong_object.or_else(|| {
        ours.differs_from(theirs)
            .then(|| Blame::symptom(ours.mark_value(), theirs.mark_value()))
    })
}
