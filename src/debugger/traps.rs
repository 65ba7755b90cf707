//! What a run or a search looks out for.

use std::ops::Range;

use crate::vm::{Access, FrameId, Inspect, Location, Pc, Step, Watcher};

/// One call, told from the others at its depth by the step that entered it.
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
        self.frame.0 < machine.depth() && machine.frame(self.frame).entered == self.entered
    }
}

#[derive(Default)]
pub struct Traps {
    /// Sorted.
    pub breakpoints: Vec<Pc>,
    pub watches: Vec<Watch>,
    /// Set up from `watches` by [`Traps::aim`].
    pub watcher: Watcher,
}

pub struct Watch {
    pub cells: Range<Location>,
    pub sees_reads: bool,
    pub owner: Option<Activation>,
}

/// A step at which a search asks whether to stop.
pub enum Sprung<'a> {
    /// The next instruction has a breakpoint.
    Reached,
    /// The last instruction, which is this one, touched watched cells.
    Touched(&'a [Access], Pc),
}

impl Traps {
    pub fn at(breakpoints: Vec<Pc>) -> Self {
        Self {
            breakpoints,
            ..Self::default()
        }
    }

    pub fn on_writes(ranges: impl IntoIterator<Item = Range<Location>>) -> Self {
        let watches = ranges
            .into_iter()
            .map(|cells| Watch {
                cells,
                sees_reads: false,
                owner: None,
            })
            .collect();
        Self {
            watches,
            ..Self::default()
        }
    }

    /// Gives the watcher the cells that matter from here up to the step `until`. Other calls reuse the cells of
    /// a local all the time, so watching them outside its own activation would only be slow.
    pub fn aim(&mut self, machine: &dyn Inspect, until: Step) {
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
        for watch in self
            .watches
            .iter()
            .filter(|watch| watch.owner.is_none_or(matters))
        {
            if watch.sees_reads {
                &mut *reads
            } else {
                &mut *writes
            }
            .push(watch.cells.clone());
        }
    }
}
