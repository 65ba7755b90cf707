//! A running program as a test script sees it, which is as the course's emulators show it.

use std::rc::Rc;

use super::error::{Error, Result};
use crate::machines::hack::{platform, ram};
use crate::source::{Diagnostic, Severity};
use crate::vm::{
    FrameId, Input, Io, Location, Machine, Observe, Pc, Program, Run, Settings, Step, Stop, Value,
};

pub struct Emulator {
    pub program: Rc<Program>,
    pub machine: Box<dyn Machine>,
    /// The steps that the script has asked for, those after a halt included.
    pub time: u64,
    /// The steps of the programs that the script loaded before, which count towards its limit.
    pub earlier_steps: u64,
    /// What the machine remarked on the way, such as the OS error that halted it.
    pub note: Option<Box<Diagnostic>>,
    io: Io,
    last_executed: Option<Pc>,
}

impl Emulator {
    pub fn start(program: Rc<Program>, settings: Settings) -> Result<Self> {
        let Some(machine) = program.start(settings) else {
            return Err(Error::Program(program.errors()[0].clone().into(), program));
        };
        let io = Io {
            input: Input::complete(Vec::new()),
            ..Io::default()
        };
        Ok(Self {
            program,
            machine,
            time: 0,
            earlier_steps: 0,
            note: None,
            io,
            last_executed: None,
        })
    }

    pub fn is_vm(&self) -> bool {
        self.program.kind.name == platform::VM_NAME
    }

    /// What a further `load` leaves in the RAM: all but the VM's SP.
    pub fn kept_words(&self) -> impl Iterator<Item = (Location, Value)> {
        let addresses = u16::from(self.is_vm())..=ram::KEYBOARD;
        let cells = addresses.filter_map(|address| self.machine.cell(ram::location(address)));
        cells.filter_map(|cell| Some((cell.location, cell.value.filter(|value| value.bits != 0)?)))
    }

    /// Returns how many steps were really done: a program that has halted, or waits for a key, lets
    /// them pass.
    pub fn advance(&mut self, steps: u64, max_steps: Step) -> Result<Step> {
        let max_steps = Step(max_steps.0.saturating_sub(self.earlier_steps));
        let start = self.machine.step();
        let goal = start + steps;
        self.time = self.time.saturating_add(steps);
        if steps > 0 {
            // The last step is done by itself, to learn which instruction it is.
            self.run_to((goal - 1).min(max_steps))?;
            let pc = self.machine.pc();
            let before_last = self.machine.step();
            self.run_to(goal.min(max_steps))?;
            if self.machine.step() > before_last {
                self.last_executed = Some(pc);
            }
        }
        let end = self.machine.step();
        let here = || self.program.outline.span(self.machine.pc());
        if end < goal && self.machine.finished() && !self.machine.idles_at_end() {
            let message =
                format!("the script steps past the program's last command, after {end} steps");
            return Err(self.fault(
                here()
                    .error("past-the-end", message)
                    .label("the last command"),
            ));
        } else if end < goal && end >= max_steps && !self.machine.finished() {
            let limit = Diagnostic::error(
                "step-limit",
                format!(
                    "the script has not ended after {} steps",
                    end + self.earlier_steps
                ),
            );
            return Err(self.fault(limit.help("raise --max-steps").at(here(), "it was here")));
        }
        Ok(Step(end - start))
    }

    fn run_to(&mut self, step: Step) -> Result {
        loop {
            let stop = self
                .machine
                .run(&mut self.io, Run::until(step), Observe::Nothing);
            self.io.output.clear();
            match stop {
                Stop::Finding(mut note) if note.severity == Severity::Note => {
                    self.program.add_call_stack(&mut note, &*self.machine);
                    self.note = Some(note);
                }
                Stop::Finding(fault) | Stop::Fault(fault) => return Err(self.fault(*fault)),
                _ => return Ok(()),
            }
        }
    }

    fn fault(&self, mut diagnostic: Diagnostic) -> Error {
        self.program.add_call_stack(&mut diagnostic, &*self.machine);
        Error::Program(diagnostic.into(), Rc::clone(&self.program))
    }

    /// For the course's emulator a function begins once its `function` command has run.
    pub fn function(&self) -> &str {
        let mut frames = (0..self.machine.depth())
            .rev()
            .map(|frame| self.machine.frame(FrameId(frame)));
        let begun = frames.find(|frame| frame.entered < self.machine.step());
        begun
            .and_then(|frame| self.program.outline.function_at(frame.pc))
            .map_or("", |function| &function.name)
    }

    /// The position in its function of the last command executed, not counting labels.
    pub fn index_in_function(&self) -> usize {
        let outline = &self.program.outline;
        let last = self.last_executed.unwrap_or_default();
        let first = outline
            .function_at(last)
            .map_or(0, |function| function.pc.0);
        (first..last.0)
            .filter(|&pc| !outline.is_label(Pc(pc)))
            .count()
    }
}
