//! `watch f.x`: a watch on a variable in every call of a function, including the calls still to come.
//!
//! Each call has cells of its own, so the run pauses where the function begins, and a [`Tracker`] then tells the
//! machine which cells to look out for. It may name too many; [`EveryCall::touched`] decides what is a hit.

use std::ops::Range;

use crate::debugger::expression::is_name_part;

use crate::debugger::{Expression, Result, Scope, Spanned};
use crate::vm::condition::Place;
use crate::vm::{
    Access, AccessKind, FrameId, Inspect, Location, Outline, Pc, Program, Purpose, Step, Watcher,
};

/// How far out the nearest call is looked for.
const FRAMES_SEARCHED: usize = 1000;

#[derive(Clone, Debug)]
pub struct EveryCall {
    /// The function's instructions.
    code: Range<Pc>,
    /// The variable or element, as the function itself names it.
    expression: Expression,
    /// It is reached through a pointer, and so may be other cells after any of the function's instructions.
    can_move: bool,
    /// It is a parameter by its declaration, where the machine has those.
    is_declared_parameter: bool,
    pub sees_reads: bool,
}

impl EveryCall {
    /// `None` unless `target` is `FUNCTION.NAME`, with or without a fixed index, and the name is no global.
    pub fn of(
        target: Spanned,
        sees_reads: bool,
        program: &Program,
        machine: &dyn Inspect,
    ) -> Result<Option<Self>> {
        let path = target.text.split('[').next().unwrap_or_default();
        let functions = &program.outline.functions;
        let Some((function_name, name)) = path.rsplit_once('.') else {
            return Ok(None);
        };
        let Some(index) = functions.iter().position(|one| one.name == function_name) else {
            return Ok(None);
        };
        let entry = functions[index].pc;
        let own_text = target.skip(function_name.len() + 1);
        let expression = Expression::parse(own_text)?;
        let is_global = |name| {
            let binding = machine.binding(entry, name);
            binding.is_some_and(|binding| matches!(binding.place, Place::Fixed(_)))
        };
        let is_positional = machine.names_by_position(name);
        let is_indexed = path.len() < target.text.len();
        let is_plain = (is_positional || name.trim_start_matches('%').chars().all(is_name_part))
            && expression.names().len() == 1
            && (!is_indexed || target.text.ends_with(']'));
        if !is_plain || is_global(name) || is_global(path) {
            return Ok(None);
        }

        let binding = machine.binding(entry, name);
        let layouts = program.layouts();
        let declared = layouts
            .get(index)
            .and_then(|layout| layout.variables.iter().find(|one| one.name == name));
        if binding.is_none() && !is_positional && declared.is_none() {
            return Err(target.part(0..path.len()).unknown("variable"));
        }
        let end = functions
            .get(index + 1)
            .map_or(program.outline.next_pc(), |next| next.pc);
        Ok(Some(Self {
            code: entry..end,
            expression,
            can_move: binding.is_some_and(|binding| {
                matches!(binding.place, Place::Moving(_)) || is_indexed && binding.length.is_none()
            }),
            is_declared_parameter: !is_indexed
                && declared
                    .is_some_and(|one| one.purpose == Purpose::Parameter && one.length.is_none()),
            sees_reads,
        }))
    }

    pub fn entry(&self) -> Pc {
        self.code.start
    }

    /// The instructions before which its cells must be found anew.
    pub fn pauses(&self) -> Vec<Pc> {
        let end = if self.can_move {
            self.code.end.0
        } else {
            self.entry().0 + 1
        };
        (self.entry().0..end).map(Pc).collect()
    }

    fn is_running_in(&self, machine: &dyn Inspect, frame: FrameId) -> bool {
        self.code.contains(&machine.frame(frame).pc)
    }

    /// Its cells in a frame, if that is a call of the function.
    pub fn cells_in(&self, machine: &dyn Inspect, frame: FrameId) -> Option<Range<Location>> {
        if !self.is_running_in(machine, frame) {
            return None;
        }
        // The expression names no function, so it needs no outline.
        let scope = Scope {
            machine,
            outline: &Outline::default(),
            frame,
        };
        Some(scope.place(&self.expression).ok()?.extent())
    }

