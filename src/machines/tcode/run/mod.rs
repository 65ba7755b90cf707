//! The machine's state, and the slow loop around the executor that deals with all that is rare.

mod arithmetic;
mod cpu;
mod dispatch;
mod encode;
mod sequences;
#[cfg(test)]
mod tests;
mod transfer;
mod word;

use std::cell::Cell;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};
pub use cpu::{Suspicion, Trap};
pub use word::{Plain, Referent, Tracked, Word, made};

use self::cpu::{Context, Exit};
use self::encode::{Encoded, Op, WINDOW};
use super::ir::{Function, Instruction, MEMORY_WORDS, Module, Place};
use super::sanitize::Sanitizer;
use crate::vm::{
    Execute, FrameId, Io, Loader, Location, Observer, Pc, Run, Saver, Step, Stop, Trace,
};

/// Frames, `main`'s included.
pub const MAX_DEPTH: usize = 1_000_000;
/// Of all frames together; at 200,000 frames, that is 335 each.
pub const MAX_TEMPORALS: usize = 1 << 26;
/// With the usual 8 MiB of host stack, tvm was seen to survive 7,300 calls and to die at 7,400.
pub const TVM_DEPTH: usize = 7_300;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Activation {
    pub pc: u32,
    /// The address of the first parameter.
    pub base: u32,
    /// The address after the last variable, where its own pushes begin.
    pub floor: u32,
    /// The slot of its first temporal.
    pub temporals: u32,
    pub entered: Step,
}

impl Referent {
    #[inline(always)]
    pub fn is_alive(self, callers: &[Activation], innermost: &Activation) -> bool {
        self.is_in(callers.get(self.frame as usize).unwrap_or(innermost))
    }

    #[inline(always)]
    fn is_in(self, frame: &Activation) -> bool {
        Self::serial_of(frame.entered) == self.serial
    }
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub step: Step,
    pub frame: Activation,
    /// The first free word of the stack.
    pub top: u32,
    /// Memory from here on is zero, so snapshots leave it out.
    pub used: u32,
    pub finished: u64,
}

pub struct Tvm<W> {
    pub module: Rc<Module>,
    pub registers: Registers,
    pub callers: Vec<Activation>,
    pub sanitizer: Sanitizer,
    memory: Vec<W>,
    temporals: Vec<W>,
    code: Encoded<W>,
    /// The breakpoints last asked for, and the code that pauses at them.
    guarded: (Vec<Pc>, Vec<Op>),
}

impl<W: Word> Tvm<W> {
    pub fn new(module: Rc<Module>) -> Self {
        let sanitizer = if W::TRACKED {
            Sanitizer::new(&module)
        } else {
            Sanitizer::default()
        };
        let code = Encoded::<W>::new(&module, &sanitizer.suspects, &sanitizer.flagged);
        let main = &code.callees[module.main];
        let top = main.locals.min(MEMORY_WORDS as u32);
        let frame = Activation {
            pc: main.entry,
            floor: top,
            ..Activation::default()
        };

        let mut temporals = untouched((2 * WINDOW).max(main.temporals.len()));
        temporals[..main.temporals.len()].copy_from_slice(&main.temporals);
        let registers = Registers {
            frame,
            top,
            used: top,
            ..Registers::default()
        };
        let memory = untouched(MEMORY_WORDS + WINDOW);
        Self {
            module,
            registers,
            callers: Vec::new(),
            sanitizer,
            memory,
            temporals,
            code,
            guarded: Default::default(),
        }
    }

    pub fn activation(&self, frame: FrameId) -> &Activation {
        self.callers.get(frame.0).unwrap_or(&self.registers.frame)
    }

    pub fn function(&self, frame: FrameId) -> &Function {
        self.module.function_at(self.activation(frame).pc as usize)
    }

    pub fn next_instruction(&self) -> &Instruction {
        &self.module.instructions[self.registers.frame.pc as usize]
    }

