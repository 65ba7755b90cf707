//! Events and instructions in plain words.

use super::side::Side;
use crate::compare::event::{Cell, Ending, Event, Passed};
use crate::compare::names::Names;
use crate::compare::trace::Entry;
use crate::source::printable;
use crate::vm::{AccessKind, Form, Operation, Value, Variable};

pub struct Words<'a> {
    pub names: &'a Names,
    pub ours: &'a Side<'a>,
    pub theirs: &'a Side<'a>,
}

impl Words<'_> {
    /// "`f` should become 2, but the code returns from `fact` instead"
    pub fn headline(&self) -> String {
        let ours = self.ours;
        let but = match (self.theirs.event(), ours.event()) {
            (Event::Output(_), Event::Output(_)) => format!("writes {}", written(ours)),
            (expected, actual) if expected.has_target_of(actual) => {
                let verb = match actual {
                    Event::Change { .. } if ours.is_idle_write() => "stays",
                    Event::Change { .. } => "becomes",
                    Event::Argument { .. } => "gets",
                    _ => "returns",
                };
                format!("{verb} {}", self.value(ours))
            }
            (_, Event::End(Ending::Fault | Ending::WantsInput | Ending::Stuck)) => {
                format!("the code {}", self.deed(ours))
            }
            _ => format!("the code {} instead", self.deed(ours)),
        };
        format!("{}, but {but}", self.duty())
    }

    /// What the reference's event says should happen.
    fn duty(&self) -> String {
        let theirs = self.theirs;
        let function = |function| &self.names.function(function).name;
        let value = self.value(theirs);
        match theirs.event() {
            Event::Call(called) => format!("`{}` should be called", function(called)),
            Event::Argument {
                function: called,
                position,
                ..
            } => {
                let parameter = &self.names.function(called).parameters[usize::from(position)];
                format!(
                    "`{}` should get {value} as `{}`",
                    function(called),
                    parameter.name
                )
            }
            Event::Change { cell, .. } if theirs.is_idle_write() => {
                format!("{} should stay {value}", self.cell(cell, theirs))
            }
            Event::Change { cell, .. } => {
                format!("{} should become {value}", self.cell(cell, theirs))
            }
            Event::Return {
                function: left,
                result: None,
            } => format!("`{}` should return", function(left)),
            Event::Return { function: left, .. } => {
                format!("`{}` should return {value}", function(left))
            }
            Event::Output(_) => format!("the program should write {}", written(theirs)),
            Event::Input | Event::End(Ending::WantsInput) => {
                "the program should read its input".into()
            }
            Event::Screen(_) => "the program should take a key or end".into(),
            Event::CallWith { .. } | Event::Store { .. } | Event::Allocation { .. } => {
                unreachable!("stack code has words of its own")
            }
            Event::End(Ending::Finished) => "the program should end".into(),
            Event::End(Ending::Fault) => "the reference stops with a fault".into(),
            Event::End(Ending::Stuck | Ending::StepLimit) => "the reference goes on and on".into(),
        }
    }

    /// What a side's event does, as in "sets `i` to 3".
    pub fn deed(&self, side: &Side) -> String {
        let function = |function| &self.names.function(function).name;
        let value = self.value(side);
        match side.event() {
            Event::Call(called) => format!("calls `{}`", function(called)),
            Event::Argument { .. } => format!("passes {value}"),
            Event::Change { cell, .. } => format!("sets {} to {value}", self.cell(cell, side)),
            Event::Return {
                function: left,
                result: None,
            } => format!("returns from `{}`", function(left)),
            Event::Return { function: left, .. } => {
                format!("returns {value} from `{}`", function(left))
            }
            Event::Output(_) => format!("writes {}", written(side)),
            Event::Input => "reads its input".into(),
            Event::Screen(_) => "takes a key or ends".into(),
            Event::CallWith { .. } | Event::Store { .. } | Event::Allocation { .. } => {
                unreachable!("stack code has words of its own")
            }
            Event::End(Ending::Finished) => "ends".into(),
            Event::End(Ending::Fault) => "stops with a fault".into(),
            Event::End(Ending::WantsInput) => "reads past the end of the input".into(),
            Event::End(Ending::Stuck | Ending::StepLimit) => {
                "goes round a loop that does nothing".into()
            }
        }
    }

    /// With its function, unless that is the one that is running.
    fn cell(&self, cell: Cell, side: &Side) -> String {
        let owner = &self.names.function(self.names.variable(cell).function).name;
        let name = self.names.cell_name(cell);
        if owner == side.program().outline.function_name(side.entry().pc) {
            format!("`{name}`")
        } else {
            format!("`{name}` of `{owner}`")
        }
    }

    /// That of a side's event. Bits that were made as another type than the reference's are shown as what they are.
    fn value(&self, side: &Side) -> String {
        let (bits, declared) = match side.event() {
            Event::Change { cell, bits } => (bits, self.names.variable(cell).form),
            Event::Return { function, result } => {
                (result.unwrap_or(0), self.names.function(function).result)
            }
            Event::Argument {
                function,
                position,
                value,
            } => match value {
                Passed::Scalar(bits) => (
                    bits,
                    self.names.function(function).parameters[usize::from(position)].form,
                ),
                Passed::Array(_)
                    if let Some(number) = side.value()
                        && number.form != Form::Address
                        && std::ptr::eq(side, self.ours) =>
                {
                    return format!("the number {number}");
                }
                Passed::Array(Some(cell))
                    if cell.index == 0 && self.names.variable(cell).is_array =>
                {
                    return format!("the array `{}`", self.names.variable(cell).name);
                }
                Passed::Array(Some(cell)) => {
                    return format!("the address of {}", self.cell(cell, side));
                }
                Passed::Array(None) => return "something that is no array's address".into(),
                Passed::Nothing => return "nothing".into(),
            },
            _ => return String::new(),
        };
        let made_as = |side: &Side| Some(side.value()?.form);
        let form = made_as(side)
            .filter(|&form| bits != 0 || form == Form::Address)
            .or(declared);
        let value = Value::new(bits.into(), 32, form.unwrap_or(Form::Integer));
        let is_counterpart = side.event().has_target_of(self.theirs.event());
        let wanted = made_as(self.theirs).or(declared).filter(|_| is_counterpart);
        match (value.form, wanted) {
            (Form::Integer, Some(Form::Float)) => format!("the integer {value}"),
            (Form::Float, Some(Form::Integer)) => format!("the float {value}"),
            (Form::Address, _) => format!("the address {value}"),
            _ => shown(value),
        }
    }
}

