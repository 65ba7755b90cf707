//! The state of tvm: its memory, which is one stack, and the temporals of each call.

use std::cell::OnceCell;
use std::rc::Rc;

use bytemuck::{Pod, Zeroable};

use super::encode::{Encoded, WINDOW};
use super::ir::{Function, Instruction, MEMORY_WORDS, Module, Place};
use super::suspects::Suspects;
use super::trail::Trails;
use super::word::{Referent, Word, tag};
use crate::vm::{FrameId, Location, Step};

/// Frames, `main`'s included.
pub const MAX_DEPTH: usize = 1_000_000;
/// Of all frames together; at 200,000 frames, that is 335 each.
pub const MAX_TEMPORALS: usize = 1 << 26;
/// With the usual 8 MiB of host stack, tvm was seen to survive 7,300 calls and to die at 7,400.
pub const TVM_DEPTH: usize = 7_300;

/// Spare words before address 0, so that a frame can start there.
pub const BASEMENT: usize = WINDOW;

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Activation {
    pub pc: u32,
    /// The address of the first parameter. It wraps below 0 if the call had too few words.
    pub base: u32,
    /// The address after the last variable, where its own pushes begin.
    pub floor: u32,
    /// The slot of its first temporal.
    pub temporals: u32,
    pub entered: Step,
}

impl Activation {
    /// How many of its first parameters lie below address 0.
    pub fn missing_parameters(&self) -> u32 {
        (self.base as i32).min(0).unsigned_abs()
    }
}

impl Referent {
    #[inline(always)]
    pub fn is_alive(self, callers: &[Activation], innermost: &Activation) -> bool {
        self.is_in(callers.get(self.frame as usize).unwrap_or(innermost))
    }

    #[inline(always)]
    pub fn is_in(self, frame: &Activation) -> bool {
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
    /// The [`BASEMENT`], tvm's memory, and a window's length after that.
    pub padded_memory: Vec<W>,
    pub temporals: Vec<W>,
    pub encoded: Encoded<W>,
    /// Empty without the sanitizer.
    pub suspects: Suspects,
    /// An index of the program for tracing values back, made for the first finding that needs it.
    pub trails: OnceCell<Trails>,
}

impl<W: Word> Tvm<W> {
    pub fn new(module: Rc<Module>) -> Self {
        let suspects = if W::TRACKED {
            Suspects::new(&module)
        } else {
            Suspects::default()
        };
        let encoded = Encoded::<W>::new(&module, &suspects, &[]);
        let main = &encoded.callees[module.main];
        let top = main.locals.min(MEMORY_WORDS as u32);
        let frame = Activation {
            pc: main.entry,
            floor: top,
            ..Activation::default()
        };

        let mut temporals = lazily_zeroed((2 * WINDOW).max(main.temporals.len()));
        temporals[..main.temporals.len()].copy_from_slice(&main.temporals);
        Self {
            module,
            registers: Registers {
                frame,
                top,
                used: top,
                ..Registers::default()
            },
            callers: Vec::new(),
            padded_memory: lazily_zeroed(BASEMENT + MEMORY_WORDS + WINDOW),
            temporals,
            encoded,
            suspects,
            trails: OnceCell::new(),
        }
    }

    pub fn memory(&self) -> &[W] {
        &self.padded_memory[BASEMENT..][..MEMORY_WORDS]
    }

    pub fn memory_mut(&mut self) -> &mut [W] {
        &mut self.padded_memory[BASEMENT..][..MEMORY_WORDS]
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
            _ => {
                let offset = self.function(frame).declaration(place)?.offset;
                Some(Location::memory(
                    activation.base.wrapping_add(offset).into(),
                ))
            }
        }
    }

    /// `None` outside memory, and for an undefined temporal.
    pub fn word(&self, location: Location) -> Option<W> {
        let word = match location.address() {
            Some(address) => self.memory().get(address as usize),
            None => self.temporals.get(location.slot()? as usize),
        };
        word.copied().filter(|word| !word.is(tag::UNDEFINED))
    }

    /// The value of an operand of the next instruction.
    pub fn operand(&self, place: Place) -> Option<W> {
        match place {
            Place::Literal(bits, kind) => {
                Some(W::new(bits, kind.tag(), self.registers.frame.pc as usize))
            }
            _ => self.word(self.location(FrameId(self.callers.len()), place)?),
        }
    }

    pub fn use_memory_to(&mut self, end: usize) {
        const GRAIN: usize = 256;
        self.registers.used = self.registers.used.max(end.next_multiple_of(GRAIN) as u32);
    }

    pub fn grow_temporals(&mut self) -> bool {
        let has_room = self.temporals.len() <= MAX_TEMPORALS;
        if has_room {
            let length =
                (self.temporals.len() + self.temporals.len() / 2).min(MAX_TEMPORALS + WINDOW);
            self.temporals.reserve_exact(length - self.temporals.len());
            self.temporals.resize(length, W::zeroed());
        }
        has_room
    }

    /// A call only checks that `callers` has room, so its capacity enforces the limit on depth.
    pub fn grow_frames(&mut self) -> bool {
        let depth = self.callers.len() + 1;
        self.callers
            .reserve_exact((2 * depth).min(MAX_DEPTH) - self.callers.len());
        depth < MAX_DEPTH
    }
}

/// Zeroes that cost nothing until they are used. An allocator takes a block this large fresh from
/// the system, whereas it may recycle a smaller one and then has to clear it.
fn lazily_zeroed<W: Word>(length: usize) -> Vec<W> {
    const FRESH_BYTES: usize = 40 << 20;
    let mut words = bytemuck::zeroed_vec(length.max(FRESH_BYTES / size_of::<W>()));
    words.truncate(length);
    words
}
