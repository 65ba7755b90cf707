//! The snapshots of a run, within a memory budget.
//!
//! The newest are kept in a ring. Those that leave it go to an archive, which is thinned evenly when memory
//! runs out. Step 0 always stays, so every step can be reached by replay.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use crate::vm::{Snapshot, Step};

const RING_LENGTH: usize = 16;
/// The overhead of one snapshot in the two B-trees of the store, whose nodes may be half empty.
const ENTRY_BYTES: usize = 2 * (size_of::<(Step, Snapshot)>() + size_of::<(Step, Step)>());

pub struct SnapshotStore {
    snapshots: BTreeMap<Step, Snapshot>,
    /// `(gap, step)` for each snapshot but the first and the last, where `gap` is the distance between its
    /// neighbours. The first entry is thus the snapshot whose removal lengthens replays the least.
    by_gap: BTreeSet<(u64, Step)>,
    /// `(step, min_gap)` for the newest snapshots, oldest first; see [`SnapshotStore::add`].
    ring: VecDeque<(Step, u64)>,
    bytes: usize,
    budget: usize,
}

impl SnapshotStore {
    pub fn new(start: Snapshot, budget: usize) -> Self {
        let bytes = start.own_bytes();
        let snapshots = BTreeMap::from([(Step::START, start)]);
        Self {
            snapshots,
            by_gap: BTreeSet::new(),
            ring: VecDeque::new(),
            bytes,
            budget,
        }
    }

    /// The last snapshot at or before `step`.
    pub fn before(&self, step: Step) -> (Step, &Snapshot) {
        let found = self.snapshots.range(..=step).next_back();
        found.map_or_else(
            || (Step::START, &self.snapshots[&Step::START]),
            |(&step, snapshot)| (step, snapshot),
        )
    }

    /// `step` must not have a snapshot yet. When this one leaves the ring, it is archived only if it is `min_gap`
    /// steps past the one before it.
    pub fn add(&mut self, step: Step, snapshot: Snapshot, min_gap: u64) {
        self.bytes += cost(&snapshot);
        self.change_at(step, |snapshots| snapshots.insert(step, snapshot));
        self.ring.push_back((step, min_gap));
        if self.ring.len() > RING_LENGTH
            && let Some((oldest, min_gap)) = self.ring.pop_front()
            && oldest - self.before(oldest - 1).0 < min_gap
        {
            self.remove(oldest);
        }
        while self.bytes > self.budget {
            let Some(victim) = self.choose_victim() else {
                break;
            };
            self.remove(victim);
        }
    }

    /// Drops the snapshots after `step`.
    pub fn forget_after(&mut self, step: Step) {
        while let Some(last) = self.last()
            && last > step
        {
            self.remove(last);
        }
    }

    /// The step of the last snapshot, unless only that of step 0 is left.
    fn last(&self) -> Option<Step> {
        self.snapshots
            .keys()
            .next_back()
            .copied()
            .filter(|&last| last > Step::START)
    }

    /// The snapshot to evict: the one whose removal leaves the smallest gap. The newest of the ring are spared, up
    /// to a quarter of all snapshots, and go only when nothing else is left.
    fn choose_victim(&self) -> Option<Step> {
        let spared = self.ring.len().min(self.snapshots.len() / 4 + 1);
        let is_spared = |step: &Step| {
            self.ring
                .iter()
                .rev()
                .take(spared)
                .any(|(newest, _)| newest == step)
        };
        let mut candidates = self.by_gap.iter().map(|&(_, step)| step).chain(self.last());
        candidates
            .find(|step| !is_spared(step))
            .or(self.ring.front().map(|&(oldest, _)| oldest))
    }

    fn remove(&mut self, step: Step) {
        self.ring.retain(|&(kept, _)| kept != step);
        let removed = self.change_at(step, |snapshots| snapshots.remove(&step));
        self.bytes -= removed.as_ref().map_or(0, cost);
    }

    /// Adds or removes the snapshot of `step`, and keeps `by_gap` up to date.
    fn change_at<T>(
        &mut self,
        step: Step,
        change: impl FnOnce(&mut BTreeMap<Step, Snapshot>) -> T,
    ) -> T {
        for entry in self.gaps_around(step) {
            self.by_gap.remove(&entry);
        }
        let result = change(&mut self.snapshots);
        self.by_gap.extend(self.gaps_around(step));
        result
    }

    /// The entries of `by_gap` for `step` and its two neighbours.
    fn gaps_around(&self, step: Step) -> Vec<(u64, Step)> {
        let earlier = self.snapshots.range(..step).rev().take(2);
        let later = self.snapshots.range(step + 1..).take(2);
        let mut steps: Vec<Step> = earlier
            .chain(self.snapshots.get_key_value(&step))
            .chain(later)
            .map(|(&step, _)| step)
            .collect();
        steps.sort_unstable();
        steps
            .array_windows()
            .map(|&[before, step, after]| (after - before, step))
            .collect()
    }
}

/// The memory that keeping a snapshot takes.
fn cost(snapshot: &Snapshot) -> usize {
    snapshot.own_bytes() + ENTRY_BYTES
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vm::Saver;

    fn snapshot(step: Step) -> Snapshot {
        let mut saver = Saver::sharing_with(None);
        saver.value(&[step; 64]);
        saver.finish()
    }

    fn steps(store: &SnapshotStore) -> Vec<Step> {
        store.snapshots.keys().copied().collect()
    }

    #[test]
    fn a_long_run_is_thinned_evenly_within_the_budget() {
        const LENGTH: u64 = 5000;
        for room in [8, 20, 100] {
            let mut store =
                SnapshotStore::new(snapshot(Step::START), room * cost(&snapshot(Step::START)));
            (1..=LENGTH).for_each(|step| store.add(Step(step), snapshot(Step(step)), 1));
            let steps = steps(&store);
            assert_eq!(
                (steps.len(), steps[0], steps[room - 1]),
                (room, Step::START, Step(LENGTH))
            );
            let widest = steps
                .windows(2)
                .map(|pair| pair[1] - pair[0])
                .max()
                .unwrap();
            assert!(widest <= 4 * LENGTH / room as u64, "{steps:?}");
        }
    }

    #[test]
    fn the_gaps_and_the_bytes_stay_true_in_any_order() {
        let mut rng = fastrand::Rng::with_seed(1);
        let each = cost(&snapshot(Step::START));
        for room in [0, 1, 2, 5, 40] {
            let mut store = SnapshotStore::new(snapshot(Step::START), room * each);
            for _ in 0..500 {
                match Step(rng.u64(1..1000)) {
                    step if step.0 % 50 == 0 => store.forget_after(step),
                    step if store.before(step).0 != step => store.add(step, snapshot(step), 10),
                    _ => {}
                }
                let steps = steps(&store);
                assert_eq!(
                    store.by_gap,
                    steps
                        .windows(3)
                        .map(|three| (three[2] - three[0], three[1]))
                        .collect()
                );
                assert_eq!(store.bytes, steps.len() * each - ENTRY_BYTES);
                assert!(steps[0] == Step::START && steps.len() <= room.max(1));
            }
        }
    }
}
