//! The steps of the Hack VM that the built-in OS takes: starting up, a call of one of its routines,
//! a return into one, and taking a key. Each is a transaction, which is undone if it cannot be
//! finished.

use crate::machines::hack::frames::{self, Activation, MAX_DEPTH};
use crate::machines::hack::ir::{Action, Callee};
use crate::machines::hack::os::{Kernel, OsError, Routine, Transfer};
use crate::machines::hack::ram::{self, ARG, SP, STACK};
use crate::machines::hack::state::{Vm, mode};
use crate::machines::hack::trap::Trap;
use crate::machines::hack::{check, outward};
use crate::vm::{Effect, Inspect, Io, Observer, Pc, Stop};

/// Why this step is the OS's.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Entrance {
    Boot,
    Call(Routine),
    Return,
    Key,
}

impl Vm {
    /// Does the step that the engine has left to the machine.
    pub(super) fn serve<O: Observer>(&mut self, io: &mut Io, observer: &mut O) -> Result<(), Stop> {
        let position = self.next_position();
        let innermost = usize::from(self.registers.innermost);
        let entrance = match (self.registers.mode, self.module.commands[position].action) {
            (mode::BOOT, _) => Entrance::Boot,
            (mode::KEY, _) => Entrance::Key,
            (_, Action::Return) => Entrance::Return,
            (_, Action::Call(Callee::BuiltIn(routine), count)) if check::takes(routine, count) => {
                Entrance::Call(routine)
            }
            _ => return Err(self.stop_for(Trap::Certain)),
        };
        let pointers = frames::pointers(&self.ram);
        let waited = self.os.registers.waited_ms;
        let return_address = self.encoded.code.at(self.registers.op + 1).pc.0 as u16;
        let handed_over = if O::RECORDS {
            self.effects_of_entering(entrance)
        } else {
            Vec::new()
        };
        let transfer = self.transaction(io, observer, |kernel| {
            let transfer = match entrance {
                Entrance::Boot => kernel.call(Routine::SysInit, 0),
                Entrance::Call(routine) => kernel.call(routine, return_address),
                Entrance::Return => kernel.return_from_program(),
                Entrance::Key => kernel.deliver_key(),
            }?;
            let is_too_deep =
                matches!(transfer, Transfer::Function { .. }) && innermost + 1 == MAX_DEPTH;
            if is_too_deep {
                Err(Trap::StackOverflow.into())
            } else {
                Ok(transfer)
            }
        })?;

        if O::RECORDS
            && !matches!(entrance, Entrance::Call(routine) if outward::operator_of(routine).is_some())
        {
            for effect in handed_over
                .into_iter()
                .chain(self.effects_of_leaving(transfer))
            {
                observer.effect(self.registers.step, effect, false);
            }
        }
        if entrance != Entrance::Key {
            self.frames[innermost].call = self.registers.op;
            self.frames[innermost].pointers = pointers;
        }
        if entrance == Entrance::Return {
            observer.returned(innermost);
        }
        // Built-in functions have no activations, so what `Sys.init` calls is outermost.
        let callers = match entrance {
            Entrance::Boot | Entrance::Return => innermost,
            Entrance::Call(_) | Entrance::Key => innermost + 1,
        };
        self.registers.step += 1;
        self.transfer_control(transfer, callers);
        if observer.executed(Pc(position as u32)) {
            Err(Stop::Observed)
        } else if io.is_paced && self.os.registers.waited_ms > waited && !self.finished() {
            Err(Stop::Budget)
        } else {
            Ok(())
        }
    }

    /// From the state before the step.
    fn effects_of_entering(&self, entrance: Entrance) -> Vec<Effect> {
        let call = |routine: Routine| {
            let count = routine.parameters().len() as u16;
            self.effects_of_call(
                outward::number_of(&self.module, routine),
                self.word(SP) - count,
                count,
            )
        };
        match entrance {
            Entrance::Boot => call(Routine::SysInit),
            Entrance::Call(routine) => call(routine),
            Entrance::Return => vec![self.effect_of_return()],
            Entrance::Key => Vec::new(),
        }
    }

    /// From the state after it. Calls among built-in functions are left out.
    fn effects_of_leaving(&self, transfer: Transfer) -> Vec<Effect> {
        match transfer {
            Transfer::Caller => vec![self.effect_of_return()],
            Transfer::Function { index, arguments } => {
                self.effects_of_call(index as u32, self.word(ARG), arguments)
            }
            Transfer::Keyboard | Transfer::Halt => Vec::new(),
        }
    }

