//! What a stop has to say of the instruction beside it: how it changes a watched value, or what it has returned.
//!
//! Either takes a look at the neighbouring step, so it is found only once a move is over, and only if it is shown.

use crate::debugger::Scope;
use crate::debugger::replay::{Activation, Interrupted, Timeline};
use crate::debugger::stops::{BreakpointKind, Halt, Touch};
use crate::vm::{Inspect, Outline, Step, Variable};

/// `x: old = 3, new = 4`, if a watch has stopped the move.
pub fn change(
    timeline: &mut Timeline,
    outline: &Outline,
    halt: &Halt,
) -> Result<Option<String>, Interrupted> {
    let Some(touch) = &halt.touch else {
        return Ok(None);
    };
    let read = |machine: &dyn Inspect| {
        let scope = Scope::innermost(machine, outline);
        let variable = touched(scope, touch, &halt.spec.target)?;
        Some((scope.text_of(&variable, None)?, variable.name))
    };
    let now = timeline.step();
    let here = read(timeline.machine());
    if touch.access.is_none() {
        return Ok(here.map(|(value, name)| format!("{name}: new call, value = {value}")));
    }
    let (old, new) = match halt.is_backward {
        true => (here, look_at(timeline, now + 1, read)?),
        false => (look_at(timeline, now - 1, read)?, here),
    };
    let name = new
        .as_ref()
        .or(old.as_ref())
        .map_or(&halt.spec.target, |(_, name)| name);
    let [old, new] = [&old, &new].map(|seen| seen.as_ref().map_or("no value", |(value, _)| value));
    Ok(Some(match halt.spec.kind {
        BreakpointKind::ReadWatch => format!("{name}: value = {old}"),
        _ if halt.is_backward => {
            format!("{name}: old = {old}, new = {new} after the next instruction")
        }
        _ => format!("{name}: old = {old}, new = {new}"),
    }))
}

/// The element that was touched, or else all that is watched.
fn touched(scope: Scope, touch: &Touch, target: &str) -> Option<Variable> {
    let Touch { watched, access } = touch;
    let first = scope.machine.cell(watched.start)?;
    let size = u64::from(first.size);
    let length = watched.end.distance_from(watched.start) / size;
    let Some(access) = access.filter(|access| length > 1 && access.size <= first.size) else {
        return Some(Variable {
            name: target.into(),
            length: (length > 1).then_some(length as u32),
            ..first
        });
    };
    let index = access
        .location
        .max(watched.start)
        .distance_from(watched.start)
        / size;
    let element = scope.element(&first, index as u32)?;
    // The elements of a slice do not count from 0.
    let name = match target.ends_with(']') {
        true => scope.short_name(&element),
        false => format!("{target}[{index}]"),
    };
    Some(Variable { name, ..element })
}

/// `gcd returned 12`, if the last instruction was the return of `call` and the machine can tell what it gave.
pub fn returned(
    timeline: &mut Timeline,
    call: Activation,
    function: &str,
) -> Result<Option<String>, Interrupted> {
    if timeline.machine().depth() > call.frame.0 {
        return Ok(None);
    }
    look_at(timeline, timeline.step() - 1, |machine| {
        let is_returning = call.is_alive(machine) && call.frame == machine.innermost();
        let value = machine.result().filter(|_| is_returning)?;
        Some(format!("{function} returned {value}"))
    })
}

fn look_at<T>(
    timeline: &mut Timeline,
    step: Step,
    look: impl Fn(&dyn Inspect) -> T,
) -> Result<T, Interrupted> {
    let now = timeline.step();
    timeline.seek(step)?;
    let seen = look(timeline.machine());
    timeline.seek(now)?;
    Ok(seen)
}
