//! What the CPU does next, and the moments in that at which a command's code could end.
//!
//! The state alone does not tell: `eq` may store true first and correct it afterwards. But between two commands no
//! work is half done, so what follows reads nothing that was left in A, in a scratch word or in one just popped.

use std::collections::HashMap;

use super::cpu::Stuck;
use super::sides::{Sides, Top};
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::SP;
use crate::machines::hack_asm::word::Word;

/// How the CPU came to a moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrival {
    InSequence,
    PastBranch,
    ByBranch,
    ByJump,
}

#[derive(Clone, Copy, Debug)]
pub struct Moment {
    /// The next instruction.
    pub pc: usize,
    pub a: u16,
    pub sp: u16,
    pub arrival: Arrival,
    /// Whether what follows reads A, or a free word, as it is now.
    is_busy: bool,
    needs_d: bool,
    /// Whether a branch has been passed whose target is still ahead.
    pub is_within_branch: bool,
}

impl Moment {
    pub fn has_jumped(self) -> bool {
        matches!(self.arrival, Arrival::ByBranch | Arrival::ByJump)
    }

    /// Whether no work is half done, if the top of the stack is there.
    pub fn is_settled(self, top: Top) -> bool {
        !self.is_busy && self.needs_d == (top == Top::InD)
    }
}

pub struct Trace {
    /// One before each instruction, and one after the last.
    pub moments: Vec<Moment>,
    /// Why it has no more, unless it is as long as was asked for.
    pub stuck: Option<Stuck>,
}

impl Trace {
    /// Leaves the CPU where the two sides last agreed.
    pub fn record(sides: &mut Sides, length: usize) -> Self {
        let mut trace = Self {
            moments: Vec::with_capacity(length + 1),
            stuck: None,
        };
        let mut arrival = Arrival::InSequence;
        let mut skipped = 0..0;
        sides.cpu.undo();
        loop {
            let now = sides.cpu.now;
            if !skipped.contains(&now.pc) {
                skipped = 0..0;
            }
            trace.moments.push(Moment {
                pc: now.pc,
                a: now.a,
                sp: sides.cpu.ram.peek(SP),
                arrival,
                is_busy: false,
                needs_d: false,
                is_within_branch: !skipped.is_empty(),
            });
            if trace.moments.len() > length {
                break;
            }
            let is_branch = word_at(sides, now.pc).is_branch();
            arrival = match (sides.cpu.step(), is_branch) {
                (Ok(false), false) => Arrival::InSequence,
                (Ok(false), true) => Arrival::PastBranch,
                (Ok(true), true) => Arrival::ByBranch,
                (Ok(true), false) => Arrival::ByJump,
                (Err(stuck), _) => {
                    trace.stuck = Some(stuck);
                    break;
                }
            };
            if arrival == Arrival::PastBranch {
                skipped = now.pc..skipped.end.max(now.a.into());
            }
        }
        sides.cpu.undo();
        trace.note_registers(sides);
        trace.note_free_words(sides);
        trace
    }

    pub fn last(&self) -> usize {
        self.moments.len() - 1
    }

    /// The first moment at `pc`.
    pub fn reaches(&self, pc: usize) -> Option<usize> {
        self.moments.iter().position(|moment| moment.pc == pc)
    }

    /// Whether the work that is half done at a moment is finished with no jump or branch.
    pub fn settles_in_sequence(&self, moment: usize) -> bool {
        let mut later = self.moments[moment + 1..].iter();
        let next =
            later.find(|one| one.arrival != Arrival::InSequence || one.is_settled(Top::InRam));
        next.is_none_or(|one| one.arrival == Arrival::InSequence)
    }

    fn note_registers(&mut self, sides: &Sides) {
        // Nothing is known of what follows a trace that is cut off.
        let mut needs_a = self.stuck.is_none();
        let mut needs_d = false;
        for moment in self.moments.iter_mut().rev() {
            let word = word_at(sides, moment.pc);
            let uses_a = word.reads_a() || word.uses_m() || word.may_jump();
            needs_a = uses_a || needs_a && word.constant().is_none() && !word.writes_a();
            // `D;JMP` jumps whatever D is.
            needs_d = word.reads_d() && !word.only_jumps() || needs_d && !word.writes_d();
            moment.is_busy = needs_a;
            moment.needs_d = needs_d;
        }
    }

    fn note_free_words(&mut self, sides: &Sides) {
        /// Work is seldom left for longer than this.
        const LONGEST_WAIT: usize = 100;
        // The moments just after the last write of each scratch word, and the last pop.
        let mut last_writes = HashMap::new();
        let mut last_pop = None;
        for index in 1..self.moments.len() {
            let Moment { pc, a, sp, .. } = self.moments[index];
            let before = self.moments[index - 1];
            if sp != before.sp {
                last_pop = (sp < before.sp).then_some((index, sp..before.sp));
            } else if word_at(sides, before.pc).writes_m()
                && sides.texts.is_scratch(before.a)
                && sides.tenant(before.a).is_none()
            {
                last_writes.insert(before.a, index);
            }
            let since = match &last_pop {
                Some((since, popped)) if popped.contains(&a) => Some(since),
                _ => last_writes.get(&a),
            };
            if let Some(&since) = since.filter(|_| word_at(sides, pc).reads_m()) {
                for moment in
                    &mut self.moments[since.max(index.saturating_sub(LONGEST_WAIT))..=index]
                {
                    moment.is_busy = true;
                }
            }
        }
    }
}

pub fn word_at(sides: &Sides, pc: usize) -> Word {
    sides.texts.rom.words.get(pc).copied().unwrap_or_default()
}