    fn effects_of_call(&self, function: u32, base: u16, count: u16) -> Vec<Effect> {
        let arguments = (base..base + count).map(|address| Effect::Argument {
            bits: ram::signed(self.word(address)),
        });
        let call = Effect::Call {
            function,
            base: base.into(),
        };
        std::iter::once(call).chain(arguments).collect()
    }

    fn effect_of_return(&self) -> Effect {
        Effect::Return {
            result: Some(ram::signed(self.word(self.word(SP) - 1))),
        }
    }

    /// `callers` is how many of the program's functions are waiting for the OS.
    fn transfer_control(&mut self, transfer: Transfer, callers: usize) {
        let caller = callers.saturating_sub(1);
        let call = self.frames[caller].call;
        let (innermost, op, mode) = match transfer {
            Transfer::Caller => (caller, call + 1, mode::COMMAND),
            Transfer::Keyboard => (caller, call, mode::KEY),
            Transfer::Halt => (caller, call, mode::HALTED),
            Transfer::Function { index, arguments } => {
                self.frames[callers] = Activation {
                    entered: self.registers.step,
                    arguments,
                    serves_os: 1,
                    ..Activation::default()
                };
                (
                    callers,
                    self.encoded.landings[self.module.functions[index].commands.start],
                    mode::COMMAND,
                )
            }
        };
        self.registers.innermost = innermost as u16;
        self.registers.op = op;
        self.registers.mode = mode;
    }

    /// Comes before a command that reads the keyboard's word itself.
    pub(super) fn poll_keyboard<O: Observer>(
        &mut self,
        io: &mut Io,
        observer: &mut O,
    ) -> Result<(), Stop> {
        if self.word(SP) == STACK.end - 1 {
            return Err(self.stop_for(Trap::StackOverflow));
        }
        self.transaction(io, observer, |kernel| kernel.poll())
    }

    /// Lets the OS do all of `work`, or nothing.
    fn transaction<T, O: Observer>(
        &mut self,
        io: &mut Io,
        observer: &mut O,
        work: impl FnOnce(&mut Kernel) -> Result<T, OsError>,
    ) -> Result<T, Stop> {
        let os_before = self.os.clone();
        let input_before = io.input.position;
        let site = self.site();
        self.journal.clear();
        let Self {
            ram,
            os,
            journal,
            callees,
            cycle_detector,
            ..
        } = self;
        let mut kernel = Kernel {
            ram,
            os,
            io,
            journal,
            callees,
            site,
            cycle_detector,
            error: None,
        };
        let result = work(&mut kernel);
        let error = kernel.error;

        self.effort += self.journal.entries.len() as u64;
        let culprit = self.os.tasks.last().copied();
        let pc = Pc(self.next_position() as u32);
        let new_error = error.filter(|_| !io.findings.has(pc));
        let misuse = self
            .blocks
            .as_ref()
            .and_then(|blocks| self.journal.misuse(blocks));
        let new_misuse = misuse.filter(|_| !io.findings.has(pc));
        let is_done = result.is_ok()
            && new_error.is_none()
            && new_misuse.is_none()
            && io.output.write(&self.journal.printed).is_ok();
        if is_done && let Ok(value) = result {
            if let Some(blocks) = &mut self.blocks {
                self.journal.update(blocks, pc.0);
            }
            if !O::IS_BLIND {
                self.journal.report(&self.ram, observer);
            }
            return Ok(value);
        }

        // The reason is put into words from the state before the step.
        self.journal.undo(&mut self.ram);
        self.os = os_before;
        io.input.position = input_before;
        Err(match (result, new_error) {
            _ if let Some(misuse) = new_misuse => io.findings.add(pc, self.heap_finding(misuse)),
            (Err(error), _) => self.stop_in_os(error, culprit),
            (_, Some((code, task))) => io.findings.add(pc, self.os_error(code, task)),
            _ => Stop::OutputFence,
        })
    }

    /// Tells apart the places that poll the keyboard: a hash of the next command and its nearest
    /// callers.
    fn site(&self) -> u32 {
        if !self.tells_sites_apart {
            return 0;
        }
        let calls = self.frames[..self.registers.innermost.into()]
            .iter()
            .rev()
            .take(4)
            .map(|frame| frame.call);
        calls.fold(self.registers.op, |hash, call| {
            hash.wrapping_mul(0x9e37_79b1).wrapping_add(call)
        })
    }
}
