//! The mistakes that compilers of stack code are known to make, each told from two instructions that should be alike.

use std::collections::HashMap;

use super::blame::Blame;
use super::trail::{Term, Trail};
use super::words::{noun, one};
use crate::source::printable::counted;
use crate::vm::{Pc, Place, Service, StackOp};

pub const OBJECT_HELP: &str = "missing code: a method starts by pointing `this` at its argument 0, and a constructor at a new block";

pub fn wrong_count<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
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
pub fn lost_word<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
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
        load.parked_by()
            .is_some_and(|store| load.differs_from(store))
    };
    let load = ours.statement().find(is_changed)?;
    let text = format!(
        "gives {}, not the {} that was put there",
        load.value()?,
        load.parked_by()?.value()?
    );
    let help = "a call may overwrite any scratch word, so keep on the stack what must outlast one";
    Some(Blame::mistake(load.mark(text), their_last.mark_value()).help(help))
}

pub fn wrong_constant<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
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
    let is_true = is_negated(theirs) || theirs.user().is_some_and(is_negated);
    Some(match (our, their) {
        _ if allocates && is_for_object => {
            blame.help("a constructor must allocate a word for each field of its class")
        }
        _ if allocates => blame,
        (1, -1 | 0) if is_true => blame.help("`true` is -1, with all its bits set"),
        (1, -1) => blame.help("a minus sign is dropped, or `true` is compiled as 1 where it is -1"),
        _ if our == -their && their < 0 => blame.help(format!(
            "missing operator: nothing is compiled for the sign of {their}"
        )),
        _ => blame,
    })
}

/// For two instructions that are not the same; `None` if they have nothing to do with each other.
pub fn wrong_instruction<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let shares_operand = ours
        .operands()
        .into_iter()
        .flatten()
        .any(|one| theirs.has_operand(one));
    let have_run = ours.step().is_some() && theirs.step().is_some();
    let help = match (ours.op(), theirs.op()) {
        (_, StackOp::Operator { .. }) if theirs.has_operand(ours) => {
            format!(
                "missing operator: nothing is compiled for {}",
                theirs.quote()
            )
        }
        (_, StackOp::Load(Place::Element, _)) if theirs.has_operand(ours) => {
            "missing code: the address of an element is taken for its value".into()
        }
        (StackOp::Operator { .. }, _) if ours.has_operand(theirs) => {
            format!("extra operator: the reference has no {} here", ours.quote())
        }
        (StackOp::Operator { .. }, StackOp::Operator { .. }) if shares_operand => {
            format!(
                "wrong operator: {} is written where {} belongs",
                ours.quote(),
                theirs.quote()
            )
        }
        (StackOp::Load(..), StackOp::Load(..)) => wrong_variable(ours, theirs)?,
        (StackOp::Store(..), StackOp::Store(..)) if shares_operand || have_run => {
            wrong_variable(ours, theirs)?
        }
        _ => return wrong_count(ours, theirs),
    };
    Some(Blame::mistake(ours.mark_value(), theirs.mark_value()).help(help))
}

fn wrong_variable(ours: Term, theirs: Term) -> Option<String> {
    let variable = |term: Term| match term.op() {
        StackOp::Load(place, index) | StackOp::Store(place, index) => Some((place, index)),
        _ => None,
    };
    let (place, index) = variable(ours)?;
    let (their_place, their_index) = variable(theirs)?;
    let object = setting_of_object(theirs.trail).and_then(|setting| setting.operand(0));
    let is_in_method =
        object.is_some_and(|object| object.op() == StackOp::Load(Place::Argument, 0));
    Some(match (place, their_place) {
        (Place::Argument, Place::Argument) if is_in_method && index + 1 == their_index => {
            "wrong index: in a method, argument 0 is the object, so its parameters are numbered from 1".into()
        }
        (Place::Argument, Place::Argument) if !is_in_method && index == their_index + 1 => {
            "wrong index: only a method has its object as argument 0; other parameters are numbered from 0".into()
        }
        _ if place == their_place => {
            format!("wrong index: {} is used for {} {their_index}; check the symbol table", ours.cell(), noun(place))
        }
        (_, Place::Element) => "wrong segment: an element of an array is taken for a plain variable".into(),
        (_, Place::Object) => "wrong segment: `this` is the pointer to the object, and no variable".into(),
        _ => format!("wrong segment: {} is taken for {}", one(their_place), one(place)),
    })
}

