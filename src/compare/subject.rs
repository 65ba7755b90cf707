//! One of the two runs of a comparison: a machine, with the input and the assignments that it is due.

use crate::source::{Diagnostic, Severity};
use crate::vm::{Assignment, Conditions, Io, Machine, Observe, Program, Run, Settings, Step, Stop};

/// How far a program is run again under the sanitizer: under a second's worth.
const MAX_STEPS_SANITIZED: Step = Step(20_000_000);

pub struct Subject {
    pub machine: Box<dyn Machine>,
    pub io: Io,
    /// Those still to be made, the next one last.
    assignments: Vec<Assignment>,
}

/// How to start a [`Subject`]. Runs are deterministic, so one is started anew to look at its past.
#[derive(Clone, Copy)]
pub struct Recipe<'a> {
    pub program: &'a Program,
    pub conditions: &'a Conditions,
    pub assignments: &'a [Assignment],
    pub sanitize: bool,
}

impl Recipe<'_> {
    /// The program must have no errors.
    pub fn start(self) -> Subject {
        let settings = Settings {
            sanitize: self.sanitize,
            ..self.conditions.settings
        };
        let Some(machine) = self.program.start(settings) else {
            unreachable!("a program with errors is not compared")
        };
        let mut subject = Subject {
            machine,
            io: Io {
                input: self.conditions.input.clone(),
                is_unattended: self.conditions.is_unattended,
                ..Io::default()
            },
            assignments: self.assignments.iter().rev().cloned().collect(),
        };
        subject.make_due_assignments();
        subject
    }

    /// The sanitizer's findings up to the instruction at `step`.
    pub fn findings_by(self, step: Step) -> impl Iterator<Item = (Step, Diagnostic)> + use<> {
        let mut subject = Self {
            sanitize: true,
            ..self
        }
        .start();
        let until = MAX_STEPS_SANITIZED.min(step + 1);
        std::iter::from_fn(move || {
            let finding = subject.run_to(until)?;
            Some((subject.step(), finding))
        })
    }

    /// The first finding that is more than a note, up to the instruction at `step`, and the step that it is made at.
    pub fn first_finding_by(self, step: Step) -> Option<(Step, Diagnostic)> {
        self.findings_by(step)
            .find(|(_, finding)| finding.severity > Severity::Note)
    }

    pub fn start_at(self, step: Step) -> Subject {
        let mut subject = self.start();
        while subject.run_to(step).is_some() {}
        subject
    }
}

impl Subject {
    pub fn step(&self) -> Step {
        self.machine.step()
    }

    /// At the step of an assignment it returns early, with [`Stop::Budget`].
    pub fn run(&mut self, until: Step, observe: Observe) -> Stop {
        let next_assignment = self.assignments.last().map_or(Step::MAX, |one| one.step);
        let run = Run::until(until.min(next_assignment));
        let stop = self.machine.run(&mut self.io, run, observe);
        self.make_due_assignments();
        stop
    }

    /// Runs to `step`, or as far as the machine can go, and drops the output. It returns early with a finding.
    pub fn run_to(&mut self, step: Step) -> Option<Diagnostic> {
        const STEPS_AT_ONCE: u64 = 1 << 16;
        while self.step() < step {
            let stop = self.run(step.min(self.step() + STEPS_AT_ONCE), Observe::Nothing);
            self.io.output.clear();
            match stop {
                Stop::Budget => {}
                Stop::Finding(finding) => return Some(*finding),
                _ => break,
            }
        }
        None
    }

    /// Whether the next instruction faults for lack of input. It then would wait, if more could come.
    pub fn has_run_out_of_input(&mut self) -> bool {
        let input = &self.io.input;
        if !input.bytes[input.position..].trim_ascii().is_empty() {
            return false;
        }
        let was_closed = std::mem::replace(&mut self.io.input.closed, false);
        let stop = self.run(self.step() + 1, Observe::Nothing);
        self.io.input.closed = was_closed;
        stop == Stop::WantsInput
    }

    fn make_due_assignments(&mut self) {
        let now = self.step();
        while let Some(due) = self.assignments.pop_if(|next| next.step <= now) {
            self.machine.set(due.location, due.value);
        }
    }
}
