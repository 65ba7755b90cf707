//! Statements that do the same things in another order, which the language mostly leaves open.

use super::blame::Blame;
use super::statements::Shape;
use super::trail::Term;
use crate::vm::{Place, StackOp};

/// One side works out an element's address before the value to store in it, and the other after, and there are calls
/// which make that matter.
pub fn of_sides<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let [our_store, their_store] = [ours.statement().last()?, theirs.statement().last()?];
    let first_part = |store: Term<'a>| match store.operands()[..] {
        _ if !matches!(store.op(), StackOp::Store(..)) => None,
        [Some(address), Some(value)] if address.index < value.index => Some((address, true)),
        [Some(_), Some(value)] => Some((value, false)),
        _ => None,
    };
    let (our_first, is_our_address) = first_part(our_store)?;
    let (their_first, is_their_address) = first_part(their_store)?;
    let calls = ours
        .statement()
        .filter(|term| term.callee().is_some())
        .count();
    let is_shared = |term: Term| {
        matches!(
            term.op(),
            StackOp::Load(Place::Static | Place::Field | Place::Element, _)
        )
    };
    let may_matter = calls > 1 || calls == 1 && ours.statement().any(is_shared);
    let values = |store: Term| [0, 1].map(|position| store.operand(position)?.value());
    let has_mattered = values(our_store) != values(their_store) || our_store.step().is_none();
    if is_our_address == is_their_address
        || !may_matter
        || !has_mattered
        || !our_store.is_like(their_store)
    {
        return None;
    }
    let mark = |first: Term<'a>, is_address| {
        first.mark(if is_address {
            "the address is worked out first"
        } else {
            "the value is worked out first"
        })
    };
    let headline =
        "an assignment to an element depends on which of its two sides is worked out first";
    let blame = Blame::mistake(
        mark(our_first, is_our_address),
        mark(their_first, is_their_address),
    );
    Some(blame.left_open(ours.trail.within(headline.into())).help(
        "the language leaves this open; move the call into a statement of its own in the source",
    ))
}

/// The same operands and operators in the same order, but grouped in another way.
pub fn of_operators<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let left_length = |term: Term| Some(in_reading_order(halves(term)?[0]).len());
    let [our_left, their_left] = [left_length(ours)?, left_length(theirs)?];
    let has_same_value = ours.value().is_some() && ours.value() == theirs.value();
    if our_left == their_left
        || has_same_value
        || in_reading_order(ours) != in_reading_order(theirs)
    {
        return None;
    }
    let blame = Blame::mistake(ours.mark_value(), theirs.mark_value());
    // A reference that groups from the left needs no parentheses to do so, and one that does not most likely has some.
    Some(if our_left < their_left {
        let headline = "the two compilers apply the operators of an expression in different orders";
        blame.left_open(ours.trail.within(headline.into())).help(
            "the language leaves this open where the source has no parentheses; the reference works from left to right",
        )
    } else {
        blame.help("the operators are applied in another order; what is in parentheses must be worked out first")
    })
}

fn halves(term: Term) -> Option<[Term; 2]> {
    let is_binary = matches!(term.op(), StackOp::Operator { operands: 2, .. });
    Some([term.operand(0).filter(|_| is_binary)?, term.operand(1)?])
}

/// An expression as it would be written without parentheses: each operand, with the operator after it.
fn in_reading_order(whole: Term) -> Vec<(Shape, Option<StackOp>)> {
    let mut words = Vec::new();
    let mut open = vec![(whole, None)];
    while let Some((term, after)) = open.pop() {
        match halves(term) {
            Some([left, right]) => open.extend([(right, after), (left, Some(term.op()))]),
            None => words.push((term.shape(), after)),
        }
    }
    words
}
