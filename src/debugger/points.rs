//! Breakpoints and watches.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use super::expression::{Expression, Scope};
use super::traps::{Activation, Sprung, Traps, Watch};
use super::words::Words;
use super::{CommandError, Mistake, conditions, places};
use crate::vm::{Access, FrameId, Inspect, Location, Outline, Pc, Program, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PointId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PointKind {
    Break,
    /// A breakpoint that goes when it has stopped a move.
    Once,
    Watch,
    ReadWatch,
}

/// A breakpoint or watch in the user's own terms, which is how it is saved and carried to a changed program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PointSpec {
    pub kind: PointKind,
    pub target: String,
    pub condition: Option<String>,
    pub is_enabled: bool,
    /// How many more times it is passed without stopping.
    pub ignore: u64,
    pub hits: u64,
    /// Where a watch's expression names its cell.
    pub anchor: Option<Anchor>,
    /// With this it never stops, but logs the text with the value of each `{EXPR}` in it.
    pub message: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Anchor {
    pub step: Step,
    pub frame: FrameId,
    pub function: String,
}

#[derive(Clone, Debug)]
pub enum Trigger {
    Reach(Vec<Pc>),
    Touch {
        cells: Range<Location>,
        /// A watch on a local sees only the activation that the local belongs to.
        owner: Option<Activation>,
        /// Where the names of the condition are.
        home: Activation,
    },
}

#[derive(Clone, Debug)]
pub struct Point {
    pub spec: PointSpec,
    pub trigger: Trigger,
    condition: Option<Expression>,
}

/// A point that wants to stop, with the error in its condition if that is why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit(pub PointId, pub Option<CommandError>);

impl Point {
    /// `words` are `TARGET [if CONDITION]`.
    pub fn new(
        kind: PointKind,
        words: Words,
        program: &Program,
        scope: Scope,
    ) -> Result<Self, CommandError> {
        let (target, condition) = words.split_condition();
        let (trigger, anchor) = match kind {
            PointKind::Break | PointKind::Once => {
                (Trigger::Reach(places::resolve(program, target)?), None)
            }
            PointKind::Watch | PointKind::ReadWatch => {
                watch(target, scope).map(|(trigger, anchor)| (trigger, Some(anchor)))?
            }
        };
        let condition = condition.map(Expression::parse).transpose()?;
        condition.iter().try_for_each(|condition| {
            conditions::check_names(condition, &trigger, program, scope)
        })?;
        let spec = PointSpec {
            kind,
            target: target.text.to_owned(),
            condition: condition.as_ref().map(|condition| condition.text.clone()),
            is_enabled: true,
            ignore: 0,
            hits: 0,
            anchor,
            message: None,
        };
        Ok(Self {
            spec,
            trigger,
            condition,
        })
    }

    /// The frame to test the condition in, if the trigger is sprung.
    fn sprung_in(&self, machine: &dyn Inspect, sprung: &Sprung) -> Option<FrameId> {
        match (&self.trigger, sprung) {
            (Trigger::Reach(pcs), Sprung::Reached) => {
                pcs.contains(&machine.pc()).then(|| machine.innermost())
            }
            (Trigger::Touch { cells, owner, home }, Sprung::Touched(accesses, _)) => {
                let wants_writes = self.spec.kind == PointKind::Watch;
                let fits =
                    |access: &Access| access.kind.writes() == wants_writes && access.touches(cells);
                let frame = if home.is_alive(machine) {
                    home.frame
                } else {
                    machine.innermost()
                };
                (accesses.iter().any(fits) && owner.is_none_or(|owner| owner.is_alive(machine)))
                    .then_some(frame)
            }
            _ => None,
        }
    }
}

fn watch(target: Words, scope: Scope) -> Result<(Trigger, Anchor), CommandError> {
    let (machine, expression) = (scope.machine, Expression::parse(target)?);
    let variable = scope.place(&expression)?;
    let owner = variable
        .frame
        .filter(|_| !expression.is_address())
        .map(|frame| Activation::of(machine, frame));
    let home = Activation::of(machine, scope.frame);
    // A local by its name is the same cell all through its activation, whose start is the quickest to find again.
    let is_fixed = owner == Some(home) && variable.name == expression.text;
    let anchor = Anchor {
        step: if is_fixed {
            home.entered
        } else {
            machine.step()
        },
        frame: scope.frame,
        function: scope
            .outline
            .function_name(machine.frame(scope.frame).pc)
            .to_owned(),
    };
    Ok((
        Trigger::Touch {
            cells: variable.extent(),
            owner,
            home,
        },
        anchor,
    ))
}

impl PointSpec {
    /// `TARGET [if CONDITION]`
    pub fn arguments(&self) -> String {
        self.condition
            .as_ref()
            .map_or(self.target.clone(), |condition| {
                format!("{} if {condition}", self.target)
            })
    }
}

/// The command that makes it.
impl fmt::Display for PointSpec {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let command = match self.kind {
            PointKind::Break => "break",
            PointKind::Once => "tbreak",
            PointKind::Watch => "watch",
            PointKind::ReadWatch => "rwatch",
        };
        write!(out, "{command} {}", self.arguments())
    }
}

