//! How far a run goes at a time, and when it takes a snapshot.
//!
//! Steps are a poor measure of time: one may be an addition, or a call of an OS that clears the screen. So the
//! clock has a say in both. It decides only how soon an answer comes, never what the answer is.

use std::time::Duration;

use crate::vm::Step;

/// Unit tests shrink every distance, so that their short programs have many snapshots.
pub const SCALE: u64 = if cfg!(test) { 1 << 12 } else { 1 };
const MIN_SPACING: u64 = (1 << 20) / SCALE;
/// Spacing grows with the state, so that snapshots stay a small share of a run's time.
const STEPS_PER_BYTE: u64 = 2;
/// A step back replays from the last snapshot, and should take less than a frame.
const REPLAY_TIME: Duration = Duration::from_millis(5);
/// However, the run between two snapshots takes at least this many times as long as taking the last one did.
const COST_FACTOR: u32 = 10;

/// The longest time slice, in steps. It is modest because a program's steps may turn slow at any time.
const MAX_SLICE: u64 = if cfg!(test) { 1 << 6 } else { 1 << 14 };
const MIN_SLICE: u64 = 1 << 6;
const SLICE_TIME: Duration = Duration::from_millis(1);

/// How many steps to run before checking whether the user wants to interrupt.
#[derive(Clone, Copy)]
pub struct TimeSlice(pub u64);

impl Default for TimeSlice {
    fn default() -> Self {
        Self(MIN_SLICE)
    }
}

impl TimeSlice {
    /// Given that the last slice did `steps` in `time`, aims for the next to take about [`SLICE_TIME`].
    pub fn adapt(&mut self, steps: u64, time: Duration) {
        if time > 2 * SLICE_TIME {
            self.0 = ((steps as f64 * SLICE_TIME.div_duration_f64(time)) as u64).max(MIN_SLICE);
        } else if time < SLICE_TIME && steps == self.0 {
            self.0 = MAX_SLICE.min(2 * steps);
        }
    }
}

/// Decides by the clock when a snapshot is due.
#[derive(Default)]
pub struct SnapshotSchedule {
    /// The step of the last snapshot that the run has passed.
    last: Step,
    /// How long it has run since.
    elapsed: Duration,
    snapshot_cost: Duration,
}

/// The most steps between two snapshots of a state.
pub fn spacing(state_bytes: usize) -> u64 {
    MIN_SPACING.max(state_bytes as u64 * STEPS_PER_BYTE / SCALE)
}

impl SnapshotSchedule {
    /// Notes some running after the snapshot at `snapshot`, and says whether it is time for another.
    pub fn note_run(&mut self, snapshot: Step, time: Duration) -> bool {
        if self.last != snapshot {
            self.restart_at(snapshot);
        }
        self.elapsed += time;
        self.elapsed >= REPLAY_TIME.max(self.snapshot_cost * COST_FACTOR)
    }

    pub fn restart_at(&mut self, snapshot: Step) {
        self.last = snapshot;
        self.elapsed = Duration::ZERO;
    }

    pub fn took_snapshot(&mut self, cost: Duration) {
        self.elapsed = Duration::ZERO;
        self.snapshot_cost = cost;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slow_steps_shorten_the_slice() {
        let mut slice = TimeSlice(16_000);
        slice.adapt(16_000, 100 * SLICE_TIME);
        assert_eq!(slice.0, 160);
    }

    #[test]
    fn a_costly_snapshot_puts_off_the_next() {
        let slices_until_due = |schedule: &mut SnapshotSchedule| {
            (1..).find(|_| schedule.note_run(Step::START, SLICE_TIME))
        };
        let mut schedule = SnapshotSchedule::default();
        assert_eq!(slices_until_due(&mut schedule), Some(5));
        schedule.took_snapshot(3 * SLICE_TIME);
        assert_eq!(slices_until_due(&mut schedule), Some(30));
        assert!(
            !schedule.note_run(Step(7), SLICE_TIME),
            "passing a snapshot starts the count again"
        );
    }
}
