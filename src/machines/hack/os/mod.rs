//! The Jack OS, built in.
//!
//! A call of the OS is one step, unless it calls into the program's own code or waits for a key. So
//! a routine is a [`Task`] that can be put aside and resumed, and is plain data that goes into
//! snapshots. The [`Kernel`] runs tasks for one step, keeping a [`Journal`] so that a step that
//! cannot be finished is undone.

mod blocks;
mod drawing;
mod journal;
mod kernel;
mod keyboard;
pub mod math;
mod memory;
mod output;

mod strings;
mod sys;

pub use blocks::{Block, Blocks, Marks, Misuse};
use bytemuck::{Pod, Zeroable};
pub use journal::Journal;
pub use kernel::{Kernel, Transfer};
pub use memory::live_blocks;
pub use sys::error_meaning;

pub use super::ir::Routine;

use super::keyboard::{KeyScript, OutOfKeys};
use super::trap::Trap;
use crate::vm::{Loader, Saver};

/// What the OS remembers between steps.
#[derive(Clone, Debug, Default)]
pub struct Os {
    pub registers: Registers,
    /// The routines that have begun and not returned, outermost first.
    pub tasks: Vec<Task>,
    /// What has been typed for `readLine` or `readInt`.
    line: Vec<u16>,
}

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Registers {
    pub waited_ms: u64,
    /// How often the keyboard has been read.
    pub polls: u64,
    key_script: KeyScript,
    /// The cursor's cell, counted along the rows.
    cursor: u32,
    draws_white: u32,
}

/// A routine that is under way. It is a state machine, which a call or a wait for a key suspends.
#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Task {
    routine: u16,
    pub arguments: [i16; 4],
    /// Whether another routine called it, and not the program.
    serves_os: u16,
    /// Where it goes on; 0 at first.
    phase: u16,
    /// What it keeps from one phase to the next.
    index: i16,
    saved: i16,
}

/// What a routine does when it stops running.
#[derive(Clone, Copy, Debug)]
enum Next {
    Return(i16),
    /// It is resumed with the result.
    Call(Routine, [i16; 4]),
    /// Calls `Sys.error`.
    Fail(i16),
    /// It is resumed with a key, in the next step.
    AwaitKey,
    Halt,
}

/// Why the OS cannot finish a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OsError {
    Trap(Trap),
    /// A routine was to use this address, which is outside the heap, the screen and the keyboard.
    Address(i32),
    /// A class of the program's lacks this function.
    Needs(Routine),
    /// The header of the block at this address leads backwards.
    BrokenHeap(u16),
    OutOfKeys(OutOfKeys),
}

impl From<Trap> for OsError {
    fn from(trap: Trap) -> Self {
        Self::Trap(trap)
    }
}

impl From<OutOfKeys> for OsError {
    fn from(out: OutOfKeys) -> Self {
        Self::OutOfKeys(out)
    }
}

type Outcome = Result<Next, OsError>;

/// What a routine with no result returns.
const DONE: Next = Next::Return(0);

impl Task {
    /// The phase in which a task only passes on the result of its last call.
    const LAST_PHASE: u16 = u16::MAX;

    pub fn routine(&self) -> Routine {
        Routine::ALL[usize::from(self.routine)]
    }

    pub fn serves_os(&self) -> bool {
        self.serves_os != 0
    }

    /// Calls `routine`, to go on in `phase`.
    fn call(&mut self, routine: Routine, arguments: &[i16], phase: u16) -> Next {
        let mut all = [0; 4];
        all[..arguments.len()].copy_from_slice(arguments);
        self.phase = phase;
        Next::Call(routine, all)
    }
}

impl Os {
    pub fn save(&self, saver: &mut Saver) {
        saver.value(&self.registers);
        saver.slice(&self.tasks);
        saver.slice(&self.line);
    }

    pub fn restore(&mut self, loader: &mut Loader) {
        self.registers = loader.value();
        loader.vec(&mut self.tasks);
        loader.vec(&mut self.line);
    }
}
