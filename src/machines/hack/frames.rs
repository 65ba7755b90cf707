//! The Hack VM's calling convention: how `call` builds a frame in the RAM and `return` takes it
//! down. The program's own commands and the built-in OS both follow it, each through its own
//! [`Bus`].

use bytemuck::{Pod, Zeroable};

use super::ram::{self, ARG, FRAME_WORDS, LCL, Ram, STACK, THAT, THIS};
use super::trap::Trap;
use crate::vm::Step;

/// The stack has room for 358 frames, so only a program that pops its own frames gets deeper.
pub const MAX_DEPTH: usize = 512;

/// What the emulator knows about a running function besides what is in the RAM.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Activation {
    pub entered: Step,
    /// LCL, ARG, THIS and THAT as they were when it made the call that it is waiting for.
    pub pointers: [u16; 4],
    /// That call, by its index in the encoded program.
    pub call: u32,
    /// How many arguments it was passed, or [`Self::UNCALLED`].
    pub arguments: u16,
    /// Whether it returns to a built-in function.
    pub serves_os: u16,
}

impl Activation {
    /// The code at which the program starts has no frame, unless a script makes one up.
    pub const UNCALLED: u16 = u16::MAX;
}

#[inline(always)]
pub fn pointers(ram: &Ram) -> [u16; 4] {
    [
        ram[LCL as usize],
        ram[ARG as usize],
        ram[THIS as usize],
        ram[THAT as usize],
    ]
}

/// Access to the RAM. The engine reports each access to its observer, and the OS records it in
/// its journal.
pub trait Bus {
    /// Reads a word without reporting it, as for a pointer that only says where others are.
    fn peek(&self, address: u16) -> u16;

    /// Reads a word whose value goes into the next `store`.
    fn load(&mut self, address: u16) -> u16;

    fn store(&mut self, address: u16, value: u16);

    #[inline(always)]
    fn copy(&mut self, from: u16, to: u16) {
        let value = self.load(from);
        self.store(to, value);
    }

    fn copy_pointers(&mut self, from: u16, to: u16) {
        (0..4).for_each(|offset| self.copy(from + offset, to + offset));
    }

    /// Sets LCL and ARG.
    fn set_bases(&mut self, local: u16, argument: u16) {
        self.store(LCL, local);
        self.store(ARG, argument);
    }

    /// Saves the caller's frame at `top`, and gives the new top.
    #[inline(always)]
    fn push_frame(&mut self, top: u16, arguments: u16, return_address: u16) -> Result<u16, Trap> {
        let new_top = top + FRAME_WORDS;
        if new_top >= STACK.end {
            return Err(Trap::StackOverflow);
        }
        self.store(top, return_address);
        self.copy_pointers(LCL, top + 1);
        self.set_bases(new_top, top.wrapping_sub(arguments));
        Ok(new_top)
    }

    /// Where `return` would go, if it can be done.
    #[inline(always)]
    fn return_address(&self) -> Result<u16, Trap> {
        let frame = self.peek(LCL);
        if !STACK.contains(&frame) {
            Err(Trap::NowhereToReturn)
        } else if !STACK.contains(&self.peek(ARG).wrapping_add(1)) {
            Err(Trap::BadResultAddress)
        } else {
            Ok(self.peek(frame - FRAME_WORDS))
        }
    }

    /// Leaves the word under `top` as the result, restores the caller's frame, and gives the new
    /// top. [`Bus::return_address`] must have succeeded.
    #[inline(always)]
    fn pop_frame(&mut self, top: u16) -> u16 {
        let saved = self.peek(LCL) - FRAME_WORDS;
        let result = self.peek(ARG);
        self.copy(LCL, ram::OLD_FRAME);
        self.copy(saved, ram::RETURN_ADDRESS);
        self.copy(top - 1, result);
        self.copy_pointers(saved + 1, LCL);
        result.wrapping_add(1)
    }
}
