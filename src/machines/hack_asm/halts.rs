//! Finds the loops with which programs end, since the CPU has no instruction that stops it.
//!
//! `(END) @END 0;JMP` is the plain one. Jack's `while (true) {}` also pushes a constant and pops it again, in
//! whatever way its translator chose, so a loop is tried out knowing nothing but that RAM[0] points to a stack.

use std::collections::HashMap;
use std::ops::Range;

use super::word::Word;
use crate::machines::hack::ram::{SP, STACK, STATICS, TEMP};

const LONGEST_LOOP: usize = 100;
const SCRATCH: Range<u16> = TEMP.end..STATICS.start;

/// A value that is the same in every run, or else one that was worked out from SP.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Known {
    bits: u16,
    is_from_sp: bool,
}

const START: Known = Known {
    bits: STACK.start,
    is_from_sp: true,
};

/// For each instruction, whether nothing can happen from there on.
pub fn find(words: &[Word]) -> Vec<bool> {
    let mut halts = vec![false; words.len()];
    for (pc, pair) in words
        .windows(2)
        .enumerate()
        .filter(|(_, pair)| pair[1].may_jump())
    {
        if let Some(target) = pair[0]
            .constant()
            .map(usize::from)
            .filter(|&target| target <= pc)
        {
            halts[target] |=
                pc - target < LONGEST_LOOP && comes_round_unchanged(words, target) == Some(true);
        }
    }
    halts
}

/// `None` as soon as anything unknown is used.
fn comes_round_unchanged(words: &[Word], start: usize) -> Option<bool> {
    let mut trial = Trial {
        pc: start,
        a: None,
        d: None,
        ram: HashMap::from([(SP, START)]),
        has_pushed: false,
    };
    for _ in 0..LONGEST_LOOP {
        trial.step(*words.get(trial.pc)?)?;
        if trial.pc == start {
            // Without a push there is no sign of a stack, and then no cell is scratch.
            return Some(trial.ram[&SP] == START && (trial.has_pushed || trial.ram.len() == 1));
        }
    }
    None
}

struct Trial {
    pc: usize,
    a: Option<Known>,
    d: Option<Known>,
    ram: HashMap<u16, Known>,
    has_pushed: bool,
}

impl Trial {
    fn step(&mut self, word: Word) -> Option<()> {
        self.pc += 1;
        if let Some(bits) = word.constant() {
            self.a = Some(Known {
                bits,
                is_from_sp: false,
            });
        } else if word.only_jumps() || self.compute(word)? {
            self.pc = self.a.filter(|target| !target.is_from_sp)?.bits.into();
        }
        Some(())
    }

    /// Says whether the instruction jumps.
    fn compute(&mut self, word: Word) -> Option<bool> {
        let is_idle_cell = |at: &Known| match at.is_from_sp {
            true => STACK.contains(&at.bits),
            false => at.bits == SP || SCRATCH.contains(&at.bits),
        };
        let (cell, unused) = (
            self.a.filter(is_idle_cell),
            Known {
                bits: 0,
                is_from_sp: false,
            },
        );
        let x = if word.reads_d() { self.d? } else { unused };
        let y = if word.reads_m() {
            *self.ram.get(&cell?.bits)?
        } else if word.reads_a() {
            self.a?
        } else {
            unused
        };
        let result = Known {
            bits: word.compute(x.bits, y.bits),
            is_from_sp: x.is_from_sp || y.is_from_sp,
        };
        if word.writes_m() {
            self.ram.insert(cell?.bits, result);
            self.has_pushed |= self.ram[&SP] != START;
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