    pub fn location(&self, frame: FrameId, place: Place) -> Option<Location> {
        let activation = self.activation(frame);
        match place {
            Place::Temporal(index) => Some(Location::register(
                u64::from(activation.temporals) + index as u64,
            )),
            _ => Some(Location::memory(
                u64::from(activation.base)
                    + u64::from(self.function(frame).declaration(place)?.offset),
            )),
        }
    }

    /// `None` outside memory, and for an undefined temporal.
    pub fn word(&self, location: Location) -> Option<W> {
        let word = match location.address() {
            Some(address) => self.memory[..MEMORY_WORDS].get(address as usize),
            None => self.temporals.get(location.slot()? as usize),
        };
        word.copied().filter(|word| !word.is(made::UNDEFINED))
    }

    /// The value of an operand of the next instruction.
    pub fn operand(&self, place: Place) -> Option<W> {
        match place {
            Place::Literal(bits, kind) => {
                Some(W::new(bits, kind.made(), self.registers.frame.pc as usize))
            }
            _ => self.word(self.location(FrameId(self.callers.len()), place)?),
        }
    }

    pub fn set_word(&mut self, location: Location, word: W) {
        match (
            location.address().map(|address| address as usize),
            location.slot(),
        ) {
            (Some(address @ ..MEMORY_WORDS), _) => {
                self.use_memory_to(address + 1);
                self.memory[address] = word;
            }
            (_, Some(slot)) if (slot as usize) < self.temporals.len() => {
                self.temporals[slot as usize] = word
            }
            _ => {}
        }
    }

    pub fn save_state(&self, saver: &mut Saver) {
        let Registers { frame, used, .. } = self.registers;
        let own_temporals = self.code.callees[self.module.function_index(frame.pc as usize)]
            .temporals
            .len();
        saver.value(&self.registers);
        saver.slice(&self.callers);
        saver.slice(&self.memory[..used as usize]);
        saver.slice(&self.temporals[..frame.temporals as usize + own_temporals]);
    }

    pub fn restore_state(&mut self, loader: &mut Loader) {
        let was_used = self.registers.used as usize;
        self.registers = loader.value();
        loader.vec(&mut self.callers);
        self.callers.shrink_to(MAX_DEPTH);
        loader.prefix(&mut self.memory);
        loader.prefix(&mut self.temporals);
        if let Some(stale) = self.memory.get_mut(self.registers.used as usize..was_used) {
            stale.fill(W::zeroed());
        }
    }

    fn use_memory_to(&mut self, end: usize) {
        const GRAIN: usize = 256;
        self.registers.used = self.registers.used.max(end.next_multiple_of(GRAIN) as u32);
    }

    fn grow_temporals(&mut self) -> bool {
        let has_room = self.temporals.len() <= MAX_TEMPORALS;
        if has_room {
            let length =
                (self.temporals.len() + self.temporals.len() / 2).min(MAX_TEMPORALS + WINDOW);
            self.temporals.reserve_exact(length - self.temporals.len());
            self.temporals.resize(length, W::zeroed());
        }
        has_room
    }

    /// The executor leaves the limit on depth to the capacity of `callers`.
    fn grow_frames(&mut self) -> bool {
        let depth = self.callers.len() + 1;
        self.callers
            .reserve_exact((2 * depth).min(MAX_DEPTH) - self.callers.len());
        depth < MAX_DEPTH
    }

    fn guard(&mut self, breakpoints: &[Pc]) {
        if !breakpoints.is_empty() && self.guarded.0 != breakpoints {
            self.guarded = (breakpoints.to_vec(), self.code.ops.clone());
            sequences::pause_at(&mut self.guarded.1, breakpoints);
        }
    }