#[derive(Clone, Debug, Default)]
pub struct Points {
    pub all: BTreeMap<PointId, Point>,
    /// What log points have said, for the front end to take.
    pub logged: Vec<String>,
    last_id: u32,
}

impl Points {
    /// Takes a number that no point has had.
    pub fn next_id(&mut self) -> PointId {
        self.last_id = self.last_id.saturating_add(1);
        PointId(self.last_id)
    }

    pub fn continue_numbering(&mut self, earlier: &Self) {
        self.last_id = earlier.last_id;
    }

    pub fn insert(&mut self, id: PointId, point: Point) {
        self.last_id = self.last_id.max(id.0);
        self.all.insert(id, point);
    }

    pub fn specs(&self) -> Vec<(PointId, PointSpec)> {
        self.all
            .iter()
            .map(|(&id, point)| (id, point.spec.clone()))
            .collect()
    }

    /// The breakpoints on an instruction.
    pub fn at(&self, pc: Pc) -> impl Iterator<Item = (PointId, &Point)> {
        let is_here =
            move |point: &Point| matches!(&point.trigger, Trigger::Reach(pcs) if pcs.contains(&pc));
        self.all
            .iter()
            .filter(move |(_, point)| is_here(point))
            .map(|(&id, point)| (id, point))
    }

    pub(super) fn traps(&self) -> Traps {
        let mut traps = Traps::default();
        for point in self.all.values().filter(|point| point.spec.is_enabled) {
            match &point.trigger {
                Trigger::Reach(pcs) => traps.breakpoints.extend(pcs),
                Trigger::Touch { cells, owner, .. } => traps.watches.push(Watch {
                    cells: cells.clone(),
                    sees_reads: point.spec.kind == PointKind::ReadWatch,
                    owner: *owner,
                }),
            }
        }
        traps.breakpoints.sort_unstable();
        traps
    }

    /// The points that are sprung and whose condition holds. A condition on a value that is not set yet does not.
    pub(super) fn hits(
        &self,
        machine: &dyn Inspect,
        outline: &Outline,
        sprung: &Sprung,
    ) -> Vec<Hit> {
        let hit = |(&id, point): (&PointId, &Point)| {
            let scope = Scope {
                machine,
                outline,
                frame: point.sprung_in(machine, sprung)?,
            };
            match point
                .condition
                .as_ref()
                .map_or(Ok(true), |condition| scope.holds(condition))
            {
                Ok(holds) => holds.then_some(Hit(id, None)),
                Err(CommandError {
                    mistake: Mistake::Undefined(_),
                    ..
                }) => None,
                Err(error) => Some(Hit(id, Some(error))),
            }
        };
        self.all
            .iter()
            .filter(|(_, point)| point.spec.is_enabled)
            .filter_map(hit)
            .collect()
    }

    /// Counts the hits, and returns the first that is not to be ignored, with what it is called.
    pub(super) fn count(
        &mut self,
        hits: Vec<Hit>,
        machine: &dyn Inspect,
        outline: &Outline,
    ) -> Option<(Hit, PointSpec)> {
        let mut first = None;
        for hit in hits {
            let Some(Point { spec, .. }) = self.all.get_mut(&hit.0) else {
                continue;
            };
            spec.hits = spec.hits.saturating_add(1);
            if spec.ignore > 0 {
                spec.ignore -= 1;
                continue;
            } else if let Some(message) = &spec.message {
                self.logged.push(
                    Scope {
                        machine,
                        outline,
                        frame: machine.innermost(),
                    }
                    .interpolate(message),
                );
                continue;
            }
            let (id, is_spent) = (hit.0, spec.kind == PointKind::Once);
            first.get_or_insert_with(|| (hit, spec.clone()));
            if is_spent {
                self.all.remove(&id);
            }
        }
        first
    }
}