    pub fn nearest_call(&self, machine: &dyn Inspect) -> Option<FrameId> {
        let frames = (0..machine.depth()).rev().take(FRAMES_SEARCHED);
        frames
            .map(FrameId)
            .find(|&frame| self.is_running_in(machine, frame))
    }

    /// Its cells, if it is a parameter and the last instruction has made a call of the function. The caller wrote the
    /// argument before it had this name, so the call is what gives the parameter its value.
    pub fn passed(&self, machine: &dyn Inspect) -> Option<Range<Location>> {
        let frame = machine.innermost();
        if self.sees_reads
            || machine.pc() != self.entry()
            || machine.frame(frame).entered != machine.step()
        {
            return None;
        }
        let cells = self.cells_in(machine, frame)?;
        let is_parameter = self.is_declared_parameter
            || machine
                .arguments(frame)
                .iter()
                .any(|one| one.extent() == cells);
        is_parameter.then_some(cells)
    }

    /// The call whose variable the last instruction has touched with `access`, and the cells of that variable.
    /// Making a call, and zeroing its variables, is no part of it.
    pub fn touched(
        &self,
        machine: &dyn Inspect,
        access: Access,
    ) -> Option<(FrameId, Range<Location>)> {
        if access.kind == AccessKind::Clear || access.kind.writes() == self.sees_reads {
            return None;
        }
        // A parameter that is passed by reference has its cells in some other frame.
        let owner = machine.cell(access.location).and_then(|cell| cell.frame);
        let calls = self.nearest_call(machine).into_iter().chain(owner);
        calls
            .filter(|&frame| machine.frame(frame).entered < machine.step())
            .filter_map(|frame| Some((frame, self.cells_in(machine, frame)?)))
            .find(|(_, cells)| access.touches(cells))
    }
}

/// Follows the live calls of the function through a run. It looks only at the frames that are new since it was last
/// asked, so that a deep recursion is not gone through at every call.
pub struct Tracker {
    watch: EveryCall,
    /// Outermost first.
    calls: Vec<Call>,
    asked_at: Option<Step>,
}

struct Call {
    frame: FrameId,
    cells: Range<Location>,
    /// From the lowest to the highest of the cells of this call and of those around it.
    hull: Range<Location>,
}

impl Tracker {
    pub fn new(watch: EveryCall) -> Self {
        Self {
            watch,
            calls: Vec::new(),
            asked_at: None,
        }
    }

    /// Adds the cells of the live calls to those that `watcher` looks out for.
    pub fn arm(&mut self, machine: &dyn Inspect, watcher: &mut Watcher) {
        let asked_at = self.asked_at.replace(machine.step());
        let asked_at = asked_at.filter(|&step| step <= machine.step());
        let is_old = |frame: &usize| Some(machine.frame(FrameId(*frame)).entered) <= asked_at;
        // The innermost of the old frames may have run since, and moved its cells.
        let first = (0..machine.depth()).rev().find(is_old).unwrap_or(0);
        let kept = self.calls.partition_point(|call| call.frame.0 < first);
        self.calls.truncate(kept);
        for frame in (first..machine.depth()).map(FrameId) {
            if let Some(cells) = self.watch.cells_in(machine, frame) {
                let around = self.calls.last().map_or(&cells, |call| &call.hull);
                let hull = around.start.min(cells.start)..around.end.max(cells.end);
                self.calls.push(Call { frame, cells, hull });
            }
        }
        let ranges = if self.watch.sees_reads {
            &mut watcher.reads
        } else {
            &mut watcher.writes
        };
        let mut calls = self.calls.iter().rev();
        ranges.extend(calls.next().map(|innermost| innermost.cells.clone()));
        ranges.extend(calls.next().map(|outer| outer.hull.clone()));
    }
}
