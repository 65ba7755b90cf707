//! The breakpoints of a session, and the judging of whether a run stops for one.
//!
//! That takes two calls. [`BreakpointTable::hits`] tests triggers and conditions and changes nothing, so a search
//! backwards can try it on many steps. [`BreakpointTable::count_hits`] is for a step that the move really reaches.

use std::collections::BTreeMap;

use super::every_call::Tracker;
use super::{Breakpoint, BreakpointId, BreakpointKind, BreakpointSpec, ScriptEnd, Touch, Trigger};
use crate::debugger::replay::{Activation, StopEvent, StopSet};
use crate::debugger::{CommandError, ErrorKind, Scope};
use crate::vm::condition::Condition;
use crate::vm::{Io, Pc};

/// A breakpoint that is hit.
pub struct Hit {
    pub id: BreakpointId,
    /// The error in its condition, if that is why.
    error: Option<CommandError>,
    touch: Option<Touch>,
}

/// A stop for one or more breakpoints. All but `commands` is about the first of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Halt {
    pub id: BreakpointId,
    /// A copy, since a temporary breakpoint is gone by now.
    pub spec: BreakpointSpec,
    /// The error in its condition, if that is why.
    pub error: Option<CommandError>,
    pub touch: Option<Touch>,
    pub is_backward: bool,
    /// Those of each breakpoint.
    pub commands: Vec<Vec<String>>,
}

#[derive(Clone, Debug)]
pub struct LogEntry {
    pub message: String,
    /// How many bytes the program had written by then.
    pub output_length: usize,
}

#[derive(Clone, Debug, Default)]
pub struct BreakpointTable {
    pub all: BTreeMap<BreakpointId, Breakpoint>,
    /// The messages of the breakpoints that log instead of stopping, for the front end to take.
    pub logged: Vec<LogEntry>,
    /// Where a run stops because the test script that set it up does.
    pub script_end: Option<ScriptEnd>,
    last_id: u32,
}

impl BreakpointTable {
    /// Takes a number that no breakpoint has had.
    pub fn next_id(&mut self) -> BreakpointId {
        self.last_id = self.last_id.saturating_add(1);
        BreakpointId(self.last_id)
    }

    /// Takes none of the numbers that `other` has given.
    pub fn number_after(&mut self, other: &Self) {
        self.last_id = self.last_id.max(other.last_id);
    }

    /// Goes on from the table of the program's earlier version, whose test script still applies.
    pub fn carry_on_from(&mut self, earlier: &Self) {
        self.last_id = earlier.last_id;
        self.script_end = earlier
            .script_end
            .clone()
            .filter(|end| end.fits_any_version);
    }

    pub fn insert(&mut self, id: BreakpointId, breakpoint: Breakpoint) {
        self.last_id = self.last_id.max(id.0);
        self.all.insert(id, breakpoint);
    }

    pub fn specs(&self) -> Vec<(BreakpointId, BreakpointSpec)> {
        self.all
            .iter()
            .map(|(&id, breakpoint)| (id, breakpoint.spec.clone()))
            .collect()
    }

    /// The breakpoints on an instruction.
    pub fn at(&self, pc: Pc) -> impl Iterator<Item = (BreakpointId, &Breakpoint)> {
        self.all
            .iter()
            .filter_map(move |(&id, breakpoint)| breakpoint.is_at(pc).then_some((id, breakpoint)))
    }

    /// The enabled watches that stop a move when their call returns, each with that call.
    pub fn local_watches(&self) -> impl Iterator<Item = (BreakpointId, Activation)> {
        self.all
            .iter()
            .filter(|(_, watch)| watch.spec.is_enabled && watch.spec.stops_at_return)
            .filter_map(|(&id, watch)| Some((id, watch.owner()?)))
    }

    /// Where the machine must pause for the enabled breakpoints to be tested.
    pub fn stop_set(&self) -> StopSet {
        let mut stops = StopSet::default();
        // An instruction has a condition only if all its breakpoints have one.
        let mut places: BTreeMap<Pc, Option<Condition>> = BTreeMap::new();
        for breakpoint in self.all.values().filter(|one| one.spec.is_enabled) {
            let pcs = match &breakpoint.trigger {
                Trigger::Instructions(pcs) => pcs.clone(),
                Trigger::Access { watch, .. } => {
                    stops.watches.push(watch.clone());
                    continue;
                }
                Trigger::EveryCall(watch) => {
                    let mut tracker = Tracker::new(watch.clone());
                    stops.roaming.push(Box::new(move |machine, watcher| {
                        tracker.arm(machine, watcher)
                    }));
                    watch.pauses()
                }
            };
            for pc in pcs {
                let own = breakpoint.compiled_at(pc).cloned();
                let joined = match places.remove(&pc) {
                    Some(other) if other != own => other.zip(own).map(|(other, own)| other.or(own)),
                    _ => own,
                };
                places.insert(pc, joined);
            }
        }
        for (pc, condition) in places {
            stops.breakpoints.push(pc);
            stops.conditions.extend(condition.map(|one| (pc, one)));
        }
        stops
    }

    /// The enabled breakpoints that `event` hits. A condition on a value that is not set yet is false; any other
    /// error in a condition is a hit, so that the user sees it.
    pub fn hits(&self, event: &StopEvent, scope: Scope) -> Vec<Hit> {
        let mut hits = Vec::new();
        for (&id, breakpoint) in self
            .all
            .iter()
            .filter(|(_, breakpoint)| breakpoint.spec.is_enabled)
        {
            let Some((frame, touch)) = breakpoint.set_off_by(event, scope.machine) else {
                continue;
            };
            let error = match breakpoint.holds(Scope { frame, ..scope }) {
                Ok(true) => None,
                Err(error) if !matches!(error.kind, ErrorKind::Undefined(_)) => Some(error),
                _ => continue,
            };
            hits.push(Hit { id, error, touch });
        }
        hits
    }

    /// Counts the hits against ignore counts, logs their messages and deletes temporary breakpoints. It returns the
    /// stop that the others make.
    pub fn count_hits(&mut self, hits: Vec<Hit>, scope: Scope, io: &Io) -> Option<Halt> {
        let mut halt = None;
        for Hit { id, error, touch } in hits {
            let Some(Breakpoint { spec, .. }) = self.all.get_mut(&id) else {
                continue;
            };
            if spec.ignore > 0 {
                spec.ignore -= 1;
                continue;
            }
            spec.ignore = spec.ignore_again;
            match &spec.message {
                Some(message) => self.logged.push(LogEntry {
                    message: scope.interpolate(message),
                    output_length: io.output.written().len(),
                }),
                None => {
                    // Commands that went on would hide the error.
                    let commands = if error.is_none() {
                        spec.commands.clone()
                    } else {
                        Vec::new()
                    };
                    let halt = halt.get_or_insert_with(|| Halt {
                        id,
                        spec: spec.clone(),
                        error,
                        touch,
                        is_backward: false,
                        commands: Vec::new(),
                    });
                    halt.commands.push(commands);
                }
            }
            if spec.kind == BreakpointKind::Once {
                self.all.remove(&id);
            }
        }
        halt
    }
}
