//! A view of the whole run so far: how often each instruction ran, and how deep the calls were when.
//!
//! It takes a second machine through the run a little at a time, so the run itself pays nothing for it.

use std::time::{Duration, Instant};

use super::cadence::Slice;
use super::player::Player;
use super::{Debugger, Tape};
use crate::vm::{Counts, Observe, Pc, Run, Settings, Step, Stop};

/// When there are more samples than this, each pair becomes one.
const MAX_SAMPLES: usize = 2048;
/// Counting makes each step slow, so nothing is gained by more of them at a time.
const MAX_SLICE: Step = 1 << 11;
/// How long the survey may keep a key waiting.
const TIME_AT_A_GO: Duration = Duration::from_millis(25);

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

pub struct Survey {
    player: Player,
    counts: Counts,
    hottest: u64,
    /// Sample `n` stands for the `stride` steps from `n * stride`.
    samples: Vec<Sample>,
    stride: Step,
    slice: Slice,
    is_over: bool,
}

impl Survey {
    pub fn steps(&self) -> Step {
        self.player.step()
    }

    /// How often an instruction has run, and that as a share of the highest count on a logarithmic scale.
    pub fn heat(&self, pc: Pc) -> (u64, f64) {
        let count = self.counts.0.get(pc.index()).copied().unwrap_or(0);
        (
            count,
            (count.max(1) as f64).ln() / (self.hottest.max(2) as f64).ln(),
        )
    }

    /// What is known of the steps `from..=to`.
    pub fn sample(&self, from: Step, to: Step) -> Option<Sample> {
        let samples = self
            .samples
            .iter()
            .take((to / self.stride) as usize + 1)
            .skip((from / self.stride) as usize);
        samples.copied().reduce(Sample::join)
    }

    fn run_slice(&mut self, tape: &Tape, furthest: Step) {
        let (start, started) = (self.steps(), Instant::now());
        let end = furthest.min(start + self.slice.0.min(MAX_SLICE));
        while self.steps() < end && !self.is_over {
            let run = Run::until(end.min((self.steps() + 1).next_multiple_of(self.stride)));
            self.is_over =
                self.player.run(tape, run, Observe::Count(&mut self.counts)) != Stop::Budget;
            self.take_sample();
        }
        self.slice.fit(self.steps() - start, started.elapsed());
    }

    fn take_sample(&mut self) {
        let output = &mut self.player.io.output;
        let sample = Sample {
            depth: self.player.machine.depth(),
            has_output: output.position > 0,
        };
        output.clear();
        let index = (self.steps() / self.stride) as usize;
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

impl Debugger {
    pub fn survey(&self) -> Option<&Survey> {
        self.survey.as_ref()
    }

    /// Does a few milliseconds of surveying, and says whether there was any to do.
    pub fn extend_survey(&mut self) -> bool {
        let (tape, furthest) = (self.timeline.tape(), self.timeline.furthest_while_small());
        if self.survey.is_none() && furthest > 0 {
            self.survey = self
                .program
                .start(Settings {
                    sanitize: false,
                    ..self.options.settings
                })
                .map(|machine| {
                    let counts = Counts(vec![0; self.program.outline.instructions.len()]);
                    let player = Player::new(machine, tape);
                    let mut survey = Survey {
                        player,
                        counts,
                        hottest: 0,
                        samples: Vec::new(),
                        stride: 1,
                        slice: Slice::default(),
                        is_over: false,
                    };
                    survey.take_sample();
                    survey
                });
        }
        let Some(survey) = self
            .survey
            .as_mut()
            .filter(|survey| survey.steps() < furthest && !survey.is_over)
        else {
            return false;
        };
        survey.player.catch_up(tape);
        let started = Instant::now();
        while survey.steps() < furthest && !survey.is_over && started.elapsed() < TIME_AT_A_GO {
            survey.run_slice(tape, furthest);
        }
        survey.hottest = survey.counts.0.iter().copied().max().unwrap_or(0);
        true
    }
}
