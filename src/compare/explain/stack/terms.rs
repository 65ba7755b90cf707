//! Finding the instruction of a statement that is wrong, by going down the two trees for as long as they differ.

use super::blame::{Blame, Mark};
use super::statements::{Shape, commutes};
use super::strings::Literal;
use super::trail::{Term, Trail};
use super::words::{noun, one};
use crate::source::printable::counted;
use crate::vm::{Place, Service, StackOp};

pub const OBJECT_HELP: &str = "missing code: a method starts by pointing `this` at its argument 0, and a constructor at a new block";

/// `None` if the two are alike and have the same values.
pub fn blame<'a>(mut ours: Term<'a>, mut theirs: Term<'a>) -> Option<Blame<'a>> {
    if let Some(blame) = wrong_count(ours, theirs)
        .or_else(|| lost_word(ours, theirs))
        .or_else(|| other_order(ours, theirs))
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
        if let Some(blame) = other_grouping(ours, theirs).or_else(|| wrong_constant(ours, theirs)) {
            return Some(blame);
        } else if ours.op() != theirs.op() {
            return Some(wrong_instruction(ours, theirs));
        }
        let (Some(mut our_operands), Some(their_operands)) =
            (all_operands(ours), all_operands(theirs))
        else {
            return missing_operand(ours, theirs);
        };
        if are_crosswise(&our_operands, &their_operands) {
            if !commutes(ours.op())
                && our_operands
                    .iter()
                    .rev()
                    .zip(&their_operands)
                    .all(|(our, their)| our.is_like(*their))
            {
                let help = "swapped operands: they must be pushed from left to right";
                return Some(Blame::mistake(mark_operands(ours), mark_operands(theirs)).help(help));
            } else if commutes(ours.op()) {
                our_operands.reverse();
            }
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

fn all_operands(term: Term) -> Option<Vec<Term>> {
    term.operands().into_iter().collect()
}

/// Whether two lists of operands are more alike with one of them reversed.
fn are_crosswise(ours: &[Term], theirs: &[Term]) -> bool {
    let is_like = |(our, their): &(&Term, &Term)| our.is_like(**their);
    ours.iter().rev().zip(theirs).filter(is_like).count()
        > ours.iter().zip(theirs).filter(is_like).count()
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

fn wrong_count<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let name = &ours.callee()?.name;
    let [our_count, their_count] = [ours, theirs].map(|call| call.operands().len());
    if *name != theirs.callee()?.name || our_count == their_count {
        return None;
    }
    let passes =
        |call: Term<'a>, count| call.mark(format!("passes {}", counted(count, "argument")));
    let help = match our_count + 1 == their_count {
        true => {
            "a call counts each of its arguments, and a method's object is pushed and counted as the first"
        }
        false => {
            "a call counts its own arguments, not those of other calls, and an object only if it calls a method"
        }
    };
    let blame = Blame::mistake(passes(ours, our_count), passes(theirs, their_count)).help(help);
    Some(blame.headline(format!(
        "`{name}` is called with {} here and {their_count} there",
        counted(our_count, "argument")
    )))
}

/// An address or a value that the statement has put aside, and that is overwritten before it is used.
fn lost_word<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let sets_cursor = |term: &Term| matches!(term.op(), StackOp::Store(Place::Cursor, _));
    let their_last = theirs.statement().last()?;
    let mut settings = ours.statement().filter(sets_cursor);
    if let Some(unused) = settings.find(|setting| setting.user().is_none())
        && settings.next().is_some()
    {
        let text = "this address is overwritten before it is used";
        return Some(Blame::mistake(unused.mark(text), their_last.mark_value()).help(
            "the right side of an assignment may use an array too, so keep the address on the stack until that is done",
        ));
    }
    let is_changed = |load: &Term| {
        let stored = load
            .trail
            .statements
            .node(load.index)
            .operands
            .first()
            .copied()
            .flatten();
        matches!(load.op(), StackOp::Load(Place::Scratch, _))
            && stored.is_some_and(|store| load.differs_from(load.at(store)))
    };
    let load = ours.statement().find(is_changed)?;
    let text = format!(
        "gives {}, not the {} that was put there",
        load.value()?,
        load.operand(0)?.value()?
    );
    let help = "a call may overwrite any scratch word, so keep on the stack what must outlast one";
    Some(Blame::mistake(load.mark(text), their_last.mark_value()).help(help))
}

/// One side works out an element's address before the value to store in it, and the other after, and there are calls
/// which make that matter.
fn other_order<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let [our_store, their_store] = [ours.statement().last()?, theirs.statement().last()?];
    let first_part = |store: Term<'a>| match store.operands()[..] {
        _ if !matches!(store.op(), StackOp::Store(..)) => None,
        [Some(address), Some(value)] if address.index < value.index => Some((address, true)),
        [Some(_), Some(value)] => Some((value, false)),
        _ => None,
    };
    let (our_first, is_our_address) = first_part(our_store)?;
    let (their_first, is_their_address) = first_part(their_store)?;
    let has_call = ours.statement().any(|term| term.callee().is_some());
    if is_our_address == is_their_address || !has_call || !our_store.is_like(their_store) {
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
fn other_grouping<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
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

fn wrong_constant<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let (our, their) = ours
        .constant()
        .zip(theirs.constant())
        .filter(|(our, their)| our != their)?;
    let blame = Blame::mistake(ours.mark_value(), theirs.mark_value());
    let is_negated = |term: Term| matches!(term.op(), StackOp::Operator { symbol: "not", .. });
    let allocates = theirs
        .user()
        .and_then(Term::callee)
        .is_some_and(|callee| callee.service == Some(Service::Reserves));
    let is_for_object = theirs
        .user()
        .and_then(Term::user)
        .is_some_and(|user| matches!(user.op(), StackOp::Store(Place::Object, _)));
    Some(match (our, their) {
        _ if allocates && is_for_object => {
            blame.help("a constructor must allocate a word for each field of its class")
        }
        _ if allocates => blame,
        (1, _)
            if their == -1 && is_negated(theirs)
                || their == 0 && theirs.user().is_some_and(is_negated) =>
        {
            blame.help("`true` is -1, with all its bits set")
        }
        (1, -1) => blame.help("a minus sign is dropped, or `true` is compiled as 1; it is -1"),
        _ if our == -their && their < 0 => blame.help(format!(
            "missing operator: nothing is compiled for the sign of {their}"
        )),
        _ => blame,
    })
}

