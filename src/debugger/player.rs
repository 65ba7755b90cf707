//! A machine that plays a tape as it runs.

use super::tape::{Change, Event, Tape};
use crate::vm::{Io, Machine, Observe, Run, Saver, Snapshot, Step, Stop};

pub struct Player {
    pub machine: Box<dyn Machine>,
    pub io: Io,
    /// How many of the tape's events have taken effect.
    played: usize,
}

impl Player {
    pub fn new(machine: Box<dyn Machine>, tape: &Tape) -> Self {
        let mut player = Self {
            machine,
            io: Io {
                input: tape.input_after(0),
                ..Io::default()
            },
            played: 0,
        };
        player.catch_up(tape);
        player
    }

    pub fn step(&self) -> Step {
        self.machine.step()
    }

    /// It may return [`Stop::Budget`] early, at an event.
    pub fn run(&mut self, tape: &Tape, run: Run, observe: Observe) -> Stop {
        let until = tape
            .events
            .get(self.played)
            .map_or(run.until, |event| event.step.min(run.until));
        let stop = self
            .machine
            .run(&mut self.io, Run { until, ..run }, observe);
        self.catch_up(tape);
        stop
    }

    pub fn catch_up(&mut self, tape: &Tape) {
        while let Some(event) = tape
            .events
            .get(self.played)
            .filter(|event| event.step <= self.step())
        {
            tape.edit(&mut self.io.input, &event.change);
            if let Change::Set(target, value) = &event.change
                && let Some(location) = target.locate(&*self.machine)
            {
                self.machine.set(location, *value);
            }
            self.played += 1;
        }
    }

    /// Whether the next instruction, which must be one that faults, would wait if there were no input.
    pub fn faults_on_input(&mut self) -> bool {
        let input = std::mem::take(&mut self.io.input);
        let stop = self.machine.run(
            &mut self.io,
            Run::until(self.machine.step() + 1),
            Observe::Nothing,
        );
        self.io.input = input;
        stop == Stop::WantsInput
    }

    pub fn snapshot(&self, mut saver: Saver) -> Snapshot {
        saver.value(&[self.io.input.position, self.io.output.position]);
        self.machine.save(&mut saver);
        saver.finish()
    }

    /// How much output there was at a snapshot.
    pub fn output_length(snapshot: &Snapshot) -> usize {
        snapshot.loader().value::<[usize; 2]>()[1]
    }

    /// The events of the snapshot's own step are played again, since some may be newer than it.
    pub fn restore(&mut self, snapshot: &Snapshot, tape: &Tape) {
        let mut loader = snapshot.loader();
        let [read, written] = loader.value::<[usize; 2]>();
        self.machine.restore(&mut loader);

        let earlier = tape
            .events
            .partition_point(|event| event.step < self.step());
        let crossed = &tape.events[earlier.min(self.played)..earlier.max(self.played)];
        if crossed
            .iter()
            .any(|event: &Event| !matches!(event.change, Change::Set(..)))
        {
            self.io.input = tape.input_after(earlier);
        }
        self.io.input.position = read.min(self.io.input.bytes.len());
        self.io.output.position = written;
        self.played = earlier;
        self.catch_up(tape);
    }
}
