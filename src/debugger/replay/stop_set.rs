//! The instructions and cells at which a replay pauses, in the form that a machine takes them.
//!
//! The user's breakpoints become a [`StopSet`], and so do the questions of `why` and `history`. Whoever made the
//! set is told of each [`StopEvent`], and decides whether it matters.

use std::ops::Range;

use crate::vm::{Access, FrameId, Inspect, Location, Pc, Step, Watcher};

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
    pub watches: Vec<Watch>,
    /// The observer that the machine runs with; [`StopSet::arm`] sets it up from `watches`.
    pub watcher: Watcher,
}

#[derive(Clone, Debug)]
pub struct Watch {
    pub cells: Range<Location>,
    /// Whether it is for reads instead of writes.
    pub sees_reads: bool,
    /// For a local variable, the call that it belongs to. The watch sees no other.
    pub owner: Option<Activation>,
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
        };
        Self {
            watches: ranges.into_iter().map(watch).collect(),
            ..Self::default()
        }
    }

    /// Gives the watcher the cells that matter from here up to the step `until`. Other calls reuse the cells of
    /// a local all the time, so watching them outside its own activation would only be slow.
    pub fn arm(&mut self, machine: &dyn Inspect, until: Step) {
        let Watcher {
            writes,
            reads,
            hits,
            ..
        } = &mut self.watcher;
        writes.clear();
        reads.clear();
        hits.clear();
        let matters = |owner: Activation| {
            owner.is_alive(machine) || (machine.step()..=until).contains(&owner.entered)
        };
        for watch in &self.watches {
            if watch.owner.is_none_or(matters) {
                let ranges = if watch.sees_reads {
                    &mut *reads
                } else {
                    &mut *writes
                };
                ranges.push(watch.cells.clone());
            }
        }
    }

    /// The accesses to watched cells that ended the last run, if any did.
    pub fn access_event(&self) -> Option<StopEvent<'_>> {
        let Watcher { hits, pc, .. } = &self.watcher;
        (!hits.is_empty()).then_some(StopEvent::Access(hits, *pc))
    }
}