    fn run_cpu<O: Observer>(
        &mut self,
        io: &mut Io,
        run: Run,
        observer: &mut O,
        is_lenient: bool,
    ) -> Exit {
        let Registers {
            step,
            frame,
            top,
            used,
            ..
        } = self.registers;
        let memory = Cell::from_mut(&mut self.memory[..]).as_slice_of_cells();
        let Some(memory) = memory.first_chunk() else {
            unreachable!("memory never changes size")
        };
        self.callers.reserve_exact(1);
        self.callers.push(frame);
        let mut context = Context {
            ops: if run.breakpoints.is_empty() {
                &self.code.ops
            } else {
                &self.guarded.1
            },
            top,
            memory,
            used_memory: &memory[..used as usize],
            all_temporals: Cell::from_mut(&mut self.temporals[..]).as_slice_of_cells(),
            frames: std::mem::take(&mut self.callers),
            base: frame.base,
            first_temporal: frame.temporals,
            callees: &self.code.callees,
            extents: &self.code.extents,
            strings: &self.module.strings,
            io,
            interest: observer.interest(),
            observer,
            is_lenient,
            is_excused: false,
            step,
            pc: frame.pc as usize,
            exit: Exit::Pause,
        };
        let exit = context.run(run);

        self.callers = context.frames;
        self.registers.frame = Activation {
            pc: context.pc as u32,
            ..self.callers.pop().unwrap_or(frame)
        };
        (self.registers.step, self.registers.top) = (context.step, context.top);
        self.registers.finished = (exit == Exit::Finished).into();
        exit
    }
}

/// Zeroes that cost nothing until they are used. An allocator takes a block this large fresh from the system,
/// whereas it may recycle a smaller one and then has to clear it.
fn untouched<W: Word>(length: usize) -> Vec<W> {
    const FRESH_BYTES: usize = 40 << 20;
    let mut words = bytemuck::zeroed_vec(length.max(FRESH_BYTES / size_of::<W>()));
    words.truncate(length);
    words
}

impl<W: Word> Execute for Tvm<W> {
    fn execute<O: Observer>(&mut self, io: &mut Io, run: Run, observer: &mut O) -> Stop {
        self.guard(run.breakpoints);
        let first_step = self.registers.step;
        let mut suspicion = None;
        loop {
            let Registers {
                step,
                frame,
                finished,
                ..
            } = self.registers;
            if finished != 0 {
                return Stop::Finished;
            } else if step >= run.until {
                return Stop::Budget;
            } else if step > first_step && run.breaks_at(Pc(frame.pc)) {
                return Stop::Breakpoint;
            } else if step == 0
                && self.module.functions[self.module.main].local_words as usize > MEMORY_WORDS
            {
                return Stop::Fault(self.fault(Trap::StackOverflow, io));
            }

            let is_examined =
                suspicion.is_some() || self.sanitizer.suspects.binary_search(&Pc(frame.pc)).is_ok();
            let exit = if !is_examined {
                self.run_cpu(io, run, observer, false)
            } else if let Some(finding) = self.examine(suspicion, io) {
                return Stop::Finding(finding);
            } else {
                // A suspect still has the usual checks to pass; an instruction that failed one goes on.
                self.run_cpu(
                    io,
                    Run {
                        until: step + 1,
                        ..run
                    },
                    observer,
                    suspicion.is_some(),
                )
            };
            if self.registers.step > step {
                suspicion = None;
            }
            match exit {
                Exit::Pause => {}
                Exit::Suspicious(reason) => suspicion = Some(reason),
                Exit::NeedsMemory(end) => self.use_memory_to(end as usize),
                Exit::NeedsTemporals if self.grow_temporals() => {}
                Exit::NeedsFrames if self.grow_frames() => {}
                Exit::NeedsTemporals | Exit::NeedsFrames => {
                    return Stop::Fault(self.fault(Trap::TooDeep, io));
                }
                Exit::Trap(trap) => return Stop::Fault(self.fault(trap, io)),
                Exit::Observed => return Stop::Observed,
                Exit::Finished => return Stop::Finished,
                Exit::WantsInput => return Stop::WantsInput,
                Exit::OutputFence => return Stop::OutputFence,
            }
        }
    }

    fn traced_step(&mut self, io: &mut Io, trace: &mut Trace) -> Option<Stop> {
        Some(self.trace_step(io, trace))
    }
}
