//! A profile of the run so far: how often each instruction ran, and the depth of calls over time.
//!
//! A second machine makes it, following the run a little at a time while the user is idle. So the run itself is
//! not slowed by counting.

use std::time::{Duration, Instant};

use crate::debugger::replay::{Player, Tape, TimeSlice};
use crate::vm::{Counts, Observe, Pc, Program, Run, Settings, Step, Stop};

/// When there are more samples than this, each pair becomes one.
const MAX_SAMPLES: usize = 2048;
/// Counting makes each step slow, so nothing is gained by longer time slices.
const MAX_SLICE: u64 = 1 << 11;
/// How long profiling may keep a key waiting.
const MAX_BUSY_TIME: Duration = Duration::from_millis(25);

/// What happened in some steps: the deepest call, and whether there was output.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sample {
    pub depth: usize,
    pub has_output: bool,
}

impl Sample {
    fn join(self, other: Self) -> Self {
        Self {
            depth: self.depth.max(other.depth),
            has_output: self.has_output || other.has_output,
        }
    }
}

pub struct Profile {
    player: Player,
    counts: Counts,
    max_count: u64,
    /// Sample `n` stands for the `stride` steps from `n * stride`.
    samples: Vec<Sample>,
    stride: u64,
    slice: TimeSlice,
    is_over: bool,
}

impl Profile {
    /// An empty profile; `None` if the program cannot run.
    pub fn new(program: &Program, settings: Settings, tape: &Tape) -> Option<Self> {
        let machine = program.start(Settings {
            sanitize: false,
            ..settings
        })?;
        let mut profile = Self {
            player: Player::new(machine, tape),
            counts: Counts(vec![0; program.outline.instructions.len()]),
            max_count: 0,
            samples: Vec::new(),
            stride: 1,
            slice: TimeSlice::default(),
            is_over: false,
        };
        profile.take_sample();
        Some(profile)
    }

    /// Follows the run towards the step `furthest` for a few milliseconds, and says whether there was anything to do.
    pub fn extend(&mut self, tape: &Tape, furthest: Step) -> bool {
        if !self.is_behind(furthest) {
            return false;
        }
        self.player.play_due_events(tape);
        let started = Instant::now();
        while self.is_behind(furthest) && started.elapsed() < MAX_BUSY_TIME {
            self.run_slice(tape, furthest);
        }
        self.max_count = self.counts.0.iter().copied().max().unwrap_or(0);
        true
    }

    fn is_behind(&self, step: Step) -> bool {
        self.steps() < step && !self.is_over
    }

    pub fn steps(&self) -> Step {
        self.player.step()
    }

    /// How often an instruction has run, and that as a share of the highest count on a logarithmic scale.
    pub fn heat(&self, pc: Pc) -> (u64, f64) {
        let count = self.counts.0.get(pc.index()).copied().unwrap_or(0);
        let share = (count.max(1) as f64).ln() / (self.max_count.max(2) as f64).ln();
        (count, share)
    }

    /// What is known of the steps `from..=to`.
    pub fn sample(&self, from: Step, to: Step) -> Option<Sample> {
        let samples = self
            .samples
            .iter()
            .take((to.0 / self.stride) as usize + 1)
            .skip((from.0 / self.stride) as usize);
        samples.copied().reduce(Sample::join)
    }

    fn run_slice(&mut self, tape: &Tape, furthest: Step) {
        let start = self.steps();
        let started = Instant::now();
        let end = furthest.min(start + self.slice.0.min(MAX_SLICE));
        while self.is_behind(end) {
            let run = Run::until(end.min(Step((self.steps().0 + 1).next_multiple_of(self.stride))));
            self.is_over =
                self.player.run(tape, run, Observe::Count(&mut self.counts)) != Stop::Budget;
            self.take_sample();
        }
        self.slice.adapt(self.steps() - start, started.elapsed());
    }

    fn take_sample(&mut self) {
        let output = &mut self.player.io.output;
        let sample = Sample {
            depth: self.player.machine.depth(),
            has_output: output.position > 0,
        };
        output.clear();
        let index = (self.steps().0 / self.stride) as usize;
        self.samples
            .resize(self.samples.len().max(index + 1), sample);
        self.samples[index] = self.samples[index].join(sample);
        if self.samples.len() > MAX_SAMPLES {
            self.samples = self
                .samples
                .chunks(2)
                .map(|pair| pair[0].join(pair[pair.len() - 1]))
                .collect();
            self.stride *= 2;
        }
    }
}
