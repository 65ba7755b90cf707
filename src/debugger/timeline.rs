//! A machine that can be taken to any step of its run, by snapshots and replay.

use std::collections::BTreeMap;

use super::history::History;
use crate::machine::{Input, Io, Machine, Observe, Pc, Run, Saver, Snapshot, Step, Stop};
use crate::source::Diagnostic;

const MIN_SPACING: Step = 1 << 20;
/// Spacing grows with the state, so that snapshots stay a small share of a run's time.
const STEPS_PER_BYTE: Step = 4;
/// A long replay leaves snapshots this far before its goal, which makes the next steps back cheap.
const LADDER: [Step; 2] = [1 << 18, 1 << 12];
pub const MAX_OUTPUT_BYTES: usize = 256 << 20;

pub struct Timeline {
    pub machine: Box<dyn Machine>,
    pub io: Io,
    /// By the step before their instruction. A machine makes each only once, so a replay looks here.
    pub findings: BTreeMap<Step, Diagnostic>,
    history: History,
}

fn snapshot(machine: &dyn Machine, io: &Io, previous: Option<&Snapshot>) -> Snapshot {
    let mut saver = Saver::sharing_with(previous);
    saver.value(&[io.input.position, io.output.position]);
    machine.save(&mut saver);
    saver.finish()
}

impl Timeline {
    pub fn new(machine: Box<dyn Machine>, input: Input, history_bytes: usize) -> Self {
        let mut io = Io { input, ..Io::default() };
        io.output.fence = MAX_OUTPUT_BYTES;
        let history = History::new(snapshot(&*machine, &io, None), history_bytes);
        Self { machine, io, findings: BTreeMap::new(), history }
    }

    pub fn step(&self) -> Step {
        self.machine.step()
    }

    /// The step of the last snapshot at or before `step`.
    pub fn snapshot_before(&self, step: Step) -> Step {
        self.history.before(step).0
    }

    /// Runs towards `until`, taking snapshots. It may return [`Stop::Budget`] before it is there.
    pub fn advance(&mut self, until: Step, breakpoints: &[Pc], observe: Observe) -> Stop {
        let (last, spacing) = (self.snapshot_before(self.step()), self.spacing());
        // When memory is too small to keep a snapshot, the last one can be far behind.
        let due = self.step() + spacing - (self.step() - last) % spacing;
        let stop = self.machine.run(&mut self.io, Run { until: until.min(due), breakpoints }, observe);
        if self.step() == due {
            self.record();
        }
        if let Stop::Finding(finding) = &stop {
            self.findings.insert(self.step(), (**finding).clone());
        }
        stop
    }

    /// Goes to `goal`, or says why the run ends before it.
    pub fn seek(&mut self, goal: Step) -> Stop {
        let (start, snapshot) = self.history.before(goal);
        if goal < self.step() || start > self.step() {
            let mut loader = snapshot.loader();
            [self.io.input.position, self.io.output.position] = loader.value::<[usize; 2]>();
            self.machine.restore(&mut loader);
        }
        for distance in LADDER {
            if goal - self.step() > 2 * distance && self.replay(goal - distance) == Stop::Budget {
                self.record();
            }
        }
        self.replay(goal)
    }

    fn replay(&mut self, goal: Step) -> Stop {
        loop {
            match self.advance(goal, &[], Observe::Nothing) {
                Stop::Budget if self.step() < goal => {}
                Stop::Finding(_) => {}
                stop => return stop,
            }
        }
    }

    fn spacing(&self) -> Step {
        MIN_SPACING.max(self.history.before(self.step()).1.state_bytes() as Step * STEPS_PER_BYTE)
    }

    fn record(&mut self) {
        let (step, spacing) = (self.step(), self.spacing());
        let (last, previous) = self.history.before(step);
        // A replay passes steps that have their snapshot already.
        if last != step {
            let taken = snapshot(&*self.machine, &self.io, Some(previous));
            self.history.add(step, taken, spacing / 2);
        }
    }
}
