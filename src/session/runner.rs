//! Runs a program from start to end with no history, for `run` and `test`.

use std::ops::ControlFlow;

use crate::source::Diagnostic;
use crate::vm::{Counts, Input, Io, Machine, Observe, Program, Run, Step, Stop, Trace};

/// The limit for a test or a script: a few seconds, and several times what the longest benchmark takes.
pub const DEFAULT_MAX_STEPS: Step = Step(1_000_000_000);
/// Output is passed on at least this often, so that a slow program is seen to be working.
const STEPS_BETWEEN_FLUSHES: u64 = 1 << 22;
const OUTPUT_BUFFER: usize = 1 << 16;

/// Where a program's input comes from and its output goes: the terminal, or a test.
pub trait Host {
    fn output(&mut self, bytes: &[u8]) -> ControlFlow<()>;

    /// Adds to the input, or closes it.
    fn supply(&mut self, input: &mut Input);

    fn finding(&mut self, finding: Diagnostic);

    fn trace(&mut self, _text: &[u8]) {}
}

pub enum Ending {
    Finished,
    Fault(Box<Diagnostic>),
    /// The host wants no more output.
    Abandoned,
}

/// What is recorded about each step.
pub enum Watching {
    Nothing,
    Trace,
    Counts(Counts),
}

pub struct Runner<'a> {
    pub program: &'a Program,
    pub machine: Box<dyn Machine>,
    pub max_steps: Step,
    pub watching: Watching,
}

impl Runner<'_> {
    /// The output of a machine with a screen is the text that is left on it.
    pub fn run(&mut self, host: &mut impl Host) -> Ending {
        let ending = self.run_to_end(host);
        if let Some(devices) = self.machine.devices() {
            _ = host.output(devices.picture().grid.text().as_bytes());
        }
        ending
    }

    fn run_to_end(&mut self, host: &mut impl Host) -> Ending {
        let mut io = Io {
            is_unattended: true,
            ..Io::default()
        };
        let mut at_fence = false;
        loop {
            // The machine pauses before a write that would pass the output's fence, so that the buffer can be
            // emptied. That write may be larger than the whole buffer, so it is then done alone, with no fence.
            let (steps, fence) = if at_fence {
                (1, usize::MAX)
            } else {
                (STEPS_BETWEEN_FLUSHES, OUTPUT_BUFFER)
            };
            io.output.fence = fence;
            let mut trace = Trace::default();
            let stop = self.advance(&mut io, steps, &mut trace);
            at_fence = stop == Stop::OutputFence;

            if matches!(stop, Stop::Budget | Stop::Finished | Stop::Fault(_)) {
                host.trace(&trace.before);
            }
            let written = if self.machine.devices().is_some() {
                &[]
            } else {
                io.output.written()
            };
            if host.output(written).is_break() {
                return Ending::Abandoned;
            }
            io.output.clear();
            host.trace(&trace.after);

            match stop {
                Stop::Finished => return Ending::Finished,
                Stop::Fault(fault) => return Ending::Fault(self.with_stack(fault)),
                Stop::Budget if self.machine.step() >= self.max_steps => {
                    return Ending::Fault(self.out_of_steps());
                }
                Stop::Finding(finding) => host.finding(*self.with_stack(finding)),
                Stop::WantsInput => host.supply(&mut io.input),
                Stop::Budget | Stop::Breakpoint | Stop::Observed | Stop::OutputFence => {}
            }
        }
    }

    fn advance(&mut self, io: &mut Io, steps: u64, trace: &mut Trace) -> Stop {
        let step = self.machine.step();
        let run = Run::until(self.max_steps.min(step + steps));
        match &mut self.watching {
            Watching::Trace if step < self.max_steps => {
                self.machine.run_traced(io, trace).unwrap_or_else(|| {
                    let pc = self.machine.pc();
                    let program = self.program;
                    let line = program.sources.describe(program.line(pc));
                    trace.before =
                        format!("step {step}, {line}: {}\n", program.instruction_text(pc))
                            .into_bytes();
                    self.machine.run(io, Run::until(step + 1), Observe::Nothing)
                })
            }
            Watching::Counts(counts) => self.machine.run(io, run, Observe::Count(counts)),
            _ => self.machine.run(io, run, Observe::Nothing),
        }
    }

    pub fn with_stack(&self, mut diagnostic: Box<Diagnostic>) -> Box<Diagnostic> {
        self.program.add_call_stack(&mut diagnostic, &*self.machine);
        diagnostic
    }

    pub fn out_of_steps(&self) -> Box<Diagnostic> {
        let fault = Diagnostic::error(
            "step-limit",
            format!("the program has not ended after {} steps", self.max_steps),
        )
        .at(self.program.outline.span(self.machine.pc()), "it was here")
        .help("look for an endless loop, or raise --max-steps");
        self.with_stack(Box::new(fault))
    }
}
