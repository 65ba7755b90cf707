//! The CPU's side. Unlike the machine itself it can take its steps back, and it runs assembly that has errors, up
//! to the first that it meets.

use std::rc::Rc;

use super::memory::Memory;
use super::texts::Texts;
use crate::machines::hack::frames::Bus;
use crate::machines::hack::ram::KEYBOARD;
use crate::machines::hack_asm::halts::Halts;
use crate::machines::hack_asm::ir::{ROM_WORDS, Reference};
use crate::machines::hack_asm::word::{Alu, JumpTarget, Word};
use crate::vm::Step;

/// Why the next instruction is not done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stuck {
    Ended,
    /// It does not assemble.
    Broken,
    /// It jumps to a name that is no label.
    NoLabel,
    BadAddress,
    BadJump,
}

#[derive(Clone, Copy)]
struct Instruction {
    word: Word,
    alu: Alu,
    /// What keeps it from being done at all.
    obstacle: Option<Stuck>,
    /// What keeps it from jumping.
    jump_obstacle: Option<Stuck>,
}

#[derive(Clone, Copy, Default)]
pub struct Registers {
    pub step: Step,
    pub pc: usize,
    pub a: u16,
    pub d: u16,
}

#[derive(Clone)]
pub struct Cpu {
    instructions: Rc<[Instruction]>,
    jump_target: JumpTarget,
    pub now: Registers,
    /// As they were when the two sides last agreed.
    pub agreed: Registers,
    pub ram: Memory,
}

impl Cpu {
    pub fn new(texts: &Texts, jump_target: JumpTarget) -> Self {
        let rom = &texts.rom;
        let halts = Halts::find(rom, jump_target);
        let instruction = |(pc, &word): (usize, &Word)| {
            let follows_variable =
                pc > 0 && matches!(rom.references[pc - 1], Reference::Variable(_));
            let obstacle = match texts.error_at(pc) {
                Some(_) => Some(Stuck::Broken),
                None => halts.is_over(pc, || false).then_some(Stuck::Ended),
            };
            let jump_obstacle = match halts.is_over(pc, || true) {
                true => Some(Stuck::Ended),
                false => (follows_variable && !word.writes_a()).then_some(Stuck::NoLabel),
            };
            Instruction {
                word,
                alu: word.alu(),
                obstacle,
                jump_obstacle,
            }
        };
        Self {
            instructions: rom.words.iter().enumerate().map(instruction).collect(),
            jump_target,
            now: Registers::default(),
            agreed: Registers::default(),
            ram: Memory::new(),
        }
    }

    /// Does one instruction, and says whether it jumped.
    pub fn step(&mut self) -> Result<bool, Stuck> {
        step(
            &self.instructions,
            self.jump_target,
            &mut self.now,
            &mut self.ram,
        )
    }

    /// Runs until it has done `count` instructions since the two sides agreed, or is stuck.
    pub fn run_to(&mut self, count: usize) {
        let end = self.agreed.step + count as u64;
        while self.now.step < end && self.step().is_ok() {}
    }

    /// Runs at most `most` instructions, until it comes to an address for which `find` has something.
    #[inline(always)]
    pub fn run_until<T>(&mut self, most: usize, find: impl Fn(usize) -> Option<T>) -> Option<T> {
        // A copy stays in the processor's registers.
        let mut now = self.now;
        let mut found = None;
        for _ in 0..most {
            step(
                &self.instructions,
                self.jump_target,
                &mut now,
                &mut self.ram,
            )
            .ok()?;
            found = find(now.pc);
            if found.is_some() {
                break;
            }
        }
        self.now = now;
        found
    }

    #[inline(always)]
    pub fn keep(&mut self) {
        self.agreed = self.now;
        self.ram.keep();
    }

    pub fn undo(&mut self) {
        self.now = self.agreed;
        self.ram.undo();
    }
}

#[inline(always)]
fn step(
    instructions: &[Instruction],
    jump_target: JumpTarget,
    now: &mut Registers,
    ram: &mut Memory,
) -> Result<bool, Stuck> {
    let instruction = instructions.get(now.pc).ok_or(Stuck::Ended)?;
    let word = instruction.word;
    instruction.obstacle.map_or(Ok(()), Err)?;
    if let Some(constant) = word.constant() {
        now.a = constant;
        now.pc += 1;
        now.step += 1;
        return Ok(false);
    }
    if now.a > KEYBOARD {
        std::hint::cold_path();
        if word.uses_m() {
            return Err(Stuck::BadAddress);
        }
    }
    let result = instruction.alu.compute(
        now.d,
        if word.reads_m() {
            ram.peek(now.a)
        } else {
            now.a
        },
    );
    let new_a = if word.writes_a() { result } else { now.a };
    let jumps = word.may_jump() && word.jumps_on(result);
    if jumps {
        instruction.jump_obstacle.map_or(Ok(()), Err)?;
        let target = usize::from(jump_target.choose(now.a, new_a));
        if target >= ROM_WORDS {
            return Err(Stuck::BadJump);
        }
        now.pc = target;
    } else {
        now.pc += 1;
    }
    if word.writes_m() {
        ram.store(now.a, result);
    }
    if word.writes_d() {
        now.d = result;
    }
    now.a = new_a;
    now.step += 1;
    Ok(jumps)
}
