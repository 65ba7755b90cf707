//! One breakpoint or watchpoint: as the user gave it, and resolved to instructions or cells.

use std::collections::HashMap;
use std::fmt;
use std::ops::Range;

use super::every_call::EveryCall;
use super::{conditions, places};
use crate::debugger::replay::{Activation, StopEvent, Watch};
use crate::debugger::{ErrorKind, Expression, Result, Scope, Spanned};
use crate::vm::condition::Condition;
use crate::vm::{Access, FrameId, Inspect, Location, Pc, Program, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BreakpointId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BreakpointKind {
    Break,
    /// A temporary breakpoint, which is deleted when it has stopped a move.
    Once,
    Watch,
    ReadWatch,
}

/// A breakpoint in the user's own terms, which is how it is saved and carried to a changed program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BreakpointSpec {
    pub kind: BreakpointKind,
    /// A place in the code, or for a watchpoint an expression.
    pub target: String,
    pub condition: Option<String>,
    pub is_enabled: bool,
    /// How many more times it is passed without stopping.
    pub ignore: u64,
    /// What `ignore` becomes after each hit that is not passed, so that only every Nth counts.
    pub ignore_again: u64,
    /// How often the run has hit it. It is counted here only for a session that is being saved.
    pub hits: u64,
    /// A watch without one is on every call of a function.
    pub anchor: Option<Anchor>,
    /// Whether a move stops when the call of a watched local returns. In the first release none did.
    pub stops_at_return: bool,
    /// With this it never stops, but logs the text with the value of each `{EXPR}` in it.
    pub message: Option<String>,
    /// What is done when it stops a move.
    pub commands: Vec<String>,
}

/// A step and frame at which a watchpoint's expression names the watched cells. Elsewhere, `a[i]` or a local may
/// name other cells, or none.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Anchor {
    pub step: Step,
    pub frame: FrameId,
    pub function: String,
}

/// The calls of `f` that a watch on `f.x` is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    Every,
    Nearest,
}

/// What sets a breakpoint off.
#[derive(Clone, Debug)]
pub enum Trigger {
    /// Reaching one of these instructions.
    Instructions(Vec<Pc>),
    /// An access to some cells.
    Access {
        watch: Watch,
        /// The call in which the watch was set, where the names of its condition are looked up.
        set_in: Activation,
    },
    /// An access to a variable in any call of its function.
    EveryCall(EveryCall),
}

/// How a watch was set off.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Touch {
    pub watched: Range<Location>,
    /// `None` if a call has passed the value.
    pub access: Option<Access>,
}

#[derive(Clone, Debug)]
pub struct Breakpoint {
    pub spec: BreakpointSpec,
    pub trigger: Trigger,
    condition: Option<Expression>,
    /// The condition as the engine tests it, at each instruction where it compiles.
    compiled: HashMap<Pc, Condition>,
}

impl Breakpoint {
    /// `arguments` are `TARGET [if CONDITION]`.
    pub fn new(
        kind: BreakpointKind,
        arguments: Spanned,
        program: &Program,
        scope: Scope,
    ) -> Result<Self> {
        let (target, condition) = arguments.split_condition();
        Self::of_parts(kind, target, condition, Calls::Every, program, scope)
    }

    /// Sets `spec` again. With an anchor it keeps to one call, as the first release's `watch f.x` did.
    pub fn of_spec(spec: &BreakpointSpec, program: &Program, scope: Scope) -> Result<Self> {
        let arguments = spec.arguments();
        let (target, condition) = Spanned::new(&arguments).split_condition();
        let calls = match spec.anchor {
            Some(_) => Calls::Nearest,
            None => Calls::Every,
        };
        Self::of_parts(spec.kind, target, condition, calls, program, scope)
    }

    pub fn of_parts(
        kind: BreakpointKind,
        target: Spanned,
        condition: Option<Spanned>,
        calls: Calls,
        program: &Program,
        scope: Scope,
    ) -> Result<Self> {
        let (mut trigger, anchor) = match kind {
            BreakpointKind::Break | BreakpointKind::Once => (
                Trigger::Instructions(places::resolve(program, target, scope)?),
                None,
            ),
            _ => resolve_watch(kind, target, calls, program, scope)?,
        };
        let condition = condition.map(Expression::parse).transpose()?;
        let mut compiled = HashMap::new();
        if let Some(condition) = &condition {
            match &mut trigger {
                Trigger::Instructions(pcs) => {
                    conditions::check_at(condition, pcs, program, scope)?;
                    compiled = conditions::compile_at(condition, pcs, scope.machine);
                }
                Trigger::EveryCall(watch) => {
                    conditions::check_at(condition, &[watch.entry()], program, scope)?
                }
                // The names in a watchpoint's condition are those of the present frame.
                Trigger::Access { watch, .. } => {
                    for name in condition.names() {
                        scope.variable(name)?;
                    }
                    watch.conditions = conditions::compile_for_watch(condition, scope);
                }
            }
        }
        let target = match places::offset_line(program, target.text, scope) {
            Some(line) => places::of_line(&program.sources, line),
            None => target.text.to_owned(),
        };
        let stops_at_return = matches!(&trigger, Trigger::Access { watch, .. }
            if watch.owner.is_some_and(|call| call.frame > FrameId(0)));
        let spec = BreakpointSpec {
            kind,
            target,
            condition: condition.as_ref().map(|condition| condition.text.clone()),
            is_enabled: true,
            ignore: 0,
            ignore_again: 0,
            hits: 0,
            anchor,
            stops_at_return,
            message: None,
            commands: Vec::new(),
        };
        Ok(Self {
            spec,
            trigger,
            condition,
            compiled,
        })
    }

