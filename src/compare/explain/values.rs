//! Finding the instruction that computes a value wrongly.
//!
//! Each operation of the reference is paired with the instruction of the program that works on the same values.
//! Compilers may spell an operator in several ways, as `a > b` is `b < a` or `not (a <= b)`, so a pair is judged only
//! by what comes of it.

use super::cause::{Cause, label};
use super::side::Side;
use super::words;
use crate::vm::{Form, Operation, Operator, Value, Variable};

/// The entries of one side that went into a value.
#[derive(Clone, Copy)]
pub struct Computation<'a> {
    pub side: &'a Side<'a>,
    pub slice: &'a [usize],
}

/// One operator at work.
#[derive(Clone, Copy)]
struct Application<'a> {
    index: usize,
    operator: Operator,
    inputs: &'a [Value],
    result: Value,
    is_test: bool,
}

impl<'a> Computation<'a> {
    pub fn of_event(side: &'a Side<'a>) -> Self {
        Self {
            side,
            slice: &side.slice,
        }
    }

    fn applications(self) -> impl Iterator<Item = Application<'a>> {
        let slice = self.slice.iter();
        slice.filter_map(move |&index| application(self.side, index))
    }

    fn loads(self) -> Vec<(usize, &'a Variable)> {
        let loaded = |&index| Some((index, self.side.at(index).elements.first()?));
        self.slice.iter().filter_map(loaded).collect()
    }

    fn yields(self, value: Value, from: usize) -> bool {
        let mut later = self.slice.iter().filter(|&&index| index >= from);
        later.any(|&index| {
            let entry = self.side.at(index);
            !entry.is_test() && entry.result().is_some_and(|own| own.bits == value.bits)
        })
    }

    /// How many `not`s an entry's result goes through next.
    fn negations_of(self, mut index: usize) -> usize {
        let mut count = 0;
        while let Some(user) = self.side.trace.user(index, self.slice) {
            match self.side.at(user).operation {
                Operation::Move => {}
                Operation::Compute(Operator { symbol: "not", .. }) => count += 1,
                _ => break,
            }
            index = user;
        }
        count
    }
}

fn application<'a>(side: &'a Side, index: usize) -> Option<Application<'a>> {
    let entry = side.at(index);
    let Operation::Compute(operator) = entry.operation else {
        return None;
    };
    Some(Application {
        index,
        operator,
        inputs: &entry.inputs,
        result: entry.result()?,
        is_test: entry.is_test(),
    })
}

impl Application<'_> {
    fn is(self, symbol: &str) -> bool {
        self.operator.symbol == symbol
    }

    fn has_inputs_of(self, other: Self) -> bool {
        bits(self.inputs).eq(bits(other.inputs))
    }

    fn has_reversed_inputs_of(self, other: Self) -> bool {
        bits(self.inputs).rev().eq(bits(other.inputs))
    }
}

fn bits(values: &[Value]) -> impl DoubleEndedIterator<Item = i64> {
    values.iter().map(|value| value.bits)
}

/// The first place where `ours` departs from `theirs`, if the values show one. `may_be_inverted` is for a condition,
/// which a compiler is free to negate along with its branch.
pub fn first_mistake(
    ours: Computation,
    theirs: Computation,
    may_be_inverted: bool,
) -> Option<Cause> {
    let judge = Judge {
        ours,
        theirs,
        may_be_inverted,
    };
    let cause = judge.wrong_kind_of_transfer();
    let cause = cause.or_else(|| judge.needless_conversion());
    let cause = cause
        .or_else(|| judge.wrong_element())
        .or_else(|| judge.wrong_operation());
    if cause.as_ref().is_some_and(|cause| cause.help.is_some()) {
        return cause;
    }
    judge.missing_not().or(cause)
}

struct Judge<'a> {
    ours: Computation<'a>,
    theirs: Computation<'a>,
    may_be_inverted: bool,
}

