//! A machine together with its input and output, which is fed the events of a tape as it reaches their steps.

use super::tape::{Change, Tape};
use crate::vm::{Access, AccessLog, Io, Machine, Observe, Run, Saver, Snapshot, Step, Stop};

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
        player.play_due_events(tape);
        player
    }

    pub fn step(&self) -> Step {
        self.machine.step()
    }

    /// Runs the machine. At the step of an event it returns early, with [`Stop::Budget`].
    pub fn run(&mut self, tape: &Tape, run: Run, observe: Observe) -> Stop {
        let until = tape
            .events
            .get(self.played)
            .map_or(run.until, |event| event.step.min(run.until));
        let stop = self
            .machine
            .run(&mut self.io, Run { until, ..run }, observe);
        self.play_due_events(tape);
        match stop {
            // A test script starts a program that has halted again by setting its PC.
            Stop::Finished if !self.machine.finished() => Stop::Budget,
            stop => stop,
        }
    }

    pub fn play_due_events(&mut self, tape: &Tape) {
        while let Some(event) = tape.events.get(self.played)
            && event.step <= self.step()
        {
            tape.apply(&mut self.io.input, &event.change);
            if let Change::Set(target, value) = &event.change
                && let Some(location) = target.locate(&*self.machine)
            {
                self.machine.set(location, *value);
            }
            self.played += 1;
        }
    }

    /// Whether the fault of the next instruction is caused by what it reads. That is so if, with the input
    /// taken away, it waits for input instead.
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

    /// Does the next instruction apart from the real input and output, and returns its accesses if the run could go on.
    pub fn step_aside(&mut self) -> Option<Vec<Access>> {
        let mut io = Io::default();
        let next = self.step() + 1;
        loop {
            let mut log = AccessLog::default();
            let stop = self
                .machine
                .run(&mut io, Run::until(next), Observe::Log(&mut log));
            if !matches!(stop, Stop::Finding(_)) {
                return (self.step() == next && !self.machine.finished()).then_some(log.0);
            }
        }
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

    /// Puts the machine and its input and output back as they were at a snapshot. The events of the snapshot's
    /// own step are played again, since some may have been recorded after it was taken.
    pub fn restore(&mut self, snapshot: &Snapshot, tape: &Tape) {
        let mut loader = snapshot.loader();
        let [read, written] = loader.value::<[usize; 2]>();
        self.machine.restore(&mut loader);

        let earlier = tape
            .events
            .partition_point(|event| event.step < self.step());
        // A snapshot does not hold the input, so that is rebuilt if the jump crosses an event that changed it.
        let crossed = &tape.events[earlier.min(self.played)..earlier.max(self.played)];
        if crossed
            .iter()
            .any(|event| !matches!(event.change, Change::Set(..)))
        {
            self.io.input = tape.input_after(earlier);
        }
        self.io.input.position = read.min(self.io.input.bytes.len());
        self.io.output.position = written;
        self.played = earlier;
        self.play_due_events(tape);
    }
}
