//! A started program of any machine, for the machines' tests.

use super::{Input, Io, Location, Machine, Observe, Program, Run, Settings, Step, Stop};

pub struct Running {
    pub program: Program,
    pub machine: Box<dyn Machine>,
    pub io: Io,
}

impl Running {
    /// `input` is all that there will be, and nobody is at the keyboard.
    pub fn new(program: Program, input: &str, sanitize: bool) -> Self {
        assert_eq!(program.errors(), []);
        let settings = Settings {
            sanitize,
            ..Settings::default()
        };
        Self {
            machine: program.start(settings).unwrap(),
            program,
            io: Io {
                input: Input::complete(input.into()),
                is_unattended: true,
                ..Io::default()
            },
        }
    }

    pub fn run_to(&mut self, step: u64) -> Stop {
        self.machine
            .run(&mut self.io, Run::until(Step(step)), Observe::Nothing)
    }

    pub fn ram(&self, address: u16) -> i64 {
        let cell = self.machine.cell(Location::memory(address.into()));
        cell.unwrap().value.unwrap().bits
    }

    pub fn named(&self, name: &str) -> Option<i64> {
        Some(
            self.machine
                .lookup(self.machine.innermost(), name)?
                .value?
                .bits,
        )
    }
}