fn wrong_instruction<'a>(ours: Term<'a>, theirs: Term<'a>) -> Blame<'a> {
    if let Some(blame) = wrong_count(ours, theirs) {
        return blame;
    }
    let is_operand = |part: Term, whole: Term| {
        whole
            .operands()
            .into_iter()
            .flatten()
            .any(|one| one.is_like(part))
    };
    let shares_operand = ours
        .operands()
        .into_iter()
        .flatten()
        .any(|one| is_operand(one, theirs));
    let help = match (ours.op(), theirs.op()) {
        (_, StackOp::Operator { .. }) if is_operand(ours, theirs) => {
            format!(
                "missing operator: nothing is compiled for {}",
                theirs.quote()
            )
        }
        (_, StackOp::Load(Place::Element, _)) if is_operand(ours, theirs) => {
            "an element's address is taken for its value; it must be followed".into()
        }
        (StackOp::Operator { .. }, _) if is_operand(theirs, ours) => {
            format!(
                "extra operator: {} has no counterpart in the reference",
                ours.quote()
            )
        }
        (StackOp::Operator { .. }, StackOp::Operator { .. }) if shares_operand => {
            format!(
                "wrong operator: {} is written where {} belongs",
                ours.quote(),
                theirs.quote()
            )
        }
        (StackOp::Load(our, own), StackOp::Load(their, number))
        | (StackOp::Store(our, own), StackOp::Store(their, number)) => {
            wrong_variable((our, own), (their, number))
        }
        _ => return Blame::mistake(ours.mark_value(), theirs.mark_value()),
    };
    Blame::mistake(ours.mark_value(), theirs.mark_value()).help(help)
}

fn wrong_variable(
    (place, index): (Place, u16),
    (their_place, their_index): (Place, u16),
) -> String {
    match (place, their_place) {
        (Place::Argument, Place::Argument) if index + 1 == their_index => {
            "wrong index: in a method, argument 0 is the object, so its parameters are numbered from 1".into()
        }
        (Place::Argument, Place::Argument) if index == their_index + 1 => {
            "wrong index: only a method has its object as argument 0; other parameters are numbered from 0".into()
        }
        _ if place == their_place => {
            format!("wrong index: {0} {index} is used for {0} {their_index}; check the symbol table", noun(place))
        }
        (_, Place::Element) => "an element of an array is taken for a plain variable".into(),
        (_, Place::Object) => "wrong segment: this must be the pointer to the object, not a variable".into(),
        _ => format!("wrong segment: {} is taken for {}", one(their_place), one(place)),
    }
}

/// The stack runs short at `ours`.
fn missing_operand<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let count = |term: Term, among: Term| {
        among
            .statement()
            .filter(|one| one.op() == term.op())
            .count()
    };
    let is_lacking = |term: &Term| count(*term, ours) < count(*term, theirs);
    let lacking = theirs
        .statement()
        .find(is_lacking)
        .filter(|_| all_operands(theirs).is_some())?;
    let blame = Blame::mistake(
        ours.mark("one of the words that this takes is missing"),
        lacking.mark("the code has nothing for this"),
    );
    Some(match lacking.op() {
        StackOp::Constant(0) => blame
            .help("missing push: `null`, `false` and the result of a `void` function are all 0"),
        _ => blame.help(format!(
            "missing code: nothing is compiled for {}",
            lacking.quote()
        )),
    })
}

/// The two are the same instruction, and their operands have the same values.
fn same_instruction<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let uses_object = matches!(
        ours.op(),
        StackOp::Load(Place::Field | Place::Object, _) | StackOp::Store(Place::Field, _)
    );
    let wrong_object = uses_object
        .then(|| wrong_object(ours.trail, theirs.trail))
        .flatten();
    wrong_object.or_else(|| {
        ours.differs_from(theirs)
            .then(|| Blame::symptom(ours.mark_value(), theirs.mark_value()))
    })
}

/// A mistake in what has last set the pointer to the function's object.
fn wrong_object<'a>(ours: &'a Trail<'a>, theirs: &'a Trail<'a>) -> Option<Blame<'a>> {
    let setting = |trail: &'a Trail<'a>| {
        let sets_object = |term: &Term| matches!(term.op(), StackOp::Store(Place::Object, _));
        let mut ran = std::iter::successors(trail.last_turn(), |turn| turn.previous())
            .map(|turn| turn.root());
        let mut written = trail
            .statements
            .all
            .iter()
            .map(|statement| trail.term(*statement.end()));
        ran.find(sets_object).or_else(|| written.find(sets_object))
    };
    let their = setting(theirs)?;
    match setting(ours) {
        Some(our) if our.is_like(their) => None,
        Some(our) => Some(Blame::mistake(
            our.operand(0).unwrap_or(our).mark("`this` is set to this"),
            their.mark_value(),
        )),
        None => {
            let gap = ours
                .term(*ours.statements.all.first()?.start())
                .mark_gap("nothing sets `this` here");
            Some(Blame::mistake(gap, their.mark_value()).help(OBJECT_HELP))
        }
    }
}
