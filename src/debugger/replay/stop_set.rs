//! The instructions and cells at which a replay pauses, in the form that a machine takes them.
//!
//! The user's breakpoints become a [`StopSet`], and so do the questions of `why` and `history`. Whoever made the
//! set is told of each [`StopEvent`], and decides whether it matters.

use std::ops::Range;

use crate::vm::condition::Condition;
use crate::vm::{Access, ConditionalWatch, FrameId, Inspect, Location, Pc, Step, Watcher};

/// One call of a function. The step that entered it tells it from other calls at the same depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Activation {
    pub frame: FrameId,
    pub entered: Step,
}

impl Activation {
    pub fn of(machine: &dyn Inspect, frame: FrameId) -> Self {
        Self {
            frame,
            entered: machine.frame(frame).entered,
        }
    }

    pub fn is_alive(self, machine: &dyn Inspect) -> bool {
        self.frame.0 < machine.depth() && self == Self::of(machine, self.frame)
    }
}

#[derive(Default)]
pub struct StopSet {
    /// Sorted.
    pub breakpoints: Vec<Pc>,
    /// For some of the breakpoints, in the same order.
    pub conditions: Vec<(Pc, Condition)>,
    pub watches: Vec<Watch>,
    /// Watches whose cells change as the run goes.
    pub roaming: Vec<RoamingWatch>,
    /// Pause once a return leaves fewer frames than this.
    pub below_depth: usize,
    /// The observer that the machine runs with; [`StopSet::arm`] sets it up.
    pub watcher: Watcher,
}

/// Gives a watcher the cells that matter until the machine next pauses.
pub type RoamingWatch = Box<dyn FnMut(&dyn Inspect, &mut Watcher)>;

#[derive(Clone, Debug)]
pub struct Watch {
    pub cells: Range<Location>,
    /// Whether it is for reads instead of writes.
    pub sees_reads: bool,
    /// For a local variable, the call that it belongs to. The watch sees no other.
    pub owner: Option<Activation>,
    /// What lets the machine pass an access without pausing. Each holds during the call that it comes with, or else
    /// at all times.
    pub conditions: Vec<(Condition, Option<Activation>)>,
}

/// Why a replay paused.
pub enum StopEvent<'a> {
    /// The next instruction has a breakpoint.
    Breakpoint,
    /// The last instruction, at this address, made these accesses to watched cells.
    Access(&'a [Access], Pc),
}

impl Watch {
    pub fn is_alive(&self, machine: &dyn Inspect) -> bool {
        self.owner.is_none_or(|owner| owner.is_alive(machine))
    }
}

impl StopSet {
    pub fn at(breakpoints: Vec<Pc>) -> Self {
        Self {
            breakpoints,
            ..Self::default()
        }
    }

    pub fn on_writes(ranges: impl IntoIterator<Item = Range<Location>>) -> Self {
        let watch = |cells| Watch {
            cells,
            sees_reads: false,
            owner: None,
            conditions: Vec::new(),
        };
        Self {
            watches: ranges.into_iter().map(watch).collect(),
            ..Self::default()
        }
    }

    /// Adds breakpoints at which the machine pauses whatever the conditions of others there.
    pub fn pause_at(&mut self, pcs: &[Pc]) {
        self.breakpoints.extend(pcs);
        self.breakpoints.sort_unstable();
        self.conditions.retain(|(pc, _)| !pcs.contains(pc));
    }

    /// Gives the watcher the cells that matter from here up to the step `until`. Other calls reuse the cells of
    /// a local all the time, so watching them outside its own activation would only be slow.
    pub fn arm(&mut self, machine: &dyn Inspect, until: Step) {
        let watcher = &mut self.watcher;
        watcher.writes.clear();
        watcher.reads.clear();
        watcher.conditional.clear();
        watcher.hits.clear();
        watcher.below_depth = self.below_depth;
        for arm in &mut self.roaming {
            arm(machine, watcher);
        }
        let matters = |owner: Activation| {
            owner.is_alive(machine) || (machine.step()..=until).contains(&owner.entered)
        };
        for watch in self
            .watches
            .iter()
            .filter(|watch| watch.owner.is_none_or(matters))
        {
            let cells = watch.cells.clone();
            let mut conditions = watch.conditions.iter();
            match conditions.find(|(_, call)| call.is_none_or(|call| call.is_alive(machine))) {
                Some((condition, call)) => {
                    if let Some(call) = call.filter(|call| call.frame > FrameId(0)) {
                        watcher.below_depth = watcher.below_depth.max(call.frame.0 + 1);
                    }
                    watcher.conditional.push(ConditionalWatch {
                        cells,
                        sees_reads: watch.sees_reads,
                        condition: condition.clone(),
                    });
                }
                None if watch.sees_reads => watcher.reads.push(cells),
                None => watcher.writes.push(cells),
            }
        }
    }

    /// The accesses to watched cells that ended the last run, if any did.
    pub fn access_event(&self) -> Option<StopEvent<'_>> {
        let Watcher { hits, pc, .. } = &self.watcher;
        (!hits.is_empty()).then_some(StopEvent::Access(hits, *pc))
    }
}
