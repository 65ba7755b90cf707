//! How far a run goes at a time, and when it takes a snapshot.
//!
//! Steps are a poor measure of time: one may be an addition, or a call of an OS that clears the screen. So the
//! clock has a say in both. It decides only how soon an answer comes, never what the answer is.

use std::time::Duration;

use crate::vm::Step;

/// Unit tests shrink every distance, so that their short programs have many snapshots.
pub const SCALE: Step = if cfg!(test) { 1 << 12 } else { 1 };
const MIN_SPACING: Step = (1 << 20) / SCALE;
/// Spacing grows with the state, so that snapshots stay a small share of a run's time.
const STEPS_PER_BYTE: Step = 2;
/// A step back replays from the last snapshot, and should take less than a frame.
const REPLAY_TIME: Duration = Duration::from_millis(5);
/// But a snapshot is not due sooner than this many times what the last one cost.
const COST_FACTOR: u32 = 10;

/// A program may turn slow at any time, and its first slow slice must still end soon.
const MAX_SLICE: Step = if cfg!(test) { 1 << 6 } else { 1 << 14 };
const MIN_SLICE: Step = 1 << 6;
const SLICE_TIME: Duration = Duration::from_millis(1);

/// The most steps to run before looking at the keyboard.
#[derive(Clone, Copy)]
pub struct Slice(pub Step);

impl Default for Slice {
    fn default() -> Self {
        Self(MIN_SLICE)
    }
}

impl Slice {
    pub fn fit(&mut self, steps: Step, time: Duration) {
        if time > 2 * SLICE_TIME {
            self.0 = ((steps as f64 * SLICE_TIME.div_duration_f64(time)) as Step).max(MIN_SLICE);
        } else if time < SLICE_TIME && steps == self.0 {
            self.0 = MAX_SLICE.min(2 * steps);
        }
    }
}

#[derive(Default)]
pub struct Cadence {
    /// A snapshot, and how long the run has taken since it was there.
    since: (Step, Duration),
    snapshot_cost: Duration,
}

/// The most steps between two snapshots of a state.
pub fn spacing(state_bytes: usize) -> Step {
    MIN_SPACING.max(state_bytes as Step * STEPS_PER_BYTE / SCALE)
}

impl Cadence {
    /// Notes some running after the snapshot at `snapshot`, and says whether it is time for another.
    pub fn ran(&mut self, snapshot: Step, time: Duration) -> bool {
        if self.since.0 != snapshot {
            self.restart_at(snapshot);
        }
        self.since.1 += time;
        self.since.1 >= REPLAY_TIME.max(self.snapshot_cost * COST_FACTOR)
    }

    pub fn restart_at(&mut self, snapshot: Step) {
        self.since = (snapshot, Duration::ZERO);
    }

    pub fn took_snapshot(&mut self, cost: Duration) {
        (self.since.1, self.snapshot_cost) = (Duration::ZERO, cost);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_steps_shorten_the_slice() {
        let mut slice = Slice(16_000);
        slice.fit(16_000, 100 * SLICE_TIME);
        assert_eq!(slice.0, 160);
    }

    #[test]
    fn a_costly_snapshot_puts_off_the_next() {
        let slices_until_due = |cadence: &mut Cadence| (1..).find(|_| cadence.ran(0, SLICE_TIME));
        let mut cadence = Cadence::default();
        assert_eq!(slices_until_due(&mut cadence), Some(5));
        cadence.took_snapshot(3 * SLICE_TIME);
        assert_eq!(slices_until_due(&mut cadence), Some(30));
        assert!(
            !cadence.ran(7, SLICE_TIME),
            "passing a snapshot starts the count again"
        );
    }
}
