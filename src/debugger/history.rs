//! The snapshots of a run, within a memory budget.
//!
//! The newest are kept in a ring. Those that leave it go to an archive, which is thinned evenly when memory
//! runs out. Step 0 always stays, so every step can be reached by replay.

use std::collections::{BTreeMap, VecDeque};

use crate::machine::{Snapshot, Step};

const RING_LENGTH: usize = 16;

pub struct History {
    snapshots: BTreeMap<Step, Snapshot>,
    /// The steps of the newest snapshots, oldest first.
    ring: VecDeque<Step>,
    bytes: usize,
    budget: usize,
}

impl History {
    pub fn new(start: Snapshot, budget: usize) -> Self {
        let bytes = start.own_bytes();
        Self { snapshots: BTreeMap::from([(0, start)]), ring: VecDeque::new(), bytes, budget }
    }

    /// The last snapshot at or before `step`.
    pub fn before(&self, step: Step) -> (Step, &Snapshot) {
        let found = self.snapshots.range(..=step).next_back();
        found.map_or_else(|| (0, &self.snapshots[&0]), |(&step, snapshot)| (step, snapshot))
    }

    /// `step` must not have a snapshot yet.
    /// A snapshot that leaves the ring is archived only if it is `spacing` steps past the one before it.
    pub fn add(&mut self, step: Step, snapshot: Snapshot, spacing: Step) {
        self.bytes += snapshot.own_bytes();
        self.snapshots.insert(step, snapshot);
        self.ring.push_back(step);
        if self.ring.len() > RING_LENGTH
            && let Some(oldest) = self.ring.pop_front()
            && oldest - self.before(oldest - 1).0 < spacing
        {
            self.remove(oldest);
        }
        while self.bytes > self.budget {
            let Some(victim) = self.least_missed().or_else(|| self.ring.pop_front()) else { break };
            self.remove(victim);
        }
    }

    /// Drops the snapshots of a future that will not come.
    pub fn forget_after(&mut self, step: Step) {
        self.ring.retain(|&kept| kept <= step);
        while let Some((&last, _)) = self.snapshots.last_key_value().filter(|&(&last, _)| last > step) {
            self.remove(last);
        }
    }

    /// The archived snapshot whose loss leaves the smallest gap.
    fn least_missed(&self) -> Option<Step> {
        let steps: Vec<Step> = self.snapshots.keys().copied().chain([Step::MAX]).collect();
        let archived = steps.windows(3).filter(|around| !self.ring.contains(&around[1]));
        archived.min_by_key(|around| around[2] - around[0]).map(|around| around[1])
    }

    fn remove(&mut self, step: Step) {
        self.bytes -= self.snapshots.remove(&step).map_or(0, |snapshot| snapshot.own_bytes());
    }
}