    pub fn compiled_at(&self, pc: Pc) -> Option<&Condition> {
        self.compiled.get(&pc)
    }

    pub fn is_at(&self, pc: Pc) -> bool {
        matches!(&self.trigger, Trigger::Instructions(pcs) if pcs.contains(&pc))
    }

    /// For a watch on a local, the call that it lives and dies with.
    pub fn owner(&self) -> Option<Activation> {
        match &self.trigger {
            Trigger::Access { watch, .. } => watch.owner,
            Trigger::Instructions(_) | Trigger::EveryCall(_) => None,
        }
    }

    /// The cells that it watches now; of several calls, those of the innermost.
    pub fn cells(&self, machine: &dyn Inspect) -> Option<Range<Location>> {
        match &self.trigger {
            Trigger::Access { watch, .. } => watch.is_alive(machine).then(|| watch.cells.clone()),
            Trigger::EveryCall(watch) => watch.cells_in(machine, watch.nearest_call(machine)?),
            Trigger::Instructions(_) => None,
        }
    }

    /// Whether it watches a local whose call has returned. Going back into the call revives it.
    pub fn has_ended(&self, machine: &dyn Inspect) -> bool {
        self.owner()
            .is_some_and(|call| call.entered <= machine.step() && !call.is_alive(machine))
    }

    /// If `event` sets it off, the frame that its condition is about, and for a watch what was touched.
    pub fn set_off_by(
        &self,
        event: &StopEvent,
        machine: &dyn Inspect,
    ) -> Option<(FrameId, Option<Touch>)> {
        let StopEvent::Access(accesses, _) = event else {
            let frame = machine.innermost();
            let Trigger::EveryCall(watch) = &self.trigger else {
                return self.is_at(machine.pc()).then_some((frame, None));
            };
            let watched = watch.passed(machine)?;
            return Some((
                frame,
                Some(Touch {
                    watched,
                    access: None,
                }),
            ));
        };
        accesses.iter().find_map(|&access| {
            let (frame, watched) = match &self.trigger {
                Trigger::Instructions(_) => return None,
                Trigger::EveryCall(watch) => watch.touched(machine, access)?,
                Trigger::Access { watch, set_in } => {
                    let fits =
                        access.kind.writes() != watch.sees_reads && access.touches(&watch.cells);
                    let frame = if set_in.is_alive(machine) {
                        set_in.frame
                    } else {
                        machine.innermost()
                    };
                    (fits && watch.is_alive(machine)).then(|| (frame, watch.cells.clone()))?
                }
            };
            Some((
                frame,
                Some(Touch {
                    watched,
                    access: Some(access),
                }),
            ))
        })
    }

    /// Whether its condition holds, if it has one.
    pub fn holds(&self, scope: Scope) -> Result<bool> {
        self.condition
            .as_ref()
            .map_or(Ok(true), |condition| scope.holds(condition))
    }
}

fn resolve_watch(
    kind: BreakpointKind,
    target: Spanned,
    calls: Calls,
    program: &Program,
    scope: Scope,
) -> Result<(Trigger, Option<Anchor>)> {
    let sees_reads = kind == BreakpointKind::ReadWatch;
    if calls == Calls::Every
        && let Some(watch) = EveryCall::of(target, sees_reads, program, scope.machine)?
    {
        return Ok((Trigger::EveryCall(watch), None));
    }
    let expression = Expression::parse(target)?;
    let variable = scope.watched(&expression).map_err(|mut error| {
        if let (ErrorKind::NotACell(_), Some(cell)) = (&error.kind, expression.tested_cell()) {
            let command = if sees_reads { "rwatch" } else { "watch" };
            error.help = Some(format!(
                "`{command} {} if {}` stops only when that holds",
                cell.text, target.text
            ));
        }
        error
    })?;
    let owner = variable
        .frame
        .map(|frame| Activation::of(scope.machine, frame));
    let set_in = Activation::of(scope.machine, scope.frame);
    // A plain local names the same cell all through its call, and the start of the call is the quickest step of
    // it to find again.
    let is_plain_local = owner == Some(set_in) && variable.name == expression.text;
    let anchor = Anchor {
        step: if is_plain_local {
            set_in.entered
        } else {
            scope.machine.step()
        },
        frame: scope.frame,
        function: scope.function().to_owned(),
    };
    let watch = Watch {
        cells: variable.extent(),
        sees_reads,
        owner,
        conditions: Vec::new(),
    };
    Ok((Trigger::Access { watch, set_in }, Some(anchor)))
}

impl BreakpointSpec {
    /// `TARGET [if CONDITION]`
    pub fn arguments(&self) -> String {
        match &self.condition {
            Some(condition) => format!("{} if {condition}", self.target),
            None => self.target.clone(),
        }
    }
}

/// The command that makes it.
impl fmt::Display for BreakpointSpec {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let command = match self.kind {
            BreakpointKind::Break => "break",
            BreakpointKind::Once => "tbreak",
            BreakpointKind::Watch => "watch",
            BreakpointKind::ReadWatch => "rwatch",
        };
        write!(out, "{command} {}", self.arguments())
    }
}
