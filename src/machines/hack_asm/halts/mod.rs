//! Where a program ends, since the CPU has no instruction that stops it: past its last
//! instruction, in a loop that does nothing, or in the loop of a translated `Sys.halt`.

mod idle;
mod own_halt;

use super::ir::Rom;
use super::word::JumpTarget;

pub struct Halts {
    /// For each instruction, whether a loop that does nothing starts there.
    is_idle: Vec<bool>,
    /// The jumps that end the program if they are taken, in rising order.
    last_jumps: Vec<usize>,
}

impl Halts {
    pub fn find(rom: &Rom, jump_target: JumpTarget) -> Self {
        Self {
            is_idle: idle::loop_starts(&rom.words, jump_target),
            last_jumps: own_halt::last_jumps(rom),
        }
    }

    /// Whether the program is over when it gets to `pc`. `jumps` says whether the instruction there
    /// would jump.
    pub fn is_over(&self, pc: usize, jumps: impl FnOnce() -> bool) -> bool {
        self.is_idle.get(pc).is_none_or(|&is_idle| is_idle)
            || self.last_jumps.binary_search(&pc).is_ok() && jumps()
    }

    /// The instructions before which the program may be over.
    pub fn places(&self) -> impl Iterator<Item = usize> {
        let idle = (0..self.is_idle.len()).filter(|&pc| self.is_idle[pc]);
        idle.chain(self.last_jumps.iter().copied())
    }
}