/// For statements whose trees cannot be compared, since one lacks an instruction or has one too many: the first place
/// where their texts differ in more than order.
pub fn first_unlike<'a>(ours: Term<'a>, theirs: Term<'a>) -> Option<Blame<'a>> {
    let key = |term: Term| match (term.constant(), term.op()) {
        (Some(value), _) => StackOp::Constant(value),
        (_, StackOp::Branch(_)) => StackOp::Branch(Pc(0)),
        (_, op) => op,
    };
    let whole = |term: &Term| term.user().and_then(Term::constant).is_none();
    let mut surplus = HashMap::<StackOp, i32>::new();
    for (side, sign) in [(ours, 1), (theirs, -1)] {
        for term in side.statement().filter(whole) {
            *surplus.entry(key(term)).or_default() += sign;
        }
    }
    let is_extra = |term| surplus[&key(term)] > 0;
    let is_lacking = |term| surplus[&key(term)] < 0;
    let mut pairs = ours
        .statement()
        .filter(whole)
        .zip(theirs.statement().filter(whole));
    let (our, their) = pairs
        .find(|&(our, their)| key(our) != key(their) && (is_extra(our) || is_lacking(their)))?;
    if !is_lacking(their) {
        return Some(Blame::mistake(
            our.mark("the reference has nothing for this"),
            their.mark("it goes on with this"),
        ));
    } else if is_extra(our) && (our.is_root() || !their.is_root()) {
        let plain = || Blame::mistake(our.mark_value(), their.mark_value());
        return Some(wrong_instruction(our, their).unwrap_or_else(plain));
    }
    let blame = Blame::mistake(
        our.mark_gap("something is missing between these lines"),
        their.mark("the code has nothing for this"),
    );
    Some(
        blame.help(match key(their) {
            StackOp::Constant(0) => {
                "missing push: 0, `null`, `false` and the result of a `void` function all need one"
                    .into()
            }
            StackOp::Constant(value) => {
                format!("missing push: nothing is compiled for the constant {value}")
            }
            StackOp::Branch(_) => {
                "missing code: a condition is worked out, but no branch tests it".into()
            }
            StackOp::Load(Place::Object, _) => {
                "missing push: a method gets its object as its first argument".into()
            }
            _ => format!("missing code: nothing is compiled for {}", their.quote()),
        }),
    )
}

/// A mistake in what has last set the pointer to the function's object.
pub fn wrong_object<'a>(ours: &'a Trail<'a>, theirs: &'a Trail<'a>) -> Option<Blame<'a>> {
    let their = setting_of_object(theirs)?;
    let Some(our) = setting_of_object(ours) else {
        let gap = ours
            .term(*ours.statements.all.first()?.start())
            .mark_gap("nothing sets `this` here");
        return Some(Blame::mistake(gap, their.mark_value()).help(OBJECT_HELP));
    };
    (!our.is_like(their)).then(|| Blame::mistake(our.mark_value(), their.mark_value()))
}

fn setting_of_object<'a>(trail: &'a Trail<'a>) -> Option<Term<'a>> {
    let sets_object = |term: &Term| matches!(term.op(), StackOp::Store(Place::Object, _));
    let mut ran =
        std::iter::successors(trail.last_turn(), |turn| turn.previous()).map(|turn| turn.root());
    let mut written = trail
        .statements
        .all
        .iter()
        .map(|statement| trail.term(*statement.end()));
    ran.find(sets_object).or_else(|| written.find(sets_object))
}
