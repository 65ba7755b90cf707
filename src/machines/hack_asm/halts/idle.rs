//! Finds the loops that do nothing, with which programs end.
//!
//! `(END) @END 0;JMP` is the plain one. Jack's `while (true) {}` also pushes a constant and pops it
//! again, in whatever way its translator chose, so a loop is run once in the abstract, knowing
//! nothing but that RAM[0] points to a stack. If it needs no other value and comes round with
//! nothing changed, it is a halt.

use std::collections::HashMap;
use std::ops::Range;

use crate::machines::hack::ram::{SP, STACK, STATICS, TEMP};
use crate::machines::hack_asm::word::{JumpTarget, Word};

const MAX_LOOP: usize = 100;
const SCRATCH: Range<u16> = TEMP.end..STATICS.start;

/// A value that is the same in every run, or else one that was worked out from SP.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Known {
    bits: u16,
    is_from_sp: bool,
}

const INITIAL_SP: Known = Known {
    bits: STACK.start,
    is_from_sp: true,
};

/// For each instruction, whether nothing can happen from there on.
pub fn loop_starts(words: &[Word], jump_target: JumpTarget) -> Vec<bool> {
    let mut halts = vec![false; words.len()];
    for (pc, pair) in words.windows(2).enumerate() {
        if pair[1].may_jump()
            && let Some(target) = pair[0].constant().map(usize::from)
            && (target..target + MAX_LOOP).contains(&pc)
        {
            halts[target] |= comes_round_unchanged(words, target, jump_target) == Some(true);
        }
    }
    halts
}

/// `None` as soon as anything unknown is used.
fn comes_round_unchanged(words: &[Word], start: usize, jump_target: JumpTarget) -> Option<bool> {
    let mut cpu = AbstractCpu {
        pc: start,
        jump_target,
        ram: HashMap::from([(SP, INITIAL_SP)]),
        ..Default::default()
    };
    for _ in 0..MAX_LOOP {
        cpu.step(*words.get(cpu.pc)?)?;
        if cpu.pc == start {
            // Without a push there is no sign of a stack, and then no cell is scratch.
            return Some(cpu.ram[&SP] == INITIAL_SP && (cpu.has_pushed || cpu.ram.len() == 1));
        }
    }
    None
}

/// A register that is `None`, like a cell that is not in `ram`, could hold anything.
#[derive(Default)]
struct AbstractCpu {
    pc: usize,
    jump_target: JumpTarget,
    a: Option<Known>,
    d: Option<Known>,
    ram: HashMap<u16, Known>,
    has_pushed: bool,
}

impl AbstractCpu {
    fn step(&mut self, word: Word) -> Option<()> {
        self.pc += 1;
        let old_a = self.a;
        if let Some(bits) = word.constant() {
            self.a = Some(Known {
                bits,
                is_from_sp: false,
            });
        } else if word.only_jumps() || self.compute(word)? {
            let target = self.jump_target.choose(old_a, self.a);
            self.pc = target.filter(|target| !target.is_from_sp)?.bits.into();
        }
        Some(())
    }

    /// Says whether the instruction jumps.
    fn compute(&mut self, word: Word) -> Option<bool> {
        let is_scratch_cell = |at: &Known| match at.is_from_sp {
            true => STACK.contains(&at.bits),
            false => at.bits == SP || SCRATCH.contains(&at.bits),
        };
        let cell = self.a.filter(is_scratch_cell);
        let x = if word.reads_d() {
            self.d?
        } else {
            Known::default()
        };
        let y = if word.reads_m() {
            *self.ram.get(&cell?.bits)?
        } else if word.reads_a() {
            self.a?
        } else {
            Known::default()
        };
        let result = Known {
            bits: word.compute(x.bits, y.bits),
            is_from_sp: x.is_from_sp || y.is_from_sp,
        };
        if word.writes_m() {
            self.ram.insert(cell?.bits, result);
            self.has_pushed |= self.ram[&SP] != INITIAL_SP;
        }
        if word.writes_d() {
            self.d = Some(result);
        }
        if word.writes_a() {
            self.a = Some(result);
        }
        (!word.is_branch() || !result.is_from_sp).then(|| word.jumps_on(result.bits))
    }
}