/// A character without its code.
fn shown(value: Value) -> String {
    let text = value.to_string();
    match text.split_once(' ') {
        Some((_, character)) if (0..128).contains(&value.bits) => character.into(),
        _ => text,
    }
}

fn written(side: &Side) -> String {
    printable::shorten(&printable::quoted(&side.entry().output), 40)
}

pub fn form(form: Form) -> &'static str {
    match form {
        Form::Float => "a float",
        Form::Character => "a character",
        _ => "an integer",
    }
}

pub fn copies_array(entry: &Entry) -> bool {
    let writes = entry
        .accesses
        .iter()
        .filter(|access| access.kind == AccessKind::Write);
    entry.operation == Operation::Move && writes.map(|write| write.size).sum::<u32>() > 1
}

/// What an entry makes of its operands, as in `gives 5, with a = 9 and b = 4`.
pub fn working(side: &Side, index: usize) -> String {
    let entry = side.at(index);
    let outcome = match entry.result() {
        Some(result) if entry.is_test() => format!("is {}", result.bits != 0),
        Some(result) => format!("gives {}", shown(result)),
        None => "runs".into(),
    };
    outcome + &operands(entry)
}

fn operands(entry: &Entry) -> String {
    let named = |operand: &Variable| {
        let value = shown(operand.value?);
        Some(
            match operand
                .name
                .contains([' ', '+', '-', '*', '/', '<', '>', '='])
            {
                true => format!("({}) = {value}", operand.name),
                false => format!("{} = {value}", operand.name),
            },
        )
    };
    let mut operands: Vec<String> = entry.operands.iter().filter_map(named).collect();
    operands.dedup();
    if operands.is_empty() {
        String::new()
    } else {
        format!(", with {}", operands.join(" and "))
    }
}

/// Why a branch goes the way that it does, and where to.
pub fn branching(side: &Side, branch: usize) -> String {
    let slice = side.trace.slice(branch, None, side.agreed);
    let test = slice
        .iter()
        .rev()
        .find(|&&index| matches!(side.at(index).operation, Operation::Compute(_)));
    let holds = side
        .at(branch)
        .inputs
        .first()
        .map(|condition| condition.bits != 0);
    let condition = match (test, holds) {
        (_, None) => return destination(side, branch),
        (Some(&test), Some(holds)) => format!("{} is {holds}", side.quote(test)),
        (None, Some(holds)) => format!("the condition is {holds}"),
    };
    format!("{condition}, so it {}", destination(side, branch))
}

/// `line 61 jumps to line 65`
pub fn outcome_of_branch(side: &Side, branch: usize) -> String {
    let line = side.program().line(side.at(branch).pc).number;
    format!("line {line} {}", destination(side, branch))
}

fn destination(side: &Side, branch: usize) -> String {
    let entry = side.at(branch);
    let verb = if entry.jumps() { "jumps" } else { "goes on" };
    format!("{verb} to line {}", side.program().line(entry.next).number)
}