impl Judge<'_> {
    fn wrong_kind_of_transfer(&self) -> Option<Cause> {
        let transfer = |computation: Computation| {
            let mut latest_first = computation.slice.iter().rev();
            latest_first.find_map(|&index| match computation.side.at(index).operation {
                Operation::Read(form) => Some((index, "read", form)),
                Operation::Write(Some(form)) => Some((index, "write", form)),
                _ => None,
            })
        };
        let (our, verb, our_form) = transfer(self.ours)?;
        let (their, their_verb, their_form) = transfer(self.theirs)?;
        let has_same_inputs =
            bits(&self.ours.side.at(our).inputs).eq(bits(&self.theirs.side.at(their).inputs));
        let is_mistake =
            verb == their_verb && our_form != their_form && (has_same_inputs || verb == "read");
        is_mistake.then(|| {
            let [ours, theirs] = [our_form, their_form].map(words::form);
            Cause::new(
                label(self.ours.side.span(our), format!("{verb}s {ours}")),
                label(self.theirs.side.span(their), format!("{verb}s {theirs}")),
            )
            .help(format!(
                "wrong instruction: choose the one to {verb} with by the type of the value, which is {theirs}"
            ))
            .within(self.ours.slice)
        })
    }

    fn needless_conversion(&self) -> Option<Cause> {
        let converts_float = |one: &Application| {
            one.is("float")
                && one
                    .inputs
                    .iter()
                    .any(|input| input.form == Form::Float && input.bits != 0)
        };
        let our = self.ours.applications().find(converts_float)?;
        let their = *self.theirs.slice.last()?;
        let text = format!("converts {}, which is a float already", our.inputs[0]);
        let cause = Cause::new(
            label(self.ours.side.span(our.index), text),
            label(
                self.theirs.side.span(their),
                words::working(self.theirs.side, their),
            ),
        );
        let help = "extra conversion: only an int is converted to float, and only once";
        Some(cause.help(help).within(self.ours.slice))
    }

    /// Both load as many elements, and one of the program's is another, though its index was not computed wrongly.
    fn wrong_element(&self) -> Option<Cause> {
        let ours = self.ours.loads();
        let theirs = self.theirs.loads();
        let is_copy = words::copies_array(self.theirs.side.entry());
        let place = |element: &Variable| match element.name.split_once('[') {
            Some((array, _)) if is_copy => array.to_owned(),
            _ => element.name.clone(),
        };
        let is_known = |name: String| theirs.iter().any(|(_, their)| place(their) == name);
        let &(our, wrong) = ours.iter().find(|(_, our)| !is_known(place(our)))?;
        let position = ours.iter().position(|&(index, _)| index == our)?;
        let &(their, right) = theirs
            .get(position)
            .filter(|_| is_copy || ours.len() == theirs.len())?;
        if self.wrong_operation().is_some_and(|cause| cause.is_sure) {
            return None;
        }
        let takes = |side: &Side, index, element| {
            label(side.span(index), format!("takes `{}`", place(element)))
        };
        let cause = Cause::new(
            takes(self.ours.side, our, wrong),
            takes(self.theirs.side, their, right),
        );
        Some(
            cause.help(
                "wrong element: the load has another index, or another array, than the source",
            ),
        )
    }

    fn wrong_operation(&self) -> Option<Cause> {
        let is_own_step = |one: &Application| !one.is("not");
        let mut unpaired: Vec<_> = self.ours.applications().filter(is_own_step).collect();
        for their in self.theirs.applications().filter(is_own_step) {
            let has_inputs = |our: &Application| {
                our.is("float") == their.is("float")
                    && (our.has_inputs_of(their) || our.has_reversed_inputs_of(their))
            };
            let is_twin = |our: &Application| has_inputs(our) && our.operator == their.operator;
            let paired = unpaired.iter().position(is_twin);
            let paired = paired.or_else(|| unpaired.iter().position(has_inputs));
            let cause = match paired.map(|position| unpaired.remove(position)) {
                Some(our) => self.judge_pair(our, their),
                // It may have been worked out in another way, or by the compiler itself.
                None if !their.is_test && self.ours.yields(their.result, 0) => None,
                None if their.is("float") => return self.missing_conversion(their),
                None if their.is("neg") && self.takes_as_it_is(their) => {
                    return Some(self.missing_unary(their, "-"));
                }
                None => return self.wrong_operands(their, &unpaired),
            };
            if cause.is_some() {
                return cause;
            }
        }
        None
    }

    /// A `not` of the reference's that is not applied to a test, and so has not been judged with one.
    fn missing_not(&self) -> Option<Cause> {
        let is_missing = |their: &Application| {
            let mut ours = self.ours.applications();
            their.is("not")
                && !ours.any(|our| our.is("not") && our.has_inputs_of(*their))
                && self.takes_as_it_is(*their)
        };
        let their = self.theirs.applications().find(is_missing)?;
        Some(self.missing_unary(their, "not"))
    }

    /// Whether the program works with the operand of a unary operator, and never with its result.
    fn takes_as_it_is(&self, their: Application) -> bool {
        let is_there = |value| self.ours.yields(value, 0) || self.has_input(value);
        let is_applied = self
            .ours
            .applications()
            .any(|our| our.operator.symbol == their.operator.symbol);
        their.inputs.iter().all(|&operand| is_there(operand))
            && (!is_applied || !is_there(their.result))
    }

    fn missing_unary(&self, their: Application, symbol: &str) -> Cause {
        let side = self.ours.side;
        let has_operand = |&index: &usize| {
            bits(&side.at(index).inputs).any(|input| bits(their.inputs).eq([input]))
        };
        let user = self.ours.slice.iter().copied().rfind(has_operand);
        Cause::new(
            label(
                side.span(user.unwrap_or(side.focus)),
                "takes the operand as it is",
            ),
            label(
                self.theirs.side.span(their.index),
                words::working(self.theirs.side, their.index),
            ),
        )
        .help(format!(
            "missing `{symbol}`: the operator has no code, and its operand is used instead"
        ))
    }

    fn judge_pair(&self, our: Application, their: Application) -> Option<Cause> {
        let our_nots = self.ours.negations_of(our.index);
        let their_nots = self.theirs.negations_of(their.index);
        let is_true =
            |one: Application, nots: usize| (one.result.bits != 0) == nots.is_multiple_of(2);
        let is_right = if their.is_test {
            is_true(our, our_nots) == is_true(their, their_nots)
        } else {
            self.ours.yields(their.result, our.index)
        };
        let [ours, theirs] = [our, their].map(|one| {
            if one.is("neg") {
                "-"
            } else {
                one.operator.symbol
            }
        });
        let is_opposite = matches!((theirs, ours), ("!=", "==") | (">", "<=") | (">=", "<"));
        let needed_nots = their_nots + usize::from(is_opposite);
        let is_spelt_alike = (ours == theirs || is_opposite) && our.has_inputs_of(their);
        let help = if is_right {
            return None;
        } else if our.operator.takes_floats != their.operator.takes_floats {
            let [used, needed] = match their.operator.takes_floats {
                true => ["integer", "floats"],
                false => ["float", "integers"],
            };
            format!("wrong operator: the {used} form of `{ours}` is used on {needed}")
        } else if theirs == "%" {
            "wrong remainder: `a % b` is `a - a / b * b`".into()
        } else if is_opposite && theirs != "!=" && our.has_reversed_inputs_of(our) {
            // Equal operands do not show which way round they are taken.
            format!(
                "wrong operator: the code for `{theirs}` gives the wrong answer for equal operands"
            )
        } else if is_spelt_alike && our_nots < needed_nots && is_opposite {
            format!(
                "missing `not`: `{theirs}` is compiled as `{ours}`, so its result must be negated"
            )
        } else if is_spelt_alike && our_nots < needed_nots {
            "missing `not`: the result of the test is not negated".into()
        } else if is_spelt_alike && self.may_be_inverted {
            return None;
        } else if is_spelt_alike {
            "extra `not`: the result of the test is negated once too often".into()
        } else if ours == theirs || is_opposite {
            format!(
                "swapped operands: the code for `{theirs}` has left and right the wrong way round"
            )
        } else if our_nots > their_nots {
            format!("wrong operator: `{theirs}` is compiled as `{ours}` and `not`")
        } else {
            format!("wrong operator: `{theirs}` is compiled as `{ours}`")
        };
        Some(
            self.contrast(our.index, their.index)
                .help(help)
                .within(self.ours.slice),
        )
    }

    fn missing_conversion(&self, their: Application) -> Option<Cause> {
        let side = self.ours.side;
        let integer = *their.inputs.first()?;
        let text = format!("the int {integer} becomes the float {}", their.result);
        let in_reference = label(self.theirs.side.span(their.index), text);
        let mut window = side.window().filter_map(|index| application(side, index));
        let unused = window.find(|our| our.is("float") && our.has_inputs_of(their));
        let takes_it = |our: &Application| bits(our.inputs).any(|input| input == integer.bits);
        let users = || self.ours.applications().filter(takes_it);
        let as_float = |our: &Application| {
            our.operator.takes_floats
                || our.inputs.len() == 2 && our.inputs.iter().any(|input| input.form == Form::Float)
        };
        let user = users().find(as_float);
        if let Some(our) = user.filter(|our| !our.operator.takes_floats) {
            let text = format!(
                "works on {} and {} as integers",
                our.inputs[0], our.inputs[1]
            );
            let help = "wrong operator: if one operand is a float, convert the other and use the float instruction";
            let cause = Cause::new(label(side.span(our.index), text), in_reference);
            return Some(cause.help(help).within(self.ours.slice));
        }
        let user = user
            .map(|our| our.index)
            .or(self.ours.slice.last().copied());
        let text = format!("takes {integer} as it is, an integer");
        let cause = Cause::new(
            label(side.span(user.unwrap_or(side.focus)), text),
            in_reference,
        );
        if unused.is_some() {
            let help = "unused conversion: the int is converted, but the code goes on with the unconverted one";
            Some(cause.help(help).sure())
        } else if self.ours.yields(integer, 0) || self.has_input(integer) {
            let help = "missing conversion: an int must be converted with `float` wherever a float is needed";
            Some(cause.help(help).within(self.ours.slice))
        } else {
            None
        }
    }

    fn has_input(&self, value: Value) -> bool {
        let mut entries = self
            .ours
            .slice
            .iter()
            .map(|&index| self.ours.side.at(index));
        entries.any(|entry| bits(&entry.inputs).any(|input| input == value.bits))
    }

    /// No instruction works on the values that `their` does.
    fn wrong_operands(&self, their: Application, unpaired: &[Application]) -> Option<Cause> {
        let our = unpaired.iter().find(|our| our.operator == their.operator)?;
        Some(self.contrast(our.index, their.index))
    }

    fn contrast(&self, our: usize, their: usize) -> Cause {
        let working = |side: &Side, index| label(side.span(index), words::working(side, index));
        Cause::new(
            working(self.ours.side, our),
            working(self.theirs.side, their),
        )
    }
}
