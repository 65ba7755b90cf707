//! The machine's state, and the slow loop around the executor that deals with all that is rare.

mod cpu;
mod dispatch;
mod encode;
mod sequences;
mod services;

use std::rc::Rc;

use super::frames::{self, Activation, MAX_DEPTH};
use super::trap::Trap;
use bytemuck::{Pod, Zeroable};

use self::cpu::{Context, Exit};
use self::encode::{Encoded, Op};
use super::ir::{Callee, Module, Start};
use super::os::{Journal, Os, Routine};
use super::ram::{self, Ram, SP, STACK};
use super::typist::Rut;
use crate::vm::{Execute, Io, Loader, Location, Observer, Pc, Run, Saver, Settings, Step, Stop};

/// What the next step is.
pub mod mode {
    pub const COMMAND: u16 = 0;
    /// The hidden call of the built-in `Sys.init`.
    pub const BOOT: u16 = 1;
    /// A built-in function takes a key.
    pub const KEY: u16 = 2;
    /// There is none: the OS has halted.
    pub const HALTED: u16 = 3;
    /// There is none: the program is in a loop that does nothing.
    pub const IDLE: u16 = 4;
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub step: Step,
    op: u32,
    pub innermost: u16,
    pub mode: u16,
}

pub struct Vm {
    pub module: Rc<Module>,
    pub registers: Registers,
    pub ram: Box<Ram>,
    pub frames: Box<[Activation; MAX_DEPTH]>,
    pub os: Os,
    settings: Settings,
    code: Encoded,
    /// The breakpoints last asked for, and the code that pauses at them.
    guarded: (Vec<Pc>, Vec<Op>),
    /// What a call of each [`Routine`] reaches.
    callees: Vec<Callee>,
    journal: Journal,
    rut: Rut,
}

impl Vm {
    pub fn new(module: Rc<Module>, settings: Settings) -> Self {
        let code = Encoded::new(&module);
        let callees: Vec<Callee> = Routine::ALL
            .iter()
            .map(|&routine| module.resolve(routine))
            .collect();
        let (position, mode) = match (module.start, callees[Routine::Main as usize]) {
            (Start::At(position), _) => (position, mode::COMMAND),
            (Start::Boot, Callee::Function(main)) => {
                (module.functions[main].commands.start, mode::BOOT)
            }
            (Start::Boot, _) => (0, mode::BOOT),
        };
        let mut vm = Self {
            module,
            registers: Registers {
                op: code.landings[position],
                mode,
                ..Registers::default()
            },
            ram: bytemuck::zeroed_box(),
            frames: bytemuck::zeroed_box(),
            os: Os::default(),
            settings,
            code,
            guarded: Default::default(),
            callees,
            journal: Journal::default(),
            rut: Rut::default(),
        };
        vm.ram[usize::from(SP)] = STACK.start;
        vm.frames[0].arguments = Activation::UNCALLED;
        vm
    }

    pub fn word(&self, address: u16) -> u16 {
        self.ram[usize::from(address)]
    }

    /// The position of a frame's next command, or of the call that it is waiting for.
    pub fn position(&self, frame: usize) -> usize {
        let is_innermost = frame == usize::from(self.registers.innermost);
        let op = if is_innermost {
            self.registers.op
        } else {
            self.frames[frame].call
        };
        self.code.ops[op as usize]
            .pc
            .index()
            .min(self.module.commands.len() - 1)
    }

    pub fn next_position(&self) -> usize {
        self.position(self.registers.innermost.into())
    }

    /// Whether the last command has been passed, with no halt.
    pub fn has_run_out(&self) -> bool {
        self.registers.op == self.code.end
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.registers.mode, mode::HALTED | mode::IDLE) || self.has_run_out()
    }

    pub fn save_state(&self, saver: &mut Saver) {
        saver.value(&self.registers);
        saver.slice(&self.ram[..ram::WORDS]);
        saver.slice(&self.frames[..=self.registers.innermost.into()]);
        self.os.save(saver);
    }

    pub fn restore_state(&mut self, loader: &mut Loader) {
        self.registers = loader.value();
        loader.prefix(&mut self.ram[..]);
        loader.prefix(&mut self.frames[..]);
        self.os.restore(loader);
    }

    fn guard(&mut self, breakpoints: &[Pc]) {
        if !breakpoints.is_empty() && self.guarded.0 != breakpoints {
            self.guarded = (breakpoints.to_vec(), self.code.ops.clone());
            sequences::mark(&mut self.guarded.1, breakpoints);
        }
    }

    #[inline(never)]
    fn run_cpu<O: Observer>(
        &mut self,
        run: Run,
        observer: &mut O,
        may_read_keyboard: bool,
    ) -> Exit {
        let Registers {
            step,
            op,
            innermost,
            ..
        } = self.registers;
        let mut context = Context {
            ops: if run.breakpoints.is_empty() {
                &self.code.ops
            } else {
                &self.guarded.1
            },
            landings: &self.code.landings,
            arguments: self.frames[usize::from(innermost)].arguments,
            frames: &mut self.frames,
            innermost: innermost.into(),
            may_read_keyboard,
            observer,
            step,
            op: op as usize,
            top: self.ram[usize::from(SP)].into(),
            exit: Exit::Pause,
        };
        let exit = context.run(&mut self.ram, run.until);

        let mode = if exit == Exit::Halted {
            mode::IDLE
        } else {
            mode::COMMAND
        };
        self.registers = Registers {
            step: context.step,
            op: context.op as u32,
            innermost: context.innermost as u16,
            mode,
        };
        self.ram[usize::from(SP)] = context.top as u16;
        exit
    }

    /// Why the run must not go on to the next step, if it must not.
    fn reason_to_pause(&self, run: Run, first_step: Step) -> Option<Stop> {
        let step = self.registers.step;
        if self.has_ended() {
            Some(Stop::Finished)
        } else if step >= run.until {
            Some(Stop::Budget)
        } else {
            (step > first_step && run.breaks_at(Pc(self.next_position() as u32)))
                .then_some(Stop::Breakpoint)
        }
    }

    /// Does at least one step, or says why not.
    fn advance<O: Observer>(
        &mut self,
        io: &mut Io,
        run: Run,
        observer: &mut O,
    ) -> Result<(), Stop> {
        if !STACK.contains(&self.word(SP)) {
            return Err(self.stop_for(Trap::BadStackPointer));
        }
        let mut exit = match self.registers.mode {
            mode::COMMAND => self.run_cpu(run, observer, false),
            _ => Exit::Other,
        };
        if exit == Exit::Keyboard {
            self.poll_keyboard(io, observer)?;
            exit = self.run_cpu(
                Run {
                    until: self.registers.step + 1,
                    ..run
                },
                observer,
                true,
            );
        }
        match exit {
            Exit::Pause | Exit::Halted | Exit::Keyboard => Ok(()),
            Exit::Observed => Err(Stop::Observed),
            Exit::Other if self.has_run_out() => Ok(()),
            Exit::Other => self.serve(io, observer),
            Exit::Trap(trap) => Err(self.stop_for(trap)),
        }
    }
}

impl Execute for Vm {
    const BUSY_CELLS: &[Location] = &[ram::location(SP)];

    fn execute<O: Observer>(&mut self, io: &mut Io, run: Run, observer: &mut O) -> Stop {
        self.guard(run.breakpoints);
        let first_step = self.registers.step;
        loop {
            if let Some(stop) = self
                .reason_to_pause(run, first_step)
                .or_else(|| self.advance(io, run, observer).err())
            {
                return stop;
            }
        }
    }
}
