//! The events and instructions of stack code in plain words.

use super::trail::{Term, Trail, Turn};
use crate::compare::event::{Ending, Event, FunctionId, Passed};
use crate::compare::stack::pairing::Pairing;

use crate::vm::{Pc, Place, StackOp};

pub struct Words<'a> {
    pub pairing: &'a Pairing,
    pub ours: &'a Trail<'a>,
    pub theirs: &'a Trail<'a>,
}

impl Words<'_> {
    /// "in `Bat.move`, field 0 should become 461, but becomes -50"
    pub fn headline(&self) -> String {
        let ours = self.ours;
        let but = match (self.theirs.event(), ours.event()) {
            (
                Event::Argument { .. },
                Event::Argument {
                    value: Passed::Scalar(bits),
                    ..
                },
            ) => format!("gets {bits}"),
            (
                Event::Return { function, .. },
                Event::Return {
                    result: Some(bits), ..
                },
            ) => {
                let sentence = format!("{}, but returns {bits}", self.duty());
                let is_own = self.pairing.function(function).name == ours.function_name();
                return if is_own {
                    sentence
                } else {
                    ours.within(sentence)
                };
            }
            (expected, actual @ Event::Store { bits, .. }) if expected.has_target_of(actual) => {
                format!("becomes {bits}")
            }
            (_, Event::End(Ending::Fault | Ending::WantsInput | Ending::Stuck)) => {
                format!("the code {}", self.deed(ours))
            }
            _ => format!("the code {} instead", self.deed(ours)),
        };
        ours.within(format!("{}, but {but}", self.duty()))
    }

    /// What the reference's event says should happen.
    fn duty(&self) -> String {
        let theirs = self.theirs;
        match theirs.event() {
            Event::CallWith { function, .. } => format!("{} should be called", self.name(function)),
            Event::Argument {
                function,
                position,
                value: Passed::Scalar(bits),
            } => {
                let parameter = self
                    .pairing
                    .function(function)
                    .parameters
                    .get(usize::from(position));
                let parameter = parameter.map_or_else(
                    || format!("argument {position}"),
                    |name| format!("`{name}`"),
                );
                format!("{} should get {bits} as {parameter}", self.name(function))
            }
            Event::Store { bits, .. } => format!("{} should become {bits}", self.target(theirs)),
            Event::Return {
                function,
                result: Some(bits),
            } => format!("{} should return {bits}", self.name(function)),
            Event::Return { function, .. } => format!("{} should return", self.name(function)),
            Event::Allocation { .. } => "a block should be allocated".into(),
            Event::End(Ending::Finished) => "the program should end".into(),
            Event::End(Ending::WantsInput) => "the program should wait for a key".into(),
            _ => format!("the reference {}", self.deed(theirs)),
        }
    }

    /// What a side's event does, as in "sets local 1 to 3".
    pub fn deed(&self, side: &Trail) -> String {
        match side.event() {
            Event::CallWith { function, .. } => format!("calls {}", self.name(function)),
            Event::Argument {
                value: Passed::Scalar(bits),
                ..
            } => format!("passes {bits}"),
            Event::Store { bits, .. } => format!("sets {} to {bits}", self.target(side)),
            Event::Return {
                result: Some(bits), ..
            } => format!("returns {bits}"),
            Event::Return { .. } => "returns".into(),
            Event::Allocation { .. } => "allocates a block".into(),
            Event::End(Ending::Finished) => "ends".into(),
            Event::End(Ending::Fault) => "stops with a fault".into(),
            Event::End(Ending::WantsInput) => "waits for a key".into(),
            _ => "goes round a loop that does nothing".into(),
        }
    }

    fn name(&self, function: FunctionId) -> String {
        format!("`{}`", self.pairing.function(function).name)
    }

    /// The cell that a side's event stores to. A field is told by its object too, if that is all that differs.
    fn target(&self, side: &Trail) -> String {
        let focus = side.focus();
        let is_same_text = self.ours.focus().op() == self.theirs.focus().op();
        let is_same_cell = self.ours.event().has_target_of(self.theirs.event());
        match focus.op() {
            StackOp::Store(Place::Field, index) if is_same_text && !is_same_cell => {
                let object = i64::from(side.occurrence.address) - i64::from(index);
                format!("field {index} of the object at {object}")
            }
            _ => focus.cell(),
        }
    }
}

impl Trail<'_> {
    /// Names the function before a sentence.
    pub fn within(&self, sentence: String) -> String {
        match self
            .program
            .outline
            .function_at(Pc(self.last_visit().index as u32))
        {
            Some(function) => format!("in `{}`, {sentence}", function.name),
            None => sentence,
        }
    }
}

impl Term<'_> {
    /// The cell that it loads or stores, as in `local 1`.
    pub fn cell(self) -> String {
        let (StackOp::Load(place, index) | StackOp::Store(place, index)) =
            self.trail.translation.code.ops[self.index]
        else {
            return "a word".into();
        };
        match (place, self.operand(0).and_then(Term::value)) {
            (Place::Element, Some(address)) => {
                format!("the element at {}", address + i64::from(index))
            }
            (Place::Element, None) => "an element".into(),
            (Place::Object, _) => "`this`".into(),
            (Place::Cursor, _) => "the address of an element".into(),
            _ => format!("{} {index}", noun(place)),
        }
    }

    /// What it makes of its operands, as in `gives 5, from 9 and 4`.
    pub fn working(self) -> String {
        let inputs: Option<Vec<String>> = (self.operands().into_iter())
            .map(|operand| Some(operand?.value()?.to_string()))
            .collect();
        let value = self.value().or(self.constant().map(i64::from));
        match (self.op(), value, inputs) {
            (StackOp::Operator { .. }, Some(value), Some(inputs)) if self.constant().is_none() => {
                format!("gives {value}, from {}", inputs.join(" and "))
            }
            (StackOp::Store(..), Some(value), _) => format!("sets {} to {value}", self.cell()),
            (StackOp::Store(..), None, _) => format!("sets {}", self.cell()),
            (StackOp::Load(Place::Element, _), Some(value), _) => {
                format!("gives {value}, from {}", self.cell())
            }
            (StackOp::Return, Some(value), _) => format!("returns {value}"),
            (StackOp::Return, None, _) => "returns".into(),
            (StackOp::Branch(_), ..) => "tests a condition".into(),
            (StackOp::Call { .. }, None, _) => format!(
                "calls `{}`",
                self.callee().map_or("?", |callee| &callee.name)
            ),
            (_, Some(value), _) => format!("gives {value}"),
            (StackOp::Load(..), None, _) => format!("reads {}", self.cell()),
            (_, None, _) => "works out a value".into(),
        }
    }
}

impl Turn<'_> {
    /// For a branch: `goes on at line 65`.
    pub fn destination(self) -> Option<String> {
        let line = self
            .trail
            .program
            .line(Pc(*self.next()?.instructions().start() as u32));
        Some(format!("goes on at line {}", line.number))
    }
}

pub fn noun(place: Place) -> &'static str {
    match place {
        Place::Argument => "argument",
        Place::Local => "local",
        Place::Static => "static",
        Place::Field => "field",
        Place::Element => "element",
        Place::Object | Place::Cursor => "pointer",
        Place::Scratch => "scratch word",
    }
}

/// `a local`, `an argument`
pub fn one(place: Place) -> String {
    let article = if matches!(place, Place::Argument | Place::Element) {
        "an"
    } else {
        "a"
    };
    format!("{article} {}", noun(place))
}
